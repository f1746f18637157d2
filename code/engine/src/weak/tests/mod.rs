//! Holds the search to the axioms, and both to outcomes that were worked out elsewhere.

mod litmus;
mod naive;
mod straight;
mod waiting;
