//! What passes between a compiled lock file and the checker that has loaded it.
//!
//! Both sides compile this file, perhaps with different compilers, so everything is `repr(C)`.

/// What an operation does.
#[repr(u8)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Load,
    Store,
    Swap,
    Add,
    Sub,
    And,
    Nand,
    Or,
    Xor,
    Max,
    Min,
    Cas,
    WeakCas,
    Fence,
    Wait,
    WakeOne,
    WakeAll,
    Park,
    ParkBriefly,
    /// The operand is the thread to unpark.
    Unpark,
    /// The operand is the size, and `expected` the alignment.
    Allocate,
    Free,
    /// Reads the word of one of `std`'s primitives, in the way that its [`Look`] says.
    Await,
    /// Clears the bits of `expected` in such a word, and sets those of the operand.
    Commit,
    /// Releases the next message of a channel, in the direction that the operand numbers.
    Post,
    /// Acquires the message that was posted `expected` places before the next one.
    Collect,
    /// Is told any number below the operand.
    Choose,
    /// Takes a shared reference to plain memory, and is told the version of what is there. If it is
    /// a [`Mention`] that may write, the operand is 1.
    Borrow,
    /// Reads plain memory, and is told the version of what is there.
    Read,
    /// Writes plain memory. It is told the version that was there, unless the operand is 1.
    Write,
    /// Notes that plain memory now holds the version in the operand.
    Record,
    /// Ends the life of an atomic, a primitive or some plain memory.
    Retire,
    /// Is told the versions of all plain memory.
    Survey,
}

/// How an `Await` reads its word, or an addition its atomic.
#[repr(u8)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Look {
    /// It is blocked while the word has a bit of the operand, and, unless it goes on spuriously,
    /// while it has a bit of `expected`.
    Wait,
    /// The same, but its time may also run out.
    Timed,
    /// It sees only one of the bits that the word has in common with the operand.
    Pick,
    /// It fails if the word has a bit of the operand, or the operand is zero. A try that fails
    /// changes nothing, and is a Relaxed load.
    Try,
    /// It adds or subtracts, and the code is not told what was there.
    Blind,
}

/// How to read the bits of a value.
#[repr(u8)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Bool,
    Unsigned,
    Signed,
    Pointer,
    /// Memory that is not atomic.
    Plain,
    /// The same, inside a `Cell`.
    Cell,
    /// The same, in a block that a cell owns.
    Owned,
    /// The same, as safe code uses it through a variable.
    Variable,
    /// The words of primitives.
    Mutex,
    RwLock,
    Condvar,
    Barrier,
    Once,
    Channel,
    Semaphore,
    WaitQueue,
    /// The counts of an `Arc`.
    Counts,
    /// The life of a spawned thread.
    Thread,
    /// The threads of a scope.
    Scope,
    /// The model's own book-keeping, which no schedule shows.
    Hidden,
}

/// A memory ordering.
#[repr(u8)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Order {
    Relaxed,
    Acquire,
    Release,
    AcqRel,
    SeqCst,
}

/// A place in the source. Line 0 means that the place is not known.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Site {
    pub file: u32,
    pub line: u32,
    pub column: u32,
}

/// A stretch of memory.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Bytes {
    pub address: usize,
    pub length: usize,
}

impl Bytes {
    pub const NONE: Self = Self { address: 0, length: 0 };

    pub fn of<T: ?Sized>(value: &T) -> Self {
        let address = std::ptr::from_ref(value).expose_provenance();
        Self { address, length: size_of_val(value) }
    }
}

/// The upper half of the tag with which every atomic and primitive begins. The lower half is zero
/// until the object is first used, and then says which it is, wherever it is moved.
pub const TAG: u64 = 0xa70c_1c5e << 32;

/// The most threads of a program, `main` among them.
pub const MAX_THREADS: usize = 128;

/// The parts of words that the checker reads, in order to say who holds or waits for what.
pub mod field {
    /// Of a lock or a `Once`: one more than the number of the thread that has it, or zero.
    pub const HOLDER: u64 = 0xff;
    /// Of a readers-writer lock: how many read guards there are.
    pub const READERS: u64 = 0xfff << 8;
    /// Of a set of threads. The lowest bit stands for the thread in the operation's `span`.
    pub const MEMBERS: u64 = 0xffff_ffff;
    /// Of a channel or a `Once`: there is nothing to be had yet.
    pub const EMPTY: u64 = 1 << 16;
    /// The version of the data that the word guards.
    pub const VERSION: u64 = !0 << 32;
}

