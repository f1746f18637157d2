//! What becomes of an execution once every store has been seen.
//!
//! Rust lets a load be out of date, but not for ever. So any execution may go on under sequential
//! consistency, from the newest value of each location. If the threads that are in the middle of
//! a call can then fail to finish in a fair run, that is a failure of progress. Threads in their
//! remainder stay there, which they are free to do.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::event::THREADS;
use super::moves::{self, Choice, Move};
use super::run::Run;
use super::witness::{Ending, Outcome, Witnesses};
use crate::abi::Kind;
use crate::subject::automaton::NodeId;

/// Beyond these, a wait is taken to be changing memory without end.
const MAX_STATES: usize = 1_000_000;
const MAX_DEPTH: usize = 10_000;

const EVERYONE: u8 = (1 << THREADS) - 1;

type StateId = usize;

#[derive(Clone, Copy)]
struct Edge {
    thread: u8,
    /// Its place among the thread's moves.
    choice: u8,
    to: u32,
}

#[derive(Clone, Copy, PartialEq)]
enum Fate {
    /// Its component is still being searched.
    Open,
    Finishes,
    LeadsToTrap,
    /// A fair run can stay for ever in the component with this root.
    Trapped(StateId),
}

struct State {
    edges: Box<[Edge]>,
    /// The threads that cannot move here, or need not.
    excused: u8,
    /// Whether some thread is in the middle of a call.
    busy: bool,
    fate: Fate,
}

/// The search had to be given up, and must not be used again. This is the latest step that writes.
pub struct TooMany(pub Option<NodeId>);

/// The states that have been met. Many executions settle into each.
#[derive(Default)]
pub struct Settled {
    ids: FxHashMap<Box<[u64]>, StateId>,
    states: Vec<State>,
    /// Tarjan's stack.
    open: Vec<StateId>,
    summary: Vec<u64>,
    pub steps: usize,
}

impl Settled {
    /// Searches on from where `run` stands, and notes what it finds.
    pub fn search(&mut self, run: &mut Run<'_>, witnesses: &mut Witnesses) -> Result<(), TooMany> {
        let (id, _) = self.visit(run, witnesses, 0)?;
        let shorter =
            witnesses.steps_to(&Outcome::Stuck).is_none_or(|known| run.steps.len() < known);
        if self.states[id].fate != Fate::Finishes && shorter {
            self.note_trap(run, witnesses, id);
        }
        Ok(())
    }

    /// Returns the state's id, and the lowest of an open state that it leads to.
    fn visit(
        &mut self,
        run: &mut Run<'_>,
        witnesses: &mut Witnesses,
        depth: usize,
    ) -> Result<(StateId, StateId), TooMany> {
        run.summarise(&mut self.summary);
        if let Some(&id) = self.ids.get(&self.summary[..]) {
            return Ok((id, id));
        } else if self.states.len() == MAX_STATES || depth == MAX_DEPTH {
            let writes = |node: &NodeId| {
                run.automaton
                    .node(*node)
                    .op()
                    .is_some_and(|op| op.is_access() && op.kind != Kind::Load)
            };
            return Err(TooMany(run.steps.iter().map(|step| step.node).rfind(writes)));
        }
        let id = self.states.len();
        let busy = run.is_unfinished();
        self.ids.insert(self.summary[..].into(), id);
        self.states.push(State { edges: Box::default(), excused: 0, busy, fate: Fate::Open });
        self.open.push(id);
        witnesses.note_return(run);

        let (mut lowest, mut edges, mut choices) = (id, Vec::new(), Vec::new());
        for thread in 0..THREADS {
            choices.clear();
            if run.is_busy(thread) && !run.is_asleep(thread) {
                if witnesses.halts(run, thread) {
                    continue;
                }
                moves::list(run, thread, Choice::Newest, &mut choices);
            }
            self.states[id].excused |= u8::from(choices.is_empty()) << thread;
            for (choice, chosen) in (0..).zip(&choices) {
                let mark = run.mark();
                self.steps += 1;
                let taken = run.take(thread, chosen);
                let next =
                    witnesses.survives(run, taken).then(|| self.visit(run, witnesses, depth + 1));
                run.back_to(&mark);
                if let Some((to, reached)) = next.transpose()? {
                    edges.push(Edge { thread: thread as u8, choice, to: to as u32 });
                    if self.states[to].fate == Fate::Open {
                        lowest = lowest.min(reached);
                    }
                }
            }
        }
        self.states[id].edges = edges.into();
        if lowest == id {
            self.close(id, run.automaton.is_entangled)?;
        }
        Ok((id, lowest))
    }

