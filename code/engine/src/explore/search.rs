//! Breadth-first search, so that the first schedule found to any state is a shortest one.

use std::collections::BTreeSet;
use std::ops::Range;

use super::graph::{Cutoff, Edge, Graph, StateId};
use super::machine::Machine;
use super::memory::MemoryId;
use super::plan::Plan;
use super::state::{Halt, Move, MoveKind, State, Status};
use super::state_set::StateSet;
use crate::abi::Site;
use crate::clock::Clock;
use crate::subject::automaton::{Action, Automaton, NodeId};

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
    state: State,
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
        let start = Machine::start(automaton);
        let mut states = StateSet::new();
        states.insert(&start, StateSet::hash(&start));
        let graph = Self {
            machine,
            states,
            statuses: Vec::new(),
            parents: vec![0],
            edges: Vec::new(),
            first_edge: vec![0],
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
            automaton,
            step_cache: vec![unused; 1 << STEP_CACHE_BITS],
            successors: Vec::new(),
            outran_at: None,
            failed_at: None,
        };
        search.run(clock)
    }
}

impl Search<'_> {
    fn run(mut self, clock: &Clock) -> Graph {
        let mut next = 0;
        while next < self.graph.len() {
            if let Some(cutoff) = self.reason_to_stop(clock) {
                self.graph.cutoff.get_or_insert(cutoff);
                break;
            }
            let batch = next as StateId..self.graph.len().min(next + BATCH) as StateId;
            batch.clone().for_each(|id| self.expand(id));
            next = batch.end as usize;
            self.insert_successors(batch);
        }
        let Self { mut graph, automaton, .. } = self;
        for id in next..graph.len() {
            let state = graph.state(id as StateId);
            let status = Machine::status(automaton, state, &graph.machine.moves(automaton, state));
            graph.statuses.push(status);
            graph.first_edge.push(graph.edges.len() as u32);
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
        let found = graph.len();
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
        } else if found > allowance || self.bytes() > MAX_BYTES {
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
            + graph.len() * a_state
            + size_of_val(&graph.edges[..])
            + graph.machine.memories.bytes(self.automaton.cells.len())
            + (self.automaton.nodes.len() - self.nodes_before) * BYTES_A_NODE
    }

    fn expand(&mut self, from: StateId) {
        let state = *self.graph.state(from);
        let moves = self.graph.machine.moves(self.automaton, &state);
        let mut status = Machine::status(self.automaton, &state, &moves);
        for &by in &moves {
            let outcome = self.successor(from, &state, by);
            let graph = &mut self.graph;
            match outcome {
                Ok(next) => {
                    let node = self.automaton.node(state.nodes[usize::from(by.thread)]);
                    let enters = by.kind != MoveKind::Drain && matches!(node.action, Action::Enter);
                    let hash = StateSet::hash(&next);
                    self.successors.push(Successor { state: next, hash, from, by, enters });
                }
                Err(Halt::Blocked | Halt::Unlearnt) => {}
                Err(Halt::Fault(..)) => _ = graph.fault.get_or_insert((from, by)),
                Err(Halt::Endless(site)) => _ = graph.cutoff.get_or_insert(Cutoff::Endless(site)),
                Err(Halt::TooDeep(site)) => _ = graph.cutoff.get_or_insert(Cutoff::TooDeep(site)),
                Err(Halt::Counter(cell)) => {
                    graph.bounded_cells.insert(cell);
                    status.at_bound = true;
                }
                Err(Halt::Leak) => (graph.leaks, status.at_bound) = (true, true),
                Err(Halt::BufferFull) => graph.buffer_filled = true,
            }
        }
        self.graph.statuses.push(status);
    }

    #[inline]
    fn successor(&mut self, id: StateId, state: &State, by: Move) -> Result<State, Halt> {
        let thread = usize::from(by.thread);
        let from = (state.nodes[thread], state.memory);
        let key = u64::from(from.0) << 32 | u64::from(from.1);
        let slot = (key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - STEP_CACHE_BITS)) as usize;
        let plain = by.kind == MoveKind::Step && state.buffers == 0 && !self.automaton.is_entangled;
        let cached = self.step_cache[slot];
        if plain && cached.from == from {
            let nodes =
                std::array::from_fn(|t| if t == thread { cached.to.0 } else { state.nodes[t] });
            return Ok(State { nodes, memory: cached.to.1, ..*state });
        }
        let (next, event) = self.graph.apply(self.automaton, id, by)?;
        if event.race.is_some() {
            self.graph.race.get_or_insert((id, by));
        }
        if plain
            && next.buffers == 0
            && matches!(&self.automaton.node(from.0).action, Action::Op(op, _) if op.is_access())
        {
            self.step_cache[slot] = CachedStep { from, to: (next.nodes[thread], next.memory) };
        }
        Ok(next)
    }

    fn insert_successors(&mut self, batch: Range<StateId>) {
        let graph = &mut self.graph;
        graph.states.prefetch(self.successors.iter().map(|successor| successor.hash));
        let mut successors = self.successors.iter().peekable();
        for from in batch {
            while let Some(next) = successors.next_if(|successor| successor.from == from) {
                let (to, is_new) = graph.states.insert(&next.state, next.hash);
                if is_new {
                    graph.parents.push(from);
                    if next.enters && next.state.has_collision(self.automaton) {
                        graph.collision.get_or_insert(to);
                    }
                }
                graph.edges.push(Edge::new(to, next.by, next.enters));
            }
            graph.first_edge.push(graph.edges.len() as u32);
        }
        self.successors.clear();
    }
}