/// How a run is made. Each is a bit in the reply to [`Request::Settings`]. The last four are off until
/// the code does something that could tell.
#[repr(u8)]
#[derive(Clone, Copy)]
pub enum Setting {
    /// Nothing is learnt from it, so no state need be described.
    Direct,
    /// A panic unwinds, if something is there to catch it.
    Unwinds,
    /// No time limit ever runs out, unless it is zero.
    NoTimeouts,
    /// The file may see where in memory a collection keeps its items.
    SeesAddresses,
    /// Some thread parks, so `std`'s own waits use up park tokens, and so does the end of a thread.
    Parks,
    /// Some thread asks whether another has finished, so finishing is a step, and not part of the last.
    WatchesEnds,
    /// Some thread takes a step while it has `stdout` or `stderr`, so each of those is a lock.
    LocksOutput,
    /// Each change to an `Arc`'s counts is a step. Otherwise it is part of the step before it, which
    /// is sound while no count is read, and dropping the contents is the same in any thread.
    ReadsCounts,
}

impl Setting {
    pub const fn bit(self) -> u64 {
        1 << self as u8
    }
}

/// How the message of a failure begins, if the code gives up without a panic.
pub const GIVES_UP: &str = "the program ends with ";

/// Plain memory that safe code may be about to use.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Mention {
    pub bytes: Bytes,
    /// It may write there, and not just read.
    pub writes: bool,
    pub certainty: Certainty,
    /// The bytes are behind a reference.
    pub is_borrowed: bool,
    /// A hash of the variable's name, below 64.
    pub name: u8,
}

/// Whether a [`Mention`] is an access. Only an access can be shown to race.
#[repr(u8)]
#[derive(Clone, Copy, PartialEq)]
pub enum Certainty {
    /// It may be one if the thread has followed a raw pointer there, and is taken for none otherwise.
    OnlyIfKept,
    Possible,
    /// It uses a part of the bytes, and so counts as a read if they are behind a kept reference.
    Partial,
    Certain,
}

/// What has become of a channel's sender.
#[repr(u8)]
#[derive(Clone, Copy)]
pub enum SenderEvent {
    Made,
    Used,
    Dropped,
}

/// One thing that a thread asks of the shared world.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Op {
    pub kind: Kind,
    pub ty: Type,
    pub bytes: u8,
    pub order: Order,
    /// The ordering of a compare-and-swap that fails.
    pub failure: Order,
    /// No other thread can tell when it happens, so it is part of the step before it.
    pub glued: bool,
    pub look: Look,
    pub site: Site,
    /// The length of plain memory, or the size of what an `AtomicPtr` points at.
    pub span: u32,
    pub address: usize,
    pub operand: u64,
    pub expected: u64,
    /// For a primitive, static text that says what the thread does or waits for.
    pub words: Bytes,
}

impl Op {
    /// An operation with no address and no operands.
    pub const fn bare(kind: Kind, site: Site) -> Self {
        Self {
            kind,
            ty: Type::Unsigned,
            bytes: 8,
            order: Order::Relaxed,
            failure: Order::Relaxed,
            glued: false,
            look: Look::Wait,
            site,
            span: 0,
            address: 0,
            operand: 0,
            expected: 0,
            words: Bytes::NONE,
        }
    }
}

/// What the thread learns from an operation.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Reply {
    pub value: u64,
    /// A weak compare-and-swap failed although it found what it expected, or a wait ended early.
    pub spurious: bool,
}

/// How a thread gets at plain memory.
#[repr(u8)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Touch {
    /// It takes a `&`.
    Borrow,
    /// It calls a method, or takes a `&mut` that it may never write through.
    Lend,
    Read,
    /// It reads and may write.
    Modify,
    /// It writes without reading.
    Overwrite,
}

/// What a name stands for.
#[repr(u8)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Named {
    /// The atomic, primitive or cell at an address.
    Object,
    /// The struct at an address.
    Struct,
    /// The `Arc` whose contents are at an address, or a sender on the channel there.
    Handle,
    /// The life of the calling thread, which is at an address.
    Thread,
    /// A number.
    Constant,
}

/// How much of a thread's state the words at the head of a loop describe.
#[repr(u8)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Coverage {
    /// All that the loop can have changed.
    Complete,
    /// Too little, so the thread's whole memory must stand for its state.
    Partial,
}

/// A way into a lock.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct EntryMode {
    /// Others that are shared may be inside too.
    pub shared: bool,
    /// It may come back without the lock.
    pub tries: bool,
}

