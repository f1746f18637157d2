// exclusion=holds progress=holds
use std::collections::VecDeque;
use std::sync::Mutex;
use std::sync::atomic::{Ordering::*, *};
use std::thread::{self, Thread};

pub struct Lock {
    next: AtomicU16,
    serving: AtomicU16,
    sleepers: Mutex<VecDeque<(u16, Thread)>>,
}
impl Lock {
    pub fn new(_threads: usize) -> Self {
        Lock { next: AtomicU16::new(0), serving: AtomicU16::new(0), sleepers: Mutex::default() }
    }
    pub fn acquire(&self, _me: usize) {
        let ticket = self.next.fetch_add(1, AcqRel);
        if self.serving.load(Acquire) == ticket {
            return;
        }
        self.sleepers.lock().unwrap().push_back((ticket, thread::current()));
        while self.serving.load(Acquire) != ticket {
            thread::park();
        }
        self.sleepers.lock().unwrap().retain(|(t, _)| *t != ticket);
    }
    pub fn release(&self, _me: usize) {
        let due = self.serving.fetch_add(1, Release).wrapping_add(1);
        if let Some((_, t)) = self.sleepers.lock().unwrap().iter().find(|(t, _)| *t == due) {
            t.unpark();
        }
    }
}
