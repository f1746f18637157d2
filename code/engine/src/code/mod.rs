//! The code under check, as the searches see it: threads that pause at operations.

mod digest;
mod ops;
mod plain;

use std::any::Any;

pub use digest::Digest;
pub(crate) use ops::VARIANT_SHIFT;
pub use ops::{Visibility, place_of, signed};

use crate::abi::{Bytes, Call, EntryMode, Op, Reply, Site};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Phase {
    /// The node's action is the first of the entry code, but the thread need not take it.
    Remainder,
    Entry,
    Critical,
    Exit,
    /// A program's thread.
    #[default]
    Running,
}

/// What is checked in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// Each thread goes round remainder, entry, critical section and exit for ever.
    Lock,
    /// Each thread calls `run` once.
    Program,
    /// Thread 0 runs a `main` or a test, and the others wait until it spawns them.
    Main,
}

/// The way by which a thread is entering a lock, or has entered it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct EntryMethod {
    pub mode: EntryMode,
    /// Static text: the name of the method.
    pub name: Bytes,
}

/// Something that rules out every verdict.
#[derive(Clone, Debug, PartialEq)]
pub struct Refusal {
    pub site: Site,
    pub what: String,
    /// A way round it, as a sentence without its full stop.
    pub advice: String,
}

/// What a thread wants to do next.
#[derive(Clone, Debug, PartialEq)]
pub enum Pause {
    Op(Op),
    Enter,
    Leave,
    Returned(u64),
    Panicked(Site, String),
    Endless(Site),
    Unmodelled(Refusal),
    /// The code can no longer be run.
    Unavailable,
}

/// Where a thread stands once a step is over.
pub struct Standing {
    pub pause: Pause,
    /// What else that step did. These operations need no reply.
    pub effects: Vec<Op>,
    /// Equal digests mean equal local states.
    pub digest: Digest,
    pub phase: Phase,
    pub method: EntryMethod,
    /// In a remainder: the thread is just as it was at the start.
    pub keeps_nothing: bool,
    /// It is about to read an atomic, in a loop that it goes round with one of `std`'s locks held.
    pub spins_holding: bool,
}

/// Code that can be run from the start as often as is needed.
pub trait Code: Any {
    /// Forgets every thread. With `narrating`, the next run also finds names and keeps what is printed.
    fn reset(&mut self, narrating: bool);

    fn start(&mut self, thread: usize, call: Call) -> Standing;

    /// Answers the thread's pause. `digest` is the name by which its state is already known.
    fn resume(&mut self, thread: usize, call: Call, digest: Digest, reply: Reply) -> Standing;

    /// What the thread has printed since this was last asked.
    fn printed(&mut self, thread: usize, call: Call) -> String;

    /// How many threads this run has had work for.
    fn spawned(&self) -> usize;

    /// The value that the object which `op` is on was created with.
    fn initial(&self, op: &Op) -> u64;
}
