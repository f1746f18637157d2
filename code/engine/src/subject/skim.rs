//! Takes one thread through round after round without learning any, which is several times as quick.

use std::collections::VecDeque;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::automaton::{Action, Automaton, CellId, MAX_CALL_STEPS, Phase, Role};
use super::{Pause, Stop};
use crate::abi::{Call, Kind, Op, Reply};

/// Stands for the lines that a round has run.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Route(u64);

impl Route {
    pub fn then(self, op: Option<&Op>) -> Self {
        Self(FxBuildHasher.hash_one((self.0.rotate_left(29), op.map(|op| op.site))))
    }
}

/// How far a thread has come.
#[derive(Clone)]
pub(crate) struct Skimmed {
    /// A value for each cell.
    pub memory: Vec<u64>,
    pub rounds: usize,
    pub steps: usize,
}

impl Automaton {
    /// Runs `thread` alone from its start, up to round `last`. If before that a round takes none of
    /// the `routes`, or sleeps, or leaves the thread changed, it stops `margin` rounds short of it.
    pub(crate) fn skim(
        &mut self,
        thread: usize,
        mut now: Skimmed,
        routes: &FxHashSet<Route>,
        (last, margin): (usize, usize),
    ) -> Skimmed {
        self.learner.reset(false);
        let mut stop = self.learner.code.start(thread, Call::Run);
        let (first, mut latest) = (stop.digest, VecDeque::new());
        while now.rounds < last {
            latest.push_back(now.clone());
            latest.drain(..latest.len().saturating_sub(margin + 1));
            let route = self.skim_round(thread, &mut stop, &mut now);
            let is_as_it_was =
                stop.keeps_nothing && stop.digest == first && stop.effects.is_empty();
            if !(is_as_it_was && route.is_some_and(|route| routes.contains(&route))) {
                return latest.pop_front().unwrap_or(now);
            }
        }
        now
    }

    fn skim_round(&mut self, thread: usize, stop: &mut Stop, now: &mut Skimmed) -> Option<Route> {
        let mut route = Route::default();
        for _ in 0..MAX_CALL_STEPS {
            let reply =
                Reply { value: self.answer(thread, stop, &mut now.memory)?, spurious: false };
            route = route.then(if let Pause::Op(op) = &stop.pause { Some(op) } else { None });
            *stop = self.learner.code.resume(thread, Call::Run, stop.digest, reply);
            now.steps += 1;
            if stop.phase == Phase::Remainder {
                now.rounds += 1;
                return Some(route);
            }
        }
        None
    }

    /// Performs a step on `memory`, if it is a plain one of a kind that the thread is known to take.
    fn answer(&self, thread: usize, stop: &Stop, memory: &mut [u64]) -> Option<u64> {
        let op = match stop.pause {
            _ if !stop.effects.is_empty() => return None,
            Pause::Enter | Pause::Leave => return Some(0),
            Pause::Op(op) if !op.glued => op,
            _ => return None,
        };
        let cell = match op.kind {
            Kind::Fence | Kind::WakeOne | Kind::WakeAll => thread as CellId,
            _ if op.is_access() => self.cell_at(op.address)?,
            _ => return None,
        };
        let is_boxed = matches!(self.cells[cell as usize].role, Role::Atomic(_, Some(_)));
        if is_boxed || !self.has_specimen(thread, Action::Op(op, cell), stop.way.entrance) {
            return None;
        }
        let old = *memory.get(cell as usize)?;
        memory[cell as usize] = op.written(old).unwrap_or(old);
        Some(if op.reads() { old } else { 0 })
    }
}
