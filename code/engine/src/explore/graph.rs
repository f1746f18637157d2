//! The states and moves that one search found.

use std::collections::hash_map::Entry;
use std::collections::{BTreeSet, VecDeque};
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::machine::Machine;
use super::plan::{MAX_STATES, Plan};
use super::reach::Reach;
use super::state::{Event, Halt, Move, MoveKind, State, Status};
use super::state_set::StateSet;
use crate::abi::Site;
use crate::subject::automaton::{Automaton, CellId, Role};
use crate::subject::history::History;

pub type StateId = u32;

/// A state's number leaves the rest of a word free for something else.
pub const ID_BITS: u32 = 24;
const _: () = assert!(MAX_STATES < 3 << (ID_BITS - 2));

/// The fewest states for which starting a thread saves time.
const WORTH_A_THREAD: usize = 20_000;

/// From the lowest bit up: the target, three bits for the thread, four for the kind of move, and
/// one for whether it enters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edge(u32);

impl Edge {
    #[inline]
    pub(super) fn new(to: StateId, by: Move, enters: bool) -> Self {
        let kind = match by.kind {
            MoveKind::Step => 0,
            MoveKind::Spurious => 1,
            MoveKind::Drain => 2,
            MoveKind::Picking(sleeper) => 3 + u32::from(sleeper),
        };
        Self(to | (u32::from(by.thread) | kind << 3 | u32::from(enters) << 7) << ID_BITS)
    }

    #[inline]
    pub fn to(self) -> StateId {
        self.0 & ((1 << ID_BITS) - 1)
    }

    #[inline]
    pub fn thread(self) -> usize {
        (self.0 >> ID_BITS & 7) as usize
    }

    #[inline]
    pub fn by(self) -> Move {
        let kind = match self.0 >> (ID_BITS + 3) & 15 {
            0 => MoveKind::Step,
            1 => MoveKind::Spurious,
            2 => MoveKind::Drain,
            waking => MoveKind::Picking(waking as u8 - 3),
        };
        Move { thread: self.thread() as u8, kind }
    }

    /// Whether the move enters the critical section.
    #[inline]
    pub fn enters(self) -> bool {
        self.0 >> 31 == 1
    }

    #[inline]
    pub fn is_spurious(self) -> bool {
        self.by().kind == MoveKind::Spurious
    }
}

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
    pub(super) statuses: Vec<Status>,
    /// The state from which each was found.
    pub(super) parents: Vec<StateId>,
    pub(super) edges: Vec<Edge>,
    /// Where each state's edges start, and then where the last state's end.
    pub(super) first_edge: Vec<u32>,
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

impl Graph {
    pub fn plan(&self) -> &Plan {
        &self.machine.plan
    }

