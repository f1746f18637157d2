//! A seeded random walk that finds out which values the cells take, and so which are counters.
//!
//! The walk is greedy: when it has seen nothing new for a while, it goes back to where it last
//! did. It thus keeps up the contention without which a bakery's numbers fall back to zero.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::walk::Walk;
use crate::automaton::{Automaton, CellId};
use crate::machine::plan::{Memory, Plan};
use crate::reduce::Values;

/// A wide cell that has been seen to take this many values is a counter.
pub const COUNTER_EVIDENCE: usize = 200;

/// After how many steps with nothing new the walk goes back, and after how many it ends.
const STEPS_BEFORE_RETURN: usize = 250;
const STEPS_BEFORE_END: usize = 5_000;

/// Learning local states is what costs, so the walk also ends after this many new ones.
const MAX_NEW_NODES: usize = 100_000;

/// The most blocks allocated at once.
const MAX_BLOCKS: usize = 16;

pub struct Sample {
    /// What was written to each cell, in the order in which it first was.
    written: BTreeMap<CellId, IndexSet<u64, FxBuildHasher>>,
    pub counters: BTreeSet<CellId>,
}

impl Sample {
    pub fn take(automaton: &mut Automaton) -> Self {
        let mut walk =
            Walk::new(automaton, Plan { max_blocks: MAX_BLOCKS, ..Plan::exact(Memory::Sc) }, 0);
        let mut sample = Self { written: BTreeMap::new(), counters: BTreeSet::new() };
        let (start, most_nodes) = (walk.run.checkpoint(), automaton.nodes.len() + MAX_NEW_NODES);
        let (mut last_find, mut barren) = (start.clone(), 0);
        while barren < STEPS_BEFORE_END && automaton.nodes.len() < most_nodes {
            barren += 1;
            let wrote = walk.step(automaton).ok().and_then(|event| event.wrote);
            if wrote.is_some_and(|(cell, value)| sample.record(automaton, cell, value)) {
                (last_find, barren) = (walk.run.checkpoint(), 0);
            }
            // The last find may have been in a dead end.
            if barren == STEPS_BEFORE_END / 2 {
                last_find = start.clone();
            }
            if barren % STEPS_BEFORE_RETURN == STEPS_BEFORE_RETURN - 1 {
                walk.run.back_to(&last_find);
            }
        }
        sample
    }

    /// Returns whether this tells anything new.
    fn record(&mut self, automaton: &Automaton, cell: CellId, value: u64) -> bool {
        let value = automaton.cells[cell as usize].growing_part(value);
        let values = self.written.entry(cell).or_default();
        let wide = automaton.cells[cell as usize].is_wide();
        let room = if wide { COUNTER_EVIDENCE } else { 256 };
        let is_new = values.len() < room && values.insert(value);
        if wide && values.len() == room {
            self.counters.insert(cell);
        }
        is_new
    }

    /// The values that were seen, with only the first few of each counter.
    pub fn values(&self, of_a_counter: usize) -> Values {
        let seen = self.written.iter().flat_map(|(&cell, written)| {
            let most = if self.counters.contains(&cell) { of_a_counter } else { usize::MAX };
            written.iter().take(most).map(move |&value| (cell, value))
        });
        seen.collect()
    }

    /// The values that a search under `plan` is likely to give the counters. A walk skips some, so
    /// these are the ones nearest to where each starts.
    pub fn first_counter_values(&self, automaton: &Automaton, plan: &Plan) -> Vec<(CellId, u64)> {
        let followed = self.counters.iter().filter(|cell| !plan.ignored.contains(cell));
        let mut first = Vec::new();
        for &cell in followed {
            let initial = automaton.cells[cell as usize].initial;
            // Counters that start alike, as a bakery's do, copy each other's values.
            let alike = |other: &&CellId| automaton.cells[**other as usize].initial == initial;
            let seen = self.counters.iter().filter(alike).flat_map(|other| &self.written[other]);
            let mut nearest = Vec::from_iter(seen.chain([&initial]).copied());
            nearest.sort_by_key(|value| (value.abs_diff(initial), *value));
            nearest.dedup();
            first.extend(nearest.into_iter().take(plan.counter_values).map(|near| (cell, near)));
        }
        first
    }

    /// Whether some counter shares its word with another, or with flags, so that it takes more
    /// than one value to get from one entry to the next.
    pub fn has_packed_counter(&self) -> bool {
        self.counters.iter().any(|cell| {
            let mut values: Vec<_> = self.written[cell].iter().copied().collect();
            values.sort_unstable();
            let mut gaps: Vec<_> = values.windows(2).map(|pair| pair[1] - pair[0]).collect();
            gaps.sort_unstable();
            // A plain counter's gaps are small multiples of its stride, but for a wrap-around.
            let (smallest, large) = (gaps[0], gaps[gaps.len() - 3]);
            large / smallest > 100
        })
    }
}
