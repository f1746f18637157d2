//! Every lock in the catalog, held to its standing.

use std::sync::atomic::Ordering::Relaxed;
use std::thread;

use libtest_mimic::Trial;
use loom::cell::UnsafeCell;
use loom::sync::atomic::AtomicUsize;

use crate::RawLock;
use crate::catalog::{self, Entry, Standing, Visitor};
use crate::disagreements::BEYOND_LOOM;
use crate::model::{Failure, MODEL, Model, Spinning, StoreBySwap, test_of};
use crate::shim::execution::relaxed;

/// The data that a lock protects.
#[derive(Default)]
pub struct Data {
    value: UnsafeCell<usize>,
    /// loom switches threads only at an atomic, so a section needs one to be interrupted in.
    /// It is Relaxed, and so orders nothing for the lock.
    visits: AtomicUsize,
}

impl Data {
    pub fn write(&self) {
        // SAFETY: loom panics before the closure runs if another access could overlap it.
        self.value.with_mut(|value| unsafe { *value += 1 });
        self.visits.fetch_add(1, Relaxed);
    }

    pub fn read(&self) -> usize {
        self.visits.fetch_add(1, Relaxed);
        // SAFETY: as in `write`.
        self.value.with(|value| unsafe { *value })
    }
}

/// Calls `body` with each number below `threads`, all at once.
pub fn in_parallel(threads: usize, body: impl Fn(usize)) {
    let body = &body;
    thread::scope(|scope| {
        for me in 1..threads {
            scope.spawn(move || body(me));
        }
        body(0);
    });
}

/// Thread `me` enters `entries[me]` times, and leaves by `release`.
fn contend<L: RawLock>(entries: &[usize], release: fn(&L, usize)) {
    let (lock, data) = (L::new(entries.len()), Data::default());
    in_parallel(entries.len(), |me| {
        for _ in 0..entries[me] {
            lock.acquire(me);
            data.write();
            release(&lock, me);
        }
    });
    assert_eq!(data.read(), entries.iter().sum::<usize>());
}

pub fn as_printed<L: RawLock>(entries: &[usize]) {
    contend(entries, L::release);
}

fn with_relaxed_release<L: RawLock>(entries: &[usize]) {
    contend::<L>(entries, |lock, me| relaxed(|| lock.release(me)));
}

#[derive(Clone, Copy)]
struct Lock {
    entry: Entry,
    as_printed: fn(&[usize]),
    with_relaxed_release: fn(&[usize]),
}

impl Visitor for Vec<Lock> {
    fn any<L: RawLock>(&mut self, entry: Entry) {
        let (as_printed, with_relaxed_release) = (as_printed::<L>, with_relaxed_release::<L>);
        self.push(Lock { entry, as_printed, with_relaxed_release });
    }
}

/// Smaller bounds, which keep three threads quick.
pub const CROWDED: Model =
    Model { spinning: Spinning::Explored { pauses: 1 }, ..MODEL.preemptions(2) };

pub fn tests() -> Vec<Trial> {
    let mut locks = Vec::<Lock>::new();
    crate::visit_all(&mut locks);
    locks.retain(|lock| !BEYOND_LOOM.contains(&lock.entry.name));
    let test = |lock: Lock| {
        test_of(&lock.entry.file(), "", move || match lock.entry.standing {
            Standing::Sound => is_sound(lock),
            Standing::Stalls => stalls(lock),
            Standing::Broken => {
                MODEL.fails("two threads", Failure::DataRace, move || (lock.as_printed)(&[2, 1]))
            }
        })
    };
    let gives_up = test_of("keeper/mutex.rs", "when_its_waiter_gives_up_spinning", || {
        let model = Model { spinning: Spinning::Ignored, ..MODEL.preemptions(2) };
        model.passes("mutex", || as_printed::<crate::keeper::mutex::Lock>(&[2, 1]));
    });
    let whole = Trial::test("whole-book::no_lock_is_left_out_of_loom", || {
        let here: Vec<_> = catalog::entries().iter().map(Entry::file).collect();
        let missing = mutex_locks::catalog::entries()
            .iter()
            .map(|entry| entry.file())
            .find(|file| !here.contains(file));
        missing.map_or(Ok(()), |file| {
            Err(format!("add the folder of {file} to the list in tests/loom/main.rs").into())
        })
    });
    locks.into_iter().map(test).chain([gives_up, whole]).collect()
}

fn is_sound(lock: Lock) {
    MODEL.passes("two threads and a second entry", move || (lock.as_printed)(&[2, 1]));
    if lock.entry.max_threads >= 3 {
        let model = match lock.entry.name {
            // See `loom_can_forget_the_order_of_two_stores`.
            "fast_fenced" => Model { store_by_swap: StoreBySwap::Always, ..CROWDED.preemptions(1) },
            _ => CROWDED,
        };
        model.passes("three threads", move || (lock.as_printed)(&[1, 1, 1]));
    }
    // In these the release also guards the lock's own state. Before loom comes to a race, it
    // finds a thread that reads an old value there, and sleeps on a lock that is free.
    let on_a_wait_queue = ["sleep_lock", "handoff", "semaphore_lock"].contains(&lock.entry.name);
    let failure = if on_a_wait_queue { Failure::Deadlock } else { Failure::DataRace };
    MODEL.fails("a Relaxed release", failure, move || (lock.with_relaxed_release)(&[1, 1]));
}

fn stalls(lock: Lock) {
    let sleeps = lock.entry.file().starts_with("sleeping/");
    let failure = if sleeps { Failure::Deadlock } else { Failure::Endless };
    MODEL.fails("two threads", failure, move || (lock.as_printed)(&[3, 1]));
}
