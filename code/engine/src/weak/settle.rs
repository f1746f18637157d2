//! What becomes of an execution once every store has been seen.
//!
//! Rust lets a load be out of date, but not for ever. So any execution may go on under sequential
//! consistency, from the newest value of each location. If the threads that are in the middle of
//! a call can then fail to finish in a fair run, that is a failure of progress. Threads in their
//! remainder stay there, which they are free to do.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::event::THREADS;
use super::moves;
use super::run::WeakRun;
use super::witness::{Outcome, WeakEnding, Witnesses};
use crate::abi::Kind;
use crate::automaton::NodeId;
use crate::explore::liveness::{self, Victim};
use crate::explore::transitions::{Edge, StateId, Transitions};
use crate::machine::state::{self, MoveKind, Status};

/// Beyond these, a wait is taken to be changing memory without end.
const MAX_STATES: usize = 1_000_000;
const MAX_DEPTH: usize = 10_000;

/// The search had to be given up, and must not be used again. This is the latest step that writes.
pub struct TooMany(pub Option<NodeId>);

type Summary = Box<[u64]>;

/// The states that have been met. Many executions settle into each.
#[derive(Default)]
pub struct Settled {
    /// Those from which every fair run finishes.
    safe: FxHashSet<Summary>,
    /// Those that were met along with a trap. They are searched again for a shorter way to it.
    suspect: FxHashSet<Summary>,
    wants_shorter: bool,
    /// Those of the search in progress.
    new: IndexMap<Summary, (Status, Vec<Edge>), FxBuildHasher>,
    summary: Vec<u64>,
    pub steps: usize,
}

impl Settled {
    /// Searches on from where `run` stands, and notes what it finds.
    pub fn search(
        &mut self,
        run: &mut WeakRun<'_>,
        witnesses: &mut Witnesses,
    ) -> Result<(), TooMany> {
        self.wants_shorter =
            witnesses.steps_to(&Outcome::Stuck).is_none_or(|known| run.steps.len() < known);
        if self.visit(run, witnesses, 0)?.is_none() {
            return Ok(());
        }
        let mut graph = Transitions::new();
        for (status, edges) in self.new.values() {
            graph.edges.extend(edges);
            graph.close_state(*status);
        }
        let lasso = liveness::find(&graph, Victim::Program);
        let known =
            if lasso.is_none() && self.wants_shorter { &mut self.safe } else { &mut self.suspect };
        known.extend(self.new.drain(..).map(|state| state.0));
        if let Some(lasso) = lasso {
            let arrives = |edge: Edge| edge.to == lasso.at;
            let stem = graph.path(0, &|_| true, &arrives).filter(|_| lasso.at != 0);
            note_trap(run, witnesses, &stem.unwrap_or_default(), &lasso.cycle);
        }
        Ok(())
    }

    /// Returns the state's number, unless an earlier search has dealt with it.
    fn visit(
        &mut self,
        run: &mut WeakRun<'_>,
        witnesses: &mut Witnesses,
        depth: usize,
    ) -> Result<Option<StateId>, TooMany> {
        run.summarise(&mut self.summary);
        let summary = &self.summary[..];
        if self.safe.contains(summary) || !self.wants_shorter && self.suspect.contains(summary) {
            return Ok(None);
        } else if let Some(id) = self.new.get_index_of(summary) {
            return Ok(Some(id as StateId));
        } else if self.safe.len() + self.suspect.len() + self.new.len() >= MAX_STATES
            || depth == MAX_DEPTH
        {
            let op = |node: &NodeId| run.automaton.node(*node).op();
            let writes =
                |node: &_| op(node).is_some_and(|op| op.is_access() && op.kind != Kind::Load);
            return Err(TooMany(run.steps.iter().map(|step| step.node).rfind(writes)));
        }
        let id = self.new.insert_full(summary.into(), Default::default()).0;
        witnesses.note_return(run);

        let mut status = Status { running: run.is_unfinished(), ..Status::default() };
        let mut edges = Vec::new();
        for thread in 0..THREADS {
            if !run.is_busy(thread) || run.is_asleep(thread) {
                continue;
            }
            let (halts, choices) = (witnesses.halts(run, thread), moves::newest(run, thread));
            status.obliged |= u32::from(halts || !choices.is_empty()) << thread;
            for (choice, chosen) in (0..).zip(&choices) {
                let mark = run.mark();
                self.steps += 1;
                let goes_on = witnesses.take(run, thread, chosen);
                let next = goes_on.then(|| self.visit(run, witnesses, depth + 1));
                run.back_to(&mark);
                let by = state::Move { thread: thread as u8, kind: MoveKind::Picking(choice) };
                edges.extend(next.transpose()?.flatten().map(|to| Edge { to, by, enters: false }));
            }
        }
        self.new[id] = (status, edges);
        Ok(Some(id as StateId))
    }
}

/// Takes `run` into a trap, and once round it.
fn note_trap(run: &mut WeakRun<'_>, witnesses: &mut Witnesses, stem: &[Edge], cycle: &[Edge]) {
    let mark = run.mark();
    let [loop_start, _] = [stem, cycle].map(|path| {
        for edge in path {
            let MoveKind::Picking(choice) = edge.by.kind else { continue };
            let choices = moves::newest(run, edge.thread());
            run.take(edge.thread(), &choices[usize::from(choice)]);
        }
        run.steps.len()
    });
    let waits = |thread| run.is_busy(thread) && !run.automaton.node(run.node(thread)).is_idle();
    let waiting = (0..THREADS).fold(0, |mask, thread| mask | u8::from(waits(thread)) << thread);
    witnesses.note(run, WeakEnding::Stuck { loop_start, waiting });
    run.back_to(&mark);
}
