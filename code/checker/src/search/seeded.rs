//! Searches on from a state that something else has reached.

use engine::clock::Clock;
use engine::explore::graph::Graph;
use engine::explore::plan::{Memory, Plan};
use engine::explore::state::Snapshot;
use engine::subject::automaton::Automaton;

/// How many new values a wide cell may take, and how many states there may be.
const VALUES: usize = 32;
const STATES: usize = 100_000;

/// The states near `start` under sequential consistency. Every one can be reached from it.
pub fn search(
    automaton: &mut Automaton,
    start: Snapshot,
    active_threads: usize,
    clock: &Clock,
) -> Graph {
    let plan = Plan {
        start: Some(start),
        active_threads,
        max_states: STATES,
        ..Plan::first_values(Memory::Sc, VALUES)
    };
    Graph::search(automaton, plan, clock)
}
