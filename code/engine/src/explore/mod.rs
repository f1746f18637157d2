//! The explorer: every interleaving of the threads' automata, and what follows from the graph.
//!
//! | | |
//! | --- | --- |
//! | one step | `state`, `memory`, `machine`, `step` |
//! | one search | `plan`, `search`, `state_set`, `graph` |
//! | how far values go | `sample`, `reach` |
//! | reading a graph | `components`, `liveness`, `spinning`, `doorway`, `bypass`, `counters` |
//! | running the real code | `replay` |

pub mod bypass;
mod components;
pub mod counters;
pub mod doorway;
pub mod graph;
pub mod liveness;
pub mod machine;
pub mod memory;
#[cfg(test)]
mod naive;
pub mod plan;
pub mod reach;
pub mod replay;
pub mod sample;
mod search;
pub mod spinning;
pub mod state;
mod state_set;
mod step;
