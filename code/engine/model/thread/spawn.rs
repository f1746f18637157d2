//! Spawning and joining.
//!
//! A program has a fixed number of threads, of which all but the first wait to be given work. So
//! a search need not know that threads come and go. A joined thread can be given work again.

use std::cell::Cell;
use std::mem::{ManuallyDrop, needs_drop};

use super::{Result, Thread, ThreadId};
use crate::abi::{Kind, Op, Order, Request, SLOTS, Site, Type};
use crate::host::{self, ask, here, internally, operate, own_version, refuse};
use crate::inspect::{Inspect, Walk, inspectable};
use crate::word::{ALL, Access, Change, VERSION, Word};

const UNEMPLOYED: u64 = 1 << 16;
const UNFINISHED: u64 = 1 << 17;
const GENERATION: u64 = 1 << 24;
const GENERATIONS: u64 = 0xff * GENERATION;

/// The set of threads that have been given work and not yet joined.
static BUSY: Word = Word::new(Type::Hidden, 1);

/// Each thread's life. The version is of what its parent knew, and then of what it knew itself.
static LIVES: [Word; SLOTS] = [const { Word::new(Type::Thread, UNEMPLOYED) }; SLOTS];

const THREAD_NAMES: [&str; SLOTS] = ["thread 0", "thread 1", "thread 2", "thread 3", "thread 4"];

/// Runs a thread's work, and returns the version of what others can learn from it.
type Work = *mut dyn FnMut() -> u64;

struct Inbox([Cell<Option<Work>>; SLOTS]);

// SAFETY: only one real thread ever runs the checked file.
unsafe impl Sync for Inbox {}

static INBOX: Inbox = Inbox([const { Cell::new(None) }; SLOTS]);

