//! The task behind `mutex-book check`. Each thing in the file gets a report, and those are merged.

use std::collections::BTreeSet;

use engine::code::Shape;
use serde::{Deserialize, Serialize};

use super::Task;
use crate::findings::{Conduct, Finding, Property, Reason, Report, Verdict};
use crate::frontend::compile::EDITIONS;
use crate::frontend::driver::Target;
use crate::verify::program::{ALONE, BESIDE_A_LOCK};
use crate::verify::{CompiledFile, Draft, layouts, lock, program};
use crate::{Error, ErrorKind, MAX_THREADS, Source};

/// Asks which properties the lock or the program in a file has.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Verify {
    /// From 2 to [`MAX_THREADS`].
    pub threads: usize,
    /// What to check. The report leaves out those that do not apply to the file.
    pub properties: BTreeSet<Property>,
    /// The type to check as a lock, if it is not left to the checker to find.
    pub type_name: Option<String>,
    /// Under Rust's orderings, one thread also enters this often alone before another tries.
    pub head_start: usize,
    /// Chooses the random schedules.
    #[serde(default)]
    pub seed: u64,
}

/// What came of one target: a report, a refusal, or nothing to check.
type Part = Result<Option<Report>, Error>;

impl Verify {
    /// Every property that applies to the file.
    pub fn all(threads: usize) -> Self {
        Self::only(threads, Property::ALL.iter().copied())
    }

    /// Those of `properties` that apply to the file.
    pub fn only(threads: usize, properties: impl IntoIterator<Item = Property>) -> Self {
        Self {
            threads,
            properties: properties.into_iter().collect(),
            type_name: None,
            head_start: engine::weak::deepen::HEAD_START,
            seed: 0,
        }
    }

    /// Checks the type of this name as a lock.
    pub fn of_type(self, name: impl Into<String>) -> Self {
        Self { type_name: Some(name.into()), ..self }
    }

    /// A report in which each of `properties` that is wanted is pending.
    fn blank(&self, source: &Source, subject: String, properties: &[Property]) -> Report {
        let wanted = properties.iter().filter(|property| self.properties.contains(property));
        Report {
            file: source.files[0].name.clone(),
            subject,
            threads: self.threads,
            properties: wanted
                .map(|&property| (property, Finding::unknown(Reason::Pending)))
                .collect(),
            panic: None,
            states: 0,
            readers_share: None,
            conduct: Conduct::default(),
        }
    }

    fn pending(&self, file: &CompiledFile, target: &Target) -> Report {
        let properties = match target.shape {
            Shape::Lock if target.has_readers => lock::WITH_READERS,
            Shape::Lock => lock::OF_A_MUTEX,
            Shape::Program | Shape::Main => program::PROPERTIES,
        };
        self.blank(&file.source, target.description.clone(), properties)
    }

    /// There is no report on a target that has been configured away, or has nothing to check.
    fn examine(&self, file: &CompiledFile, target: &Target, so_far: &dyn Fn(&Report)) -> Part {
        let budgets = if is_beside_a_lock(file, target) { BESIDE_A_LOCK } else { ALONE };
        let check = |so_far: &dyn Fn(&Report)| {
            file.in_enough_detail(|| {
                let mut draft = Draft { report: self.pending(file, target), so_far };
                let is_there = match target.shape {
                    Shape::Lock => {
                        lock::verify(file, target, &mut draft, self.head_start, self.seed)
                    }
                    _ => program::verify(file, target, &mut draft, budgets, self.seed),
                };
                Ok::<_, Error>(is_there?.then_some(draft.report))
            })
        };
        file.most_addressed.take();
        Ok(check(so_far)?.map(|report| match target.shape {
            Shape::Lock => report,
            _ => layouts::revise(file, report, so_far, &|| check(&|_| {}).ok()?),
        }))
    }

