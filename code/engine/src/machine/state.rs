//! A state of the whole system, and the moves between states.

use super::memory::{BuffersId, MemoryId};
use crate::abi::{Reply, Site};
use crate::automaton::{Automaton, CellId, NodeId, Phase};

/// The memory, the buffers, and then each thread's node. A sleeper stays at the node that put it to sleep.
#[derive(Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct State(pub(crate) [u32]);

const FIRST_THREAD: usize = 2;
const ASLEEP: u32 = 1 << 31;

/// A state that is not in a graph.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct StateBuf(pub(crate) Vec<u32>);

impl StateBuf {
    pub(crate) fn start(automaton: &Automaton) -> Self {
        Self([&[0; FIRST_THREAD][..], &automaton.starts].concat())
    }
}

impl std::ops::Deref for StateBuf {
    type Target = State;
    fn deref(&self) -> &State {
        State::of(&self.0)
    }
}

impl std::ops::DerefMut for StateBuf {
    fn deref_mut(&mut self) -> &mut State {
        State::of_mut(&mut self.0)
    }
}

impl State {
    #[inline]
    pub(crate) fn of(words: &[u32]) -> &Self {
        // SAFETY: the type is a transparent wrapper.
        unsafe { &*(std::ptr::from_ref(words) as *const Self) }
    }

    #[inline]
    pub(crate) fn of_mut(words: &mut [u32]) -> &mut Self {
        // SAFETY: as above.
        unsafe { &mut *(std::ptr::from_mut(words) as *mut Self) }
    }

    pub fn to_buf(&self) -> StateBuf {
        StateBuf(self.0.to_vec())
    }

    #[inline]
    pub fn memory(&self) -> MemoryId {
        self.0[0]
    }

    #[inline]
    pub fn buffers(&self) -> BuffersId {
        self.0[1]
    }

    #[inline]
    pub fn threads(&self) -> std::ops::Range<usize> {
        0..self.0.len() - FIRST_THREAD
    }

    #[inline]
    pub fn node(&self, thread: usize) -> NodeId {
        self.0[FIRST_THREAD + thread] & !ASLEEP
    }

    pub fn nodes(&self) -> impl Iterator<Item = NodeId> {
        self.threads().map(|thread| self.node(thread))
    }

    #[inline]
    pub fn is_asleep(&self, thread: usize) -> bool {
        self.0[FIRST_THREAD + thread] & ASLEEP != 0
    }

    pub(crate) fn set_memory(&mut self, memory: MemoryId) {
        self.0[0] = memory;
    }

    pub(crate) fn set_buffers(&mut self, buffers: BuffersId) {
        self.0[1] = buffers;
    }

    pub fn place(&mut self, thread: usize, node: NodeId, is_asleep: bool) {
        self.0[FIRST_THREAD + thread] = node | if is_asleep { ASLEEP } else { 0 };
    }

    pub fn threads_in(&self, automaton: &Automaton, phase: Phase) -> impl Iterator<Item = usize> {
        self.threads().filter(move |&t| automaton.node(self.node(t)).phase == phase)
    }

    /// Whether threads are inside that may not be there together.
    pub fn has_collision(&self, automaton: &Automaton) -> bool {
        let inside = || self.threads_in(automaton, Phase::Critical);
        inside().count() > 1 && inside().any(|t| !automaton.node(self.node(t)).method.mode.shared)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Move {
    pub thread: u8,
    pub kind: MoveKind,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum MoveKind {
    #[default]
    Step,
    /// One of several ways to take the step: the sleeper that is woken, say, or the way into a lock.
    Picking(u8),
    /// A weak compare-and-swap fails, or a sleeper wakes, for no reason.
    Spurious,
    /// The oldest buffered store reaches memory.
    Drain,
}

/// A set of the things that a fair scheduler must keep going: one bit for each thread, and sixteen
/// places higher one for its store buffer.
pub type Actors = u32;

/// The most threads whose every interleaving can be searched.
pub const MAX_SEARCHED_THREADS: usize = Actors::BITS as usize / 2;

impl Move {
    pub fn step(thread: usize) -> Self {
        Self { thread: thread as u8, kind: MoveKind::Step }
    }

    #[inline]
    pub fn is_spurious(self) -> bool {
        self.kind == MoveKind::Spurious
    }

    /// Who has had a turn once this move is made. Luck is nobody's turn.
    #[inline]
    pub fn actor(self) -> Actors {
        match self.kind {
            MoveKind::Step | MoveKind::Picking(_) => 1 << self.thread,
            MoveKind::Drain => 1 << MAX_SEARCHED_THREADS << self.thread,
            MoveKind::Spurious => 0,
        }
    }
}

/// What liveness needs to know of a state.
#[derive(Clone, Copy, Debug, Default)]
pub struct Status {
    /// One bit for each thread that is in entry code which it can leave only by entering.
    pub acquiring: u8,
    /// Those of them that are readers.
    pub(crate) reading: u8,
    /// One bit for each thread in an attempt that may come back without the lock.
    pub(crate) trying: u8,
    /// One bit for each thread in its exit code.
    pub releasing: u8,
    /// A program has yet to end.
    pub(crate) running: bool,
    /// The bound on a counter keeps a move from being made.
    pub at_bound: bool,
    /// Those that a fair run cannot leave alone for ever while they stay so.
    pub obliged: Actors,
}

/// What a move did.
#[derive(Clone, Copy, Debug, Default)]
pub struct Event {
    pub by: Move,
    pub node: NodeId,
    /// What the thread's code was told, if the move ran any.
    pub reply: Option<Reply>,
    pub wrote: Option<(CellId, u64)>,
    /// The store went to the thread's buffer, or the load came from it.
    pub buffered: bool,
    pub slept: bool,
    /// One bit for each thread that it woke.
    pub woke: u128,
    /// What a primitive's word held before.
    pub word: u64,
    /// The node after it, which may be that of a further effect of the same step.
    pub next: NodeId,
    /// How many operations were glued to its first.
    pub glued: usize,
    /// An operation of this step, and one that another thread is about to perform, which race.
    pub race: Option<[NodeId; 2]>,
}

impl Event {
    pub fn new(by: Move, node: NodeId) -> Self {
        Self { by, node, next: node, ..Self::default() }
    }
}

/// Why a move leads nowhere.
#[derive(Clone, Debug, PartialEq)]
pub enum Halt {
    /// The move cannot be made now.
    Blocked,
    Fault(Site, String),
    Endless(Site),
    TooDeep(Site),
    /// The cell would take more values than the plan allows.
    Counter(CellId),
    /// More blocks would be allocated at once than the plan allows.
    Leak,
    BufferFull,
    /// Where it leads can be learnt only with the history of the state.
    Unlearnt,
}
