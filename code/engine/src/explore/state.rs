//! A state of the whole system, and the moves between states.

use super::memory::{BuffersId, MemoryId};
use crate::abi::{Reply, Site};
use crate::subject::automaton::{Automaton, CellId, NodeId, Phase};

/// The most threads in a state: a program's main thread and four more.
pub const THREAD_SLOTS: usize = crate::abi::SLOTS;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct State {
    pub nodes: [NodeId; THREAD_SLOTS],
    pub memory: MemoryId,
    pub buffers: BuffersId,
    /// One bit a thread. A sleeper stays at the node that put it to sleep.
    pub(super) asleep: u32,
}

impl State {
    pub fn is_asleep(&self, thread: usize) -> bool {
        self.asleep >> thread & 1 == 1
    }

    pub fn threads_in(&self, automaton: &Automaton, phase: Phase) -> impl Iterator<Item = usize> {
        (0..automaton.threads()).filter(move |&t| automaton.node(self.nodes[t]).phase == phase)
    }

    /// Whether threads are inside that may not be there together.
    pub fn has_collision(&self, automaton: &Automaton) -> bool {
        let inside = || self.threads_in(automaton, Phase::Critical);
        inside().count() > 1 && inside().any(|t| !automaton.node(self.nodes[t]).way.entrance.shared)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Move {
    pub thread: u8,
    pub kind: MoveKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MoveKind {
    Step,
    /// One of several ways to take the step: the sleeper that is woken, say, or the way into a lock.
    Picking(u8),
    /// A weak compare-and-swap fails, or a sleeper wakes, for no reason.
    Spurious,
    /// The oldest buffered store reaches memory.
    Drain,
}

/// A set of the things that a fair scheduler must keep going: one bit for each thread, and eight
/// places higher one for its store buffer.
pub type Actors = u16;

impl Move {
    pub fn step(thread: usize) -> Self {
        Self { thread: thread as u8, kind: MoveKind::Step }
    }

    /// Who has had a turn once this move is made. Luck is nobody's turn.
    #[inline]
    pub fn actor(self) -> Actors {
        match self.kind {
            MoveKind::Step | MoveKind::Picking(_) => 1 << self.thread,
            MoveKind::Drain => 0x100 << self.thread,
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
    pub reading: u8,
    /// One bit for each thread in an attempt that may come back without the lock.
    pub trying: u8,
    /// One bit for each thread in its exit code.
    pub releasing: u8,
    /// A program has yet to end.
    pub running: bool,
    /// The bound on a counter keeps a move from being made.
    pub at_bound: bool,
    /// Those that a fair run cannot leave alone for ever while they stay so.
    pub obliged: Actors,
}

/// What a move did.
#[derive(Clone, Copy, Debug)]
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
    pub woke: u8,
    /// What a primitive's word held before.
    pub word: u64,
    /// The node after it, which may be that of a further effect of the same step.
    pub next: NodeId,
    /// An operation of this step, and one that another thread is about to perform, which race.
    pub race: Option<[NodeId; 2]>,
}

impl Event {
    pub fn new(by: Move, node: NodeId) -> Self {
        let (reply, wrote, race) = (None, None, None);
        Self {
            by,
            node,
            reply,
            wrote,
            buffered: false,
            slept: false,
            woke: 0,
            word: 0,
            next: node,
            race,
        }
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
