//! Lays out schedules and reports for reading.

use std::collections::BTreeSet;
use std::fmt::{self, Display, Formatter};
use std::ops::Range;

use unicode_width::UnicodeWidthStr;

use crate::findings::{Finding, Place, Report, Schedule, Step, Verdict};
use crate::printable;

/// A longer stem is shown as its two ends.
const LONGEST_STEM: usize = 70;

/// The columns of a terminal.
const WIDTH: usize = 100;

/// A row of a schedule as it is shown.
#[derive(Clone, Copy, Debug)]
pub enum Row<'a> {
    /// A step, with its number from 1, and how many times in a row it is taken.
    Step(usize, &'a Step, usize),
    /// So many steps are left out.
    Omitted(usize),
    /// The rows below repeat for ever.
    Loop,
}

impl Row<'_> {
    /// What stands in a row that is not a step.
    pub(super) fn note(self) -> String {
        match self {
            Self::Step(..) => String::new(),
            Self::Omitted(steps) => format!("{steps} steps left out"),
            Self::Loop => "from here on, repeat for ever".to_owned(),
        }
    }
}

/// A row for each run of one step, where the first of `steps` has this number.
fn counted(steps: &[Step], mut number: usize) -> Vec<Row<'_>> {
    let rows = steps.chunk_by(PartialEq::eq).map(|run| {
        number += run.len();
        Row::Step(number - run.len(), &run[0], run.len())
    });
    rows.collect()
}

/// Replaces some rows with one that counts their steps.
pub(super) fn leave_out(rows: &mut Vec<Row<'_>>, hidden: Range<usize>) {
    let steps = rows.drain(hidden.clone()).map(|row| match row {
        Row::Step(_, _, steps) | Row::Omitted(steps) => steps,
        Row::Loop => 0,
    });
    let omitted = Row::Omitted(steps.sum());
    rows.insert(hidden.start, omitted);
}

impl Schedule {
    /// The rows to show, with runs of one step counted and the middle of a long stem left out.
    pub fn rows(&self) -> Vec<Row<'_>> {
        let start = self.loop_start.unwrap_or(self.trace.len()).min(self.trace.len());
        let (stem, cycle) = self.trace.split_at(start);
        let mut rows = counted(stem, 1);
        if rows.len() > LONGEST_STEM {
            let end = rows.len() - 30;
            leave_out(&mut rows, 10..end);
        }
        rows.extend(self.loop_start.map(|_| Row::Loop));
        rows.extend(counted(cycle, start + 1));
        rows
    }

    /// The threads that get a column: those that take a step, or else all.
    pub(crate) fn columns(&self, threads: usize) -> Vec<usize> {
        let active = BTreeSet::from_iter(self.trace.iter().map(|step| step.thread));
        if active.is_empty() { (0..threads).collect() } else { active.into_iter().collect() }
    }

    /// The schedule as text, and then the source lines that it runs. Each thread has a column if
    /// there is room for that.
    pub fn table(&self, threads: usize, file: &str) -> String {
        let cell = |step: &Step, times: usize| {
            let place =
                step.place.as_ref().map(|place| label(place, file) + ": ").unwrap_or_default();
            let times = if times > 1 { format!(" ({times} times)") } else { String::new() };
            format!("{place}{}{times}", step.action)
        };
        let (rows, columns) = (self.rows(), self.columns(threads));
        let widths = Vec::from_iter(columns.iter().map(|&thread| {
            let own = rows.iter().filter_map(|row| match *row {
                Row::Step(_, step, times) if step.thread == thread => {
                    Some(cell(step, times).width())
                }
                _ => None,
            });
            own.fold("thread 10".len(), usize::max)
        }));
        let fits = 6 + widths.iter().map(|width| width + 3).sum::<usize>() <= WIDTH;
        let line = |number: &str, text: &dyn Fn(usize) -> String| {
            let mut line = format!("{number:>6}");
            for (text, width) in columns.iter().map(|&thread| text(thread)).zip(&widths) {
                line += &format!(" | {text}{}", " ".repeat(width.saturating_sub(text.width())));
            }
            line.trim_end().to_owned() + "\n"
        };
        let mut text = match fits {
            true => line("step", &|thread| format!("thread {thread}")),
            false => "  step | thread | what it does\n".to_owned(),
        };
        for row in rows {
            text += &match row {
                Row::Step(number, step, times) if fits => line(&number.to_string(), &|thread| {
                    if thread == step.thread { cell(step, times) } else { String::new() }
                }),
                Row::Step(number, step, times) => {
                    wrap(&format!("{number:>6} | {:>6} | ", step.thread), &cell(step, times))
                }
                Row::Omitted(_) => format!("       ... {} ...\n", row.note()),
                Row::Loop => format!("       --- {} ---\n", row.note()),
            };
        }
        let places = BTreeSet::from_iter(self.trace.iter().filter_map(|step| step.place.as_ref()));
        text += "\n";
        for place in places {
            text += &wrap(&format!("  {}: ", label(place, file)), &place.source);
        }
        printable(text.trim_end())
    }
}

