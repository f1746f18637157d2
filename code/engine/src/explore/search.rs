//! Breadth-first search, so that the first schedule found to any state is a shortest one.

use std::collections::BTreeSet;
use std::ops::Range;

use super::graph::{Cutoff, Graph};
use super::state_set::StateSet;
use super::transitions::{Edge, StateId, Transitions};
use crate::abi::Site;
use crate::automaton::{Action, Automaton, NodeId};
use crate::clock::Clock;
use crate::machine::Machine;
use crate::machine::memory::MemoryId;
use crate::machine::plan::Plan;
use crate::machine::state::{Halt, Move, MoveKind, State, StateBuf, Status};

/// The most memory that one search and the analysis of its graph may take.
const MAX_BYTES: usize = 850 << 20;

/// What a local state costs, with its edges, and what the analysis needs for each state.
const BYTES_A_NODE: usize = 500;
const ANALYSIS_BYTES_A_STATE: usize = 20;

/// The most states once a failure is certain, or a verdict of `holds` impossible.
const STATES_AFTER_A_FAILURE: usize = 400_000;

/// The same for the steps that are run again in order to learn them.
const REPLAYS_AFTER_A_FAILURE: usize = 3_000_000;

/// How many states are expanded before any of their successors is looked up.
const BATCH: usize = 64;

const STEP_CACHE_BITS: u32 = 15;

/// A step that depended on nothing but its node and the memory, and changed nothing else.
#[derive(Clone, Copy)]
struct CachedStep {
    from: (NodeId, MemoryId),
    to: (NodeId, MemoryId),
}

struct Successor {
    hash: u64,
    from: StateId,
    by: Move,
    enters: bool,
}

struct Search<'a> {
    graph: Graph,
    automaton: &'a mut Automaton,
    nodes_before: usize,
    step_cache: Vec<CachedStep>,
    successors: Vec<Successor>,
    /// Their states, one after another.
    successor_words: Vec<u32>,
    moves: Vec<Move>,
    replays_before: usize,
    /// How many states there were when the search outran its reduction.
    outran_at: Option<usize>,
    /// How many steps had been run again when the first failure was found.
    failed_at: Option<usize>,
}

impl Graph {
    pub fn search(automaton: &mut Automaton, plan: Plan, clock: &Clock) -> Self {
        Self::search_with(automaton, Machine::new(plan), clock)
    }

    pub fn search_with(automaton: &mut Automaton, machine: Machine, clock: &Clock) -> Self {
        let start = StateBuf::start(automaton);
        let graph = Self {
            machine,
            states: StateSet::new(&start),
            parents: vec![0],
            transitions: Transitions::new(),
            collision: start.has_collision(automaton).then_some(0),
            fault: None,
            race: None,
            cutoff: None,
            bounded_cells: BTreeSet::new(),
            reach: None,
            leaks: false,
            buffer_filled: false,
        };
        let unused = CachedStep { from: (NodeId::MAX, 0), to: (0, 0) };
        let search = Search {
            graph,
            nodes_before: automaton.nodes.len(),
            replays_before: automaton.replayed,
            automaton,
            step_cache: vec![unused; 1 << STEP_CACHE_BITS],
            successors: Vec::new(),
            successor_words: Vec::new(),
            moves: Vec::new(),
            outran_at: None,
            failed_at: None,
        };
        search.run(clock)
    }
}

