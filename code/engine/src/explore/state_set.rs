//! The states that a search has found, numbered in that order.
//!
//! A search spends most of its time waiting for memory here. A slot therefore holds a state's
//! number and part of its hash in one word, so that a lookup mostly touches one cache line, and a
//! caller can have many slots fetched at once.

use super::transitions::StateId;
use crate::machine::plan::MAX_STATES;
use crate::machine::state::State;

const ID_BITS: u32 = 24;
const _: () = assert!(MAX_STATES < 3 << (ID_BITS - 2));
const ID_MASK: u32 = (1 << ID_BITS) - 1;
const EMPTY: u32 = u32::MAX;

pub struct StateSet {
    /// One state after another, each of `stride` words.
    words: Vec<u32>,
    stride: usize,
    /// Open addressing with linear probing. The length is a power of two.
    slots: Vec<u32>,
}

impl StateSet {
    pub fn new(first: &State) -> Self {
        let mut set =
            Self { words: Vec::new(), stride: first.0.len(), slots: vec![EMPTY; 1 << 10] };
        set.insert(first, Self::hash(first));
        set
    }

    #[inline]
    pub fn hash(state: &State) -> u64 {
        state.0.chunks(2).fold(0x243f_6a88_85a3_08d3, |hash, pair| {
            let word = u64::from(pair[0]) << 32 | u64::from(pair[pair.len() - 1]);
            let product = u128::from(hash ^ word) * 0x9e37_79b9_7f4a_7c15;
            product as u64 ^ (product >> 64) as u64
        })
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.words[..]) + size_of_val(&self.slots[..])
    }

    #[inline]
    pub fn get(&self, id: StateId) -> &State {
        State::of(&self.words[id as usize * self.stride..][..self.stride])
    }

    /// Brings the slots for these hashes into the cache. The loads do not wait for each other.
    pub(crate) fn prefetch(&self, hashes: impl Iterator<Item = u64>) {
        let mask = self.slots.len() - 1;
        std::hint::black_box(hashes.fold(0, |all, hash| all ^ self.slots[hash as usize & mask]));
    }

    pub fn find(&self, state: &State) -> Option<StateId> {
        self.probe(state, Self::hash(state)).ok()
    }

    /// Returns the state's number, and whether it is new.
    #[inline]
    pub fn insert(&mut self, state: &State, hash: u64) -> (StateId, bool) {
        let free = match self.probe(state, hash) {
            Ok(id) => return (id, false),
            Err(free) => free,
        };
        let id = self.words.len() / self.stride;
        self.slots[free] = tag(hash) | id as StateId;
        self.words.extend_from_slice(&state.0);
        if (id + 1) * 8 > self.slots.len() * 5 {
            self.grow();
        }
        (id as StateId, true)
    }

    /// The state's number, or else the slot where it belongs.
    #[inline]
    fn probe(&self, state: &State, hash: u64) -> Result<StateId, usize> {
        let mask = self.slots.len() - 1;
        let mut at = hash as usize & mask;
        loop {
            let slot = self.slots[at];
            if slot == EMPTY {
                return Err(at);
            }
            if slot & !ID_MASK == tag(hash) && self.get(slot & ID_MASK) == state {
                return Ok(slot & ID_MASK);
            }
            at = (at + 1) & mask;
        }
    }

    #[cold]
    fn grow(&mut self) {
        let size = self.slots.len() * 4;
        self.slots = vec![EMPTY; size];
        for (id, state) in (0..).zip(self.words.chunks(self.stride).map(State::of)) {
            let hash = Self::hash(state);
            let mut at = hash as usize & (size - 1);
            while self.slots[at] != EMPTY {
                at = (at + 1) & (size - 1);
            }
            self.slots[at] = tag(hash) | id;
        }
    }
}

fn tag(hash: u64) -> u32 {
    (hash >> 32) as u32 & !ID_MASK
}
