//! Spawning and joining.
//!
//! A program has a fixed number of threads, of which all but the first wait to be given work. So
//! a search need not know that threads come and go. A joined thread can be given work again.

use std::cell::Cell;
use std::mem::{ManuallyDrop, needs_drop};

use super::scope::Threads;
use super::{Result, Thread, ThreadId};
use crate::abi::{Bytes, Kind, MAX_THREADS as SLOTS, Op, Order, Request, Setting, Site, Type};
use crate::host::{
    self, ask, here, internally, is, local, operate, own_version, refuse, set_local, version,
};
use crate::inspect::{Inspect, Walk, inspectable};
use crate::panic::{AssertUnwindSafe, catch_unwind};
use crate::print::Unspecified;
use crate::word::{ALL, Change, GROUP, ThreadSet, VERSION, Word, take_token};

const UNEMPLOYED: u64 = 1 << 16;
/// Its work has not returned. A scope and `is_finished` go by this.
const UNFINISHED: u64 = 1 << 17;
/// It may yet run the destructors of its thread-locals. `join` goes by this.
const ALIVE: u64 = 1 << 18;
const PANICKED: u64 = 1 << 19;
const GENERATION: u64 = 1 << 20;
const GENERATIONS: u64 = 0x1ff * GENERATION;

/// From here on generations go round, so that spawning for ever comes back to a state.
pub(super) const REUSED: u16 = 0x100;

/// The threads that have been given work and not yet joined.
static BUSY: ThreadSet = ThreadSet::new(Type::Hidden, 1);

/// Each thread's life. The version is of what its parent knew, and then of what it leaves behind.
static LIVES: [Word; SLOTS] = [const { Word::new(Type::Thread, UNEMPLOYED) }; SLOTS];

/// What a thread can change without a step.
#[derive(Clone, Copy)]
pub(super) enum Reach {
    Result,
    Borrowed,
}

type Work = *mut dyn FnMut();

/// What a thread's parent leaves for it.
struct Left<T>(Cell<Option<T>>);

// SAFETY: only one real thread ever runs the checked file.
unsafe impl<T> Sync for Left<T> {}

static INBOX: [Left<Work>; SLOTS] = [const { Left(Cell::new(None)) }; SLOTS];

/// Each thread's name, by its number and generation.
static NAMES: [[Left<&str>; 256]; SLOTS] =
    [const { [const { Left(Cell::new(None)) }; 256] }; SLOTS];

/// The first thread has a name if it runs a `main` or a test, and none if it drives a lock.
pub(crate) fn name_the_first(name: Option<&'static str>) {
    NAMES[0][0].0.set(name);
}

pub(crate) fn is_in_a_program() -> bool {
    NAMES[0][0].0.get().is_some()
}

pub(super) fn name_of(ThreadId(slot, generation): ThreadId) -> Option<&'static str> {
    NAMES.get(usize::from(slot))?[usize::from(generation % REUSED)].0.get()
}

/// Whether a thread or its handle has let go of its result. The second to do so drops it.
static RESULTS: [Word; SLOTS] = [const { Word::new(Type::Hidden, 0) }; SLOTS];
const LET_GO: u64 = 1 << 16;

/// `known` is the version of what the other needs to know, if it is the one to drop the result.
fn let_go<T>(slot: usize, result: *mut Option<Result<T>>, known: u64, words: &'static str) {
    let word = RESULTS[slot].at(Site::default()).look();
    if word.value & LET_GO == 0 {
        return word.close(Change::new(ALL, LET_GO | known << 32, Order::Release, words), 0);
    }
    word.keep_all(Change::new(ALL, 0, Order::Acquire, words));
    // SAFETY: the thread has written its result, and nothing else will look at it.
    drop(unsafe { (*result).take() });
}

/// Its address is the key of a thread's generation among its thread-locals.
static GENERATION_KEY: u8 = 0;

pub(super) fn generation() -> u16 {
    local(&GENERATION_KEY) as u16
}

/// Its address is the key under which a thread notes that it may have changed what it borrowed.
static REACHED_KEY: u8 = 0;

/// The thread has changed the data of a lock. If that points elsewhere, as a `&mut` does, the owner
/// can later see the change without taking the lock.
pub(crate) fn note_a_change<T: ?Sized>(data: &T) {
    if is_in_a_program() && ask(&Request::Points(Bytes::of(data))).value != 0 {
        set_local(&REACHED_KEY, 1);
    }
}