impl Search<'_> {
    fn run(mut self, clock: &Clock) -> Graph {
        let mut next = 0;
        while next < self.graph.parents.len() {
            if let Some(cutoff) = self.reason_to_stop(clock) {
                self.graph.cutoff.get_or_insert(cutoff);
                break;
            }
            let batch = next as StateId..self.graph.parents.len().min(next + BATCH) as StateId;
            batch.clone().for_each(|id| self.expand(id));
            next = batch.end as usize;
            self.insert_successors(batch);
        }
        let Self { mut graph, automaton, .. } = self;
        for id in next..graph.parents.len() {
            let state = graph.state(id as StateId);
            let status = Machine::status(automaton, state, &graph.machine.moves(automaton, state));
            graph.transitions.close_state(status);
        }
        // Code that a panic has left unable to run again is too deep at no particular line.
        if graph.fault.is_some()
            && matches!(graph.cutoff, None | Some(Cutoff::TooDeep(Site { line: 0, .. })))
        {
            graph.cutoff = Some(Cutoff::Fault);
        }
        graph
    }

    fn reason_to_stop(&mut self, clock: &Clock) -> Option<Cutoff> {
        let graph = &self.graph;
        let found = graph.parents.len();
        let mut allowance = graph.plan().max_states;
        if graph.collision.is_some()
            || graph.fault.or(graph.race).is_some()
            || graph.cutoff.is_some()
        {
            allowance = allowance.min(STATES_AFTER_A_FAILURE);
            let replayed = self.automaton.replayed;
            if replayed > *self.failed_at.get_or_insert(replayed) + REPLAYS_AFTER_A_FAILURE {
                return Some(Cutoff::Decided);
            }
        }
        // The search will be made again. Going on a little finds more of the missing values.
        if graph.machine.outran_reduction {
            allowance = allowance.min(*self.outran_at.get_or_insert(found) * 3 / 2 + 20_000);
        }
        if graph.plan().exclusion_only && graph.collision.is_some() {
            Some(Cutoff::Decided)
        } else if found > allowance
            || self.automaton.replayed - self.replays_before > graph.plan().max_replays
            || self.bytes() > MAX_BYTES
        {
            Some(Cutoff::States(found))
        } else if self.automaton.is_beyond_help()
            || clock.expired(|| format!("searching: {found} states"))
        {
            Some(Cutoff::Time)
        } else {
            None
        }
    }

    fn bytes(&self) -> usize {
        let graph = &self.graph;
        let a_state = size_of::<Status>() + 2 * size_of::<StateId>() + ANALYSIS_BYTES_A_STATE;
        graph.states.bytes()
            + graph.parents.len() * a_state
            + size_of_val(&graph.edges[..])
            + graph.machine.memories.bytes(self.automaton.cells.len())
            + (self.automaton.nodes.len() - self.nodes_before) * BYTES_A_NODE
    }

    fn expand(&mut self, from: StateId) {
        let mut moves = std::mem::take(&mut self.moves);
        self.graph.machine.list_moves(self.automaton, self.graph.states.get(from), &mut moves);
        let mut status = Machine::status(self.automaton, self.graph.state(from), &moves);
        if self.graph.plan().starts_at_once
            && let Some(start) = self.mere_start(from, &moves)
        {
            moves = vec![start];
        }
        for &by in &moves {
            let (first, state) = (self.successor_words.len(), self.graph.state(from));
            let action = &self.automaton.node(state.node(by.thread.into())).action;
            let enters = by.kind != MoveKind::Drain && matches!(action, Action::Enter);
            self.successor_words.extend_from_slice(&state.0);
            let Err(halt) = self.step(from, first, by) else {
                let hash = StateSet::hash(State::of(&self.successor_words[first..]));
                self.successors.push(Successor { hash, from, by, enters });
                continue;
            };
            self.successor_words.truncate(first);
            let graph = &mut self.graph;
            match halt {
                Halt::Blocked | Halt::Unlearnt => {}
                Halt::Fault(..) => _ = graph.fault.get_or_insert((from, by)),
                Halt::Endless(site) => _ = graph.cutoff.get_or_insert(Cutoff::Endless(site)),
                Halt::TooDeep(site) => _ = graph.cutoff.get_or_insert(Cutoff::TooDeep(site)),
                Halt::Counter(cell) => {
                    graph.bounded_cells.insert(cell);
                    status.at_bound = true;
                }
                Halt::Leak => (graph.leaks, status.at_bound) = (true, true),
                Halt::BufferFull => graph.buffer_filled = true,
            }
        }
        self.moves = moves;
        self.graph.transitions.statuses.push(status);
    }

    /// A move in which a thread starts, and has no effect but that on its own life.
    fn mere_start(&mut self, from: StateId, moves: &[Move]) -> Option<Move> {
        moves.iter().copied().find(|&by| {
            let state = self.graph.state(from);
            let idle = self.automaton.node(state.node(by.thread.into())).is_idle();
            let Some(mut state) = idle.then(|| state.to_buf()) else { return false };
            self.graph.apply(self.automaton, from, &mut state, by).is_ok_and(|it| it.glued == 1)
        })
    }

    /// Makes a move in the copy of state `id` that begins at the word `first`.
    #[inline]
    fn step(&mut self, id: StateId, first: usize, by: Move) -> Result<(), Halt> {
        let (thread, state) =
            (usize::from(by.thread), State::of_mut(&mut self.successor_words[first..]));
        let from = (state.node(thread), state.memory());
        let key = u64::from(from.0) << 32 | u64::from(from.1);
        let slot = (key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - STEP_CACHE_BITS)) as usize;
        let plain =
            by.kind == MoveKind::Step && state.buffers() == 0 && !self.automaton.is_entangled;
        let cached = self.step_cache[slot];
        if plain && cached.from == from {
            state.place(thread, cached.to.0, false);
            state.set_memory(cached.to.1);
            return Ok(());
        }
        if self.graph.apply(self.automaton, id, state, by)?.race.is_some() {
            self.graph.race.get_or_insert((id, by));
        }
        if plain
            && state.buffers() == 0
            && self.automaton.node(from.0).op().is_some_and(|op| op.is_access())
        {
            self.step_cache[slot] = CachedStep { from, to: (state.node(thread), state.memory()) };
        }
        Ok(())
    }

    fn insert_successors(&mut self, batch: Range<StateId>) {
        let Graph { states, parents, transitions, collision, .. } = &mut self.graph;
        states.prefetch(self.successors.iter().map(|successor| successor.hash));
        let words = self.successor_words.chunks(states.get(0).0.len()).map(State::of);
        let mut successors = self.successors.iter().zip(words).peekable();
        for from in batch {
            while let Some((next, state)) = successors.next_if(|next| next.0.from == from) {
                let (to, is_new) = states.insert(state, next.hash);
                if is_new {
                    parents.push(from);
                    if next.enters && state.has_collision(self.automaton) {
                        collision.get_or_insert(to);
                    }
                }
                transitions.edges.push(Edge { to, by: next.by, enters: next.enters });
            }
            transitions.first_edge.push(transitions.edges.len() as u32);
        }
        self.successors.clear();
        self.successor_words.clear();
    }
}
