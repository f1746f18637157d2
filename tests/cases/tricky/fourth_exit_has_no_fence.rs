// exclusion=holds progress=holds progress_weak=lost_wakeup
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU8, Ordering::*, fence};
use std::thread::{self, Thread};

#[derive(Default)]
struct Seat {
    asleep: AtomicBool,
    thread: OnceLock<Thread>,
}
pub struct Lock {
    taken: AtomicBool,
    idle_exits: AtomicU8,
    seats: Vec<Seat>,
}

impl Lock {
    pub fn new(threads: usize) -> Self {
        Lock {
            taken: false.into(),
            idle_exits: 0.into(),
            seats: (0..threads).map(|_| Seat::default()).collect(),
        }
    }
    pub fn acquire(&self, me: usize) {
        if !self.taken.swap(true, Acquire) {
            return;
        }
        let seat = &self.seats[me];
        seat.thread.get_or_init(thread::current);
        seat.asleep.store(true, Release);
        fence(SeqCst);
        while self.taken.swap(true, Acquire) {
            thread::park();
        }
        seat.asleep.store(false, Relaxed);
        self.idle_exits.store(0, Relaxed);
    }
    pub fn release(&self, _me: usize) {
        let idle = self.idle_exits.load(Relaxed);
        if idle < 3 {
            self.idle_exits.store(idle + 1, Relaxed);
            self.taken.store(false, Release);
            fence(SeqCst);
        } else {
            self.taken.swap(false, Release);
        }
        for seat in self.seats.iter().filter(|s| s.asleep.load(Acquire)) {
            seat.thread.get().unwrap().unpark();
        }
    }
}
