//! Verdicts, schedules and games as HTML.

mod board;
mod drawing;
mod lines;
mod outcomes;
mod verdicts;

use std::fmt::Write;

pub use board::{board, board_of, games_for, pack, played, prospects};
pub use lines::Lines;
pub use outcomes::{MODELS, OutcomeBox};
pub use verdicts::{VerdictBox, badge, bounds, explanation};

use super::text::label;
use crate::{Row, Schedule};

/// How many colours the styles have for threads.
const COLOURS: usize = 5;

/// Makes text safe in an element or an attribute, and inert even where Markdown is in force.
pub fn escape(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' | '<' | '>' | '"' | '\'' | '`' | '*' | '\\' | '\n' => {
                _ = write!(out, "&#{};", u32::from(character))
            }
            _ => out.push(character),
        }
    }
    out
}

/// Escapes a message, and sets what stands between backticks as code.
pub fn prose(text: &str) -> String {
    let part = |(index, part)| {
        if index % 2 == 1 { format!("<code>{}</code>", escape(part)) } else { escape(part) }
    };
    text.split('`').enumerate().map(part).collect()
}

/// A table whose first column heads its rows. The cells are HTML.
pub fn table(class: &str, header: &[String], rows: &[Vec<String>]) -> String {
    let header: String =
        header.iter().map(|cell| format!("<th scope=\"col\">{cell}</th>")).collect();
    let row = |cells: &Vec<String>| {
        let rest: String = cells[1..].iter().map(|cell| format!("<td>{cell}</td>")).collect();
        format!("<tr><th scope=\"row\">{}</th>{rest}</tr>", cells[0])
    };
    framed(class, &header, &String::from_iter(rows.iter().map(row)))
}

fn framed(class: &str, header: &str, body: &str) -> String {
    format!(
        "<div class=\"scrolls\" tabindex=\"0\"><table class=\"{class}\"><thead><tr>{header}</tr></thead><tbody>{body}</tbody></table></div>"
    )
}

impl Schedule {
    /// A table with one column a thread, on one line. Lines of files other than `file` are named.
    pub fn html(&self, threads: usize, file: &str) -> String {
        let columns = self.columns(threads);
        let heading = |thread: &usize| {
            format!(r#"<th scope="col" class="t{}">thread {thread}</th>"#, thread % COLOURS)
        };
        let row = |row: Row<'_>| {
            let Row::Step(number, step, times) = row else {
                let (width, note) = (columns.len() + 1, row.note());
                return format!(r#"<tr class="note"><td colspan="{width}">{note}</td></tr>"#);
            };
            let place = step.place.as_ref().map(|place| {
                let (source, label) = (escape(&place.source), escape(&label(place, file)));
                format!(r#"<span class="line" title="{source}">{label}</span> "#)
            });
            let column = columns.partition_point(|&thread| thread < step.thread);
            format!(
                r#"<tr><td>{number}</td>{}<td class="t{}">{}{}{}</td>{}</tr>"#,
                "<td></td>".repeat(column),
                step.thread % COLOURS,
                place.unwrap_or_default(),
                prose(&step.action),
                if times > 1 { format!(" ({times} times)") } else { String::new() },
                "<td></td>".repeat(columns.len() - 1 - column),
            )
        };
        let header = String::from_iter(columns.iter().map(heading));
        let body = String::from_iter(self.rows().into_iter().map(row));
        framed("schedule", &format!(r#"<th scope="col">step</th>{header}"#), &body)
    }
}
