//! Guesses at loops in which threads retry in step while a counter rises.
//!
//! Such a loop comes back to the same lines, but never to the same state. So a graph has it only as a
//! path that can be taken again and again, until the bound on the counter is in the way.

use std::collections::VecDeque;

use engine::explore::graph::{Edge, Graph, StateId};
use engine::explore::liveness::{Lasso, Victim};
use engine::subject::automaton::Automaton;
use rustc_hash::FxHashSet;

/// How many states a loop is looked for from, and how many paths from each.
const STARTS: usize = 400;
const PATHS: usize = 400;

/// Each guess costs a long run of the real code.
const MOST_GUESSES: usize = 4;

/// How often a loop must fit into the graph.
const FEWEST_ROUNDS: usize = 3;

/// Fair loops that keep `victim` waiting for as long as `graph` goes on. The nearest come first.
pub fn guesses(automaton: &Automaton, graph: &Graph, victim: Victim) -> Vec<Lasso> {
    // Every state near the start, and ever fewer further on.
    let starts = std::iter::successors(Some(0), |&id: &StateId| Some(id + 1 + id / 40));
    let starts = starts.take(STARTS).take_while(|id| graph.ids().contains(id));
    let finder = Finder { automaton, graph, victim };
    let waiting = starts.filter(|&id| victim.waits(graph.status(id)));
    let lassos =
        waiting.filter_map(|at| Some(Lasso { at, cycle: finder.cycle(at)?, stem: graph.stem(at) }));
    lassos.take(MOST_GUESSES).collect()
}

struct Finder<'a> {
    automaton: &'a Automaton,
    graph: &'a Graph,
    victim: Victim,
}

impl Finder<'_> {
    fn is_at_the_same_lines(&self, one: StateId, other: StateId) -> bool {
        let [one, other] = [one, other].map(|id| &self.graph.state(id).nodes);
        let line = |node| (self.automaton.site(node), self.automaton.node(node).phase);
        (0..self.automaton.threads()).all(|thread| line(one[thread]) == line(other[thread]))
    }

    fn keeps_waiting(&self, edge: Edge) -> bool {
        !edge.is_spurious()
            && self.victim.outlasts(edge)
            && self.victim.waits(self.graph.status(edge.to()))
    }

    /// A shortest path from `at` that gives a turn to all who are ever able to move, and can be repeated.
    fn cycle(&self, at: StateId) -> Option<Vec<Edge>> {
        let mut seen = FxHashSet::default();
        let mut paths = VecDeque::from([(at, self.graph.status(at).obliged, 0, Vec::new())]);
        while let Some((here, owed, served, path)) =
            paths.pop_front().filter(|_| seen.len() < PATHS)
        {
            for &edge in self.graph.edges(here).iter().filter(|&&edge| self.keeps_waiting(edge)) {
                let served = served | edge.by().actor();
                let owed = (owed | self.graph.status(edge.to()).obliged) & !served;
                if seen.insert((edge.to(), owed, served)) {
                    let path = [&path[..], &[edge]].concat();
                    if owed == 0
                        && self.is_at_the_same_lines(at, edge.to())
                        && self.repeats(at, &path)
                    {
                        return Some(path);
                    }
                    paths.push_back((edge.to(), owed, served, path));
                }
            }
        }
        None
    }

    /// Whether the moves of `path` run the same lines round after round, up to the bound.
    fn repeats(&self, at: StateId, path: &[Edge]) -> bool {
        let (mut here, mut visited) = (at, Vec::new());
        for edge in path.iter().cycle().take(self.graph.len()) {
            match self.graph.follow(here, edge.by()) {
                Some(next) if self.is_at_the_same_lines(next, edge.to()) => here = next,
                Some(_) => return false,
                None => break,
            }
            visited.push(self.graph.state(here));
        }
        if !self.graph.status(here).at_bound || visited.len() < FEWEST_ROUNDS * path.len() {
            return false;
        }
        // A thread that is never in the same local state twice is counting its own rounds.
        let (second, third) = (&visited[path.len()..], &visited[2 * path.len()..][..path.len()]);
        path.iter().map(|edge| edge.thread()).all(|thread| {
            second.iter().zip(third).any(|(one, next)| one.nodes[thread] == next.nodes[thread])
        })
    }
}