/// Whether a spawned thread can no longer be unparked. That matters only if some thread parks.
pub(super) fn has_ended(ThreadId(slot, generation): ThreadId) -> bool {
    let ended =
        |life| life & ALIVE == 0 || life & GENERATIONS != u64::from(generation) * GENERATION;
    let life = LIVES
        .get(usize::from(slot))
        .filter(|_| slot > 0 && is_in_a_program() && is(Setting::Parks));
    life.is_some_and(|life| {
        life.at(Site::default()).glued().look().learn(|life| ended(life).into()) == 1
    })
}

/// What a thread of a program does, unless it is the first.
pub(crate) fn work_in(slot: usize) {
    let life = LIVES[slot].at(Site::default());
    ask(&Request::Name(crate::abi::Named::Thread, Bytes::NONE, LIVES[slot].address() as u64));
    loop {
        ask(&Request::Idle);
        let word = life.wait(UNEMPLOYED, 0, "");
        let value = word.keep_all(Change::new(VERSION, UNEMPLOYED, Order::Acquire, "starts"));
        set_local(&GENERATION_KEY, ((value & GENERATIONS) / GENERATION) as usize);
        // SAFETY: `launch` left it here, and what it borrows outlives the thread's work.
        unsafe { (*INBOX[slot].0.get().expect("there is work"))() };
        super::local::drop_all();
        // A token is one thread's, and the next to have this number starts without.
        if is(Setting::Parks) {
            take_token();
        }
        life.also(Change::new(ALIVE, 0, Order::Release, "ends"));
    }
}

/// A thread that has been spawned, and the place for its result.
pub struct JoinHandle<T> {
    thread: Thread,
    result: *mut Option<Result<T>>,
}

// SAFETY: as for the real handles.
unsafe impl<T> Send for JoinHandle<T> {}
// SAFETY: as above.
unsafe impl<T> Sync for JoinHandle<T> {}

/// Takes the lowest number that no thread has.
#[track_caller]
fn vacant_slot() -> usize {
    for first in (0..SLOTS).step_by(GROUP) {
        let group = BUSY.of(first, here()).0;
        let busy = if first == 0 { group.look() } else { group.glued().look() };
        let index = busy.value.trailing_ones() as usize;
        if index < GROUP {
            busy.close(Change::new(0, 1 << index, Order::Relaxed, "spawns {new}"), index as u64);
            return first + index;
        }
        busy.close(Change::none("spawns a thread"), ALL);
    }
    refuse(
        "more than 128 threads at once, counting `main` and all that have not been joined",
        "Spawn fewer; two or three show most bugs",
    )
}

