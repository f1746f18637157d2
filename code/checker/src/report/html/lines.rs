//! Quotes the lines that a schedule names, where the reader could not otherwise see them.

use std::collections::BTreeSet;

use super::escape;
use crate::report::text::label;
use crate::{Row, Schedule};

/// The source lines that a page shows.
#[derive(Clone, Debug, Default)]
pub struct Lines(BTreeSet<(String, usize)>);

impl Lines {
    /// Notes that these lines of the file with this name are on the page.
    pub fn add(&mut self, file: &str, numbers: impl IntoIterator<Item = usize>) {
        self.0.extend(numbers.into_iter().map(|number| (file.to_owned(), number)));
    }

    /// A list of the schedule's other lines. Those of files other than `file` are named.
    pub fn quote_others(&self, schedule: &Schedule, file: &str) -> String {
        let places = schedule.rows().into_iter().filter_map(|row| match row {
            Row::Step(_, step, _) => step.place.as_ref(),
            Row::Omitted(_) | Row::Loop => None,
        });
        let unseen: BTreeSet<_> = places
            .filter(|place| !self.0.contains(&(place.file.clone(), place.line as usize)))
            .collect();
        let mut html = String::new();
        for place in unseen {
            let (label, source) = (escape(&label(place, file)), escape(&place.source));
            html += &format!("<li><span class=\"line\">{label}</span> <code>{source}</code></li>");
        }
        if html.is_empty() { html } else { format!("<ul class=\"quoted\">{html}</ul>") }
    }
}
