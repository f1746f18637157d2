//! What running the code shows of its names and numbers.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::abi::Bytes;

/// The names that the code has given to addresses and numbers, as it ran.
#[derive(Default)]
pub struct Layout {
    /// Atomics, primitives, cells and statics.
    pub objects: FxHashMap<usize, String>,
    /// `Arc`s, by the address of their contents.
    pub handles: FxHashMap<usize, String>,
    pub structs: FxHashMap<usize, String>,
    pub constants: Vec<(String, u64)>,
    /// The first numbers in what `new` made, read at each width.
    pub fields: Vec<u64>,
    /// The names of the variables that were left out of the local state, as static text.
    pub left_out: FxHashSet<Bytes>,
}

/// How many numbers are taken from what `new` made.
const MOST_FIELDS: usize = 48;

impl Layout {
    /// Notes the numbers in `image`, but for pointers `into` it.
    pub(super) fn note_fields(&mut self, image: &[u8], into: &Range<usize>) {
        for word in image.as_chunks().0.iter().map(|&bytes| u64::from_ne_bytes(bytes)) {
            let parts = [64, 32, 16].into_iter().flat_map(|bits| {
                (0..64).step_by(bits).map(move |shift| word >> shift & u64::MAX >> (64 - bits))
            });
            for part in parts.filter(|_| word != 0 && !into.contains(&(word as usize))) {
                if self.fields.len() == MOST_FIELDS {
                    return;
                } else if !self.fields.contains(&part) {
                    self.fields.push(part);
                }
            }
        }
    }
}
