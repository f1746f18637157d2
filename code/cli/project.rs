//! The checkout, course folder or hand-out that the command is run in.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};
use mutex_book_course::{Answers, Course, Files, read_folder};

use crate::bundle;

const EXERCISES: &str = "code/exercises";

pub struct Project {
    /// The nearest folder with exercises in it, or else the current one.
    pub root: PathBuf,
}

impl Project {
    pub fn find() -> Result<Self> {
        let here = std::env::current_dir()?;
        let outside = if here.ends_with("answers") { here.parent() } else { None };
        let root = here
            .ancestors()
            .find(|folder| folder.join(EXERCISES).is_dir())
            .or(outside)
            .unwrap_or(&here);
        Ok(Self { root: root.to_owned() })
    }

    /// Whether the command's own copies stand in for the project's files.
    pub fn is_bare(&self) -> bool {
        !self.root.join(EXERCISES).is_dir()
    }

    pub fn book_root(&self) -> Result<&Path> {
        ensure!(
            !self.is_bare() && self.root.join("book.toml").is_file(),
            "there is no book to build here. `mutex-book new DIR` writes one; a hand-out's is ready, and `serve` shows it"
        );
        Ok(&self.root)
    }

    fn files(&self, folder: &str) -> Result<Files> {
        if !self.is_bare() {
            return read_folder(&self.root.join(folder));
        }
        Ok(bundle::texts_in(folder)
            .map(|(path, text)| (path.to_owned(), text.replace("\r\n", "\n")))
            .collect())
    }

    pub fn exercise_files(&self) -> Result<Files> {
        self.files(EXERCISES)
    }

    pub fn course(&self) -> Result<Course> {
        Course::new(&self.exercise_files()?, self.files("code/locks/src")?)
    }

    pub fn answers(&self) -> Answers {
        Answers::new(self.root.join("answers"))
    }

    /// The record that the book's charts are drawn from.
    pub fn measurements(&self) -> PathBuf {
        let folder = self.book_root().map_or(self.root.clone(), |root| root.join("book"));
        folder.join("measurements.json")
    }

    /// Where the checker's answers about the book's own files are kept.
    pub fn checks(&self) -> PathBuf {
        self.root.join("target/checks")
    }
}

/// The Cargo that started this program, or else the one on the `PATH`.
pub fn cargo() -> Command {
    Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()))
}
