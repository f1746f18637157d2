//! The smallest execution that has been seen to end in each way.

use std::collections::BTreeMap;

use super::event::{EventId, WeakEvent};
use super::moves::{self, WeakMove};
use super::run::{Taken, Threads, Variables, WeakRun, WeakStep};
use crate::automaton::history::History;
use crate::automaton::{Action, MAX_CALL_STEPS, NodeId};

/// The ways of ending that are told apart.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    Race,
    /// A panic, or a misuse of a box.
    Panic,
    Stuck,
    /// What a program's threads return, and then its `finally`.
    Returned(Vec<u64>),
}

#[derive(Clone)]
pub enum WeakEnding {
    Race([EventId; 2]),
    /// This thread is about to panic at this node.
    Panic(usize, NodeId),
    /// The last step misuses a box in this way.
    Fault(&'static str),
    /// The steps from this one on repeat for ever. If there are none, nothing can move. The mask
    /// has the threads that never return.
    Stuck {
        loop_start: usize,
        waiting: u8,
    },
    Returned(Vec<u64>),
}

#[derive(Clone)]
pub struct Witness {
    pub events: Vec<WeakEvent>,
    pub steps: Vec<WeakStep>,
    pub history: History,
    pub variables: Variables,
    pub threads: Threads,
    pub ending: WeakEnding,
}

impl Witness {
    pub(super) fn of(run: &WeakRun<'_>, ending: WeakEnding) -> Self {
        Self {
            events: run.graph.events.clone(),
            steps: run.steps.clone(),
            history: run.history.clone(),
            variables: run.variables.clone(),
            threads: run.threads,
            ending,
        }
    }
}

#[derive(Default)]
pub struct Witnesses {
    pub found: BTreeMap<Outcome, Witness>,
    /// A node beyond which a thread could not be followed.
    pub unfollowed: Option<NodeId>,
}

impl Witnesses {
    pub fn steps_to(&self, outcome: &Outcome) -> Option<usize> {
        self.found.get(outcome).map(|witness| witness.steps.len())
    }

    /// A race or a panic.
    pub fn unsafe_one(&self) -> Option<&Witness> {
        self.found.get(&Outcome::Race).or(self.found.get(&Outcome::Panic))
    }

    pub(super) fn note(&mut self, run: &WeakRun<'_>, ending: WeakEnding) {
        let outcome = match &ending {
            WeakEnding::Race(_) => Outcome::Race,
            WeakEnding::Panic(..) | WeakEnding::Fault(_) => Outcome::Panic,
            WeakEnding::Stuck { .. } => Outcome::Stuck,
            WeakEnding::Returned(results) => Outcome::Returned(results.clone()),
        };
        if self.steps_to(&outcome).is_none_or(|known| run.steps.len() < known) {
            self.found.insert(outcome, Witness::of(run, ending));
        }
    }

    /// Makes a move, notes what it came to, and says whether the run can go on. A race does not stop it.
    #[inline]
    pub(super) fn take(&mut self, run: &mut WeakRun<'_>, thread: usize, chosen: &WeakMove) -> bool {
        let taken = run.take(thread, chosen);
        match taken {
            Taken::Allowed | Taken::Forbidden => {}
            Taken::Race(pair) => self.note(run, WeakEnding::Race(pair)),
            Taken::Fault(what) => self.note(run, WeakEnding::Fault(what)),
        }
        matches!(taken, Taken::Allowed | Taken::Race(_))
    }

    /// Whether the thread's next step is a panic or is not known, which is then noted.
    #[inline]
    pub(super) fn halts(&mut self, run: &WeakRun<'_>, thread: usize) -> bool {
        let node = run.node(thread);
        match run.request(thread).action {
            Action::Panic(..) => self.note(run, WeakEnding::Panic(thread, node)),
            Action::Endless(_) | Action::TooDeep(_) => _ = self.unfollowed.get_or_insert(node),
            Action::Op(..) | Action::Enter | Action::Leave | Action::Finished(_) => return false,
        }
        true
    }

    /// If every thread of a program has returned, joins them, runs `finally` and notes the results.
    pub(super) fn note_return(&mut self, run: &mut WeakRun<'_>) {
        let result = |run: &WeakRun<'_>, thread| match run.request(thread).action {
            Action::Finished(result) if !run.is_asleep(thread) => Some(result),
            _ => None,
        };
        let threads = run.automaton.threads();
        let results = (0..threads).map(|thread| result(run, thread));
        let Some(mut results) = results.collect::<Option<Vec<_>>>() else { return };
        let mark = run.mark();
        (1..threads).for_each(|ended| run.join(0, ended));
        let first = run.automaton.finally();
        run.place(0, first);
        for steps in 0.. {
            if let Some(last) = result(run, 0) {
                results.push(last);
                self.note(run, WeakEnding::Returned(results));
                break;
            } else if self.halts(run, 0) {
                break;
            }
            let choices = moves::newest(run, 0);
            if choices.is_empty() || steps == MAX_CALL_STEPS || run.is_asleep(0) {
                self.unfollowed.get_or_insert(run.node(0));
                break;
            } else if !self.take(run, 0, &choices[0]) {
                break;
            }
        }
        run.back_to(&mark);
    }
}
