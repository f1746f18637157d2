//! Each thread's behaviour as an automaton, learnt lazily from the real code (see `learn`).
//!
//! A node is a local state with the action that the thread takes from it, and an edge is a reply.

mod direct;
pub(crate) mod doorway;
pub mod history;
mod learn;
mod plain;
#[cfg(test)]
pub(crate) mod scripted;

use std::ops::Range;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::abi::{Bytes, Call, EntryMode, Kind, Look, Op, Reply, Site, Type};
pub use crate::code::Phase;
use crate::code::{Code, Digest, EntryMethod, Refusal, Shape, place_of};
use learn::Learner;

/// The most operations that one call is followed through without coming back to a known state.
pub const MAX_CALL_STEPS: usize = 4096;

/// The same for a thread of a program.
pub const MAX_THREAD_STEPS: usize = 100_000;

pub type NodeId = u32;
pub type CellId = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Action {
    /// The cell is what the operation is on, or the token of the thread that parks or is unparked.
    Op(Op, CellId),
    Enter,
    Leave,
    Finished(u64),
    /// The number is an index into [`Automaton::messages`].
    Panic(Site, usize),
    Endless(Site),
    TooDeep(Site),
}

impl Action {
    fn without_values(self) -> Self {
        match self {
            Self::Op(op, cell) if op.has_values() => {
                Self::Op(Op { operand: 0, expected: 0, ..op }, cell)
            }
            other => other,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Node {
    pub thread: usize,
    pub phase: Phase,
    pub action: Action,
    pub method: EntryMethod,
    /// Its edges can be learnt only by running a whole schedule, as it has data from other threads.
    pub is_entangled: bool,
    /// The thread has chosen its way in, and is about to lock a mutex as its first step. As in a
    /// remainder, it is not yet waiting.
    pub is_at_the_door: bool,
    /// See [`Standing::spins_holding`](crate::code::Standing::spins_holding).
    pub spins_holding: bool,
    call: Call,
    /// The state in which the real code pauses. There is none for a further effect of a step.
    digest: Option<Digest>,
    /// The step by which it was first reached, unless the thread can start here.
    parent: Option<(NodeId, Reply)>,
    depth: u32,
}

impl Node {
    /// Whether its action is part of the step before it, so that no state has the thread here.
    #[inline]
    pub fn is_glued(&self) -> bool {
        matches!(&self.action, Action::Op(op, _) if op.glued) && self.phase != Phase::Remainder
    }

    pub fn op(&self) -> Option<&Op> {
        if let Action::Op(op, _) = &self.action { Some(op) } else { None }
    }

    /// Whether it is a program's thread that has not been spawned, or has ended.
    pub fn is_idle(&self) -> bool {
        self.op().is_some_and(|op| {
            op.kind == Kind::Await
                && op.ty == Type::Thread
                && op.can_sleep()
                && op.words.length == 0
        })
    }
}

/// A unit of shared state.
pub struct Cell {
    pub role: Role,
    pub initial: u64,
}

#[derive(Clone, Copy)]
pub enum Role {
    /// An atomic, or the word of a primitive: the first operation on it, and the block that it lies in.
    Atomic(Op, Option<usize>),
    /// The version of some plain memory, and the first write of it.
    Plain(Op),
    /// Whether a thread has been unparked.
    Token(usize),
    /// Whether a block is allocated.
    Live(usize),
    /// What another cell held when its object was dropped.
    Remains,
}

impl Cell {
    /// The part of a value that can go on growing. A lock's word also says who holds it.
    pub(crate) fn growing_part(&self, value: u64) -> u64 {
        match self.role {
            Role::Atomic(Op { ty: Type::Mutex | Type::RwLock, .. }, _) => value >> 32,
            Role::Atomic(..) | Role::Plain(_) | Role::Token(_) | Role::Live(_) | Role::Remains => {
                value
            }
        }
    }

    /// Whether it has too many values to follow through them all.
    pub(crate) fn is_wide(&self) -> bool {
        match self.role {
            Role::Atomic(op, _) => op.bytes > 1 && !matches!(op.ty, Type::Pointer | Type::Thread),
            Role::Plain(_) => true,
            Role::Token(_) | Role::Live(_) | Role::Remains => false,
        }
    }
}

/// Memory from a `Box::new` or an `Arc::new` in a lock.
pub struct NodeBlock {
    pub range: Range<usize>,
    pub live: CellId,
}

pub struct Automaton {
    learner: Learner,
    pub shape: Shape,
    /// Nothing is learnt, and a node lasts only while its thread is there. See `direct`.
    pub(crate) is_direct: bool,
    pub nodes: Vec<Node>,
    pub cells: Vec<Cell>,
    plain_cells: Vec<(Bytes, CellId)>,
    pub blocks: Vec<NodeBlock>,
    pub messages: Vec<String>,
    /// Set once the code does something that rules out every verdict.
    pub unmodelled: Option<Refusal>,
    /// The file has unsafe code, without which nothing in it can race.
    pub can_race: bool,
    /// A mention of a variable that may race, for all that is known of what it does.
    pub doubt: std::cell::Cell<Option<Site>>,
    /// For tests: no local states are merged, and no threads are taken to be alike.
    pub is_unreduced: bool,
    /// The refusal is of code that did not repeat itself, which a race would explain.
    has_strayed: bool,
    /// A race has been found, after which the code need no longer make sense.
    has_raced: bool,
    /// Whether any node is entangled or glued.
    pub is_entangled: bool,
    /// What was printed after each step, when the code was last run through it for a reader.
    pub printed: FxHashMap<(NodeId, Reply), String>,
    /// How many steps the real code has taken, most of them again. This is what learning costs.
    pub replayed: usize,
    /// The node at which each thread starts.
    pub starts: Vec<NodeId>,
    edges: FxHashMap<(NodeId, Reply), NodeId>,
    specimens: IndexMap<(usize, Action, EntryMode), NodeId, FxBuildHasher>,
    by_address: FxHashMap<usize, CellId>,
    remains: FxHashMap<CellId, CellId>,
    by_origin: FxHashMap<(usize, Op, usize), usize>,
}

impl Automaton {
    /// `blocks` are those that `new` allocated.
    pub fn new(code: Box<dyn Code>, shape: Shape, threads: usize, blocks: &[Range<usize>]) -> Self {
        let mut this = Self::blank(code, shape, threads);
        blocks.iter().for_each(|range| _ = this.add_block(range.clone(), 1));
        this.starts = (0..threads).map(|thread| this.learn_start(thread, Call::Run)).collect();
        this
    }

    fn blank(code: Box<dyn Code>, shape: Shape, threads: usize) -> Self {
        Self {
            learner: Learner::new(code),
            shape,
            is_direct: false,
            nodes: Vec::new(),
            cells: (0..threads).map(|t| Cell { role: Role::Token(t), initial: 0 }).collect(),
            plain_cells: Vec::new(),
            blocks: Vec::new(),
            messages: Vec::new(),
            unmodelled: None,
            can_race: false,
            doubt: Default::default(),
            is_unreduced: false,
            has_strayed: false,
            has_raced: false,
            is_entangled: false,
            printed: FxHashMap::default(),
            replayed: 0,
            starts: Vec::new(),
            edges: FxHashMap::default(),
            specimens: IndexMap::default(),
            by_address: FxHashMap::default(),
            remains: FxHashMap::default(),
            by_origin: FxHashMap::default(),
        }
    }

    pub fn into_code(self) -> Box<dyn Code> {
        self.learner.code
    }

    /// Forgets where the real code stands, so that other code may use its statics meanwhile.
    pub fn start_over(&mut self) {
        self.learner.reset(false);
    }

    pub fn threads(&self) -> usize {
        self.starts.len()
    }

    /// How many of them have been seen to take a step.
    pub fn threads_used(&self) -> usize {
        self.specimens()
            .filter(|node| !node.is_idle())
            .map(|node| node.thread + 1)
            .max()
            .unwrap_or(1)
    }

    #[inline]
    pub fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id as usize]
    }

    /// Whether `op` races with what `node` does, if nothing orders the two. Any doubt is noted.
    pub(crate) fn races(&self, op: &Op, node: NodeId) -> bool {
        let other = self.node(node).op().filter(|other| op.conflicts_with(other));
        let mention = other.and_then(|other| [op, other].into_iter().find(|it| it.is_a_mention()));
        self.doubt.set(self.doubt.get().or(mention.map(|mention| mention.site)));
        other.is_some() && mention.is_none()
    }

    pub(crate) fn note_race(&mut self) {
        self.has_raced = true;
        if std::mem::take(&mut self.has_strayed) {
            self.unmodelled = None;
        }
    }

    /// Whether no search can give a verdict any more.
    pub(crate) fn is_beyond_help(&self) -> bool {
        self.unmodelled.is_some() && !(self.has_strayed && self.can_race)
    }

    /// The first of each set of nodes that differ only in their local state, and in the values that
    /// they give an atomic. A counter makes very many of those.
    pub fn specimens(&self) -> impl Iterator<Item = &Node> {
        self.specimens.values().map(|&id| self.node(id))
    }

    fn add(&mut self, node: Node) -> NodeId {
        let id = self.nodes.len() as NodeId;
        self.specimens
            .entry((node.thread, node.action.without_values(), node.method.mode))
            .or_insert(id);
        self.is_entangled |= node.is_entangled || node.is_glued();
        self.nodes.push(node);
        id
    }

    /// Whether some thread has been seen to ask for a lock in order to read.
    pub fn has_readers(&self) -> bool {
        self.specimens().any(|node| node.method.mode.shared)
    }

    /// Whether some specimen has an operation that is `wanted`.
    pub fn performs(&self, wanted: impl Fn(&Op) -> bool) -> bool {
        self.operations().any(wanted)
    }

    /// Those of the specimens.
    pub fn operations(&self) -> impl Iterator<Item = &Op> {
        self.specimens().filter_map(Node::op)
    }

    /// Whether no thread has yet been seen to look at the cell, as with a count kept for statistics.
    pub fn is_write_only(&self, cell: CellId) -> bool {
        self.specimens().all(|node| match node.action {
            Action::Op(op, touched) if touched == cell => op.look == Look::Blind,
            _ => true,
        })
    }

    pub fn site(&self, node: NodeId) -> Option<Site> {
        match self.node(node).action {
            Action::Op(Op { site, .. }, _)
            | Action::Panic(site, _)
            | Action::Endless(site)
            | Action::TooDeep(site) => Some(site),
            Action::Enter | Action::Leave | Action::Finished(_) => None,
        }
    }

    fn add_cell(&mut self, role: Role, initial: u64) -> CellId {
        self.cells.push(Cell { role, initial });
        self.cells.len() as CellId - 1
    }

    fn cell_for(&mut self, thread: usize, op: &Op) -> CellId {
        if op.kind == Kind::Unpark {
            return op.operand as CellId;
        }
        if op.kind == Kind::Record {
            let known =
                self.plain_cells.iter().find(|cell| cell.0 == op.extent()).map(|cell| cell.1);
            return known.unwrap_or_else(|| {
                let cell = self.add_cell(Role::Plain(*op), 0);
                self.plain_cells.push_mut((op.extent(), cell)).1
            });
        }
        if !op.is_on_an_object() || matches!(op.kind, Kind::WakeOne | Kind::WakeAll) {
            return thread as CellId;
        }
        if let Some(&cell) = self.by_address.get(&op.address) {
            // Only a use says what an object is called.
            if let Role::Atomic(first, _) = &mut self.cells[cell as usize].role
                && (first.kind == Kind::Retire || first.glued && !op.glued)
            {
                *first = *op;
            }
            return cell;
        }
        let role = Role::Atomic(*op, self.block_at(place_of(op.address)));
        let cell = self.add_cell(role, self.learner.code.initial(op));
        *self.by_address.entry(op.address).or_insert(cell)
    }

    /// The cell that keeps the last value of `cell` once its object is dropped.
    pub fn remains_of(&mut self, cell: CellId) -> CellId {
        let remains =
            self.remains.get(&cell).copied().unwrap_or_else(|| self.add_cell(Role::Remains, 0));
        *self.remains.entry(cell).or_insert(remains)
    }

    pub fn block_at(&self, address: usize) -> Option<usize> {
        self.blocks.iter().position(|block| block.range.contains(&address))
    }

    fn add_block(&mut self, range: Range<usize>, initial: u64) -> usize {
        let live = self.add_cell(Role::Live(self.blocks.len()), initial);
        self.blocks.push(NodeBlock { range, live });
        self.blocks.len() - 1
    }

    /// One of the blocks that the allocation `op` at `node` can return. They are its thread's and its
    /// line's own, so that the same few addresses come round again.
    pub(crate) fn block_for(&mut self, node: NodeId, op: &Op, instance: usize) -> usize {
        let origin = (self.node(node).thread, *op, instance);
        if let Some(&block) = self.by_origin.get(&origin) {
            return block;
        }
        let address = allocate_block(op);
        let block = self.add_block(address..address + op.operand as usize, 0);
        *self.by_origin.entry(origin).or_insert(block)
    }
}

/// A zeroed block for a `Box::new`. It is never returned, since any later replay may use it.
fn allocate_block(op: &Op) -> usize {
    let align = (op.expected as usize).max(16);
    let block = vec![0_u8; op.operand as usize + align + 1].leak();
    block.as_mut_ptr().expose_provenance().next_multiple_of(align)
}
