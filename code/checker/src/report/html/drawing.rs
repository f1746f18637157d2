//! Draws an execution under Rust's orderings: a column a thread, and an arrow to each read from its write.
//!
//! The colours are the book's where its variables are defined, and are plain ones elsewhere.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use unicode_width::UnicodeWidthStr;

use crate::findings::{Execution, Finding, Schedule};
use crate::report::html::escape;
use crate::report::text::{Row, label, leave_out};

/// In pixels: a step's box, the space under it, the space between columns, and a line of text.
const HEIGHT: f32 = 36.0;
const GAP: f32 = 8.0;
const GUTTER: f32 = 72.0;
const LINE: f32 = 22.0;

/// The average width of a character in a box's first and second lines.
const LETTER: [f32; 2] = [7.0, 5.9];

/// How many of its first and last steps are drawn, if a schedule is too long to show whole.
const ENDS: (usize, usize) = (6, 12);

const BAD: &str = "var(--bad,#a11616)";
const THREAD_COLOURS: [&str; 5] = ["#1d5fbf", "#b45309", "#0f7a52", "#b4236c", "#6d3fc9"];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Arrow {
    Reads,
    Synchronises,
    MissingLink,
    Unseen,
    Overwritten,
}

impl Arrow {
    /// Its meaning, its colour, its width and its dashes.
    fn look(self) -> (&'static str, &'static str, f32, &'static str) {
        match self {
            Self::Reads => ("is read by", "currentColor", 1.0, "none"),
            Self::Synchronises => {
                ("is read by, and synchronises with", "var(--good,#0a5c38)", 2.6, "none")
            }
            Self::MissingLink => {
                ("is read by, but does not synchronise with: the missing link", BAD, 2.2, "7 4")
            }
            Self::Unseen => ("is not seen by", BAD, 1.8, "2 4"),
            Self::Overwritten => ("is overwritten by", BAD, 1.2, "none"),
        }
    }

    /// It comes level with its head in the first gutter. A write that is not seen ends in a bar.
    fn draw(self, (x1, y1): (f32, f32), (x2, y2): (f32, f32)) -> String {
        let (_, colour, width, dashes) = self.look();
        let way = (x2 - x1).signum();
        let end = x2 - 8.0 * way;
        let level = x1 + (end - x1).clamp(8.0 - GUTTER, GUTTER - 8.0);
        let middle = (x1 + level) / 2.0;
        let head = match self {
            Self::Unseen => format!("M{end} {}h{}v14h{}z", y2 - 7.0, 2.5 * way, -2.5 * way),
            Self::Reads | Self::Synchronises | Self::MissingLink | Self::Overwritten => {
                format!("M{end} {}L{x2} {y2}L{end} {}z", y2 - 4.5, y2 + 4.5)
            }
        };
        format!(
            r#"<path d="M{x1} {y1}C{middle} {y1} {middle} {y2} {level} {y2}H{end}" style="fill:none;stroke:{colour};stroke-width:{width};stroke-dasharray:{dashes}"/><path d="{head}" style="fill:{colour}"/>"#
        )
    }
}

/// The box of one step.
struct StepBox {
    thread: usize,
    top: f32,
    lines: [String; 2],
}

fn text(x: f32, y: f32, style: &str, words: &str) -> String {
    format!(r#"<text x="{x}" y="{y}" style="{style}">{}</text>"#, escape(words))
}

/// A box is taller than a line of a table, so more of a long schedule is left out.
fn fewer_rows(schedule: &Schedule) -> Vec<Row<'_>> {
    let mut rows = schedule.rows();
    if let Some(gap) = rows.iter().position(|row| matches!(row, Row::Omitted(_))) {
        let stem = rows.iter().position(|row| matches!(row, Row::Loop)).unwrap_or(rows.len());
        leave_out(&mut rows, gap.min(ENDS.0)..stem.saturating_sub(ENDS.1).max(gap + 1));
    }
    rows
}

fn thread_colour(thread: usize) -> String {
    format!("var(--series-{thread},{})", THREAD_COLOURS[thread % THREAD_COLOURS.len()])
}

impl Execution {
    /// A drawing of `schedule` with these links, on one line, and the same as a folded table.
    /// Lines of files other than `file` are named.
    pub fn html(&self, schedule: &Schedule, threads: usize, file: &str) -> String {
        format!(
            r#"<div class="scrolls execution" tabindex="0">{}</div><details class="screen-only"><summary>The same, as a table</summary>{}</details>"#,
            self.svg(schedule, threads, file),
            schedule.html(threads, file)
        )
    }

    /// The boxes by their steps' indices, the notes between them with their heights, and the bottom.
    fn lay_out(
        &self,
        schedule: &Schedule,
        file: &str,
    ) -> (BTreeMap<usize, StepBox>, Vec<(f32, String)>, f32) {
        let (mut cells, mut notes) = (BTreeMap::new(), Vec::new());
        // Boxes of two threads may overlap in height, unless arrows must pass through a column.
        let stride =
            if schedule.trace.iter().all(|step| step.thread < 2) { HEIGHT * 0.75 } else { HEIGHT };
        let (mut next, mut bottom, mut ends) = (LINE + GAP, LINE + GAP, BTreeMap::new());
        for row in fewer_rows(schedule) {
            let Row::Step(number, step, times) = row else {
                notes.push((bottom + 4.0, row.note()));
                bottom += LINE + GAP;
                next = bottom;
                continue;
            };
            let action = self.events.get(number - 1).map_or(&step.action, |event| &event.action);
            let links = step.action.strip_prefix(action).unwrap_or_default();
            // What an arrow shows need not be said.
            let is_drawn = |link: &str| {
                let other = link.rsplit_once("step ").and_then(|it| it.1.parse::<usize>().ok());
                let cell: Option<&StepBox> = other.and_then(|number| cells.get(&(number - 1)));
                cell.is_some_and(|cell| cell.thread != step.thread)
            };
            let links = links.trim_matches([' ', '(', ')']).split(", ");
            let mut details = Vec::from_iter(step.place.iter().map(|place| label(place, file)));
            details.extend(links.filter(|it| !it.is_empty() && !is_drawn(it)).map(String::from));
            details.extend((times > 1).then(|| format!("{times} times")));
            details.extend(self.races(number - 1).then(|| "data race".to_owned()));
            let top = ends.get(&step.thread).map_or(next, |&end| next.max(end));
            let lines = [format!("{number}. {action}"), details.join(", ")];
            cells.insert(number - 1, StepBox { thread: step.thread, top, lines });
            (next, bottom) = (top + stride, top + HEIGHT + GAP);
            ends.insert(step.thread, bottom);
        }
        (cells, notes, bottom)
    }

