//! Renders a book's pages, one or all.

use std::sync::OnceLock;

use anyhow::{Result, anyhow, ensure};
use rayon::prelude::*;
use serde_json::json;

use crate::formulas::Formulas;
use crate::generated::{self, Generated};
use crate::listings::Listings;
use crate::page::{self, Fault};
use crate::remembered::Remembered;
use crate::{Book, Command, Example, Page, Rendered, links};

/// A book, and what is read once for all its pages.
pub struct Site<'a> {
    book: &'a Book,
    pub(crate) formulas: Formulas,
    listings: OnceLock<Result<Listings>>,
    /// Whether the book's theme can load data from files. That of the second edition cannot.
    pub(crate) generates_files: bool,
}

fn report(faults: impl IntoIterator<Item = (String, Fault)>) -> Result<()> {
    let line = |(page, (line, message))| format!("book/{page}:{line}: {message}");
    let lines = Vec::from_iter(faults.into_iter().map(line));
    ensure!(lines.is_empty(), "{}", lines.join("\n"));
    Ok(())
}

impl<'a> Site<'a> {
    /// Reads no listing until a page needs one.
    pub fn of(book: &'a Book) -> Self {
        let formulas = Formulas::load(&book.cache);
        Self { book, formulas, listings: OnceLock::new(), generates_files: false }
    }

    pub(crate) fn listings(&self) -> Result<&Listings> {
        let listings = self.listings.get_or_init(|| Listings::read(&self.book.root));
        listings.as_ref().map_err(|error| anyhow!("{error:#}"))
    }

    /// A page's examples and commands. This checks nothing, and passes over any block with a fault.
    pub fn code_of(&self, page: &Page) -> (Vec<Example>, Vec<Command>) {
        let Rendered { examples, commands, .. } = page::code_only(self.book, self, page);
        (examples, commands)
    }

    /// Renders one page, or reports its faults. Only [`Book::render`] can tell where links lead.
    pub fn render(&self, page: &Page) -> Result<Rendered> {
        let rendered = page::render(self.book, self, page);
        _ = self.formulas.save(&self.book.cache);
        report(rendered.faults.iter().map(|fault| (page.path.clone(), fault.clone())))?;
        Ok(rendered)
    }

    pub(crate) fn render_all(&self) -> Result<Vec<Rendered>> {
        self.render_each(|page| page::render(self.book, self, page))
    }

    fn render_each(
        &self,
        render: impl Fn(&Page) -> Rendered + Send + Sync,
    ) -> Result<Vec<Rendered>> {
        let pages = &self.book.pages;
        let all: Vec<_> = pages.par_iter().with_max_len(1).map(render).collect();
        _ = self.formulas.save(&self.book.cache);
        report(pages.iter().zip(&all).flat_map(|(page, own)| {
            let mut faults = [&own.faults[..], &links::dead(self.book, page, own, &all)].concat();
            faults.sort();
            faults.into_iter().map(|fault| (page.path.clone(), fault))
        }))?;
        Ok(all)
    }

    /// Renders the pages that have changed since the last build, and writes the files that pages load.
    pub(crate) fn build(mut self) -> Result<Vec<Rendered>> {
        self.generates_files = true;
        let book = self.book;
        let remembered = Remembered::of(book);
        let mut all =
            self.render_each(|page| remembered.page(page, || page::render(book, &self, page)))?;
        let searchable = book.pages.iter().zip(&all).map(|(page, rendered)| {
            let url = page.path.replace(".md", ".html");
            json!({ "url": url, "isChapter": page.number.is_some(), "sections": rendered.sections })
        });
        let mut files = Generated::from([
            ("search".to_owned(), serde_json::Value::from_iter(searchable).to_string()),
            (
                "listings".to_owned(),
                remembered.listings(|| Ok(self.listings()?.to_json()?.to_string()))?,
            ),
        ]);
        all.iter_mut().for_each(|page| files.append(&mut page.generated));
        generated::write(&book.source_folder().join(generated::FOLDER), &files)?;
        Ok(all)
    }
}
