// race_freedom=panic progress_weak=unknown
// Only a stale `first` makes it panic, with the lock held.
use std::sync::atomic::{AtomicBool, Ordering::*};

#[derive(Default)]
pub struct Lock {
    held: AtomicBool,
    first: AtomicBool,
    second: AtomicBool,
}

impl Lock {
    pub fn new(_: usize) -> Self {
        Self::default()
    }

    pub fn acquire(&self, _: usize) {
        while self.held.swap(true, Acquire) {}
        assert!(!self.second.load(Relaxed) || self.first.load(Relaxed));
    }

    pub fn release(&self, _: usize) {
        self.held.store(false, Release);
        self.first.store(true, Relaxed);
        self.second.store(true, Relaxed);
    }
}
