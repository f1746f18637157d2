//! The events of an execution, and sets of them.

use crate::abi::Order;

/// The most threads in an execution.
pub const THREADS: usize = 8;

/// Events are numbered in the order in which they were added.
pub type EventId = u32;
pub type LocationId = u32;

/// A place in a location's modification order. The first value has rank 0.
pub type Rank = u32;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Mode {
    /// Not atomic.
    #[default]
    Plain,
    Atomic(Order),
    Fence(Order),
}

impl Mode {
    pub fn order(self) -> Option<Order> {
        match self {
            Self::Plain => None,
            Self::Atomic(order) | Self::Fence(order) => Some(order),
        }
    }

    pub(crate) fn is_seq_cst(self) -> bool {
        self.order() == Some(Order::SeqCst)
    }
}

/// What an event does.
#[derive(Clone, Copy, Debug, Default)]
pub struct Label {
    pub mode: Mode,
    pub location: Option<LocationId>,
    /// If the location lies in a box, the one that says whether the box is allocated.
    pub(crate) block: Option<LocationId>,
    pub reads: bool,
    pub written: Option<u64>,
}

impl Label {
    pub(super) fn atomic(at: LocationId, order: Order, reads: bool, written: Option<u64>) -> Self {
        Self { mode: Mode::Atomic(order), location: Some(at), block: None, reads, written }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct WeakEvent {
    pub label: Label,
    pub thread: usize,
    /// How many events its thread had before it.
    pub(crate) index: u32,
    /// The write that it reads, unless it reads the first value or nothing.
    pub source: Option<EventId>,
    /// The value that it reads.
    pub found: u64,
    /// The rank of its own write, or else of the one that it reads.
    pub rank: Rank,
    /// The events that happen before it, and itself.
    pub view: View,
    /// What an Acquire read of this write takes in.
    pub(crate) released: View,
    /// What an Acquire fence after it would take in.
    pub(crate) acquirable: View,
    /// The view of its thread's last Release fence.
    pub fenced: View,
}

impl WeakEvent {
    pub fn writes(&self) -> bool {
        self.label.written.is_some()
    }

    pub fn is_fence(&self) -> bool {
        matches!(self.label.mode, Mode::Fence(_))
    }

    pub fn shares_location(&self, other: &Self) -> bool {
        self.label.location.is_some() && self.label.location == other.label.location
    }

    /// Whether another thread could tell if it were left out. A read-modify-write that puts back
    /// what it found cannot be told; a plain read can, because it may race.
    pub fn has_effect(&self) -> bool {
        self.label.mode == Mode::Plain
            || self.label.written.is_some_and(|new| !self.label.reads || new != self.found)
    }

    /// Of two accesses to one location, the one with the smaller number comes first in `eco`.
    pub(crate) fn coherence(&self) -> u32 {
        2 * self.rank + u32::from(!self.writes())
    }
}

/// A set that has the first so many events of each thread: a vector clock.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct View(pub [u32; THREADS]);

impl View {
    pub fn contains(&self, event: &WeakEvent) -> bool {
        self.0[event.thread] > event.index
    }

    /// Adds the event and those before it in its thread.
    pub(crate) fn include(&mut self, event: &WeakEvent) {
        self.0[event.thread] = self.0[event.thread].max(event.index + 1);
    }

    pub(crate) fn join(&mut self, other: &Self) {
        self.0 = std::array::from_fn(|thread| self.0[thread].max(other.0[thread]));
    }

    pub(crate) fn is_within(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).all(|(mine, theirs)| mine <= theirs)
    }
}
