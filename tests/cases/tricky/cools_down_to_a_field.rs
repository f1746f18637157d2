// progress=unknown
//! The exit waits for a value that `new` works out.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::*};

#[derive(Default)]
pub struct Lock {
    held: AtomicBool,
    count: AtomicU32,
    period: u32,
}

impl Lock {
    pub fn new(threads: usize) -> Self {
        Self { period: threads as u32 * 41_113 + 29, ..Self::default() }
    }

    pub fn acquire(&self, _me: usize) {
        while self.held.swap(true, Acquire) {}
    }

    pub fn release(&self, _me: usize) {
        self.held.store(false, Release);
        while self.count.fetch_add(1, Relaxed) % self.period != self.period - 1 {}
    }
}
