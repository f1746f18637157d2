//! Runs that go further than an exhaustive search can. A probe can add a failure, and do nothing else.

pub mod lone_run;
pub mod long_walk;
pub mod sampling;

use std::collections::BTreeMap;

use engine::explore::graph::Graph;

use super::Subject;
use super::prove::examine::Examiner;
use crate::findings::{Finding, Property, Verdict};

/// What probes have found against the properties that were still open.
#[derive(Default)]
pub struct Failures {
    open: Vec<Property>,
    found: BTreeMap<Property, Finding>,
    panic: Option<Finding>,
}

impl Failures {
    pub fn of(open: Vec<Property>) -> Self {
        Self { open, ..Self::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.found.is_empty() && self.panic.is_none()
    }

    pub fn get(&self, property: Property) -> Option<&Finding> {
        self.found.get(&property)
    }

    pub fn panic(&self) -> Option<&Finding> {
        self.panic.as_ref()
    }

    fn note(&mut self, property: Property, finding: Option<Finding>) {
        if let Some(finding) =
            finding.filter(|it| it.verdict == Verdict::Violated && self.open.contains(&property))
        {
            self.open.retain(|&other| other != property);
            self.found.insert(property, finding);
        }
    }

    /// Notes what fails in a part of a lock's graph. `whole` makes a finding one of the whole run.
    fn examine(
        &mut self,
        subject: &mut Subject,
        graph: &Graph,
        whole: &dyn Fn(Finding) -> Finding,
    ) {
        let mut examiner = Examiner::new(subject, graph);
        examiner.is_a_probe = true;
        let vouched =
            |found: Option<Finding>, subject: &Subject| subject.vouch_for(whole(found?)).ok();
        self.panic = self.panic.take().or_else(|| vouched(examiner.panic(), examiner.subject));
        for property in self.open.clone() {
            self.note(property, vouched(Some(examiner.finding(property)), examiner.subject));
        }
    }
}