    /// The programs beside a lock count where they can be decided, and are named where they cannot.
    fn combine(&self, file: &CompiledFile, parts: Vec<Part>) -> Result<Report, Error> {
        if !parts.iter().any(|part| matches!(part, Ok(Some(_)))) {
            let refusal = parts.into_iter().find_map(Result::err);
            return Err(refusal.unwrap_or_else(|| file.compiled.nothing_to_check.clone()));
        }
        let (mut counted, mut notes) = (Vec::new(), String::new());
        for (target, part) in file.compiled.targets.iter().zip(parts) {
            let mut skip = |why: &str| {
                let why = Vec::from_iter(why.split_whitespace()).join(" ");
                notes +=
                    &format!(" It skipped {}: {}.", target.description, why.trim_end_matches('.'));
            };
            match (part, is_beside_a_lock(file, target)) {
                (Ok(Some(mut part)), true) => {
                    let first = |verdict| part.properties.values().find(|it| it.verdict == verdict);
                    if let (Some(open), None) = (first(Verdict::Unknown), first(Verdict::Violated))
                    {
                        skip(&open.summary);
                    } else {
                        part.properties.retain(|_, found| found.verdict != Verdict::Unknown);
                        counted.push(part);
                    }
                }
                (Ok(part), _) => counted.extend(part),
                (Err(refusal), true) => skip(&refusal.to_string()),
                (Err(refusal), false) => {
                    counted.push(give_up(self.pending(file, target), &refusal.to_string()));
                }
            }
        }
        // The edition decides when a temporary guard is dropped.
        let (package, edition) = (&file.source.package, &file.compiled.edition);
        if package.edition.is_some() {
            notes += &format!(" It is in edition {edition}, as its crate is.");
        } else if edition != EDITIONS[0] {
            notes += &format!(" It was read as edition {edition}.");
        }
        notes.extend(package.caveats.iter().map(|caveat| format!(" {caveat}")));
        let mut report = merge(counted).expect("one was checked");
        report.subject += &notes;
        Ok(report)
    }
}

fn is_beside_a_lock(file: &CompiledFile, target: &Target) -> bool {
    file.compiled.targets[0].shape == Shape::Lock && target.shape != Shape::Lock
}

fn give_up(mut report: Report, why: &str) -> Report {
    for found in report.properties.values_mut().filter(|it| it.reason == Some(Reason::Pending)) {
        let stopped = Finding::unknown(Reason::Stopped(why.to_owned()));
        *found = Finding { program: found.program.take(), ..stopped };
    }
    report
}

/// One report, with the worst finding on each property.
fn merge(mut parts: Vec<Report>) -> Option<Report> {
    let subjects: Vec<_> = parts.iter().map(|part| part.subject.clone()).collect();
    for part in parts.iter_mut().filter(|_| subjects.len() > 1) {
        if !part.properties.contains_key(&Property::Exclusion) {
            let failures = part.properties.values_mut().chain(&mut part.panic);
            for finding in failures.filter(|found| found.verdict != Verdict::Holds) {
                finding.program = Some(part.subject.clone());
            }
        }
    }
    let gravity = |finding: &Finding| match finding.verdict {
        Verdict::Holds => 0,
        Verdict::Unknown => 1,
        Verdict::Violated => 2,
    };
    let mut all = parts.into_iter().reduce(|mut all, part| {
        for (property, finding) in part.properties {
            let merged = match all.properties.remove(&property) {
                Some(known) if gravity(&known).max(gravity(&finding)) == 0 => {
                    known.assuming(finding.assumptions)
                }
                Some(known) if gravity(&known) >= gravity(&finding) => known,
                _ => finding,
            };
            all.properties.insert(property, merged);
        }
        all.conduct.absorb(part.conduct);
        Report {
            panic: all.panic.or(part.panic),
            threads: all.threads.max(part.threads),
            states: all.states.max(part.states),
            ..all
        }
    })?;
    all.subject = format!("Found {}.", subjects.join("; and "));
    Some(all)
}

impl Task for Verify {
    type Answer = Report;
    const NAME: &str = "verify";

    fn threads(&self) -> (usize, std::ops::RangeInclusive<usize>) {
        (self.threads, 2..=MAX_THREADS)
    }

    fn focus(&self, source: Source) -> Source {
        self.type_name.iter().fold(source, |source, name| source.with_type(name))
    }

    /// Each of several programs is checked, whatever becomes of the others.
    fn answer(&self, file: &CompiledFile, so_far: &dyn Fn(&Report)) -> Result<Report, Error> {
        let targets = &file.compiled.targets;
        let mut parts = Vec::from_iter(targets.iter().map(|it| Ok(Some(self.pending(file, it)))));
        for (index, target) in targets.iter().enumerate() {
            let publish = |part: &Report| {
                let mut parts = parts.clone();
                parts[index] = Ok(Some(part.clone()));
                self.combine(file, parts).iter().for_each(so_far);
            };
            publish(&self.pending(file, target));
            parts[index] = match (self.examine(file, target, &publish), target.shape) {
                (Err(error), shape) if shape == Shape::Lock || error.kind() != ErrorKind::File => {
                    return Err(error);
                }
                (Ok(None), Shape::Lock) => {
                    return Err(Error::new(format!("a `cfg` leaves out `{}`", target.name)));
                }
                (part, _) => part,
            };
        }
        self.combine(file, parts)
    }

    fn cut_short(
        &self,
        source: &Source,
        so_far: Option<Report>,
        why: String,
    ) -> Result<Report, Error> {
        let report = so_far.unwrap_or_else(|| {
            self.blank(source, "The file could not be run.".to_owned(), lock::OF_A_MUTEX)
        });
        Ok(give_up(report, &why))
    }
}
