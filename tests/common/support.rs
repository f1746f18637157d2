//! What the tests share.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use mutex_book_checker::Checker;
use mutex_book_preprocessor::{Book, Page};
use rayon::prelude::*;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_mutex-book");

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The book's build keeps its answers here too. They are filed under a hash of the source, the
/// question and the checker, so none can be stale.
pub fn checks() -> PathBuf {
    root().join("target/checks")
}

/// The time limit is long, so that a busy machine changes no verdict.
pub fn checker() -> Checker {
    Checker::new(PROGRAM).remembering(checks()).time_limit(std::time::Duration::from_secs(900))
}

/// Tries every item, and fails with all the complaints at once.
pub fn for_all<T: Sync>(items: &[T], test: impl Fn(&T) -> Result<(), String> + Sync) {
    assert!(!items.is_empty(), "there is nothing to test");
    let complaints: Vec<_> =
        items.par_iter().with_max_len(1).filter_map(|item| test(item).err()).collect();
    assert!(complaints.is_empty(), "{}", complaints.join("\n\n"));
}

#[derive(Debug)]
pub struct Ran {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Ran {
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.out).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }

    #[track_caller]
    pub fn expect(self, status: i32, words: &str) -> Self {
        assert!(
            self.status == status && (self.out.contains(words) || self.err.contains(words)),
            "wanted {status} and `{words}`: {self:?}"
        );
        self
    }
}

pub fn run(folder: &Path, arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Ran {
    let output = Command::new(PROGRAM).current_dir(folder).args(arguments).output().unwrap();
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Ran {
        status: output.status.code().unwrap_or(-1),
        out: text(&output.stdout),
        err: text(&output.stderr),
    }
}

/// Runs a command whose arguments have no spaces.
pub fn call(folder: &Path, line: &str) -> Ran {
    run(folder, line.split_whitespace())
}

pub fn read(path: impl AsRef<Path>) -> String {
    mutex_book_checker::read_text(&root().join(path)).unwrap()
}

pub fn write(path: PathBuf, contents: impl AsRef<[u8]>) {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, contents).unwrap();
}

pub fn utf16(text: &str) -> Vec<u8> {
    format!("\u{feff}{}", text.replace('\n', "\r\n"))
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect()
}

/// A course with one exercise, `spin`, which the known lock `tas` solves.
pub fn small_course() -> tempfile::TempDir {
    let course = tempfile::tempdir().unwrap();
    let file = |name: &str| course.path().join("code/exercises/spin").join(name);
    let manifest = "format = 1\ntitle = 'Spin'\nchapter = 1\nkind = 'write'\ndifficulty = 1\npoints = 7\nhints = ['First.', 'Second.']\n\
                    [rules]\nthreads = [2]\nrequire = ['exclusion', 'progress']\noperations = ['load', 'store', 'swap']\n";
    write(file("exercise.toml"), manifest);
    write(file("task.md"), "Write a lock.");
    write(file("starter.rs"), known("two_flags"));
    write(course.path().join("code/locks/src/lib.rs"), "");
    course
}

pub fn known(name: &str) -> String {
    read(format!("tests/cases/known/{name}.rs"))
}

pub fn book_at(root: &Path, pages: Vec<Page>) -> Book {
    Book {
        root: root.to_owned(),
        pages,
        checker: checker(),
        cache: checks(),
        source_url: None,
        partial: false,
    }
}
