//! The folder in which a student works.
//!
//! It is a Cargo package of its own, so an editor understands it and the book's tests ignore it.

use std::collections::BTreeMap;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use mutex_book_checker::read_text;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use crate::{Answer, Exercise, FORMAT, Kind, read_stored, write_whole};

const PROGRESS: &str = ".progress.json";

#[derive(Serialize, Deserialize)]
struct Progress {
    format: u32,
    /// How many hints of each exercise have been shown.
    hints: BTreeMap<String, usize>,
    /// A hash of the last answer to each exercise that passed.
    passed: BTreeMap<String, String>,
}

/// How far a student has come with an exercise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    /// There is no file yet.
    NotStarted,
    /// The file, as it now is, has not passed.
    Started,
    /// It has.
    Passed,
}

/// What [`Answers::start`] did.
pub enum Started {
    /// It wrote the starter.
    Fresh,
    /// It left an existing answer alone.
    Kept,
    /// It wrote the starter, after moving the answer here.
    Replaced(PathBuf),
}

/// What [`Answers::save`] did.
#[derive(Debug)]
pub enum Saved {
    /// The file holds the new text.
    Written,
    /// Something else had changed the file, so it was left alone.
    Conflict {
        /// What the file holds.
        on_disk: String,
        /// Where the new text was put instead.
        backup: PathBuf,
    },
}

/// A student's answers and progress.
pub struct Answers {
    folder: PathBuf,
}

fn hash(text: &str) -> String {
    format!("{:016x}", xxh3_64(text.as_bytes()))
}

/// A file in Windows-1252 as earlier releases read it, and so as their records of progress hash it.
fn as_latin_1(text: &str) -> String {
    encoding_rs::mem::decode_latin1(&encoding_rs::WINDOWS_1252.encode(text).0).into_owned()
}

/// Writes a file unless it exists, and says whether it did.
fn create(path: &Path, text: &str) -> Result<bool> {
    let write = || {
        fs::create_dir_all(path.parent().unwrap_or(path))?;
        fs::File::create_new(path)?.write_all(text.as_bytes())
    };
    match write() {
        Err(error) if error.kind() == std::io::ErrorKind::AlreadyExists && path.exists() => {
            Ok(false)
        }
        other => other.map(|()| true).with_context(|| format!("cannot write {}", path.display())),
    }
}

impl Answers {
    /// The folder is made when the first exercise is started.
    pub fn new(folder: PathBuf) -> Self {
        Self { folder }
    }

    /// Where the answer to an exercise is.
    pub fn path(&self, exercise: &Exercise) -> PathBuf {
        self.folder.join(exercise.file_name())
    }

    /// Writes an exercise's starter. An existing answer is kept, or with `afresh` moved aside.
    pub fn start(&self, exercise: &Exercise, afresh: bool) -> Result<Started> {
        let path = self.path(exercise);
        let mut backup = None;
        if afresh && path.exists() {
            let free = self.free_backup(exercise)?;
            fs::rename(&path, &free)
                .with_context(|| format!("cannot move {} aside", path.display()))?;
            backup = Some(free);
        }
        let written = create(&path, &exercise.starter)?;
        if let Some(given) = &exercise.given {
            create(&self.folder.join(exercise.given_name()), given)?;
        }
        self.register(exercise)?;
        Ok(backup.map_or(if written { Started::Fresh } else { Started::Kept }, Started::Replaced))
    }

    /// The names under which earlier answers to an exercise are kept, taken or not.
    fn backups(&self, exercise: &Exercise) -> impl Iterator<Item = PathBuf> {
        let (name, extension) = (&exercise.name, exercise.extension());
        (1_u64..)
            .map(move |number| self.folder.join(format!("backups/{name}.{number}.{extension}")))
    }

    fn free_backup(&self, exercise: &Exercise) -> Result<PathBuf> {
        fs::create_dir_all(self.folder.join("backups"))?;
        self.backups(exercise).find(|path| !path.exists()).context("there is no name for a backup")
    }

    /// The answer as it is on disk, if the exercise has been started.
    pub fn text(&self, exercise: &Exercise) -> Result<Option<String>> {
        let path = self.path(exercise);
        Ok(path.exists().then(|| read_text(&path)).transpose()?)
    }

    /// Keeps a version of an answer in `backups`, unless it is there already, and says where.
    pub fn back_up(&self, exercise: &Exercise, text: &str) -> Result<PathBuf> {
        let mut taken = self.backups(exercise).take_while(|path| path.exists());
        if let Some(path) = taken.find(|path| read_text(path).is_ok_and(|kept| kept == text)) {
            return Ok(path);
        }
        let path = self.free_backup(exercise)?;
        write_whole(&path, text).map(|()| path)
    }

