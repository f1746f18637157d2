//! The threads and their memory as one machine: where it starts, and which moves it has.

pub mod memory;
pub mod plan;
pub mod run;
pub mod state;
mod step;

use rustc_hash::FxHashMap;

use crate::abi::{Kind, Reply};
use crate::automaton::history::History;
use crate::automaton::{Action, Automaton, CellId, NodeId, Phase};
use crate::code::Shape;
use memory::Memories;
use plan::Plan;
use state::{Halt, Move, MoveKind, State, Status};

pub struct Machine {
    pub plan: Plan,
    pub memories: Memories,
    /// The edges of the automata that have been taken.
    taken: FxHashMap<(NodeId, Reply), NodeId>,
    /// No other edge may be taken.
    pub repeats_only: bool,
    /// A read has returned a value for which the plan's reduction is not exact.
    pub outran_reduction: bool,
    /// For each wide cell, the order in which its values turned up.
    ranks: Vec<FxHashMap<u64, usize>>,
}

impl Machine {
    pub(crate) fn new(plan: Plan) -> Self {
        Self {
            plan,
            memories: Memories::new(),
            taken: FxHashMap::default(),
            repeats_only: false,
            outran_reduction: false,
            ranks: Vec::new(),
        }
    }

    /// Where a thread goes from `node` on `reply`. Every move learns its edges here.
    pub(super) fn follow(
        &mut self,
        automaton: &mut Automaton,
        mut history: Option<&mut History>,
        node: NodeId,
        reply: Reply,
    ) -> Result<NodeId, Halt> {
        if automaton.is_direct {
            return Ok(automaton.run_on(node, reply));
        } else if let Some(&next) = self.taken.get(&(node, reply)) {
            history.iter_mut().for_each(|history| history.push(node, reply));
            return Ok(next);
        } else if self.repeats_only {
            return Err(Halt::Blocked);
        }
        let mut next = match history {
            Some(history) => automaton.next(history, node, reply),
            None => automaton.try_next(node, reply).ok_or(Halt::Unlearnt)?,
        };
        if let Some(reduction) = &self.plan.reduction {
            self.outran_reduction |= !reduction.covers(node, reply);
            next = reduction.representative(next);
        }
        Ok(*self.taken.entry((node, reply)).or_insert(next))
    }

    pub fn edges_taken(&self) -> impl ExactSizeIterator<Item = (NodeId, NodeId)> {
        self.taken.iter().map(|(&(from, _), &to)| (from, to))
    }

    /// Each value that a read has returned, with its cell. There may be repeats.
    pub fn values_read(&self, automaton: &Automaton) -> impl Iterator<Item = (CellId, u64)> {
        self.taken.keys().filter_map(|&(node, reply)| {
            let Action::Op(op, cell) = automaton.node(node).action else { return None };
            (op.reads() || op.kind == Kind::Await).then_some((cell, reply.value))
        })
    }

    /// How far the cell has come through its values.
    pub(crate) fn rank(&self, automaton: &Automaton, cell: CellId, value: u64) -> usize {
        let value = automaton.cells[cell as usize].growing_part(value);
        self.ranks.get(cell as usize).and_then(|ranks| ranks.get(&value)).map_or(0, |&rank| rank)
    }

    /// The value that is stored when a thread writes `value`, within the plan's bounds.
    pub(super) fn admit(
        &mut self,
        automaton: &Automaton,
        cell: CellId,
        value: u64,
    ) -> Result<u64, Halt> {
        let known = &automaton.cells[cell as usize];
        if self.plan.ignored.contains(&cell) {
            return Ok(known.initial);
        }
        let part = known.growing_part(value);
        if !known.is_wide() || part == known.growing_part(known.initial) {
            return Ok(value);
        }
        let most = if self.plan.counters.contains(&cell) {
            self.plan.counter_values
        } else {
            self.plan.other_values
        };
        if most != usize::MAX {
            self.ranks.resize_with(self.ranks.len().max(cell as usize + 1), FxHashMap::default);
            let ranks = &mut self.ranks[cell as usize];
            if !ranks.contains_key(&part) {
                if ranks.len() + 1 >= most {
                    return Err(Halt::Counter(cell));
                }
                ranks.insert(part, ranks.len() + 1);
            }
        }
        Ok(value)
    }