/// Such as `line 12`, or `queue.rs:12` if it is not in `file`.
pub(super) fn label(Place { file: its_file, line, .. }: &Place, file: &str) -> String {
    if its_file == file { format!("line {line}") } else { format!("{its_file}:{line}") }
}

/// Lines that fit a terminal. The first begins with `start`, and the others are indented as far.
fn wrap(start: &str, text: &str) -> String {
    let indent = " ".repeat(start.width());
    let options = textwrap::Options::new(WIDTH).initial_indent(start).subsequent_indent(&indent);
    let options = options.word_splitter(textwrap::WordSplitter::NoHyphenation);
    textwrap::fill(&printable(text), options).trim_end().to_owned() + "\n"
}

impl Report {
    /// The state that a run comes to, the causes, and then the run.
    fn show_run(&self, name: &str, finding: &Finding) -> String {
        let doubt = match finding.verdict {
            Verdict::Unknown => "This run may be the start of a wait that never ends. ",
            Verdict::Holds | Verdict::Violated => "",
        };
        let headline = wrap("", &format!("[{name}] {doubt}{}", finding.headline()));
        let mut details = String::new();
        for place in BTreeSet::from_iter(finding.stuck.iter().map(|stuck| &stuck.1)) {
            details += &wrap(&format!("  stuck at {}: ", label(place, &self.file)), &place.source);
        }
        for one in &finding.causes {
            details += &(wrap("  cause: ", &one.cause) + &wrap("  help: ", &one.help));
        }
        let gap = if details.is_empty() { "" } else { "\n" };
        let table = finding.schedule.table(self.threads, &self.file);
        format!("{headline}\n{details}{gap}{table}\n\n")
    }

    /// A sentence for each assumption, which names the verdicts that rest on it.
    pub(super) fn small_print(&self) -> impl Iterator<Item = String> {
        self.assumptions().into_iter().map(|(assumption, properties)| {
            let properties = Vec::from_iter(properties.iter().map(ToString::to_string));
            format!("For {}: given {assumption}.", properties.join(", "))
        })
    }
}

impl Display for Report {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Self { file, subject, threads, states, properties, .. } = self;
        let plural = if *threads == 1 { "" } else { "s" };
        writeln!(f, "{}, {threads} thread{plural}, {states} states", printable(file))?;
        writeln!(f, "{}", if subject.is_empty() { String::new() } else { wrap("", subject) })?;

        let panic = self.panic.iter().map(|panic| ("panic".to_owned(), panic));
        let named = properties.iter().map(|(property, finding)| (property.to_string(), finding));
        let mut shown: Vec<&[Step]> = vec![&[]];
        for (name, finding) in panic.chain(named) {
            if !shown.contains(&&finding.schedule.trace[..]) {
                f.write_str(&self.show_run(&name, finding))?;
                shown.push(&finding.schedule.trace);
            }
        }

        let width = properties.keys().map(|it| it.to_string().len()).fold(21, usize::max);
        for (property, finding) in properties {
            let twin = properties.range(..property).find(|it| it.1.summary == finding.summary);
            let detail = match (finding.verdict, finding.kind, twin) {
                (_, Some(kind), _) => kind.to_string(),
                (Verdict::Holds, ..) if finding.bypass.is_none() => String::new(),
                (.., Some((earlier, _))) => format!("for the same reason as {earlier}"),
                (.., None) => finding.headline(),
            };
            f.write_str(&wrap(&format!("  {property:<width$} {:<9} ", finding.verdict), &detail))?;
        }
        // A finding that a caller has made may have its bound in words alone.
        for (property, finding) in properties.iter().filter(|it| it.1.assumptions.is_empty()) {
            if let Some(bound) = &finding.bound {
                f.write_str(&wrap("  - ", &format!("For {property}: given {bound}.")))?;
            }
        }
        let assumed = String::from_iter(self.small_print().map(|it| wrap("  - ", &it)));
        if !assumed.is_empty() {
            write!(f, "\nWhat these verdicts assume:\n{assumed}")?;
        }
        Ok(())
    }
}
