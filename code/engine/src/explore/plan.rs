//! What one search is to cover.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::state::THREAD_SLOTS;
use crate::reduce::Reduction;
use crate::subject::automaton::CellId;

/// When a store takes effect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Memory {
    /// At once.
    Sc,
    /// After waiting in a buffer.
    Tso,
}

/// The most states that one search keeps.
pub const MAX_STATES: usize = 10_000_000;

/// What to do about a cell that keeps taking new values.
#[derive(Clone, Copy, PartialEq)]
pub enum CounterBound {
    /// Follow it through this many distinct values, in the order in which they turn up.
    FirstValues(usize),
    /// Keep it within this distance of its first value by wrapping. The result is only a guess at
    /// how the real code behaves.
    Wrapped(u64),
}

#[derive(Clone)]
pub struct Plan {
    pub memory: Memory,
    /// Threads from this number on stay in their remainders.
    pub active_threads: usize,
    /// The cells that are known to be counters.
    pub counters: BTreeSet<CellId>,
    pub counter_bound: CounterBound,
    /// How many values any other wide cell may take.
    pub other_values: usize,
    /// How many blocks may be allocated at once, besides those from `new`.
    pub max_blocks: usize,
    pub max_states: usize,
    /// How many stores one thread's buffer holds.
    pub buffer_entries: usize,
    /// Cells that nothing reads, and that so can keep their first values.
    pub ignored: Vec<CellId>,
    /// Stop at the first collision.
    pub exclusion_only: bool,
    pub reduction: Option<Arc<Reduction>>,
}

impl Plan {
    /// Every state of the unreduced automata, with no bound on any value.
    pub fn exact(memory: Memory) -> Self {
        Self {
            memory,
            active_threads: THREAD_SLOTS,
            counters: BTreeSet::new(),
            counter_bound: CounterBound::FirstValues(usize::MAX),
            other_values: usize::MAX,
            max_blocks: usize::MAX,
            max_states: MAX_STATES,
            buffer_entries: 4,
            ignored: Vec::new(),
            exclusion_only: false,
            reduction: None,
        }
    }

    /// Stops every wide cell, counter or not, after `values` values. What such a search finds is
    /// real, but if it stops a cell then its finding nothing means nothing.
    pub fn first_values(memory: Memory, values: usize) -> Self {
        Self {
            counter_bound: CounterBound::FirstValues(values),
            other_values: values,
            max_blocks: values,
            ..Self::exact(memory)
        }
    }

    /// How many values each counter is followed through.
    pub fn counter_values(&self) -> usize {
        match self.counter_bound {
            CounterBound::FirstValues(values) => values,
            CounterBound::Wrapped(_) => usize::MAX,
        }
    }
}
