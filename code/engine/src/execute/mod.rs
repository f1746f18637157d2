//! Runs the compiled file, one step of one thread at a time, from the start as often as is asked.
//!
//! What atomics and primitives hold is the searches' affair, and comes to a thread in replies.
//! Everything else is in real memory. When a thread gets such data from another, through a mutex
//! or a raw pointer, say, its reply names the *version* of the data. So a thread's replies still
//! determine its state, though only a whole schedule can bring it there.

mod contents;
mod fiber;
mod folding;
mod heap;
mod labels;
mod layout;
mod lone_run;
mod mentions;
mod objects;
mod plain_memory;
mod raw;
mod references;
mod registers;
mod requests;
mod statics;
mod steps;
mod windows;

use std::cell::{Cell, RefCell};
use std::io;
use std::ops::Range;
use std::path::Path;
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

pub use labels::Labels;
pub use layout::Layout;
pub use lone_run::LoneRun;

use crate::abi::{Bytes, Call, Entry, Kind, Mention, Op, Reply, Site, Touch, Type};
use crate::code::Phase;
use crate::code::{Code, Digest, EntryMethod, Pause, Refusal, Shape, Standing};
use fiber::Fiber;
use folding::{LocalState, Mark};
use heap::Heap;
use objects::Objects;

/// The stack of a thread. If there are many, all but the first have a quarter of it, as in `std`.
const STACK_BYTES: usize = 8 << 20;

/// What `new` made is watched for unseen writes if it is no larger than this.
const WATCHED_BYTES: usize = 1 << 20;

/// How a file is to be run.
#[derive(Clone, Copy, Default)]
pub struct Options {
    /// Without it there can be no race.
    pub has_unsafe_code: bool,
    /// A bit for each [`Setting`](crate::abi::Setting) that the file always has.
    pub settings: u64,
    /// Every run finds names and shows the data of locks, and not just those for a reader.
    pub always_labels: bool,
    /// No state is ever compared with another, so none is described.
    pub direct: bool,
    pub layout: Layout,
}

/// What is left out of the model until the code does something that could tell. The executor then
/// stops, and the work is done again with more detail.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Detail {
    /// How many threads a program has.
    pub threads: usize,
    /// A bit for each [`Setting`](crate::abi::Setting) that has been needed.
    pub settings: u64,
    /// A bit for each name whose `mentions` are steps.
    pub variables: u64,
}

/// What a suspended thread is waiting to be told.
#[derive(Clone, Copy, Default)]
enum Pending {
    Op(Op),
    Touch(Bytes, Touch, Type, Site),
    Enter,
    #[default]
    Leave,
}

#[derive(Default)]
struct Thread {
    number: usize,
    phase: Phase,
    method: EntryMethod,
    pending: Pending,
    local: LocalState,
    before_await: Digest,
    last_site: Site,
    /// In a direct run, the loop that it last came to.
    loop_site: Site,
    /// Loop heads passed since the last step.
    idle_rounds: u32,
    /// The digest at the last of those whose number is a power of two.
    idle_landmark: Digest,
    /// What has been added to the step in progress.
    effects: Vec<Op>,
    printed: String,
    /// When it was last in its remainder, it owned no memory.
    keeps_nothing: bool,
    windows: Vec<windows::Window>,
    /// What it has only read through raw pointers.
    borrowed: Vec<Bytes>,
    /// The blocks that it has found behind those, by their addresses.
    owned: FxHashMap<usize, references::Owned>,
    /// What it has touched since it last changed anything shared, or came to the head of a loop.
    just_touched: Vec<Bytes>,
    /// The data of the locks that it holds.
    held: Vec<Bytes>,
    /// It has come to the head of a loop since it took the last of them.
    loops_holding: bool,
    /// The frames that its scoped threads may borrow from.
    lent: Range<usize>,
    /// Its blocks, each with the count of its releasing operations at the time.
    made: Vec<(Bytes, usize)>,
    releases: usize,
    locals: Vec<(usize, usize)>,
    internal: u32,
    /// How many `Arc`s it is in the middle of dropping.
    drops_shared: u32,
    node_site: Option<Site>,
    /// How many prints it is in the middle of.
    printing: i32,
    /// What has been mentioned, and is still to have its steps.
    mentioned: Vec<Mention>,
}

