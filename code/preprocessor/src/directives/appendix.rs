//! The table of all verdicts.

use anyhow::Result;
use mutex_book_checker::findings::{Count, Property};
use mutex_book_checker::html::{badge, bounds, escape, prose, table};
use rayon::prelude::*;

use super::lock_name;
use crate::page::Writer;

impl Writer<'_> {
    pub(super) fn all_verdicts(&mut self) -> Result<String> {
        let mut locks = Vec::new();
        for listing in self.site.listings()?.locks() {
            // A lock belongs to the first page that prints it.
            let prints = |text: &str| {
                ["#include ../code/locks/src/", "#lock ", "#program "]
                    .iter()
                    .find_map(|directive| text.find(&format!("{directive}{}", listing.file)))
            };
            let mut pages =
                self.book.pages.iter().enumerate().filter(|page| page.1.number.is_some());
            let home = pages.find_map(|(index, page)| Some((index, prints(&page.text)?)));
            let threads = 2..=listing.max_threads.min(3);
            locks.extend(threads.map(|threads| (home, listing.file.to_owned(), threads)));
        }
        locks.sort();
        let reports = locks
            .par_iter()
            .with_max_len(1)
            .map(|(_, file, threads)| self.report(file, *threads))
            .collect::<Result<Vec<_>>>()?;

        // Locks that are asked the same questions share a table.
        let mut tables: Vec<(Vec<Property>, Vec<Vec<String>>)> = Vec::new();
        let mut notes = Vec::new();
        for ((home, file, threads), report) in locks.iter().zip(&reports) {
            let name = format!("<code>{}</code>", escape(lock_name(file)));
            let link = home.map(|(page, _)| {
                format!(
                    "<a href=\"{}\">{name}</a>",
                    self.book.pages[page].path.replace(".md", ".html")
                )
            });
            let mut row = vec![link.unwrap_or(name), threads.to_string()];
            for finding in report.properties.values() {
                let count = match finding.bypass.as_ref().map(|bypass| bypass.after_doorway) {
                    Some(Count::AtMost(count)) => format!(" ({count})"),
                    _ => String::new(),
                };
                let mut marks = Vec::new();
                for bound in bounds(finding) {
                    let known = notes.iter().position(|note| note == bound).unwrap_or(notes.len());
                    notes.extend((known == notes.len()).then(|| bound.to_owned()));
                    marks.push((known + 1).to_string());
                }
                row.push(format!("{}{count}<sup>{}</sup>", badge(finding), marks.join(",")));
            }
            let columns: Vec<_> = report.properties.keys().copied().collect();
            match tables.iter_mut().find(|table| table.0 == columns) {
                Some(table) => table.1.push(row),
                None => tables.push((columns, vec![row])),
            }
        }
        let mut html = String::new();
        for (columns, rows) in &tables {
            let mut header = vec!["lock".to_owned(), "threads".to_owned()];
            header.extend(columns.iter().map(ToString::to_string));
            html += &table("all-verdicts", &header, rows);
        }
        let notes: String =
            notes.iter().map(|note| format!("<li>Given {}.</li>", prose(note))).collect();
        Ok(format!("{html}<ol class=\"bounds\">{notes}</ol>\n"))
    }
}
