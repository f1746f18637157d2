//! Makes a step of the use of a kept reference, if what it points at may be another thread's by now.
//!
//! The reference may point into a cell, or into a block that the cell owns, such as the items of a
//! `Vec`. Whoever has the cell changes those blocks without a word. So a thread keeps a copy of each,
//! and announces what differs from it.

use super::requests::Served;
use super::windows::plain;
use super::{Executor, Thread};
use crate::abi::{Bytes, Kind, Op, Site, Touch, Type};

/// How many separate changes to a block one step announces.
const MOST_PARTS: usize = 8;

/// A block that a thread has found behind a cell.
pub struct Owned {
    cell: Bytes,
    copy: Vec<u8>,
    /// The thread has changed something shared since it last had the cell.
    pub is_handed_on: bool,
}

/// The first stretches of `block` in which two copies of it differ. What lies between two of them may
/// be another thread's.
fn changed_parts(block: Bytes, before: &[u8], now: &[u8]) -> Vec<Bytes> {
    let mut parts: Vec<Bytes> = Vec::new();
    for (address, _) in
        block.range().zip(before.iter().zip(now)).filter(|(_, (old, new))| old != new)
    {
        match &mut parts[..] {
            [.., last] if last.range().end == address => last.length += 1,
            all if all.len() == MOST_PARTS => break,
            _ => parts.push(Bytes { address, length: 1 }),
        }
    }
    parts
}

/// A write that needs no reply.
fn written(bytes: Bytes, site: Site) -> Op {
    Op { operand: 1, ..plain(Kind::Write, bytes, Type::Owned, site) }
}

impl Thread {
    /// Whether it has followed a raw pointer to the bytes.
    fn has_had(&self, bytes: Bytes) -> bool {
        let opened = self.windows.iter().filter(|it| matches!(it.ty, Type::Plain | Type::Owned));
        opened.map(|window| &window.bytes).chain(&self.borrowed).any(|had| had.covers(bytes))
    }
}

impl Executor {
    /// Whether the thread has followed a raw pointer to the bytes, or to what owned them before it
    /// last changed something shared.
    pub(super) fn may_have_kept(&self, slot: usize, bytes: Bytes) -> bool {
        self.threads[slot].has_had(bytes) || self.former_owner(slot, bytes).is_some()
    }

    /// That cell, and whether the bytes are in its own buffer.
    fn former_owner(&self, slot: usize, bytes: Bytes) -> Option<(Bytes, bool)> {
        let block = self.heap.block(bytes.address).filter(|block| block.bytes.covers(bytes))?.bytes;
        let owned =
            self.threads[slot].owned.get(&block.address).filter(|owned| owned.is_handed_on)?;
        Some((owned.cell, owned.cell.words().any(|word| word.1 == block.address as u64)))
    }

    pub(super) fn reuse(&mut self, slot: usize, bytes: Bytes, how: Touch, site: Site) -> Served {
        let (bytes, ty) = match (self.former_owner(slot, bytes), how) {
            (None, _) => (bytes, Type::Plain),
            // Reads of a cell's own buffer cannot be seen, so whoever has the cell is taken to make them.
            (Some((cell, true)), Touch::Modify) if !self.threads[slot].has_had(bytes) => {
                (cell, Type::Plain)
            }
            (Some(_), _) => (bytes, Type::Owned),
        };
        self.touch(slot, bytes, how, ty, site)
    }

    /// Copies the blocks that `cell` owns. With the site of a write, first announces what has changed.
    pub(super) fn look_at_owned(&mut self, slot: usize, cell: Bytes, write: Option<Site>) {
        // A lock's threads are given no reference to its data.
        if self.recycles_nodes || !self.options.has_unsafe_code {
            return;
        }
        for block in self.blocks_behind(cell) {
            let mut copy = Vec::new();
            block.copy_untagged(&mut copy);
            let thread = &mut self.threads[slot];
            if let (Some(before), Some(site)) = (thread.owned.get(&block.address), write) {
                let changes = changed_parts(block, &before.copy, &copy);
                thread.effects.extend(changes.into_iter().map(|part| written(part, site)));
            }
            thread.owned.insert(block.address, Owned { cell, copy, is_handed_on: false });
        }
    }

    /// To a reference into it, freeing a block is a write.
    pub(super) fn disown(&mut self, slot: usize, block: Bytes) {
        let thread = &mut self.threads[slot];
        if thread.owned.remove(&block.address).is_some() {
            thread.effects.push(written(block, thread.last_site));
        }
    }
}
