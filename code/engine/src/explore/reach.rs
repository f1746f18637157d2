//! How far every run gets before the bound on a cell's values cuts it short.
//!
//! A counter's values come one after another, so its first ten take ten changes. Those of a queue
//! branch: its first hundred may all turn up before the second entry. Following so many values of
//! such a cell shows nothing, unless no run can use them up soon.

use std::collections::VecDeque;

use super::graph::Graph;
use super::transitions::{Edge, StateId};
use crate::automaton::{Automaton, Phase};

/// Enough for each of four threads to enter, and one of them again.
const FEWEST_ENTRIES: usize = 5;

/// This many changes show that a cell moves on within one wait, whatever the number of entries.
const CHANGES_IN_A_WAIT: usize = 32;

/// What the quickest runs take to come to the bound, in a search whose values branch.
#[derive(Clone, Copy)]
pub struct Reach {
    /// How often a bounded cell moves on.
    pub changes: usize,
    /// No run in which only this many entries are begun is cut short.
    pub entries: usize,
}

impl Reach {
    /// There is none if the search was not bounded, or only on plain counters.
    pub fn of(automaton: &Automaton, graph: &Graph) -> Option<Self> {
        if graph.bounded_cells.is_empty() || graph.cutoff.is_some() {
            return None;
        }
        let levels = levels(automaton, graph);
        let level = |id| levels[graph.state(id).memory() as usize];
        let changes = cheapest_to_bound(graph, &|from, edge| level(edge.to) > level(from));
        let values = graph.bound().min(graph.plan().counter_values);
        if graph.bounds_only_numbers(automaton) && 2 * (changes + 1) > values {
            return None;
        }
        let begins = |from, edge: Edge| {
            let rests =
                |id| automaton.node(graph.state(id).node(edge.thread())).phase == Phase::Remainder;
            rests(from) && !rests(edge.to)
        };
        Some(Self { changes, entries: cheapest_to_bound(graph, &begins).saturating_sub(1) })
    }

    pub fn is_enough(self) -> bool {
        self.entries >= FEWEST_ENTRIES || self.changes >= CHANGES_IN_A_WAIT
    }
}

/// How far the furthest counter has come, in each memory.
pub(super) fn levels(automaton: &Automaton, graph: &Graph) -> Vec<usize> {
    let memories = &graph.machine.memories;
    let level = |memory| {
        let read = |cell| memories.read(&automaton.cells, memory, cell);
        let live = automaton.blocks.iter().filter(|block| graph.leaks && read(block.live) == 1);
        let ranks =
            graph.bounded_cells.iter().map(|&cell| graph.machine.rank(automaton, cell, read(cell)));
        ranks.fold(live.count(), usize::max)
    };
    (0..memories.len() as u32).map(level).collect()
}

/// The fewest edges that `count` on any way from the start to the bound.
fn cheapest_to_bound(graph: &Graph, counts: &dyn Fn(StateId, Edge) -> bool) -> usize {
    let mut seen = vec![false; graph.len()];
    let mut queue = VecDeque::from([(0, 0_u32)]);
    while let Some((id, cost)) = queue.pop_front() {
        if graph.status(id).at_bound {
            return cost as usize;
        } else if std::mem::replace(&mut seen[id as usize], true) {
            continue;
        }
        for &edge in graph.edges(id).iter().filter(|edge| !seen[edge.to as usize]) {
            match counts(id, edge) {
                true => queue.push_back((edge.to, cost + 1)),
                false => queue.push_front((edge.to, cost)),
            }
        }
    }
    unreachable!("a bounded search has a state at its bound")
}