    /// Whether the limit on a counter's values kept some states out.
    pub fn is_bounded(&self) -> bool {
        self.leaks || !self.bounded_cells.is_empty()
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

    #[expect(clippy::len_without_is_empty, reason = "there is always a start")]
    pub fn len(&self) -> usize {
        self.states.len()
    }

    pub fn ids(&self) -> Range<StateId> {
        0..self.len() as StateId
    }

    #[inline]
    pub fn state(&self, id: StateId) -> &State {
        self.states.get(id)
    }

    pub fn find(&self, state: &State) -> Option<StateId> {
        self.states.find(state)
    }

    #[inline]
    pub fn status(&self, id: StateId) -> Status {
        self.statuses[id as usize]
    }

    /// There are none from a state that the search did not get to.
    #[inline]
    pub fn edges(&self, id: StateId) -> &[Edge] {
        &self.edges
            [self.first_edge[id as usize] as usize..self.first_edge[id as usize + 1] as usize]
    }

    /// Where the move `by` leads from `from`.
    pub fn follow(&self, from: StateId, by: Move) -> Option<StateId> {
        self.edges(from).iter().find(|edge| edge.by() == by).map(|edge| edge.to())
    }

    /// Does some `work` on this graph for each of `items`, on two processors if the graph is large.
    /// More would each need memory of their own.
    pub fn for_each<T: Sync, R: Send>(&self, items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
        let mut results = [Vec::new(), Vec::new()];
        let (halves, [first, second]) = (items.split_at(items.len() / 2), &mut results);
        let work: &(dyn Fn(&T) -> R + Sync) = &work;
        both(
            self.len() >= WORTH_A_THREAD && items.len() > 1,
            &mut || halves.0.iter().for_each(|item| first.push(work(item))),
            &mut || halves.1.iter().for_each(|item| second.push(work(item))),
        );
        first.append(second);
        std::mem::take(first)
    }

    /// A shortest schedule from the start to `id`.
    pub fn stem(&self, mut id: StateId) -> Vec<Move> {
        let mut moves = Vec::new();
        while id != 0 {
            let parent = self.parents[id as usize];
            moves.extend(
                self.edges(parent).iter().find(|edge| edge.to() == id).map(|edge| edge.by()),
            );
            id = parent;
        }
        moves.reverse();
        moves
    }

    /// How the threads come to a state.
    pub fn history(&mut self, automaton: &mut Automaton, id: StateId) -> History {
        let mut history = History::default();
        self.stem(id).into_iter().fold(*self.state(0), |state, by| {
            self.machine
                .apply_after(automaton, &mut history, &state, by)
                .map_or(state, |next| next.0)
        });
        history
    }

    /// Makes a move from one of the states, and learns where it leads if that is not yet known.
    pub fn apply(
        &mut self,
        automaton: &mut Automaton,
        from: StateId,
        by: Move,
    ) -> Result<(State, Event), Halt> {
        let state = *self.state(from);
        match self.machine.apply(automaton, &state, by) {
            // A history of reduced automata is not one of the real code, and none is reduced once entangled.
            Err(Halt::Unlearnt)
                if self.plan().reduction.as_ref().is_some_and(|all| all.shortens()) =>
            {
                self.machine.outran_reduction = true;
                Err(Halt::Blocked)
            }
            Err(Halt::Unlearnt) => {
                let mut history = self.history(automaton, from);
                self.machine.apply_after(automaton, &mut history, &state, by)
            }
            known => known,
        }
    }

    /// A shortest path from `from` along `usable` edges that ends with a `goal` edge. Both tests
    /// are also given the state that the edge leaves.
    pub fn path(
        &self,
        from: StateId,
        usable: &dyn Fn(StateId, Edge) -> bool,
        goal: &dyn Fn(StateId, Edge) -> bool,
    ) -> Option<Vec<Edge>> {
        let mut came_by = FxHashMap::<_, Option<(StateId, Edge)>>::from_iter([(from, None)]);
        let mut queue = VecDeque::from([from]);
        while let Some(id) = queue.pop_front() {
            for &edge in self.edges(id).iter().filter(|&&edge| usable(id, edge)) {
                if goal(id, edge) {
                    let back = std::iter::successors(Some((id, edge)), |step| came_by[&step.0]);
                    let mut path: Vec<_> = back.map(|step| step.1).collect();
                    path.reverse();
                    return Some(path);
                }
                if let Entry::Vacant(unseen) = came_by.entry(edge.to()) {
                    unseen.insert(Some((id, edge)));
                    queue.push_back(edge.to());
                }
            }
        }
        None
    }
}

/// Does two jobs, if asked and possible at the same time. It is not generic, to be compiled only once.
fn both(at_once: bool, first: &mut dyn FnMut(), second: &mut (dyn FnMut() + Send)) {
    let is_done = std::thread::scope(|scope| {
        let helper = at_once.then(|| std::thread::Builder::new().spawn_scoped(scope, &mut *second));
        first();
        let Some(Ok(helper)) = helper else { return false };
        helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        true
    });
    if !is_done {
        second();
    }
}
