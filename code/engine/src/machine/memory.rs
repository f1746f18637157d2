//! The contents of memory and of the store buffers, each kept once and known by number.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::automaton::{Cell, CellId};

pub type MemoryId = u32;
pub type BuffersId = u32;

/// A store that its thread has made and the others cannot yet see.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct BufferedStore {
    pub(crate) thread: u8,
    pub cell: CellId,
    pub value: u64,
}

/// Number 0 is the first memory, and the empty buffers.
pub struct Memories {
    /// Each value is stored XOR its cell's first value, without trailing zeros, so that finding a
    /// new cell changes no memory that is already known.
    contents: IndexSet<Box<[u64]>, FxBuildHasher>,
    writes: FxHashMap<(MemoryId, CellId, u64), MemoryId>,
    /// Sorted by thread, oldest first.
    buffers: IndexSet<Box<[BufferedStore]>, FxBuildHasher>,
    /// A direct run never goes back, so it has one memory, which changes.
    pub(super) only: Option<Vec<u64>>,
}

impl Memories {
    pub(super) fn new() -> Self {
        Self {
            contents: IndexSet::from_iter([Box::default()]),
            writes: FxHashMap::default(),
            only: None,
            buffers: IndexSet::from_iter([Box::default()]),
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.contents.len()
    }

    /// Roughly how much room all this takes, if there are so many `cells`.
    pub(crate) fn bytes(&self, cells: usize) -> usize {
        self.contents.len() * (64 + 8 * cells) + self.writes.len() * 64 + self.buffers.len() * 160
    }

    #[inline]
    pub fn read(&self, cells: &[Cell], memory: MemoryId, cell: CellId) -> u64 {
        self.only
            .as_deref()
            .unwrap_or(&self.contents[memory as usize])
            .get(cell as usize)
            .unwrap_or(&0)
            ^ cells[cell as usize].initial
    }

    pub(crate) fn write(
        &mut self,
        cells: &[Cell],
        memory: MemoryId,
        cell: CellId,
        value: u64,
    ) -> MemoryId {
        if let Some(only) = &mut self.only {
            only.resize(only.len().max(cell as usize + 1), 0);
            only[cell as usize] = value ^ cells[cell as usize].initial;
            return memory;
        }
        *self.writes.entry((memory, cell, value)).or_insert_with(|| {
            let mut contents = self.contents[memory as usize].to_vec();
            contents.resize(contents.len().max(cell as usize + 1), 0);
            contents[cell as usize] = value ^ cells[cell as usize].initial;
            contents
                .truncate(contents.iter().rposition(|&word| word != 0).map_or(0, |last| last + 1));
            self.contents.insert_full(contents.into()).0 as MemoryId
        })
    }

    #[inline]
    pub fn pending(
        &self,
        buffers: BuffersId,
        thread: usize,
    ) -> impl DoubleEndedIterator<Item = &BufferedStore> {
        self.buffers[buffers as usize]
            .iter()
            .filter(move |entry| usize::from(entry.thread) == thread)
    }

    pub(crate) fn edit_buffers(
        &mut self,
        buffers: BuffersId,
        edit: impl FnOnce(&mut Vec<BufferedStore>),
    ) -> BuffersId {
        let mut entries = self.buffers[buffers as usize].to_vec();
        edit(&mut entries);
        debug_assert!(entries.is_sorted_by_key(|entry| entry.thread));
        self.buffers.insert_full(entries.into()).0 as BuffersId
    }
}