    pub(super) fn sleepers<'a>(
        automaton: &'a Automaton,
        state: &'a State,
        address: usize,
    ) -> impl Iterator<Item = usize> {
        (0..automaton.threads()).filter(move |&thread| {
            state.is_asleep(thread)
                && matches!(automaton.node(state.node(thread)).action, Action::Op(op, _) if op.address == address)
        })
    }

    /// Whether a thread leaves its remainder only to wait, since its first step is blocked by
    /// something that is held between calls, or by a thread that is itself waiting. A lock that is
    /// held for a moment is taken to come free, and the thread's wait to begin when it has had it.
    pub(super) fn arrives(&self, automaton: &Automaton, state: &State, thread: usize) -> bool {
        let node = |thread: usize| automaton.node(state.node(thread));
        let word = |cell| self.memories.read(&automaton.cells, state.memory(), cell);
        let is_blocked = |thread| {
            matches!(node(thread).action, Action::Op(op, cell)
                if op.kind == Kind::Await && op.replies_to_await(word(cell)).all(|reply| reply.spurious))
        };
        let is_busy = |other| {
            matches!(node(other).phase, Phase::Entry | Phase::Exit)
                && !node(other).is_at_the_door
                && !(is_blocked(other) || state.is_asleep(other) || node(other).spins_holding)
        };
        (node(thread).phase == Phase::Remainder || node(thread).is_at_the_door)
            && is_blocked(thread)
            && !(0..automaton.threads()).any(is_busy)
    }

    /// The moves worth trying. Those that need no luck come first. A thread that is blocked has
    /// none, and that is all that fairness needs to know of it.
    pub fn moves(&self, automaton: &Automaton, state: &State) -> Vec<Move> {
        let mut moves = Vec::new();
        self.list_moves(automaton, state, &mut moves);
        moves
    }

    /// The same, in place of what `moves` holds.
    pub(crate) fn list_moves(&self, automaton: &Automaton, state: &State, moves: &mut Vec<Move>) {
        moves.clear();
        for thread in state.threads().take(self.plan.active_threads) {
            self.add_moves(automaton, state, thread, moves);
        }
        if moves.iter().any(|by| by.is_spurious()) {
            moves.sort_by_key(|by| by.is_spurious());
        }
    }

    #[inline]
    fn add_moves(
        &self,
        automaton: &Automaton,
        state: &State,
        thread: usize,
        moves: &mut Vec<Move>,
    ) {
        let by = |kind| Move { thread: thread as u8, kind };
        let picks = |count: usize| (0..count as u8).map(|pick| by(MoveKind::Picking(pick)));
        match &automaton.node(state.node(thread)).action {
            _ if state.is_asleep(thread) => moves.push(by(MoveKind::Spurious)),
            Action::Finished(_) => {}
            Action::Op(op, _)
                if op.kind == Kind::WakeOne
                    && Self::sleepers(automaton, state, op.address).count() > 1 =>
            {
                let sleepers = Self::sleepers(automaton, state, op.address);
                moves.extend(sleepers.map(|sleeper| by(MoveKind::Picking(sleeper as u8))));
            }
            Action::Op(op, _) if op.kind == Kind::Choose => {
                moves.extend(picks(op.operand as usize))
            }
            &Action::Op(ref op, cell) if op.kind == Kind::Await => {
                let word = self.memories.read(&automaton.cells, state.memory(), cell);
                let count = |spurious| {
                    op.replies_to_await(word).filter(|reply| reply.spurious == spurious).count()
                };
                match (count(false), count(true)) {
                    (0, 0) if self.arrives(automaton, state, thread) => {
                        moves.push(by(MoveKind::Step))
                    }
                    (1, _) => moves.push(by(MoveKind::Step)),
                    (several, _) => moves.extend(picks(several)),
                }
                moves.extend((count(true) > 0).then(|| by(MoveKind::Spurious)));
            }
            Action::Op(op, _) if op.kind == Kind::WeakCas => {
                moves.extend([MoveKind::Step, MoveKind::Spurious].map(by))
            }
            _ => moves.push(by(MoveKind::Step)),
        }
        if state.buffers() != 0 && self.memories.pending(state.buffers(), thread).next().is_some() {
            moves.push(by(MoveKind::Drain));
        }
    }

    /// The status of a state that has these `moves`. Whoever has one that needs no luck is obliged
    /// to move, except for a thread in its remainder.
    pub(crate) fn status(automaton: &Automaton, state: &State, moves: &[Move]) -> Status {
        let obliged = moves.iter().fold(0, |actors, by| actors | by.actor());
        let mut status = Status { obliged, ..Status::default() };
        for thread in 0..automaton.threads() {
            let node = automaton.node(state.node(thread));
            match node.phase {
                Phase::Remainder => status.obliged &= !Move::step(thread).actor(),
                Phase::Entry if node.is_at_the_door => {}
                Phase::Entry if node.method.mode.tries => status.trying |= 1 << thread,
                Phase::Entry => {
                    status.acquiring |= 1 << thread;
                    status.reading |= u8::from(node.method.mode.shared) << thread;
                }
                Phase::Critical => {}
                Phase::Exit => status.releasing |= 1 << thread,
                // When `main` returns the process ends, whatever the other threads are doing.
                Phase::Running if automaton.shape == Shape::Main && thread > 0 => {}
                Phase::Running => status.running |= !matches!(node.action, Action::Finished(_)),
            }
        }
        status
    }
}