    /// A run is fair if each thread moves, or is excused, again and again. Among `std`'s locks, one that
    /// never moves must be excused throughout.
    fn close(&mut self, root: StateId, has_locks: bool) -> Result<(), TooMany> {
        let members = self.open.split_off(self.open.partition_point(|&id| id < root));
        let (mut moving, mut excused, mut fate) = (0, 0, Fate::Finishes);
        for state in members.iter().map(|&id| &self.states[id]) {
            excused |= state.excused;
            for edge in &state.edges {
                match self.states[edge.to as usize].fate {
                    Fate::Open => moving |= 1 << edge.thread,
                    Fate::Finishes => {}
                    Fate::LeadsToTrap | Fate::Trapped(_) => fate = Fate::LeadsToTrap,
                }
            }
        }
        if moving | excused == EVERYONE && self.states[root].busy {
            let blocked = |id: &StateId| moving | self.states[*id].excused == EVERYONE;
            if !has_locks || members.iter().all(blocked) {
                fate = Fate::Trapped(root);
            } else if self.has_cycle(members.iter().copied().filter(blocked).collect()) {
                return Err(TooMany(None));
            }
        }
        members.into_iter().for_each(|id| self.states[id].fate = fate);
        Ok(())
    }

    fn has_cycle(&self, mut among: FxHashSet<StateId>) -> bool {
        loop {
            let leaves = |id: &&StateId| {
                !self.states[**id].edges.iter().any(|edge| among.contains(&(edge.to as usize)))
            };
            let gone: Vec<_> = among.iter().filter(leaves).copied().collect();
            if gone.is_empty() {
                return !among.is_empty();
            }
            gone.iter().for_each(|id| _ = among.remove(id));
        }
    }

    /// Takes `run` from the state `at` into the nearest trap, and once round it.
    fn note_trap(&self, run: &mut Run<'_>, witnesses: &mut Witnesses, mut at: StateId) {
        let mark = run.mark();
        let state = |edge: &Edge| &self.states[edge.to as usize];
        let is_trap = |fate| matches!(fate, Fate::Trapped(_));
        if !is_trap(self.states[at].fate) {
            let stem = self.path(
                at,
                |edge| state(edge).fate != Fate::Finishes,
                |edge| is_trap(state(edge).fate),
            );
            at = Self::follow(run, at, &stem);
        }
        let (start, loop_start) = (at, run.steps.len());
        let mut owed = EVERYONE & !self.states[start].excused;
        while owed != 0 || at != start {
            let serves = |edge: &Edge| 1 << edge.thread | state(edge).excused;
            let leg = self.path(
                at,
                |edge| state(edge).fate == self.states[start].fate,
                |edge| if owed == 0 { edge.to as usize == start } else { serves(edge) & owed != 0 },
            );
            owed = leg.iter().fold(owed, |owed, edge| owed & !serves(edge));
            at = Self::follow(run, at, &leg);
        }
        let waits = |thread| run.is_busy(thread) && !run.automaton.node(run.node(thread)).is_idle();
        let waiting = (0..THREADS).fold(0, |mask, thread| mask | u8::from(waits(thread)) << thread);
        witnesses.note(run, Ending::Stuck { loop_start, waiting });
        run.back_to(&mark);
    }

    fn follow(run: &mut Run<'_>, from: StateId, path: &[Edge]) -> StateId {
        for edge in path {
            let mut choices: Vec<Move> = Vec::new();
            moves::list(run, edge.thread.into(), Choice::Newest, &mut choices);
            run.take(edge.thread.into(), &choices[usize::from(edge.choice)]);
        }
        path.last().map_or(from, |edge| edge.to as usize)
    }

    /// A shortest path along `usable` edges that ends with a `goal` edge.
    fn path(
        &self,
        from: StateId,
        usable: impl Fn(&Edge) -> bool,
        goal: impl Fn(&Edge) -> bool,
    ) -> Vec<Edge> {
        let mut came_by = FxHashMap::<_, Option<(StateId, Edge)>>::from_iter([(from, None)]);
        let mut queue = VecDeque::from([from]);
        while let Some(id) = queue.pop_front() {
            for edge in self.states[id].edges.iter().filter(|edge| usable(edge)) {
                if goal(edge) {
                    let back = std::iter::successors(Some((id, *edge)), |step| came_by[&step.0]);
                    let mut path: Vec<_> = back.map(|step| step.1).collect();
                    path.reverse();
                    return path;
                }
                came_by.entry(edge.to as usize).or_insert_with(|| {
                    queue.push_back(edge.to as usize);
                    Some((id, *edge))
                });
            }
        }
        unreachable!("a state's fate says that there is such a path")
    }
}
