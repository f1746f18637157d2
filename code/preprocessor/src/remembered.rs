//! Keeps the last rendering of each page, so that an edit of one chapter renders only that one.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::Result;
use mutex_book_checker::scratch::write_whole;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{Book, Page, Rendered, generated, includes};

/// The directives that read other pages.
const ABOUT_OTHER_PAGES: [&str; 2] = ["{{#all-verdicts", "{{#bibliography"];

pub struct Remembered<'a> {
    book: &'a Book,
    /// A hash of all that pages are made from, apart from their own text.
    inputs: u64,
}

/// Stands for a file's contents.
fn stamp(path: &Path) -> impl Hash + use<> {
    (path.to_owned(), fs::metadata(path).ok().map(|file| (file.len(), file.modified().ok())))
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

impl<'a> Remembered<'a> {
    pub fn of(book: &'a Book) -> Self {
        let source = book.source_folder();
        let pages = Vec::from_iter(book.pages.iter().map(|page| source.join(&page.path)));
        let is_input = |entry: &walkdir::DirEntry| {
            let name = entry.file_name().to_string_lossy();
            !name.starts_with('.') && ![generated::FOLDER, "target"].contains(&&*name)
        };
        let walk = |folder: PathBuf| {
            walkdir::WalkDir::new(folder).sort_by_file_name().into_iter().filter_entry(is_input)
        };
        let entries = [book.root.join("code"), source].into_iter().flat_map(walk).flatten();
        let files =
            entries.filter(|entry| !entry.file_type().is_dir()).map(walkdir::DirEntry::into_path);
        let files = files.filter(|path| !pages.contains(path)).chain(env::current_exe());
        let stamps = Vec::from_iter(files.map(|path| stamp(&path)));
        let inputs = hash((stamps, pages, &book.source_url, book.partial, book.checker.compiler()));
        Self { book, inputs }
    }

    /// A page with a fault is not kept.
    pub fn page(&self, page: &Page, render: impl FnOnce() -> Rendered) -> Rendered {
        let reads_others = ABOUT_OTHER_PAGES.iter().any(|directive| page.text.contains(directive));
        let others = self.book.pages.iter().filter(|_| reads_others);
        // Only their directives matter.
        let lines = others
            .map(|other| Vec::from_iter(other.text.lines().filter(|line| line.contains("{{#"))));
        let included = page.text.lines().filter_map(includes::target).map(|target| {
            stamp(&self.book.source_folder().join(target.split(':').next().unwrap_or(target)))
        });
        let key = hash((
            self.inputs,
            page.number,
            &page.text,
            Vec::from_iter(lines),
            Vec::from_iter(included),
        ));
        self.recall(&page.path, key).unwrap_or_else(|| {
            let rendered = render();
            if rendered.faults.is_empty() {
                self.keep(&page.path, key, &rendered);
            }
            rendered
        })
    }

    pub fn listings(&self, make: impl FnOnce() -> Result<String>) -> Result<String> {
        let made = || make().inspect(|listings| self.keep("listings", self.inputs, listings));
        self.recall("listings", self.inputs).map_or_else(made, Ok)
    }

    fn file(&self, name: &str) -> PathBuf {
        self.book.cache.join(format!("pages/{:016x}.json", hash((name, self.book.partial))))
    }

    fn recall<T: DeserializeOwned>(&self, name: &str, key: u64) -> Option<T> {
        let (known, value): (u64, T) =
            serde_json::from_slice(&fs::read(self.file(name)).ok()?).ok()?;
        (known == key).then_some(value)
    }

    /// A folder that cannot be written only costs time.
    fn keep(&self, name: &str, key: u64, value: &impl Serialize) {
        _ = fs::create_dir_all(self.book.cache.join("pages"));
        _ = serde_json::to_vec(&(key, value)).map(|bytes| write_whole(&self.file(name), &bytes));
    }
}
