//! The one word of shared state behind each of `std`'s primitives.
//!
//! A primitive waits until some bits of its word are clear, looks at it, and changes it, all in
//! one step. So the searches need know nothing of mutexes or channels. By convention the lowest
//! byte is a set of threads, and the upper half is the version of the data that the word guards.

use std::cell::Cell;

use crate::abi::{Bytes, Kind, Op, Order, Request, Site, TAG, Type};
use crate::host::{self, ask, operate};

pub const THREADS: u64 = 0xff;
pub const VERSION: u64 = !0 << 32;
pub const ALL: u64 = !0;

/// The calling thread, as a set.
pub fn me() -> u64 {
    1 << host::thread().unwrap_or(0)
}

/// Says which object this is, wherever it is moved, and tells the checker when it is dropped.
///
/// The checker writes the first two bytes of the lower half. The others hold the type and width.
#[repr(transparent)]
pub struct Tag(Cell<u64>);

impl Tag {
    pub const fn new(ty: Type, bytes: usize) -> Self {
        Self(Cell::new(TAG | (ty as u64) << 24 | (bytes as u64) << 16))
    }

    pub fn address(&self) -> usize {
        self.0.as_ptr().expose_provenance()
    }

    /// From here on this is a new object, whose first value is what its memory then holds.
    pub fn retire(&mut self) {
        let retire = Op { address: self.address(), ..Op::bare(Kind::Retire, Site::default()) };
        ask(&Request::Append(retire));
    }
}

impl Drop for Tag {
    fn drop(&mut self) {
        self.retire();
    }
}

#[repr(C)]
pub struct Word {
    tag: Tag,
    first: Cell<u64>,
    ty: Type,
}

// SAFETY: only one real thread ever runs the checked file.
unsafe impl Sync for Word {}
impl std::panic::RefUnwindSafe for Word {}

impl Word {
    pub const fn new(ty: Type, first: u64) -> Self {
        Self { tag: Tag::new(ty, 8), first: Cell::new(first), ty }
    }

    pub fn address(&self) -> usize {
        self.tag.address()
    }

    pub fn at(&self, site: Site) -> Access {
        Access::new(self.address(), self.ty, site)
    }

    /// For the one owner: learns which version of the data it has, and starts afresh.
    pub fn reclaim(&mut self) {
        self.at(Site::default()).glued().look().learn(|word| word & VERSION);
        self.tag.retire();
    }
}

/// A word, and the line from which it is used.
#[derive(Clone, Copy)]
pub struct Access(Op);

/// A change to a word, and what a schedule says of it. In `words`, `{}` stands for the object,
/// and `{gone}` and `{new}` for the threads that leave and join its set.
#[derive(Clone, Copy)]
pub struct Change {
    pub clear: u64,
    pub set: u64,
    pub order: Order,
    pub words: &'static str,
}

impl Change {
    pub const fn none(words: &'static str) -> Self {
        Self { clear: 0, set: 0, order: Order::Relaxed, words }
    }

    pub const fn new(clear: u64, set: u64, order: Order, words: &'static str) -> Self {
        Self { clear, set, order, words }
    }
}

impl Access {
    pub fn new(address: usize, ty: Type, site: Site) -> Self {
        Self(Op { address, ty, ..Op::bare(Kind::Await, site) })
    }

    /// What follows is part of the step before it. It must not be able to block.
    pub fn glued(self) -> Self {
        Self(Op { glued: true, ..self.0 })
    }

    fn open(self, op: Op) -> Open {
        let reply = operate(op);
        Open { access: self, value: reply.value, early: reply.spurious }
    }

    pub fn look(self) -> Open {
        self.open(self.0)
    }

    /// Waits until `blocking` and `delaying` are clear. The wait for the second can end early.
    pub fn wait(self, blocking: u64, delaying: u64, words: &'static str) -> Open {
        self.open(Op { operand: blocking, expected: delaying, words: Bytes::of(words), ..self.0 })
    }

    /// Looks, and sees any one of the threads in the set.
    pub fn pick(self) -> Open {
        self.open(Op { kind: Kind::AwaitOne, operand: THREADS, ..self.0 })
    }

    fn commit(self, Change { clear, set, order, words }: Change) -> Op {
        let words = Bytes::of(words);
        Op { kind: Kind::Commit, expected: clear, operand: set, order, words, ..self.0 }
    }

    /// Makes a change as a step of its own, without looking.
    pub fn change(self, change: Change) {
        operate(self.commit(change));
    }

    /// Makes a change as part of the step in progress.
    pub fn also(self, change: Change) {
        ask(&Request::Append(self.commit(change)));
    }
}

/// A word that has been read in a step that is not yet over.
#[must_use]
pub struct Open {
    access: Access,
    pub value: u64,
    pub early: bool,
}

impl Open {
    /// Ends the step. From here on the thread may depend on `kept`, and on no more of the word.
    pub fn close(self, change: Change, kept: u64) {
        ask(&Request::Conclude(self.access.commit(change), kept));
    }

    /// Ends the step without a change, and returns what the thread keeps.
    pub fn learn(self, keep: impl FnOnce(u64) -> u64) -> u64 {
        let kept = keep(self.value);
        self.close(Change::none(""), kept);
        kept
    }
}

/// Any number below `count`.
pub fn choose(count: u64, site: Site, words: &'static str) -> u64 {
    operate(Op { operand: count, words: Bytes::of(words), ..Op::bare(Kind::Choose, site) }).value
}
