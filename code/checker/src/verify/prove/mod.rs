//! The exhaustive searches, which alone can say that a property holds.
//!
//! `strategy` chooses the search of a lock's `interleavings`, and `examine` reads the verdicts off
//! its graph, or says what made it too big (`growth`). `weak` goes on under Rust's orderings.

pub mod examine;
mod growth;
pub mod interleavings;
pub mod strategy;
pub mod weak;