    fn races(&self, step: usize) -> bool {
        self.race.is_some_and(|pair| pair.contains(&step))
    }

    /// Each arrow, with the steps at its tail and at its head.
    fn arrows(&self) -> impl Iterator<Item = (Arrow, usize, usize)> {
        self.events.iter().enumerate().flat_map(|(index, event)| {
            let read = event.reads_from.map(|write| match event.synchronises {
                _ if self.missing_link == Some([write, index]) => {
                    (Arrow::MissingLink, write, index)
                }
                true => (Arrow::Synchronises, write, index),
                false => (Arrow::Reads, write, index),
            });
            let unseen = event.misses.map(|write| (Arrow::Unseen, write, index));
            let overwritten = event.overwritten_by.map(|write| (Arrow::Overwritten, index, write));
            [read, unseen, overwritten].into_iter().flatten()
        })
    }

    fn svg(&self, schedule: &Schedule, threads: usize, file: &str) -> String {
        let (cells, notes, mut bottom) = self.lay_out(schedule, file);
        let mut widths = vec![90.0_f32; threads];
        for cell in cells.values() {
            let length = |(line, letter): (&String, f32)| line.width() as f32 * letter + 16.0;
            let lengths = cell.lines.iter().zip(LETTER).map(length);
            widths[cell.thread] = lengths.fold(widths[cell.thread], f32::max).ceil();
        }
        let left =
            |thread: usize| 2.0 + widths[..thread].iter().sum::<f32>() + GUTTER * thread as f32;
        let width = (left(threads) - GUTTER + 2.0).max(440.0);
        let (mut body, mut kinds) = (String::new(), BTreeSet::new());
        for (kind, from, to) in self.arrows() {
            let (Some(from), Some(to)) = (cells.get(&from), cells.get(&to)) else { continue };
            // Arrows leave a box below its middle and arrive above it, the unusual ones further out.
            let offset =
                if matches!(kind, Arrow::Unseen | Arrow::Overwritten) { 10.0 } else { 1.0 };
            let end = |cell: &StepBox, other: &StepBox, offset: f32| {
                let side = if other.thread > cell.thread { widths[cell.thread] } else { 0.0 };
                (left(cell.thread) + side, cell.top + HEIGHT / 2.0 + offset)
            };
            if from.thread != to.thread {
                body += &kind.draw(end(from, to, offset + 4.0), end(to, from, -offset));
                kinds.insert(kind);
            }
        }
        for (thread, &width) in widths.iter().enumerate() {
            let style =
                format!("text-anchor:middle;font-weight:600;fill:{}", thread_colour(thread));
            body +=
                &text(left(thread) + width / 2.0, LINE - 4.0, &style, &format!("thread {thread}"));
        }
        for (index, StepBox { thread, top, lines }) in &cells {
            let (x, colour) = (left(*thread), thread_colour(*thread));
            let (stroke, weight) =
                if self.races(*index) { (BAD, 2.6) } else { (colour.as_str(), 1.0) };
            _ = write!(
                body,
                r#"<rect x="{x}" y="{top}" width="{}" height="{HEIGHT}" rx="4" style="fill:color-mix(in srgb,{colour} 13%,var(--bg,Canvas));stroke:{stroke};stroke-width:{weight}"/>"#,
                widths[*thread]
            );
            body +=
                &text(x + 8.0, top + if lines[1].is_empty() { 22.5 } else { 15.5 }, "", &lines[0]);
            body += &text(x + 8.0, top + 29.5, "font-size:11px", &lines[1]);
        }
        for (y, note) in notes {
            _ = write!(
                body,
                r#"<path d="M0 {y}H{width}" style="stroke:currentColor;stroke-dasharray:5 4"/>"#
            );
            body += &text(width / 2.0, y + 16.0, "text-anchor:middle;font-style:italic", &note);
        }
        for kind in kinds {
            bottom += LINE - 4.0;
            body += &kind.draw((2.0, bottom - 4.0), (48.0, bottom - 4.0));
            body += &text(56.0, bottom, "font-size:12px", kind.look().0);
        }
        format!(
            r#"<svg role="img" viewBox="0 0 {width} {}" style="display:block;margin:auto;width:100%;max-width:{width}px;min-width:{}px;font-size:13px;fill:currentColor"><title>An execution, with a column for each thread. The table that follows has the same steps.</title>{body}</svg>"#,
            bottom + GAP,
            (width * 0.7).round()
        )
    }
}

impl Finding {
    /// The grounds for a violation: a drawing if it needs Rust's orderings, and otherwise a table.
    pub fn html(&self, threads: usize, file: &str) -> String {
        match &self.execution {
            Some(execution) => execution.html(&self.schedule, threads, file),
            None => self.schedule.html(threads, file),
        }
    }
}
