//! The verdicts on a file, each with its grounds.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{
    Advice, Assumption, Bypass, Conduct, Execution, Failure, Limit, Place, Property, Reason,
    Schedule, Verdict,
};
use crate::Error;

/// The verdict on one property, and the grounds for it.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Finding {
    /// The verdict.
    pub verdict: Verdict,
    /// How it is violated.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub kind: Option<Failure>,
    /// What went wrong, why the verdict is unknown, or what is promised.
    pub summary: String,
    /// The bounds and assumptions that the verdict rests on.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bound: Option<String>,
    /// The same, one by one.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub assumptions: Vec<Assumption>,
    /// Why it is unknown.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<Reason>,
    /// Which of a file's several programs it is about, such as ``the test `drains` ``.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub program: Option<String>,
    /// Each thread that is stuck, and where.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub stuck: Vec<(usize, Place)>,
    /// What in the code brought the failure about.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub causes: Vec<Cause>,
    /// A run that violates the property. If the verdict is unknown, one that may be the start of that.
    #[serde(flatten)]
    pub schedule: Schedule,
    /// For bounded waiting, the counts.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bypass: Option<Bypass>,
    /// If the failure needs Rust's orderings, how the steps of the schedule are related.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub execution: Option<Execution>,
    /// Changes of ordering that together fix the failure.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub advice: Vec<Advice>,
    /// Always false. The JSON keeps every field that it has ever had.
    #[serde(default)]
    pub(crate) by_loom: bool,
}

/// A cause of a failure, and its usual fix.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Cause {
    /// What happened, as sentences.
    pub cause: String,
    /// What to try.
    pub help: String,
}

impl Finding {
    /// The summary, after the name of the program if the file has several.
    pub fn headline(&self) -> String {
        self.program
            .iter()
            .fold(self.summary.clone(), |text, program| format!("In {program}: {text}"))
    }

    pub(crate) fn new(verdict: Verdict, summary: String) -> Self {
        Self {
            verdict,
            kind: None,
            summary,
            bound: None,
            assumptions: Vec::new(),
            reason: None,
            program: None,
            stuck: Vec::new(),
            causes: Vec::new(),
            schedule: Schedule::default(),
            bypass: None,
            execution: None,
            advice: Vec::new(),
            by_loom: false,
        }
    }

    /// The same finding, resting on `more` as well.
    pub(crate) fn assuming(self, mut more: Vec<Assumption>) -> Self {
        more.retain(|it| !self.assumptions.contains(it));
        let Self { bound, assumptions, .. } = Self::holds("", [self.assumptions, more].concat());
        Self { bound, assumptions, ..self }
    }

    pub(crate) fn holds(promise: impl Into<String>, assumptions: Vec<Assumption>) -> Self {
        let words = Vec::from_iter(assumptions.iter().map(ToString::to_string));
        let bound = (!words.is_empty()).then(|| words.join("; "));
        Self { bound, assumptions, ..Self::new(Verdict::Holds, promise.into()) }
    }

    pub(crate) fn unknown(reason: Reason) -> Self {
        let unknown = Self::new(Verdict::Unknown, reason.to_string());
        Self { reason: Some(reason), ..unknown }
    }

    pub(crate) fn cut_short(limit: Limit) -> Self {
        Self::unknown(Reason::CutShort { limit, growth: None, schedules: None })
    }

    pub(crate) fn violated(kind: Failure, summary: String, schedule: Schedule) -> Self {
        Self { kind: Some(kind), schedule, ..Self::new(Verdict::Violated, summary) }
    }
}

/// The findings on a file.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    /// The file's name.
    pub file: String,
    /// A sentence that says what was found in the file, and how it is driven.
    pub subject: String,
    /// How many threads took part.
    pub threads: usize,
    /// One finding for each property that was asked for and applies to the file.
    pub properties: BTreeMap<Property, Finding>,
    /// A schedule on which the code panics.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub panic: Option<Finding>,
    /// How many states the largest search visited.
    pub states: usize,
    /// For a readers-writer lock, whether some schedule has two readers inside together.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub readers_share: Option<bool>,
    /// What the code was seen to do.
    pub conduct: Conduct,
}

impl Report {
    /// Each assumption once, with the properties whose verdicts rest on it.
    pub fn assumptions(&self) -> Vec<(&Assumption, Vec<Property>)> {
        let mut resting = indexmap::IndexMap::<_, Vec<_>>::new();
        for (&property, finding) in &self.properties {
            for one in &finding.assumptions {
                resting.entry(one).or_default().push(property);
            }
        }
        resting.into_iter().collect()
    }

    /// Fails if one of `properties` has no finding, because it is not about files of this kind.
    pub fn covers(&self, properties: impl IntoIterator<Item = Property>) -> Result<(), Error> {
        let Self { file, subject, .. } = self;
        match properties.into_iter().find(|it| !self.properties.contains_key(it)).map(Property::key)
        {
            None => Ok(()),
            Some(key) => Err(Error::new(format!("{key} does not apply to {file}. {subject}"))),
        }
    }
}