    /// Makes `text` the answer, provided that the file still holds `base`, the version that was edited.
    pub fn save(&self, exercise: &Exercise, text: &str, base: &str) -> Result<Saved> {
        self.start(exercise, false)?;
        let on_disk = read_text(&self.path(exercise))?;
        if on_disk == text {
            return Ok(Saved::Written);
        }
        // Nothing of the student's is in a starter.
        if on_disk != base && on_disk != exercise.starter {
            return Ok(Saved::Conflict { on_disk, backup: self.back_up(exercise, text)? });
        }
        // An answer may be a link to a file that the student keeps elsewhere.
        write_whole(&fs::canonicalize(self.path(exercise))?, text).map(|()| Saved::Written)
    }

    /// Makes the exercise a target of its own, so that a half-written answer troubles no other.
    fn register(&self, exercise: &Exercise) -> Result<()> {
        let path = self.folder.join("Cargo.toml");
        let has_listings = self.folder.join("../code/locks/Cargo.toml").exists();
        let listings =
            if has_listings { "mutex-locks = { path = \"../code/locks\" }\n" } else { "" };
        create(
            &path,
            &format!(
                "# Open this folder in your editor. Each answer is a target of its own.\n\
             [package]\nname = \"answers\"\nedition = \"2024\"\n\n[package.metadata]\nformat = {FORMAT}\n\n\
             [workspace]\n\n[profile.dev]\nstrip = false\n\n[profile.release]\nstrip = false\n\n\
             [lints.rust]\ndead_code = \"allow\"\n\n[dependencies]\natomic-wait = \"1.1\"\n{listings}"
            ),
        )?;
        let file = if exercise.kind == Kind::Schedule {
            exercise.given_name()
        } else {
            exercise.file_name()
        };
        if !read_text(&path)?.contains(&format!("\"{file}\"")) {
            let target = format!("\n[[test]]\nname = \"{}\"\npath = \"{file}\"\n", exercise.name);
            fs::OpenOptions::new().append(true).open(&path)?.write_all(target.as_bytes())?;
        }
        Ok(())
    }

    fn progress(&self) -> Result<Progress> {
        let path = self.folder.join(PROGRESS);
        if !path.exists() {
            return Ok(Progress {
                format: FORMAT,
                hints: BTreeMap::new(),
                passed: BTreeMap::new(),
            });
        }
        read_stored(&path)
            .context("the record of hints and passes is unreadable; deleting it loses no answer")
    }

    fn update<T>(&self, change: impl FnOnce(&mut Progress) -> T) -> Result<T> {
        let mut progress = self.progress()?;
        let result = change(&mut progress);
        write_whole(&self.folder.join(PROGRESS), serde_json::to_vec_pretty(&progress)?)?;
        Ok(result)
    }

    /// How far the student has come with an exercise.
    pub fn status(&self, exercise: &Exercise) -> Result<Status> {
        let path = self.path(exercise);
        let current = Answer::read(&path).ok().map(|answer| answer.all_text());
        let has_hash =
            |text: &str, known: &String| [hash(text), hash(&as_latin_1(text))].contains(known);
        Ok(match self.progress()?.passed.get(&exercise.name) {
            _ if !path.exists() => Status::NotStarted,
            Some(passed) if current.is_some_and(|text| has_hash(&text, passed)) => Status::Passed,
            _ => Status::Started,
        })
    }

    /// Notes whether an answer passed. `answer` is [all its text](Answer::all_text).
    pub fn record(&self, exercise: &Exercise, answer: &str, passed: bool) -> Result<()> {
        self.update(|progress| match passed {
            true => _ = progress.passed.insert(exercise.name.clone(), hash(answer)),
            false => _ = progress.passed.remove(&exercise.name),
        })
    }

    /// The hints shown so far.
    pub fn hints_shown<'a>(&self, exercise: &'a Exercise) -> Result<&'a [String]> {
        let shown = self.progress()?.hints.get(&exercise.name).copied().unwrap_or(0);
        Ok(&exercise.hints[..shown.min(exercise.hints.len())])
    }

    /// The hints shown so far, and one more if there is one.
    pub fn next_hint<'a>(&self, exercise: &'a Exercise) -> Result<&'a [String]> {
        self.update(|progress| {
            let shown = progress.hints.entry(exercise.name.clone()).or_default();
            *shown = shown.saturating_add(1).min(exercise.hints.len());
            &exercise.hints[..*shown]
        })
    }
}
