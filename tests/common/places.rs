//! Where the book prints a listing, so that a test can be named for its chapter.

use std::path::Path;

use libtest_mimic::{Failed, Trial};

/// Each chapter's name, such as `peterson`, and its text.
pub fn chapters() -> &'static [(String, String)] {
    thread_local!(static CHAPTERS: &'static [(String, String)] = read_chapters().leak());
    CHAPTERS.with(|chapters| *chapters)
}

fn read_chapters() -> Vec<(String, String)> {
    let book = Path::new(env!("CARGO_MANIFEST_DIR")).join("book");
    let read = |file: &str| mutex_book_checker::read_text(&book.join(file)).unwrap();
    let summary = read("SUMMARY.md");
    let names = summary
        .lines()
        .filter_map(|line| line.strip_prefix("- ")?.split_once("](")?.1.strip_suffix(".md)"));
    names.map(|name| (name.to_owned(), read(&format!("{name}.md")))).collect()
}

/// A line of a page.
#[derive(Clone)]
pub struct Place {
    /// Such as `peterson`.
    pub page: String,
    pub line: usize,
}

impl Place {
    /// The first line of a chapter that prints the file, or failing that names it. `file` is
    /// relative to the lock crate's `src` folder.
    pub fn of_listing(file: &str) -> Self {
        let find = |opening: &str| {
            chapters().iter().find_map(|(page, text)| {
                let before = &text[..text.find(&format!("{opening}{file}"))?];
                Some(Self { page: page.clone(), line: before.matches('\n').count() + 1 })
            })
        };
        let place = ["#lock ", "#include ../code/locks/src/", " "].into_iter().find_map(find);
        place.unwrap_or_else(|| Self { page: "SUMMARY".to_owned(), line: 1 })
    }

    /// A test called `PAGE::name`, whose failure starts with this place.
    pub fn test(
        self,
        name: &str,
        test: impl FnOnce() -> Result<(), String> + Send + 'static,
    ) -> Trial {
        Trial::test(format!("{}::{name}", self.page), move || {
            let panicked = |payload: Box<dyn std::any::Any + Send>| {
                let text = payload.downcast_ref::<String>().map(String::as_str);
                Err(text
                    .or(payload.downcast_ref::<&str>().copied())
                    .unwrap_or("it panicked")
                    .to_owned())
            };
            let result = std::panic::catch_unwind(std::panic::AssertUnwindSafe(test));
            let locate = |why| Failed::from(format!("book/{}.md:{}: {why}", self.page, self.line));
            result.unwrap_or_else(panicked).map_err(locate)
        })
    }
}
