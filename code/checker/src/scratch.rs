//! Temporary folders, and files that are written whole or not at all.
//!
//! This is the little that the command and the plug-in need of `tempfile`, which with its dependencies would be a
//! twentieth of every student's wait for a first verdict.

use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{env, fs, thread};

/// Has `create` make something in `folder`, under a name that is not yet taken.
fn create_unique<T>(
    folder: &Path,
    prefix: &str,
    create: impl Fn(&Path) -> io::Result<T>,
) -> io::Result<(PathBuf, T)> {
    let mut tries = 1..100;
    loop {
        // Unlike a generator that is seeded from the time, this differs between two processes.
        let random = std::hash::BuildHasher::hash_one(&std::hash::RandomState::new(), ());
        let path = folder.join(format!("{prefix}{:08x}", random as u32));
        match create(&path) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists && tries.next().is_some() => {}
            made => return made.map(|made| (path, made)),
        }
    }
}

/// A new folder in the system's temporary one. It goes, with all that is in it, when this is dropped.
#[derive(Debug)]
pub struct ScratchFolder(PathBuf);

impl ScratchFolder {
    /// On Unix, only its owner can look inside.
    pub fn new() -> io::Result<Self> {
        let parent = std::path::absolute(env::temp_dir())?;
        let builder = &mut fs::DirBuilder::new();
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(builder, 0o700);
        match create_unique(&parent, "mutex-book-", |path| builder.create(path)) {
            Ok((path, ())) => Ok(Self(path)),
            Err(error) => Err(io::Error::new(
                error.kind(),
                format!("cannot make a temporary folder in {}: {error}", parent.display()),
            )),
        }
    }

    /// An absolute path.
    pub fn path(&self) -> &Path {
        &self.0
    }
}

impl Drop for ScratchFolder {
    fn drop(&mut self) {
        _ = fs::remove_dir_all(&self.0);
    }
}

/// Writes a file so that a reader sees all of it or none, however many others are writing it, and
/// an interruption leaves the old one or the new one.
pub fn write_whole(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let folder = path.parent().unwrap_or(path);
    let (draft, mut file) = create_unique(folder, ".draft", |path| fs::File::create_new(path))?;
    let written = file.write_all(bytes);
    drop(file);
    written.and_then(|()| replace(path, &draft)).inspect_err(|_| _ = fs::remove_file(&draft))
}

/// Windows refuses to replace a file while another program, such as a virus scanner, reads it.
fn replace(path: &Path, draft: &Path) -> io::Result<()> {
    for pause in [1, 10, 50, 200] {
        match fs::rename(draft, path) {
            Err(refused) if refused.kind() == ErrorKind::PermissionDenied => {}
            done => return done,
        }
        thread::sleep(Duration::from_millis(pause));
    }
    fs::rename(draft, path)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_folder_is_new_and_goes_with_its_contents() {
        let [one, other] = [(); 2].map(|()| ScratchFolder::new().unwrap());
        let path = one.path().to_owned();
        fs::create_dir_all(path.join("deep/down")).unwrap();
        assert_eq!(fs::read_dir(other.path()).unwrap().count(), 0);
        drop(one);
        assert!(!path.exists() && other.path().is_dir());
    }

    #[test]
    fn a_write_replaces_the_file_and_leaves_no_draft_even_if_it_fails() {
        let folder = ScratchFolder::new().unwrap();
        let (file, occupied) = (folder.path().join("file"), folder.path().join("occupied"));
        write_whole(&file, b"the old contents").unwrap();
        write_whole(&file, b"new").unwrap();
        assert_eq!(fs::read(&file).unwrap(), b"new");
        fs::create_dir_all(occupied.join("inner")).unwrap();
        assert!(write_whole(&occupied, b"new").is_err());
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
    }
}
