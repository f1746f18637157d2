//! Checks that every link inside the book leads somewhere.

use crate::page::{Fault, Rendered};
use crate::{Book, Page};

pub fn is_external(target: &str) -> bool {
    ["http://", "https://", "mailto:", "//"].iter().any(|scheme| target.starts_with(scheme))
}

/// The file that a link from `page` points to, and the fragment.
pub fn split<'a>(page: &'a Page, target: &'a str) -> (String, Option<&'a str>) {
    let (file, fragment) =
        target.split_once('#').map_or((target, None), |(file, fragment)| (file, Some(fragment)));
    let mut parts: Vec<_> = page.path.split('/').collect();
    if !file.is_empty() {
        parts.pop();
    }
    for part in file.split('/').filter(|part| !["", "."].contains(part)) {
        match parts.last() {
            Some(&last) if part == ".." && last != ".." => _ = parts.pop(),
            _ => parts.push(part),
        }
    }
    let file = parts.join("/");
    (file.strip_suffix(".html").map_or(file.clone(), |stem| format!("{stem}.md")), fragment)
}

pub fn dead(book: &Book, page: &Page, own: &Rendered, all: &[Rendered]) -> Vec<Fault> {
    let resolves = |target: &str| {
        let (file, fragment) = split(page, target);
        match book.pages.iter().position(|page| page.path == file).map(|index| &all[index]) {
            Some(to) => fragment.is_none_or(|id| {
                to.sections.iter().any(|section| section.id == id)
                    || to.markdown.contains(&format!(" id=\"{id}\""))
            }),
            None => {
                !file.ends_with(".md")
                    && !file.starts_with("..")
                    && book.source_folder().join(file).is_file()
            }
        }
    };
    let dead = own.links.iter().filter(|link| !is_external(&link.1) && !resolves(&link.1));
    dead.map(|(line, target)| (*line, format!("the link to `{target}` leads nowhere"))).collect()
}