/// Everything that the compiled file asks of the checker. Where a variant says nothing of its
/// reply, that is zero.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum Request {
    /// Performs an operation. On an atomic or a primitive, the address is that of its tag.
    Operate(Op),
    /// Ends the step of an `Await` with this operation. Of all that the word held, the thread has
    /// kept only the number given.
    Conclude(Op, u64),
    /// Adds an operation without a reply to the step in progress.
    Append(Op),
    /// Says that the thread is about to use plain memory.
    Touch(Bytes, Touch, Type, Site),
    Mention(Mention, Site),
    /// The same for all that those bytes seem to point at, and whether they may own it.
    MentionBehind(Mention, bool, Site),
    /// Replies with what the code is to take for this address.
    Address(usize),
    /// Says that the thread has finished writing a `Cell`.
    Written(Bytes),
    /// Says that the thread may change memory that a primitive protects, or that it has stopped.
    Hold(Bytes, bool),
    /// Replies with the last value of the atomic at an address, without a step.
    Peek(usize),
    /// Replies with a small number for the object at an address.
    Identify(usize),
    /// Replies with a small number for the contents of some memory and of all that it owns.
    Version(Bytes),
    /// Replies with a small number for the calling thread's state.
    OwnVersion,
    /// Replies with whether some memory holds a pointer into what a thread has made.
    Points(Bytes),

    /// The thread has come to the loop whose record is at this address.
    Reach(usize, Site),
    /// The same for a function that calls itself.
    Call(usize, Site),
    /// A round of that loop begins, with its variables described by these words.
    Head(usize, Bytes, Coverage),
    /// That loop is about to ask its iterator for an item, or has just been given one.
    Advance(usize, bool),
    /// The function with that record calls another as its last act.
    TailCall(usize),
    /// The variable of this name is left out of the thread's state.
    LeaveOut(Bytes),

    /// Replies with the address of a new block of a size and an alignment, or with zero.
    Allocate(usize, usize),
    /// The address, size and alignment.
    Free(usize, usize, usize),
    /// The next block may be freed by another thread, again and again.
    NextIsNode(Site),
    /// Starts or ends a stretch in which blocks are the model's own.
    Internal(bool),
    /// The block at an address is an `Arc`'s and will not change, or may change from now on.
    Freeze(usize, bool),
    /// Replies with whether an address is in what `new` made, or `new` is still running.
    IsFixed(usize),
    /// The frames above an address are lent to scoped threads.
    Lend(usize),
    /// Replies with the thread's own value for a key, and first sets it if the value is not zero.
    Local(usize, usize),

    /// The code is about to do something that needs this setting.
    Need(Setting),
    /// Starts or ends the dropping of an `Arc`, and perhaps of its contents.
    DropsShared(bool),
    /// The thread with this number is about to be given the work in these bytes.
    Spawn(usize, Bytes),
    /// Replies with how many threads there may be so far.
    Slots,
    /// Replies with a set of [`Setting`]s.
    Settings,
    /// The search cannot try every choice that is about to be made, for the reason given.
    Incomplete(Bytes, Site),
    /// The thread sleeps for a time.
    Sleep(Site),
    /// Replies with the number of the calling thread, or `u64::MAX` in `new`.
    Thread,
    /// The thread is in its remainder, and replies with which of so many ways it takes next.
    Rest(u64),
    /// The thread sets out on a way into the lock, whose name is given.
    Approach(EntryMode, Bytes),
    /// The thread enters the critical section, and leaves it again.
    Critical,
    /// The thread has no work, and keeps nothing from the work that it has done.
    Idle,
    Finish(u64),

    /// Replies with whether names are wanted.
    Naming,
    Name(Named, Bytes, u64),
    /// The data of the lock at an address, in some version, as text.
    Show(usize, u64, Bytes),
    /// The channel's address and the sender's own number, which is the reply if it is new.
    Sender(SenderEvent, usize, u64, Site),
    Print(Bytes),
    /// Adds to the count of the prints that the thread is in the middle of, and replies with that.
    Printing(i32),
    /// The text is a panic's message. There is no reply.
    Panic(Bytes, Site),
    /// The first text says what cannot be modelled, and the second what to do. There is no reply.
    Refuse(Bytes, Bytes, Site),
    /// The code can never be run again. There is no reply.
    Ruined,
}

/// The checker's side. It may switch stacks and never return.
pub type Host = extern "C" fn(&Request) -> Reply;

/// What a thread is started to do.
#[repr(u8)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Call {
    /// Make the lock or the `Program`. The number is the count of threads.
    New,
    /// Be the thread with the number.
    Run,
    Finally,
}

/// What a compiled file exports for each thing that can be checked in it.
pub type Entry = unsafe extern "C" fn(Host, Call, usize);