impl Thread {
    fn new(number: usize) -> Self {
        Self { number, keeps_nothing: true, ..Self::default() }
    }
}

thread_local! {
    /// Tells the executors of one library apart, and says which ran last.
    static EXECUTORS: Cell<(u32, u32)> = const { Cell::new((0, 0)) };
}

pub struct Executor {
    id: u32,
    entry: Entry,
    options: Options,
    /// What this executor models, and what has been found to be needed.
    detail: Detail,
    needed: Rc<Cell<Detail>>,
    /// How many threads this run has had work for.
    spawned: usize,
    /// In a direct run, the last version that was given out.
    changes: u32,
    /// A lock runs for ever, so a block that one thread frees must be given to others again.
    recycles_nodes: bool,
    /// One more than there are threads. The last runs `new` and `finally`.
    fibers: Vec<Fiber>,
    threads: Vec<Thread>,
    /// The fibers that have been started in this run.
    started: Vec<usize>,
    heap: Heap,
    objects: Objects,
    versions: IndexSet<Digest, FxBuildHasher>,
    whole_states: FxHashMap<Digest, Digest>,
    pub labels: Rc<RefCell<Labels>>,
    exposure: mentions::Exposure,
    /// The objects to which pointers have been made, and the most that any executor has had.
    addressed: IndexSet<usize, FxBuildHasher>,
    pub most_addressed: Rc<Cell<usize>>,
    in_setup: bool,
    /// What `new` left in its blocks, and in statics.
    setup_image: Vec<u8>,
    setup_statics: Vec<statics::Saved>,
    /// A thread that has had a head start, and the thread-locals that it made.
    inherited_locals: (usize, Vec<(usize, usize)>),
    /// In this run, a thread has been seen to get at that.
    setup_exposed: bool,
    /// Names and printing are wanted.
    narrating: bool,
    ruined: bool,
}

/// The function that a library exports for a target, unless it was configured away.
///
/// # Safety
///
/// `symbol` has the type [`Entry`]. Loading runs the file's code, so this process is expendable.
pub unsafe fn load(path: &Path, symbol: &str) -> io::Result<Option<Entry>> {
    // SAFETY: the caller's promise.
    let library = unsafe { libloading::Library::new(path) }
        .map_err(|error| io::Error::other(format!("cannot load the compiled file: {error}")))?;
    // SAFETY: the caller has promised the type, and the library is never unloaded.
    Ok(unsafe { Box::leak(Box::new(library)).get::<Entry>(symbol.as_bytes()) }
        .ok()
        .map(|entry| *entry))
}

impl Executor {
    /// # Safety
    ///
    /// `entry` is from [`load`]. Every address that it gives is trusted.
    pub unsafe fn new(
        entry: Entry,
        shape: Shape,
        threads: usize,
        options: Options,
        needed: Rc<Cell<Detail>>,
    ) -> io::Result<Self> {
        let stack_bytes =
            |slot| if threads > 8 && slot > 0 { STACK_BYTES / 4 } else { STACK_BYTES };
        let id = EXECUTORS.get().0 + 1;
        EXECUTORS.set((id, id));
        statics::restore(&[]);
        Ok(Self {
            id,
            entry,
            options,
            detail: needed.get(),
            needed,
            spawned: 1,
            changes: 0,
            recycles_nodes: shape == Shape::Lock,
            fibers: (0..=threads)
                .map(|slot| Fiber::new(stack_bytes(slot)))
                .collect::<Result<_, _>>()?,
            threads: (0..=threads).map(Thread::new).collect(),
            started: Vec::new(),
            heap: Heap::new(threads + 1)?,
            objects: Objects::default(),
            versions: IndexSet::default(),
            whole_states: FxHashMap::default(),
            labels: Rc::default(),
            exposure: Default::default(),
            addressed: IndexSet::default(),
            most_addressed: Rc::default(),
            in_setup: true,
            setup_image: Vec::new(),
            setup_statics: Vec::new(),
            inherited_locals: (0, Vec::new()),
            setup_exposed: false,
            narrating: false,
            ruined: false,
        })
    }

