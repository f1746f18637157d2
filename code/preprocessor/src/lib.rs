//! Turns the book's chapters into what mdBook renders: it expands includes and formulas, computes
//! what directives ask for, and checks every claim and link. Any fault is an error that names the
//! chapter and line. The appendix *Changing the book* describes the directives.

mod arguments;
mod blocks;
mod directives;
mod editors;
mod formulas;
mod generated;
mod includes;
mod links;
mod listings;
mod page;
mod protocol;
mod remembered;
mod sections;
mod site;
mod survey;

use std::path::{Path, PathBuf};

use anyhow::Result;
use mutex_book_checker::Checker;

pub use blocks::{Command, Example};
pub use page::Rendered;
pub use protocol::serve_mdbook;
pub use site::Site;

/// A page as its author wrote it.
#[derive(Clone, Debug)]
pub struct Page {
    /// Its file, relative to the book's folder, such as `race.md`.
    pub path: String,
    /// Its number, if it is a chapter.
    pub number: Option<u32>,
    /// Its Markdown.
    pub text: String,
}

/// What all pages share.
pub struct Book {
    /// The folder with `book/` and `code/`.
    pub root: PathBuf,
    /// Every page, in order.
    pub pages: Vec<Page>,
    /// What computes the verdicts.
    pub checker: Checker,
    /// Where rendered formulas are kept between builds.
    pub cache: PathBuf,
    /// The address under which the project's files can be browsed, if there is one.
    pub source_url: Option<String>,
    /// Only some chapters are present, as in a hand-out, and links to others become plain text.
    pub partial: bool,
}

impl Book {
    /// The pages that `book/SUMMARY.md` under `root` lists.
    pub fn read_pages(root: &Path) -> Result<Vec<Page>> {
        let read = |path: &str| mutex_book_checker::read_text(&root.join("book").join(path));
        let (mut pages, mut chapters) = (Vec::new(), 0);
        for line in read("SUMMARY.md")?.lines() {
            let Some(path) =
                line.split_once("](").and_then(|parts| parts.1.trim_end().strip_suffix(')'))
            else {
                continue;
            };
            // A nested page has the number of its chapter.
            let numbered = line.trim_start().starts_with("- ");
            chapters += u32::from(line.starts_with("- "));
            if !path.is_empty() {
                pages.push(Page {
                    path: path.to_owned(),
                    number: numbered.then_some(chapters),
                    text: read(path)?,
                });
            }
        }
        Ok(pages)
    }

    /// Renders every page, or reports every fault.
    pub fn render(&self) -> Result<Vec<Rendered>> {
        Site::of(self).render_all()
    }

    fn source_folder(&self) -> PathBuf {
        self.root.join("book")
    }

    fn listings_folder(&self) -> PathBuf {
        self.root.join("code/locks/src")
    }
}