#[track_caller]
pub(super) fn launch<T>(
    work: impl FnOnce() -> T,
    builder: Builder,
    scope: Option<&Threads>,
    reach: Reach,
) -> JoinHandle<T> {
    if host::thread().is_none() || !is_in_a_program() {
        refuse("a thread that a lock or a `Program` spawns", "Spawn it from a `main`");
    }
    let slot = vacant_slot();
    ask(&Request::Spawn(slot, Bytes::of(&work)));

    let result = internally(|| Box::into_raw(Box::new(None)));
    let mut work = Some(work);
    let run = move || {
        let value =
            catch_unwind(AssertUnwindSafe(work.take().expect("a thread's work is done once")));
        let known = match (&value, reach) {
            (_, Reach::Borrowed) | (Err(_), _) => own_version(),
            _ if scope.is_some() && local(&REACHED_KEY) != 0 => own_version(),
            (Ok(_), Reach::Result) if size_of::<T>() == 0 => 0,
            (Ok(value), Reach::Result) => version(value),
        };
        let ending = known << 32 | if value.is_err() { PANICKED } else { 0 };
        // SAFETY: nobody looks at the result before the thread has let go of it.
        unsafe { result.write(Some(value)) };
        if needs_drop::<T>() {
            let_go(slot, result, known, "hands over its result");
        }
        let life = LIVES[slot].at(Site::default());
        let finish = |words| Change::new(VERSION | UNFINISHED, ending, Order::Release, words);
        if is(Setting::WatchesEnds) {
            life.change(finish("finishes"))
        } else {
            life.also(finish(""))
        }
        scope.inspect(|scope| scope.finish_one());
    };
    let run: *mut (dyn FnMut() + '_) = internally(|| Box::into_raw(Box::new(run)));
    // SAFETY: only the lifetime changes, and the callers see to that.
    INBOX[slot].0.set(Some(unsafe { std::mem::transmute::<*mut (dyn FnMut() + '_), Work>(run) }));

    if let Some(scope) = scope {
        scope.add(slot, here());
    }
    if needs_drop::<T>() {
        RESULTS[slot].at(here()).also(Change::new(ALL, 0, Order::Relaxed, ""));
    }
    let known = own_version() << 32;
    let life = LIVES[slot].at(here()).glued().look();
    let last = ((life.value & GENERATIONS) / GENERATION) as u16;
    let generation = if last + 1 == 2 * REUSED { REUSED } else { last + 1 };
    let born = known | (u64::from(generation) * GENERATION) | UNFINISHED | ALIVE;
    life.close(Change::new(ALL, born, Order::Release, ""), generation.into());
    let name = builder.0.map(|name| internally(|| &*name.clone().leak()));
    NAMES[slot][usize::from(generation % REUSED)].0.set(name);
    JoinHandle { thread: Thread(ThreadId(slot as u16, generation)), result }
}

/// Learns what a thread has left behind, and frees its number if it has ended. A join waits for
/// that, and a scope does not. Returns whether the thread panicked.
pub(super) fn reap(slot: usize, site: Site, joins: bool) -> bool {
    let life = LIVES[slot].at(site);
    let word = if joins { life.wait(ALIVE, 0, "waits for {} to end") } else { life.glued().look() };
    let known = word.value & (VERSION | PANICKED | ALIVE);
    word.close(Change::new(VERSION, 0, Order::Acquire, if joins { "joins {}" } else { "" }), known);
    if known & ALIVE == 0 {
        let (group, bit) = BUSY.of(slot, site);
        group.also(Change::new(bit, 0, Order::Relaxed, ""));
    }
    // What the thread wrote through raw pointers may now be read without one.
    operate(Op { glued: true, ..Op::bare(Kind::Survey, site) });
    known & PANICKED != 0
}

impl<T> JoinHandle<T> {
    pub(super) fn slot(&self) -> usize {
        self.thread.0.0.into()
    }

    pub fn thread(&self) -> &Thread {
        &self.thread
    }

    #[track_caller]
    pub fn join(self) -> Result<T> {
        reap(self.slot(), here(), true);
        // SAFETY: the thread has ended, and this is its one handle.
        unsafe { (*ManuallyDrop::new(self).result).take() }.expect("the thread has ended")
    }

    #[track_caller]
    pub fn is_finished(&self) -> bool {
        ask(&Request::Need(Setting::WatchesEnds));
        let word = LIVES[self.slot()].at(here()).attempt(0);
        let finished = word.value & UNFINISHED == 0;
        let words = if finished { "finds that {} has ended" } else { "finds {} still running" };
        word.close(Change::none(words), finished.into());
        finished
    }
}

impl<T> Drop for JoinHandle<T> {
    fn drop(&mut self) {
        if needs_drop::<T>() {
            let_go(self.slot(), self.result, 0, "drops the handle of a thread");
        }
    }
}

#[track_caller]
pub fn spawn<F, T>(work: F) -> JoinHandle<T>
where
    F: FnOnce() -> T + Send + 'static,
    T: Send + 'static,
{
    launch(work, Builder::new(), None, Reach::Result)
}

/// loom's `spawn` asks for no `Send`.
#[track_caller]
pub fn spawn_unchecked<F: FnOnce() -> T + 'static, T: 'static>(work: F) -> JoinHandle<T> {
    launch(work, Builder::new(), None, Reach::Result)
}

inspectable! {
    [T] JoinHandle<T>: |handle, walk| handle.thread.inspect(walk);
}

#[derive(Debug, Default)]
pub struct Builder(Option<String>, Unspecified);

impl Builder {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn name(self, name: String) -> Self {
        Self(Some(name), Unspecified)
    }

    #[track_caller]
    pub fn stack_size(self, bytes: usize) -> Self {
        if bytes > 8 << 20 {
            refuse("a stack of more than 8 MiB", "Use less recursion");
        }
        self
    }

    #[track_caller]
    pub fn spawn<F, T>(self, work: F) -> std::io::Result<JoinHandle<T>>
    where
        F: FnOnce() -> T + Send + 'static,
        T: Send + 'static,
    {
        Ok(launch(work, self, None, Reach::Result))
    }
}
