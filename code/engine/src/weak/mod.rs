//! Runs the threads' automata under Rust's orderings.
//!
//! `axioms` is the memory model. `search` enumerates the executions that it allows, by making
//! `moves` in a `run`, whose `graph` and `psc` keep the axioms true. `deepen` decides how far to go.
//! A `witness` of a failure gets an order in which to show it (`layout`).

pub mod axioms;
pub mod deepen;
pub mod event;
mod graph;
mod layout;
mod moves;
mod psc;
mod relation;
pub mod request;
mod run;
pub mod search;
mod settle;
mod symmetry;
#[cfg(test)]
mod tests;
mod unfold;
pub mod witness;
