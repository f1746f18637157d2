//! One run from the start, on any schedule.

use super::Machine;
use super::plan::{Memory, Plan};
use super::state::{Event, Halt, Move, StateBuf, Status};
use crate::automaton::history::History;
use crate::automaton::{Automaton, NodeId};

pub struct Run {
    pub machine: Machine,
    pub state: StateBuf,
    pub history: History,
    /// The state before the step in progress.
    before: StateBuf,
}

/// A point to which a run can go back, unless it is direct.
#[derive(Clone)]
pub struct Checkpoint(StateBuf, usize);

impl Run {
    /// With no bound on any value.
    pub fn new(automaton: &Automaton, memory: Memory) -> Self {
        Self::under(automaton, Plan { buffer_entries: usize::MAX, ..Plan::exact(memory) })
    }

    pub(crate) fn under(automaton: &Automaton, plan: Plan) -> Self {
        let (state, history) = (StateBuf::start(automaton), History::default());
        Self { machine: Machine::new(plan), before: state.clone(), state, history }
    }

    /// Starts the code of a [direct](Automaton::direct) automaton again.
    pub fn direct(automaton: &mut Automaton, narrating: bool) -> Self {
        automaton.restart(narrating);
        automaton.newcomer();
        let mut run = Self::new(automaton, Memory::Sc);
        run.machine.memories.only = Some(Vec::new());
        run
    }

    /// In a direct run, the event's nodes last only until the next step.
    pub fn step(&mut self, automaton: &mut Automaton, by: Move) -> Result<Event, Halt> {
        if !self.moves_of(automaton, by.thread.into()).contains(&by) {
            return Err(Halt::Blocked);
        }
        if automaton.is_direct && automaton.keeps_only(self.state.nodes()) {
            for thread in self.state.threads() {
                let is_asleep = self.state.is_asleep(thread);
                self.state.place(thread, thread as NodeId, is_asleep);
            }
        }
        self.before.0.clone_from(&self.state.0);
        let event = self.machine.apply(automaton, Some(&mut self.history), &mut self.state, by);
        if event.is_err() {
            std::mem::swap(&mut self.state, &mut self.before);
        } else if automaton.is_direct {
            self.state.0.extend(std::iter::from_fn(|| automaton.newcomer()));
        }
        event
    }

    pub fn moves(&self, automaton: &Automaton) -> Vec<Move> {
        self.machine.moves(automaton, &self.state)
    }

    /// Those that need no luck come first.
    pub fn moves_of(&self, automaton: &Automaton, thread: usize) -> Vec<Move> {
        let mut moves = Vec::new();
        if self.state.threads().contains(&thread) {
            self.machine.add_moves(automaton, &self.state, thread, &mut moves);
        }
        moves
    }

    pub fn status(&self, automaton: &Automaton) -> Status {
        Machine::status(automaton, &self.state, &self.moves(automaton))
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint(self.state.clone(), self.history.len())
    }

    pub fn back_to(&mut self, Checkpoint(state, steps): &Checkpoint) {
        self.state.clone_from(state);
        self.history.truncate(*steps);
    }
}
