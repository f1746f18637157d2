//! The task and the result types of version 0.1, as views of [`Verify`] and [`findings`].
//!
//! Programs match on these enums and build these structs, so none may gain a variant or a field.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use serde::{Deserialize, Serialize};

use crate::findings::{self, Bypass, Conduct, Schedule, Verdict};
use crate::keyed::keyed;
use crate::tasks::Task;
use crate::verify::CompiledFile;
use crate::{Error, Source, Verify};

keyed! {
    /// Something that a lock may promise. [`findings::Property`] has these and more.
    Property {
        /// Never two threads inside, under sequential consistency.
        Exclusion "exclusion" "exclusion",
        /// Whenever a thread is acquiring, some thread later enters.
        Progress "progress" "progress",
        /// Every acquiring thread later enters.
        StarvationFreedom "starvation_freedom" "starvation freedom",
        /// Others enter a bounded number of times after a thread's doorway and before its entry.
        BoundedWaiting "bounded_waiting" "bounded waiting",
        /// Never two threads inside, with x86 store buffers.
        ExclusionTso "exclusion_tso" "exclusion on x86-TSO",
        /// No data race on the protected data, under Rust's orderings.
        RaceFreedom "race_freedom" "race freedom",
    }
}

keyed! {
    /// The way in which a property fails.
    Failure {
        /// Two threads are in the critical section.
        TwoInside "two_inside" "two threads inside",
        /// The waiters can never move on.
        Deadlock "deadlock" "deadlock",
        /// The waiters keep undoing each other's work.
        Livelock "livelock" "livelock",
        /// A thread sleeps although the lock is there for the taking.
        LostWakeup "lost_wakeup" "lost wakeup",
        /// A thread waits for one that is in its remainder.
        AbsentThread "absent_thread" "waiting on an absent thread",
        /// One thread never enters while others do.
        Starvation "starvation" "starvation",
        /// Others can enter any number of times first.
        Overtaking "overtaking" "unbounded overtaking",
        /// Nothing orders two critical sections.
        DataRace "data_race" "data race",
        /// The code panics or misuses memory.
        Panic "panic" "panic",
    }
}

/// Converts each variant of one enum to its namesake in another.
macro_rules! convert {
    ($from:ty => $to:ty: $($variant:ident),*) => {
        impl From<$from> for $to {
            fn from(value: $from) -> Self {
                match value { $(<$from>::$variant => Self::$variant,)* }
            }
        }
    };
}

convert!(Property => findings::Property:
    Exclusion, Progress, StarvationFreedom, BoundedWaiting, ExclusionTso, RaceFreedom);
convert!(Failure => findings::Failure:
    TwoInside, Deadlock, Livelock, LostWakeup, AbsentThread, Starvation, Overtaking, DataRace, Panic);
convert!(findings::Failure => Failure:
    TwoInside, Deadlock, Livelock, LostWakeup, AbsentThread, Starvation, Overtaking, DataRace, Panic);

/// The verdict on one property, and the grounds for it.
#[derive(Clone, Debug, Serialize, Deserialize)]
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
    /// Empty unless the property is violated.
    #[serde(flatten)]
    pub schedule: Schedule,
    /// For bounded waiting, the counts.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bypass: Option<Bypass>,
    /// Always false: the checker reaches every verdict by a search of its own.
    pub by_loom: bool,
}

impl From<findings::Finding> for Finding {
    fn from(finding: findings::Finding) -> Self {
        let summary = finding.headline();
        let findings::Finding { verdict, kind, bound, schedule, bypass, by_loom, .. } = finding;
        Self { verdict, kind: kind.map(Into::into), summary, bound, schedule, bypass, by_loom }
    }
}

impl From<Finding> for findings::Finding {
    fn from(finding: Finding) -> Self {
        let mut full = Self::new(finding.verdict, finding.summary);
        full.reason = Some(findings::Reason::Pending).filter(|it| it.to_string() == full.summary);
        full.kind = finding.kind.map(Into::into);
        full.bound = finding.bound;
        full.schedule = finding.schedule;
        full.bypass = finding.bypass;
        full
    }
}

/// The findings on a lock.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Report {
    /// The file's name.
    pub file: String,
    /// How many threads took part.
    pub threads: usize,
    /// One finding for each property that was asked for.
    pub properties: BTreeMap<Property, Finding>,
    /// A schedule on which the code panics.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub panic: Option<Finding>,
    /// How many states the largest search visited.
    pub states: usize,
    /// What the code was seen to do.
    pub conduct: Conduct,
}

impl From<findings::Report> for Report {
    fn from(report: findings::Report) -> Self {
        let findings::Report { file, threads, mut properties, panic, states, conduct, .. } = report;
        let view =
            |&property: &Property| Some((property, properties.remove(&property.into())?.into()));
        let properties = Property::ALL.iter().filter_map(view).collect();
        Self { file, threads, properties, panic: panic.map(Into::into), states, conduct }
    }
}

impl From<Report> for findings::Report {
    fn from(report: Report) -> Self {
        let Report { file, threads, properties, panic, states, conduct } = report;
        let properties =
            properties.into_iter().map(|(key, found)| (key.into(), found.into())).collect();
        let (subject, panic) = (String::new(), panic.map(Into::into));
        Self { file, subject, threads, properties, panic, states, readers_share: None, conduct }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        findings::Report::from(self.clone()).fmt(f)
    }
}

/// Asks which of six properties a lock has. [`Verify`] can ask more.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Check {
    /// From 2 to [`MAX_THREADS`](crate::MAX_THREADS).
    pub threads: usize,
    /// What to check.
    pub properties: BTreeSet<Property>,
}

impl Check {
    /// Every property.
    pub fn all(threads: usize) -> Self {
        Self { threads, properties: Property::ALL.iter().copied().collect() }
    }

    fn verify(&self) -> Verify {
        Verify::only(self.threads, self.properties.iter().map(|&property| property.into()))
    }

    /// A caller counts on a finding for each property that it asked for.
    fn view(&self, report: findings::Report) -> Result<Report, Error> {
        report.covers(self.verify().properties)?;
        Ok(report.into())
    }
}

impl Task for Check {
    type Answer = Report;
    const NAME: &str = "check";

    fn threads(&self) -> (usize, std::ops::RangeInclusive<usize>) {
        self.verify().threads()
    }

    fn answer(&self, file: &CompiledFile, so_far: &dyn Fn(&Report)) -> Result<Report, Error> {
        self.view(self.verify().answer(file, &|report| so_far(&report.clone().into()))?)
    }

    fn cut_short(
        &self,
        source: &Source,
        so_far: Option<Report>,
        why: String,
    ) -> Result<Report, Error> {
        self.view(self.verify().cut_short(source, so_far.map(Into::into), why)?)
    }
}
