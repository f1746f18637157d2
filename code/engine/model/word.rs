//! The one word of shared state behind each of `std`'s primitives.
//!
//! A primitive waits until some bits of its word are clear, looks at it, and changes it, all in
//! one step. So the searches need know nothing of mutexes or channels.

use std::cell::Cell;

use crate::abi::{Bytes, Kind, Look, MAX_THREADS, Op, Order, Request, Setting, Site, TAG, Type};
use crate::host::{self, ask, is, operate};

pub use crate::abi::field::{EMPTY, HOLDER, MEMBERS, READERS, VERSION};
pub const ALL: u64 = !0;

pub fn me() -> usize {
    host::thread().unwrap_or(0)
}

/// The calling thread, as a [`HOLDER`].
pub fn holder() -> u64 {
    me() as u64 + 1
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
    pub fn reclaim(&mut self) -> u64 {
        let word = self.at(Site::default()).glued().look().learn(|word| word);
        self.tag.retire();
        ask(&Request::Hold(Bytes::of(self), false));
        self.first.set(word & !VERSION);
        word
    }
}

/// How many threads share one word of a [`ThreadSet`].
pub const GROUP: usize = MEMBERS.count_ones() as usize;

#[repr(transparent)]
pub struct ThreadSet([Word; MAX_THREADS / GROUP]);

impl ThreadSet {
    pub const fn new(ty: Type, first: u64) -> Self {
        Self([Word::new(ty, first), Word::new(ty, 0), Word::new(ty, 0), Word::new(ty, 0)])
    }

    pub fn address(&self) -> usize {
        self.0[0].address()
    }

    /// The word that has a thread, and the thread's bit.
    pub fn of(&self, thread: usize, site: Site) -> (Access, u64) {
        let access = self.0[thread / GROUP].at(site);
        (Access(Op { span: (thread / GROUP * GROUP) as u32, ..access.0 }), 1 << (thread % GROUP))
    }

    /// The words that can have members, each with its first thread. Using them in turn is one step.
    pub fn groups(&self, site: Site) -> impl Iterator<Item = (usize, Access)> {
        let firsts = (0..MAX_THREADS).step_by(GROUP);
        firsts.take_while(|&first| first == 0 || first < slots()).map(move |first| {
            let access = self.of(first, site).0;
            (first, if first == 0 { access } else { access.glued() })
        })
    }
}

fn slots() -> usize {
    ask(&Request::Slots).value as usize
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
        Open { access: self, value: reply.value, early: reply.spurious, takes_token: false }
    }

    pub fn look(self) -> Open {
        self.open(self.0)
    }

    /// Waits until `blocking` and `delaying` are clear. The wait for the second can end early.
    pub fn wait(self, blocking: u64, delaying: u64, words: &'static str) -> Open {
        self.open(Op { operand: blocking, expected: delaying, words: Bytes::of(words), ..self.0 })
    }

    /// The same for a wait whose time can run out.
    pub fn wait_timed(self, delaying: u64, words: &'static str) -> Open {
        Self(Op { look: Look::Timed, ..self.0 }).wait(0, delaying, words)
    }

    /// A wait that `std` builds on `park`. If it blocks, it uses up the thread's token.
    pub fn wait_parked(self, blocking: u64, words: &'static str) -> Open {
        if is(Setting::Parks) {
            let word = self.look();
            if word.value & blocking == 0 {
                return word;
            }
            word.close(Change::none(words), ALL);
            return Open { takes_token: true, ..self.wait(blocking, 0, words) };
        }
        self.wait(blocking, 0, words)
    }

    /// Looks, and sees any one of the threads in the set.
    pub fn pick(self) -> Open {
        self.open(Op { look: Look::Pick, operand: MEMBERS, ..self.0 })
    }

    /// Looks, and fails as [`Look::Try`] says. What it then saw may be out of date.
    pub fn attempt(self, obstacles: u64) -> Open {
        self.open(Op { look: Look::Try, operand: obstacles, ..self.0 })
    }

    /// A Relaxed load of the bits of `mask`.
    pub fn load(self, mask: u64, words: &'static str) -> u64 {
        let word = self.attempt(0);
        let bits = word.value & mask;
        word.close(Change::none(words), bits);
        bits
    }

    /// What follows comes after a SeqCst fence, as far as other such operations can tell.
    pub fn fenced(self) -> Self {
        Self(Op { order: Order::SeqCst, ..self.0 })
    }

    /// Adds a [`Kind::Post`] or a [`Kind::Collect`] to the step in progress.
    pub fn hand_over(self, kind: Kind, direction: u64, lag: u64) {
        ask(&Request::Append(Op { kind, operand: direction, expected: lag, ..self.0 }));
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
    takes_token: bool,
}

impl Open {
    /// Ends the step. From here on the thread may depend on `kept`, and on no more of the word.
    pub fn close(self, change: Change, kept: u64) {
        ask(&Request::Conclude(self.access.commit(change), kept));
        if self.takes_token {
            take_token();
        }
    }

    /// Ends the step, and returns all that the word held, which the thread keeps.
    pub fn keep_all(self, change: Change) -> u64 {
        let value = self.value;
        self.close(change, value);
        value
    }

    /// Ends the step without a change if the word has one of the `obstacles`. The thread keeps
    /// only that, as a 1, which no other ending of the step may keep.
    pub fn unless(self, obstacles: u64, words: &'static str) -> Option<Self> {
        if self.value & obstacles == 0 {
            return Some(self);
        }
        self.close(Change::none(words), 1);
        None
    }

    /// Ends the step without a change, and returns what the thread keeps.
    pub fn learn(self, keep: impl FnOnce(u64) -> u64) -> u64 {
        let kept = keep(self.value);
        self.close(Change::none(""), kept);
        kept
    }
}

/// Uses up the calling thread's park token, as part of the step in progress.
pub fn take_token() {
    ask(&Request::Append(Op::bare(Kind::ParkBriefly, Site::default())));
}

/// Any number below `count`.
pub fn choose(count: u64, site: Site, words: &'static str) -> u64 {
    operate(Op { operand: count, words: Bytes::of(words), ..Op::bare(Kind::Choose, site) }).value
}
