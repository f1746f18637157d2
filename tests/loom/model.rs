//! Runs a test under loom, and says how it must end.
//!
//! After a failure, a destructor that touches loom aborts the process. So each model runs in a
//! child: this program again, told to run the same test and to skip all its models but one.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::{Cell, RefCell};
use std::process::{self, Command};
use std::sync::atomic::Ordering::Relaxed;
use std::{env, panic};

use libtest_mimic::Trial;
use real_std::sync::atomic::AtomicBool;

use crate::places::Place;
use crate::shim::execution::{Execution, LINE_WAS_REACHED};

/// Tells a child which of its test's models to run, counting from 0.
const WHICH: &str = "MUTEX_BOOK_LOOM_MODEL";

thread_local! {
    /// The test that this thread is running, and how many models it has come to.
    static TEST: RefCell<String> = const { RefCell::new(String::new()) };
    static MODELS_SO_FAR: Cell<usize> = const { Cell::new(0) };
}

/// A test of the listing `file`, which is named for its chapter, the listing and `what`, if that is not empty.
pub fn test_of(file: &str, what: &str, models: impl FnOnce() + Send + 'static) -> Trial {
    let stem = file.rsplit('/').next().unwrap_or(file).trim_end_matches(".rs");
    let name = format!("{stem}::under_loom{}{what}", if what.is_empty() { "" } else { "::" });
    test_at(|| Place::of_listing(file), &name, models)
}

pub fn test_at(
    place: impl FnOnce() -> Place,
    name: &str,
    models: impl FnOnce() + Send + 'static,
) -> Trial {
    // A child need not search the book for the chapters of all the tests.
    let place =
        if env::var(WHICH).is_ok() { Place { page: "child".into(), line: 0 } } else { place() };
    let in_a_child = format!("child::{name}");
    place.test(name, move || {
        TEST.set(in_a_child);
        MODELS_SO_FAR.set(0);
        models();
        Ok(())
    })
}

/// The ways in which a model fails.
#[derive(Clone, Copy, Debug)]
pub enum Failure {
    /// Nothing orders two accesses to a cell.
    DataRace,
    /// Every thread that has not ended is blocked.
    Deadlock,
    /// An execution does not end, which is what a spinner that is stuck looks like.
    Endless,
    /// The code panics, with these words in the message.
    Panic(&'static str),
}

impl Failure {
    fn words(self) -> &'static str {
        match self {
            Self::DataRace => "Causality violation",
            Self::Deadlock => "deadlock; threads",
            Self::Endless => "exceeded maximum number of branches",
            Self::Panic(words) => words,
        }
    }
}

/// What `spin_loop` and `yield_now` do.
#[derive(Clone, Copy, Debug)]
pub enum Spinning {
    /// They yield. Schedules are explored until some thread pauses more often than this.
    Explored { pauses: usize },
    /// Nothing. This is for a loop that gives up, which a yield would never let get so far.
    Ignored,
}

/// When the shim makes a store with a swap, which puts it after every store made before it.
#[derive(Clone, Copy, Debug)]
pub enum StoreBySwap {
    Never,
    /// Once the location has seen a read-modify-write.
    AfterRmw,
    /// This hides faults that need two stores to take effect out of turn, as `peterson_one_fence` does.
    Always,
}

/// The bounds of a search, and what is done to the listing.
#[derive(Clone, Copy, Debug)]
pub struct Model {
    /// How often loom may switch away from a thread that could go on.
    pub preemptions: usize,
    pub spinning: Spinning,
    /// How many choices loom may make in one execution, before it calls it endless.
    pub branches: usize,
    /// Operations on lines with this text are Relaxed, and fences there are left out.
    pub relaxed_line: Option<&'static str>,
    /// A `fetch_` operation on a line with this text returns zero.
    pub zeroed_line: Option<&'static str>,
    /// Whether the shim puts fences round SeqCst accesses.
    pub fences_seq_cst: bool,
    pub store_by_swap: StoreBySwap,
}

/// What a test uses unless it has a reason not to.
pub const MODEL: Model = Model {
    preemptions: 3,
    spinning: Spinning::Explored { pauses: 2 },
    branches: 1_000,
    relaxed_line: None,
    zeroed_line: None,
    fences_seq_cst: true,
    store_by_swap: StoreBySwap::AfterRmw,
};

impl Model {
    pub const fn preemptions(self, preemptions: usize) -> Self {
        Self { preemptions, ..self }
    }

    pub const fn relaxing(self, line: &'static str) -> Self {
        Self { relaxed_line: Some(line), ..self }
    }

    #[track_caller]
    pub fn passes(self, name: &str, test: impl Fn() + Send + Sync + 'static) {
        self.expect(name, None, test);
    }

    #[track_caller]
    pub fn fails(self, name: &str, failure: Failure, test: impl Fn() + Send + Sync + 'static) {
        self.expect(name, Some(failure), test);
    }

    #[track_caller]
    fn expect(self, name: &str, failure: Option<Failure>, test: impl Fn() + Send + Sync + 'static) {
        let number = MODELS_SO_FAR.replace(MODELS_SO_FAR.get() + 1).to_string();
        match env::var(WHICH) {
            Ok(which) if which == number => self.explore(failure.is_some(), test),
            Ok(_) => return,
            Err(_) => {}
        }
        let mut child = Command::new(env::current_exe().unwrap());
        child.args([&TEST.with_borrow(String::clone), "--exact"]).env(WHICH, number);
        let said = String::from_utf8(child.output().unwrap().stderr).unwrap();
        let words = failure.map_or("loom found nothing", Failure::words);
        assert!(said.contains(words), "{name}: wanted `{words}`, but got: {said}");
    }

    fn explore(self, should_fail: bool, test: impl Fn() + Send + Sync + 'static) -> ! {
        KEEP_FREED_MEMORY.store(should_fail, Relaxed);
        panic::set_hook(Box::new(|panic| {
            eprintln!("{panic}");
            process::exit(1)
        }));
        let mut builder = loom::model::Builder::new();
        builder.preemption_bound = Some(self.preemptions);
        // The environment can set these, and a search that runs into a limit passes in silence.
        (builder.max_duration, builder.max_permutations) = (None, None);
        (builder.max_branches, builder.checkpoint_file) = (self.branches, None);
        thread_local!(static EXECUTIONS: Cell<usize> = const { Cell::new(0) });
        builder.check(move || {
            EXECUTIONS.set(EXECUTIONS.get() + 1);
            Execution::begin(self);
            test();
        });
        if let Some(line) = self.relaxed_line.or(self.zeroed_line) {
            assert!(LINE_WAS_REACHED.get(), "no atomic operation is on a line with `{line}`");
        }
        eprintln!("loom found nothing in {} executions", EXECUTIONS.get());
        process::exit(0)
    }
}

/// A listing that is broken on purpose may read what it has freed. That has to reach loom as a
/// race, and not crash first.
static KEEP_FREED_MEMORY: AtomicBool = AtomicBool::new(false);

struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

// SAFETY: it is the system's allocator, except that it may leak.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise is passed on.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // Only small blocks hold nodes. The large ones are loom's, and would add up.
        if layout.size() > 256 || !KEEP_FREED_MEMORY.load(Relaxed) {
            // SAFETY: the caller's promise is passed on.
            unsafe { System.dealloc(pointer, layout) }
        }
    }
}
