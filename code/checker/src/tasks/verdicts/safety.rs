//! The verdicts on assertions, and on races that need no weak ordering.

use super::{Examiner, UNREPLAYED};
use crate::findings::{Failure, Finding};
use crate::telling::primitives;

impl Examiner<'_> {
    pub(super) fn assertions(&mut self) -> Finding {
        match self.graph.fault {
            Some(_) => self.panic().unwrap_or_else(|| Finding::unknown(UNREPLAYED)),
            None => self.nothing_found("No schedule makes it panic.", None),
        }
    }

    pub(super) fn race_freedom(&mut self) -> Finding {
        if !self.subject.automaton.can_race {
            return Finding::holds("The file has no unsafe code, so it cannot race.", &[]);
        }
        self.race().unwrap_or_else(|| self.nothing_found("No two accesses race.", None))
    }

    /// Two threads that are about to make conflicting accesses.
    pub fn race(&mut self) -> Option<Finding> {
        self.graph.race?;
        let Some((schedule, pair)) = self.narrator(self.graph).race() else {
            return Some(Finding::unknown(UNREPLAYED));
        };
        let (automaton, names) = (&self.subject.automaton, &self.subject.names);
        let [first, second] = pair.map(|node| {
            let line = names.line(automaton.site(node).unwrap_or_default());
            format!(
                "thread {} can {} ({line})",
                automaton.node(node).thread,
                primitives::access(automaton, names, node)
            )
        });
        let summary = format!("Data race: {first} at the same moment as {second}.");
        Some(Finding::violated(Failure::DataRace, summary, schedule))
    }
}