    /// Calls `new`.
    pub fn set_up(&mut self) -> Result<(), Pause> {
        let slot = self.fibers.len() - 1;
        self.started.push(slot);
        let request = self.fibers[slot].start(self.entry, Call::New, slot);
        let pause = self.serve(slot, request);
        self.finish_setup();
        match pause {
            Pause::Returned(_) => Ok(()),
            other => Err(other),
        }
    }

    /// Every run is to start from memory as it is now.
    fn finish_setup(&mut self) {
        self.in_setup = false;
        self.setup_image = self.heap.setup.used().view().to_vec();
        self.setup_statics = statics::current();
    }

    pub fn threads(&self) -> usize {
        self.fibers.len() - 1
    }

    /// The blocks that a run starts with, and that threads may free.
    pub fn first_nodes(&self) -> Vec<Range<usize>> {
        let nodes = self.heap.setup.blocks.iter().filter(|block| block.is_node);
        nodes.map(|block| block.bytes.range()).collect()
    }

    fn slot(&self, thread: usize, call: Call) -> usize {
        if call == Call::Run { thread } else { self.fibers.len() - 1 }
    }

    fn stack_owner(&self, address: usize) -> Option<usize> {
        self.started.iter().copied().find(|&slot| self.fibers[slot].extent.contains(&address))
    }

    /// Whether an address is in a static, or in what `new` made.
    fn is_fixed(&self, address: usize) -> bool {
        self.heap.setup.extent.contains(&address)
            || self.heap.owner(address).is_none()
                && !self.heap.internal.extent.contains(&address)
                && self.heap.block(address).is_none()
                && self.stack_owner(address).is_none()
    }

    fn stop(&mut self, slot: usize, mut pause: Pause) -> Standing {
        let watched = !self.setup_exposed && self.setup_image.len() <= WATCHED_BYTES;
        let thread = &mut self.threads[slot];
        if watched && self.heap.setup.used().view() != self.setup_image {
            self.setup_exposed = true;
            pause = Pause::Unmodelled(Refusal {
                site: thread.last_site,
                what: "a plain write to shared memory, next to this line".into(),
                advice: "Keep that data in an `UnsafeCell`, and write it through `*cell.get()`"
                    .into(),
            });
        }
        let phase = thread.phase;
        if phase == Phase::Remainder {
            thread.phase = Phase::Entry;
        }
        Standing {
            spins_holding: thread.loops_holding
                && matches!(&pause, Pause::Op(op) if op.is_access() && op.reads()),
            pause,
            effects: std::mem::take(&mut thread.effects),
            digest: thread.local.digest,
            phase,
            method: thread.method,
            keeps_nothing: thread.keeps_nothing,
        }
    }
}

impl Code for Executor {
    fn reset(&mut self, narrating: bool) {
        for slot in self.started.drain(..) {
            self.fibers[slot].abandon();
            self.threads[slot] = Thread::new(slot);
            self.heap.threads[slot].clear();
        }
        let (made, last) = EXECUTORS.get();
        if std::mem::take(&mut self.setup_exposed) || last != self.id {
            EXECUTORS.set((made, self.id));
            statics::restore(&self.setup_statics);
            raw::write(self.heap.setup.extent.start, &self.setup_image);
        }
        self.heap.internal.clear();
        self.heap.nodes.clear();
        self.heap.pool.clear();
        self.spawned = 1;
        if narrating {
            self.labels.borrow_mut().senders.clear();
        }
        self.objects.reset();
        self.narrating = narrating;
    }