/// Each thread's name, by its number and generation. Like its work, it is left by its parent.
struct Names([[Cell<Option<&'static str>>; 256]; SLOTS]);

// SAFETY: as for the inbox.
unsafe impl Sync for Names {}

static NAMES: Names = Names([const { [const { Cell::new(None) }; 256] }; SLOTS]);

/// The first thread has a name if it runs a `main` or a test, and none if it drives a lock.
pub(crate) fn name_the_first(name: Option<&'static str>) {
    NAMES.0[0][0].set(name);
}

pub(crate) fn is_in_a_program() -> bool {
    NAMES.0[0][0].get().is_some()
}

pub(super) fn name_of(ThreadId(slot, generation): ThreadId) -> Option<&'static str> {
    NAMES.0.get(usize::from(slot))?[usize::from(generation)].get()
}

/// Whether a thread or its handle has let go of its result. The second to do so drops it.
static RESULTS: [Word; SLOTS] = [const { Word::new(Type::Hidden, 0) }; SLOTS];
const LET_GO: u64 = 1 << 16;

/// `known` is the version of what the other needs to know, if it is the one to drop the result.
fn let_go<T>(slot: usize, result: *mut Option<T>, known: u64, words: &'static str) {
    let word = RESULTS[slot].at(Site::default()).look();
    let value = word.value;
    if value & LET_GO == 0 {
        return word.close(Change::new(ALL, LET_GO | known << 32, Order::Release, words), 0);
    }
    word.close(Change::new(ALL, 0, Order::Acquire, words), value);
    // SAFETY: the thread has written its result, and nothing else will look at it.
    drop(unsafe { (*result).take() });
}

/// Its address is the key of a thread's generation among its thread-locals.
static GENERATION_KEY: u8 = 0;

pub(super) fn generation() -> u8 {
    ask(&Request::Local((&raw const GENERATION_KEY).addr(), 0)).value as u8
}

/// What a thread of a program does, unless it is the first.
pub(crate) fn work_in(slot: usize) {
    let life = LIVES[slot].at(Site::default());
    Walk::name(THREAD_NAMES[slot], &|walk| walk.object(LIVES[slot].address()));
    loop {
        ask(&Request::Idle);
        let word = life.wait(UNEMPLOYED, 0, "");
        let value = word.value;
        word.close(Change::new(VERSION, UNEMPLOYED, Order::Acquire, "starts"), value);
        ask(&Request::Local(
            (&raw const GENERATION_KEY).addr(),
            (value / GENERATION % 256) as usize,
        ));
        // SAFETY: `launch` left it here, and what it borrows outlives the thread.
        let known = unsafe { (*INBOX.0[slot].get().expect("there is work"))() };
        life.also(Change::new(VERSION | UNFINISHED, known << 32, Order::Release, "ends"));
    }
}

/// A thread that has been spawned, and the place for its result.
pub(super) struct Child<T> {
    pub thread: Thread,
    result: *mut Option<T>,
}

// SAFETY: as for the real handles.
unsafe impl<T> Send for Child<T> {}
// SAFETY: as above.
unsafe impl<T> Sync for Child<T> {}

/// Spawns a thread. A scoped one is entered in its scope's word, as running and as not yet joined.
#[track_caller]
pub(super) fn launch<T>(
    work: impl FnOnce() -> T,
    builder: Builder,
    scope: Option<Access>,
) -> Child<T> {
    if host::thread().is_none() {
        refuse("a thread that `new` spawns", "Spawn it from a `main`");
    }
    let busy = BUSY.at(here()).look();
    let slot = busy.value.trailing_ones() as usize;
    if slot >= SLOTS {
        refuse(
            "more than five threads at once, `main` among them",
            "Spawn fewer; two or three show most bugs",
        );
    }
    busy.close(Change::new(0, 1 << slot, Order::Relaxed, "spawns {new}"), slot as u64);

    let result = internally(|| Box::into_raw(Box::new(None)));
    let mut work = Some(work);
    let run = move || {
        let value = work.take().expect("a thread's work is done once")();
        // SAFETY: nobody looks at the result before the thread has let go of it.
        unsafe { result.write(Some(value)) };
        if needs_drop::<T>() {
            let_go(slot, result, own_version(), "hands over its result");
        }
        super::local::drop_all();
        scope.inspect(|scope| scope.also(Change::new(1 << slot, 0, Order::Relaxed, "")));
        // A scoped thread may also have changed what it borrowed.
        if scope.is_some() || size_of::<T>() > 0 { own_version() } else { 0 }
    };
    let run: *mut (dyn FnMut() -> u64 + '_) = internally(|| Box::into_raw(Box::new(run)));
    // SAFETY: only the lifetime changes, and the callers see to that.
    INBOX.0[slot]
        .set(Some(unsafe { std::mem::transmute::<*mut (dyn FnMut() -> u64 + '_), Work>(run) }));

    scope.inspect(|scope| scope.also(Change::new(0, 0x101 << slot, Order::Relaxed, "")));
    if needs_drop::<T>() {
        RESULTS[slot].at(here()).also(Change::new(ALL, 0, Order::Relaxed, ""));
    }
    let known = own_version() << 32;
    let life = LIVES[slot].at(here()).glued().look();
    let generation = (life.value + GENERATION) & GENERATIONS;
    life.close(Change::new(ALL, known | generation | UNFINISHED, Order::Release, ""), generation);
    let name = builder.0.map(|name| internally(|| &*name.clone().leak()));
    NAMES.0[slot][(generation / GENERATION) as usize].set(name);
    Child { thread: Thread(ThreadId(slot as u8, (generation / GENERATION) as u8)), result }
}

/// Waits for a thread to end, learns what it knew, and frees its number.
pub(super) fn reap(slot: usize, site: Site, announced: bool) {
    let life = LIVES[slot].at(site);
    let (life, words) = if announced { (life, "joins {}") } else { (life.glued(), "") };
    let word = life.wait(UNFINISHED, 0, "waits for {} to end");
    let known = word.value & VERSION;
    word.close(Change::new(VERSION, 0, Order::Acquire, words), known);
    BUSY.at(site).also(Change::new(1 << slot, 0, Order::Relaxed, ""));
    // What the thread wrote through raw pointers may now be read without one.
    operate(Op { glued: true, ..Op::bare(Kind::Survey, site) });
}

impl<T> Child<T> {
    pub fn slot(&self) -> usize {
        self.thread.0.0.into()
    }

    pub fn join(self, site: Site) -> Result<T> {
        reap(self.slot(), site, true);
        // SAFETY: the thread has ended, and this is its one handle.
        Ok(unsafe { (*ManuallyDrop::new(self).result).take() }.expect("the thread has ended"))
    }

    pub fn is_finished(&self, site: Site) -> bool {
        let word = LIVES[self.slot()].at(site).look();
        let finished = word.value & UNFINISHED == 0;
        let words = if finished { "finds that {} has ended" } else { "finds {} still running" };
        word.close(Change::none(words), finished.into());
        finished
    }
}

impl<T> Drop for Child<T> {
    fn drop(&mut self) {
        if needs_drop::<T>() {
            let_go(self.slot(), self.result, 0, "drops the handle of a thread");
        }
    }
}

pub struct JoinHandle<T>(Child<T>);

#[track_caller]
pub fn spawn<F, T>(work: F) -> JoinHandle<T>
where
    F: FnOnce() -> T + Send + 'static,
    T: Send + 'static,
{
    JoinHandle(launch(work, Builder::new(), None))
}

/// loom's `spawn` asks for no `Send`.
#[track_caller]
pub fn spawn_unchecked<F: FnOnce() -> T + 'static, T: 'static>(work: F) -> JoinHandle<T> {
    JoinHandle(launch(work, Builder::new(), None))
}

impl<T> JoinHandle<T> {
    #[track_caller]
    pub fn join(self) -> Result<T> {
        self.0.join(here())
    }

    pub fn thread(&self) -> &Thread {
        &self.0.thread
    }

    #[track_caller]
    pub fn is_finished(&self) -> bool {
        self.0.is_finished(here())
    }
}

impl<T> std::fmt::Debug for JoinHandle<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("JoinHandle").finish_non_exhaustive()
    }
}

inspectable! {
    [T] JoinHandle<T>: |handle, walk| handle.0.thread.inspect(walk);
}

#[derive(Debug, Default)]
pub struct Builder(Option<String>);

impl Builder {
    pub fn new() -> Self {
        Self(None)
    }

    pub fn name(self, name: String) -> Self {
        Self(Some(name))
    }

    pub fn stack_size(self, _: usize) -> Self {
        self
    }

    #[track_caller]
    pub fn spawn<F, T>(self, work: F) -> std::io::Result<JoinHandle<T>>
    where
        F: FnOnce() -> T + Send + 'static,
        T: Send + 'static,
    {
        Ok(JoinHandle(launch(work, self, None)))
    }
}
