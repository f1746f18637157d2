//! A box of verdicts, as the book prints it and as its server sends it for an edit.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::{Lines, escape, prose, table};
use crate::findings::{Cause, Count, Failure, Finding, Place, Property, Report, Step, Verdict};

/// The failures of progress, which a badge names in place of the word "violated".
fn stall(finding: &Finding) -> Option<&'static str> {
    match finding.kind? {
        Failure::Deadlock => Some("deadlock"),
        Failure::Livelock => Some("livelock"),
        Failure::LostWakeup => Some("lost wakeup"),
        Failure::AbsentThread => Some("absent thread"),
        _ => None,
    }
}

fn badge_saying(word: Option<&str>, verdict: Verdict) -> String {
    let key = verdict.key();
    format!("<span class=\"verdict {key}\">{}</span>", word.unwrap_or(key))
}

/// A verdict in words as well as in colour.
pub fn badge(finding: &Finding) -> String {
    badge_saying(stall(finding), finding.verdict)
}

/// Each bound or assumption that a finding rests on.
pub fn bounds(finding: &Finding) -> impl Iterator<Item = &str> {
    finding.bound.iter().flat_map(|bound| bound.split("; "))
}

/// What went wrong, why, and what to try, as paragraphs.
pub fn explanation(finding: &Finding) -> String {
    let cause = |one: &Cause| {
        format!("<p><b>Cause:</b> {} <b>Help:</b> {}</p>", prose(&one.cause), prose(&one.help))
    };
    let causes = String::from_iter(finding.causes.iter().map(cause));
    format!("<p>{}</p>{causes}", prose(&finding.headline()))
}

fn how_often(count: Count) -> String {
    match count {
        Count::AtMost(0) => "never".to_owned(),
        Count::AtMost(1) => "at most once".to_owned(),
        Count::AtMost(2) => "at most twice".to_owned(),
        Count::AtMost(times) => format!("at most {times} times"),
        Count::Unbounded => "any number of times".to_owned(),
        Count::Unknown => "an unknown number of times".to_owned(),
    }
}

/// A report, and what a page chooses to show of it.
#[non_exhaustive]
pub struct VerdictBox<'a> {
    /// The verdicts.
    pub report: &'a Report,
    /// The properties that the prose relies on. On paper, the first of their failures is printed.
    pub discussed: BTreeSet<Property>,
    /// The properties that go in the last fold, with the bounds.
    pub folded: BTreeSet<Property>,
    /// What that fold is called.
    pub fold_label: String,
    /// Whether a failure of progress is named, in place of the word "violated".
    pub names_stalls: bool,
    /// Whether bypasses are also counted from a thread's first step.
    pub counts_from_start: bool,
    /// Further lines from which they are counted.
    pub counts_from: Vec<&'a (Place, Count)>,
    /// The source lines that the reader can see.
    pub lines: &'a Lines,
}

impl<'a> VerdictBox<'a> {
    /// A box with every verdict in view.
    pub fn new(report: &'a Report, lines: &'a Lines) -> Self {
        Self {
            report,
            discussed: BTreeSet::new(),
            folded: BTreeSet::new(),
            fold_label: "Assumptions and bounds".to_owned(),
            names_stalls: true,
            counts_from_start: false,
            counts_from: Vec::new(),
            lines,
        }
    }

    /// Lays the box out. `heading` is HTML.
    pub fn html(&self, heading: &str) -> String {
        let (folded, in_view): (Vec<_>, Vec<_>) =
            self.report.properties.keys().partition(|property| self.folded.contains(property));
        let mut told = Vec::new();
        let mut findings = self.findings(&in_view, &mut told);
        // A lock has no property that a panic violates.
        if let Some(panic) = &self.report.panic {
            findings += &self.failure("How the code panics", panic, true, &mut told);
        }
        let small_print = self.findings(&folded, &mut told) + &self.bounds();
        let fold = match small_print.is_empty() {
            true => String::new(),
            false => format!(
                "<details class=\"small-print\"><summary>{}</summary>{small_print}</details>",
                escape(&self.fold_label)
            ),
        };
        format!("<div class=\"box\"><div class=\"heading\">{heading}</div>{findings}{fold}</div>\n")
    }

    /// A table of these properties, and a fold for each failure whose schedule is not yet `told`.
    fn findings(&self, properties: &[Property], told: &mut Vec<&'a [Step]>) -> String {
        if properties.is_empty() {
            return String::new();
        }
        let (mut rows, mut folds) = (Vec::new(), String::new());
        for property in properties {
            let finding = &self.report.properties[property];
            let badge = badge_saying(stall(finding).filter(|_| self.names_stalls), finding.verdict);
            rows.push(vec![property.to_string(), badge, self.note(finding)]);
            if finding.verdict == Verdict::Violated {
                let verb = if *property == Property::Assertions { "fail" } else { "fails" };
                let printed = told.is_empty() && self.discussed.contains(property);
                folds += &self.failure(&format!("How {property} {verb}"), finding, printed, told);
            }
        }
        table("verdicts", &["property", "verdict", "notes"].map(String::from), &rows) + &folds
    }

    fn failure(
        &self,
        label: &str,
        finding: &'a Finding,
        printed: bool,
        told: &mut Vec<&'a [Step]>,
    ) -> String {
        let steps = &finding.schedule.trace[..];
        if told.contains(&steps) {
            return String::new();
        }
        told.push(steps);
        format!(
            "<details{}><summary>{label}</summary>{}{}{}</details>",
            if printed { "" } else { " class=\"screen-only\"" },
            explanation(finding),
            finding.html(self.report.threads, &self.report.file),
            self.lines.quote_others(&finding.schedule, &self.report.file)
        )
    }

    /// What the verdict's word leaves unsaid.
    fn note(&self, finding: &Finding) -> String {
        let mut note = match (finding.verdict, finding.kind, &finding.bypass) {
            (Verdict::Unknown, ..) => prose(&finding.summary),
            (Verdict::Holds, _, None) => String::new(),
            (Verdict::Holds, _, Some(bypass)) => match bypass.after_doorway {
                Count::AtMost(0) => "a thread is never bypassed".to_owned(),
                count => format!("a thread is bypassed {}", how_often(count)),
            },
            (Verdict::Violated, Some(Failure::Overtaking), _) => {
                "a thread can be bypassed any number of times".to_owned()
            }
            (Verdict::Violated, Some(Failure::Starvation), _) => "a thread can starve".to_owned(),
            (Verdict::Violated, Some(kind), _) if stall(finding).is_none() => kind.to_string(),
            (Verdict::Violated, ..) => String::new(),
        };
        // Other places to count from are shown only where the prose speaks of them.
        if let Some(bypass) = &finding.bypass {
            if self.counts_from_start {
                let count = how_often(bypass.from_start);
                _ = write!(note, "<div>counting from its first step: {count}</div>");
            }
            for (place, count) in &self.counts_from {
                let (line, count) = (escape(&place.source), how_often(*count));
                _ = write!(note, "<div>counting from <code>{line}</code>: {count}</div>");
            }
        }
        note
    }

    /// Each bound once, with the verdicts that rest on it.
    fn bounds(&self) -> String {
        let item = |sentence: String| format!("<li>{}</li>", prose(&sentence));
        let items = String::from_iter(self.report.small_print().map(item));
        if items.is_empty() { items } else { format!("<ul class=\"bounds\">{items}</ul>") }
    }
}