    fn start(&mut self, thread: usize, call: Call) -> Standing {
        let slot = self.slot(thread, call);
        self.started.push(slot);
        self.threads[slot].number = thread;
        if slot == self.inherited_locals.0 {
            self.threads[slot].locals.clone_from(&self.inherited_locals.1);
        }
        let pause = match self.ruined {
            true => Pause::Unavailable,
            false => {
                let request = self.fibers[slot].start(self.entry, call, thread);
                self.serve(slot, request)
            }
        };
        self.stop(slot, pause)
    }

    fn resume(&mut self, thread: usize, call: Call, digest: Digest, reply: Reply) -> Standing {
        let slot = self.slot(thread, call);
        let thread = &mut self.threads[slot];
        (thread.before_await, thread.idle_rounds) = (digest, 0);
        thread.local.digest =
            digest.with(reply.value).with(reply.spurious.into()).mark(Mark::Reply);
        match thread.pending {
            Pending::Enter => {
                (thread.pending, thread.phase) = (Pending::Leave, Phase::Critical);
                return self.stop(slot, Pause::Leave);
            }
            Pending::Leave => thread.phase = Phase::Exit,
            Pending::Op(op) if op.kind == Kind::Allocate => {
                let bytes = Bytes { address: reply.value as usize, length: op.operand as usize };
                thread.made.push((bytes, thread.releases));
                self.heap.add_node(bytes);
                self.close_windows(slot, bytes);
            }
            Pending::Op(op) if self.narrating && op.is_access() && !reply.spurious => {
                self.objects
                    .latest
                    .extend(op.written(reply.value).map(|value| (op.address, value)));
            }
            Pending::Op(_) | Pending::Touch(..) => {}
        }
        // What the other threads have written meanwhile is not this one's doing.
        if !self.threads[slot].windows.is_empty() {
            self.overlook(slot, (0..usize::MAX).into());
        }
        match self.threads[slot].pending {
            _ if self.options.direct => {}
            Pending::Touch(_, Touch::Read | Touch::Borrow, Type::Owned | Type::Variable, _) => {}
            Pending::Touch(bytes, Touch::Lend, Type::Variable, site) => {
                if !self.threads[slot].windows.iter().any(|open| open.bytes.covers(bytes)) {
                    self.open_window(slot, bytes, None, Type::Variable, site);
                }
            }
            Pending::Touch(bytes, how, Type::Variable, site) => {
                self.open_window(slot, bytes, Some(how), Type::Variable, site)
            }
            Pending::Touch(bytes, Touch::Borrow | Touch::Read, ..) => {
                if !self.threads[slot].borrowed.contains(&bytes) {
                    self.threads[slot].borrowed.push(bytes);
                }
                self.look_at_owned(slot, bytes, None);
            }
            Pending::Touch(bytes, how, ty, site) => {
                self.open_window(slot, bytes, Some(how), ty, site);
                self.look_at_owned(slot, bytes, None);
            }
            Pending::Op(_) | Pending::Enter | Pending::Leave => {}
        }
        let pause =
            self.next_mention(slot, self.threads[slot].last_site).err().unwrap_or_else(|| {
                let request = self.fibers[slot].resume(reply);
                self.serve(slot, request)
            });
        self.stop(slot, pause)
    }

    fn printed(&mut self, thread: usize, call: Call) -> String {
        let slot = self.slot(thread, call);
        std::mem::take(&mut self.threads[slot].printed)
    }

    fn spawned(&self) -> usize {
        self.spawned
    }

    fn initial(&self, op: &Op) -> u64 {
        self.objects.first_value(op.address)
    }
}
