//! The verdict on exclusion, with or without store buffers.

use engine::automaton::Phase;
use engine::explore::liveness::Victim;
use engine::machine::plan::Memory;

use super::{Examiner, unrepeated};
use crate::findings::{Failure, Finding};
use crate::verify::witness::names::{capitalise, threads};

impl Examiner<'_> {
    /// Whether two readers can be inside together, if there are readers and the search can tell.
    pub fn readers_share(&self) -> Option<bool> {
        let (automaton, graph) = (&self.subject.automaton, self.graph);
        let together = |id| {
            let state = graph.state(id);
            state.threads_in(automaton, Phase::Critical).count() > 1
                && !state.has_collision(automaton)
        };
        let found = automaton.has_readers().then(|| graph.ids().any(together))?;
        (found || graph.cutoff.is_none()).then_some(found)
    }

    pub(super) fn exclusion(&mut self) -> Finding {
        let graph = self.graph;
        let Some(at) = graph.collision else {
            // A loop that counts its tries in shared memory may give up just past the bound.
            let doubt = self.beyond_the_bound(&[Victim::Everyone]);
            let promise = match self.subject.automaton.has_readers() {
                true => "No schedule puts a writer inside with anyone else.",
                false => "No schedule puts two threads inside.",
            };
            return doubt.unwrap_or_else(|| self.nothing_found(promise, Vec::new()));
        };
        let Some(schedule) = self.path_to(at) else { return unrepeated() };
        let who = threads(graph.state(at).threads_in(&self.subject.automaton, Phase::Critical));
        let cause = match graph.plan().memory {
            Memory::Sc => "",
            Memory::Tso => "A load passes a store that is still in its buffer, and ",
        };
        let summary = capitalise(&format!("{cause}{who} are in the critical section together."));
        Finding::violated(Failure::TwoInside, summary, schedule)
    }
}
