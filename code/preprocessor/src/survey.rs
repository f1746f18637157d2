//! What a directive needs to know of the rest of its page.

use std::collections::HashMap;

use mutex_book_checker::html::Lines;

use crate::arguments::Arguments;
use crate::includes::{self, Excerpt};
use crate::{Book, Page};

#[derive(Default)]
pub struct Survey {
    /// The lines of the page's listings.
    pub lines: Lines,
    /// The number of threads with which the page first checks each file.
    threads: HashMap<String, usize>,
}

impl Survey {
    /// Faults are passed over here, and reported when the page is rendered.
    pub fn of(book: &Book, page: &Page) -> Self {
        let mut survey = Self::default();
        for line in page.text.lines() {
            let excerpt = match includes::target(line) {
                Some(target) => Excerpt::read(&book.source_folder(), target).ok(),
                None => survey.note_directive(book, line),
            };
            if let Some(Excerpt { path, lines }) = excerpt {
                let name = path.file_name().unwrap_or_default().to_string_lossy();
                survey.lines.add(&name, lines.iter().map(|line| line.0));
            }
        }
        survey
    }

    /// Returns the listing that the directive prints, if it prints one.
    fn note_directive(&mut self, book: &Book, line: &str) -> Option<Excerpt> {
        let text = line.trim().strip_prefix("{{#")?.strip_suffix("}}")?;
        let mut arguments = Arguments::parse(text).ok()?;
        let (name, file) = (arguments.word("").ok()?, arguments.word("").ok()?);
        self.threads.entry(file.clone()).or_insert(arguments.threads().ok()?);
        let prints = ["lock", "program"].contains(&name.as_str());
        prints.then(|| Excerpt::read(&book.listings_folder(), &file).ok())?
    }

    pub fn threads_for(&self, file: &str) -> usize {
        self.threads.get(file).copied().unwrap_or(2)
    }
}
