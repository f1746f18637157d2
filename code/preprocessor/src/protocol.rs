//! The conversation with mdBook.

use std::collections::HashMap;
use std::io;

use anyhow::{Context, Result, ensure};
use mdbook_preprocessor::book::Chapter;
use mutex_book_checker::Checker;

use crate::{Book, Page, Site};

/// Reads a book from standard input and writes it back rendered. `arguments` are mdBook's.
pub fn serve_mdbook(mut arguments: impl Iterator<Item = String>) -> Result<()> {
    if arguments.next().as_deref() == Some("supports") {
        return Ok(());
    }
    const ADVICE: &str = "this book needs mdBook 0.5. `cargo book serve` or `mutex-book serve` installs it beside the book, leaving yours alone";
    let (context, mut book) = mdbook_preprocessor::parse_input(io::stdin()).context(ADVICE)?;
    ensure!(
        context.mdbook_version.starts_with("0.5."),
        "found mdBook {}, but {ADVICE}",
        context.mdbook_version
    );

    let page = |chapter: &Chapter| Page {
        path: path_of(chapter),
        number: chapter.number.as_ref().and_then(|number| number.first().copied()),
        text: chapter.content.replace("\r\n", "\n"),
    };
    let setting =
        |key: &str| context.config.get::<String>(&format!("preprocessor.mutex-book.{key}"));
    let cache = setting("cache")?.map_or_else(|| context.root.join("target/checks"), Into::into);
    let generates = context.config.get("preprocessor.mutex-book.generate-files")?.unwrap_or(false);
    let whole = Book {
        pages: book.chapters().map(page).collect(),
        checker: Checker::in_this_program()?.remembering(&cache).sharing_builds(),
        source_url: setting("source-url")?,
        partial: context.config.get("preprocessor.mutex-book.partial")?.unwrap_or(false),
        root: context.root,
        cache,
    };
    // mdBook lists a chapter before those nested in it, but visits it after them.
    let rendered = if generates { Site::of(&whole).build() } else { whole.render() }?;
    let mut rendered: HashMap<_, _> =
        whole.pages.iter().map(|page| &page.path).zip(rendered).collect();
    book.for_each_chapter_mut(|chapter| {
        if let Some(page) = rendered.remove(&path_of(chapter)) {
            chapter.content = page.markdown;
        }
    });
    Ok(serde_json::to_writer(io::BufWriter::new(io::stdout().lock()), &book)?)
}

fn path_of(chapter: &Chapter) -> String {
    chapter.path.as_ref().map(|path| path.to_string_lossy().replace('\\', "/")).unwrap_or_default()
}
