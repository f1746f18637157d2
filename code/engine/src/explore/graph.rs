//! The states and moves that one search found.

use std::collections::BTreeSet;

use super::reach::Reach;
use super::state_set::StateSet;
use super::transitions::{Edge, StateId, Transitions};
use crate::abi::Site;
use crate::automaton::history::History;
use crate::automaton::{Automaton, CellId, Role, doorway};
use crate::code::Shape;
use crate::machine::Machine;
use crate::machine::plan::Plan;
use crate::machine::state::{Event, Halt, Move, State, StateBuf};

/// How far learning goes on ahead of the search, and how many known steps in a row end that.
const LEAST_AHEAD: usize = 1000;
const MOST_BARREN_STEPS: usize = 8;

/// Why a search did not cover everything.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cutoff {
    States(usize),
    Time,
    Endless(Site),
    TooDeep(Site),
    Fault,
    /// It stopped at the first collision, or soon after another failure.
    Decided,
}

/// Made by [`Graph::search`]. State 0 is the start, and no state is nearer to it than an earlier one.
pub struct Graph {
    pub machine: Machine,
    pub(super) states: StateSet,
    /// The state from which each was found.
    pub(super) parents: Vec<StateId>,
    pub(super) transitions: Transitions,
    /// The nearest state with a collision.
    pub collision: Option<StateId>,
    /// The nearest move that panics.
    pub fault: Option<(StateId, Move)>,
    /// The nearest move that races.
    pub race: Option<(StateId, Move)>,
    pub cutoff: Option<Cutoff>,
    /// The cells that reached the limit on their values.
    pub bounded_cells: BTreeSet<CellId>,
    /// How far those values go, if they are not a plain counter's and the strategy made the search.
    pub reach: Option<Reach>,
    pub leaks: bool,
    pub buffer_filled: bool,
}

impl std::ops::Deref for Graph {
    type Target = Transitions;
    fn deref(&self) -> &Transitions {
        &self.transitions
    }
}

impl Graph {
    pub fn plan(&self) -> &Plan {
        &self.machine.plan
    }

    /// Frees the memory for the next search.
    pub fn into_plan(self) -> Plan {
        self.machine.plan
    }

    /// Whether the limit on a counter's values kept some states out.
    pub fn is_bounded(&self) -> bool {
        self.leaks || !self.bounded_cells.is_empty()
    }

    /// How many values that limit allows.
    pub fn bound(&self) -> usize {
        if self.leaks { self.plan().max_blocks } else { self.plan().counter_values }
    }

    /// Whether each bounded cell holds the value that the code sees, and not a version of some data.
    pub fn bounds_only_numbers(&self, automaton: &Automaton) -> bool {
        self.bounded_cells.iter().all(|&cell| {
            matches!(automaton.cells[cell as usize].role, Role::Atomic(op, _) if !op.is_on_a_word())
        })
    }

    /// Whether the search ran out of room or of time.
    pub fn is_too_big(&self) -> bool {
        matches!(self.cutoff, Some(Cutoff::States(_) | Cutoff::Time))
    }

    #[inline]
    pub fn state(&self, id: StateId) -> &State {
        self.states.get(id)
    }

    pub fn find(&self, state: &State) -> Option<StateId> {
        self.states.find(state)
    }

    /// For each node, whether its thread is past its doorway, going by the steps that were taken.
    pub fn past_doorway(&self, automaton: &Automaton) -> Vec<bool> {
        let mut past = doorway::past(automaton, &mut self.machine.edges_taken());
        if let Some(reduction) = &self.plan().reduction {
            (0..).zip(&mut past).for_each(|(node, past)| *past &= !reduction.is_in_doorway(node));
        }
        past
    }

    /// A shortest path from the start to `id`.
    pub fn stem(&self, mut id: StateId) -> Vec<Edge> {
        let mut path = Vec::new();
        while id != 0 {
            let parent = self.parents[id as usize];
            path.extend(self.edges(parent).iter().find(|edge| edge.to == id));
            id = parent;
        }
        path.reverse();
        path
    }

    /// How the threads come to a state.
    pub fn history(&mut self, automaton: &mut Automaton, id: StateId) -> History {
        let (mut history, mut state) = (History::default(), self.state(0).to_buf());
        for Edge { by, .. } in self.stem(id) {
            _ = self.machine.apply(automaton, Some(&mut history), &mut state, by);
        }
        history
    }

    /// Makes a move from one of the states, of which `state` is a copy, and learns where it leads
    /// if that is not yet known.
    pub fn apply(
        &mut self,
        automaton: &mut Automaton,
        from: StateId,
        state: &mut State,
        by: Move,
    ) -> Result<Event, Halt> {
        match self.machine.apply(automaton, None, state, by) {
            // A history of reduced automata is not one of the real code, and none is reduced once entangled.
            Err(Halt::Unlearnt)
                if self.plan().reduction.as_ref().is_some_and(|all| all.shortens()) =>
            {
                self.machine.outran_reduction = true;
                Err(Halt::Blocked)
            }
            Err(Halt::Unlearnt) => {
                let mut history = self.history(automaton, from);
                state.0.copy_from_slice(&self.state(from).0);
                let event = self.machine.apply(automaton, Some(&mut history), state, by)?;
                if automaton.shape == Shape::Main {
                    self.learn_ahead(automaton, history, state.to_buf());
                }
                Ok(event)
            }
            known => known,
        }
    }

    /// Bringing the real code to a state costs as much as the run is long. So it goes on from there
    /// for as long as it keeps finding steps to learn, which the search will need later.
    fn learn_ahead(
        &mut self,
        automaton: &mut Automaton,
        mut history: History,
        mut state: StateBuf,
    ) {
        let (machine, mut barren) = (&mut self.machine, 0);
        for turn in 0..history.len() + LEAST_AHEAD {
            let mut moves = machine.moves(automaton, &state);
            moves.retain(|by| !by.is_spurious());
            let mut halt = |by| machine.apply(automaton, None, &mut state.clone(), by).err();
            let unlearnt = moves.iter().find(|&&by| halt(by) == Some(Halt::Unlearnt));
            barren = if unlearnt.is_some() { 0 } else { barren + 1 };
            let Some(&by) = unlearnt.or(moves.get(turn % moves.len().max(1))) else { return };
            let event = machine.apply(automaton, Some(&mut history), &mut state, by);
            if barren > MOST_BARREN_STEPS || !event.is_ok_and(|event| event.race.is_none()) {
                return;
            }
        }
    }
}
