//! The explorer: every interleaving of the threads' automata, and what follows from the graph.
//!
//! | | |
//! | --- | --- |
//! | one step | `state`, `memory`, `machine`, `step` |
//! | one search | `plan`, `search`, `state_set`, `graph` |
//! | which searches to make | `strategy`, `sample`, `reach`, `long_run`, `seeded`, `wander` |
//! | reading a graph | `components`, `liveness`, `stall`, `spinning`, `doorway`, `bypass`, `counters`, `growth` |
//! | running the real code | `replay`, `far_rounds`, `rehearse` |

pub mod bypass;
mod components;
pub mod counters;
pub mod doorway;
mod far_rounds;
pub mod graph;
pub mod growth;
pub mod liveness;
pub mod long_run;
pub mod machine;
pub mod memory;
#[cfg(test)]
mod naive;
pub mod plan;
pub mod reach;
pub mod rehearse;
pub mod replay;
pub mod sample;
mod search;
pub mod seeded;
pub mod spinning;
pub mod stall;
pub mod state;
mod state_set;
mod step;
pub mod strategy;
pub mod wander;
