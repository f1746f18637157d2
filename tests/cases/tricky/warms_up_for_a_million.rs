// progress=unknown starvation_freedom=unknown
//! The first wait ends, but later than any run that is tried.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::*};

#[derive(Default)]
pub struct Lock {
    held: AtomicBool,
    count: AtomicU64,
}

impl Lock {
    pub fn new(_threads: usize) -> Self {
        Self::default()
    }

    pub fn acquire(&self, _me: usize) {
        while self.count.load(Relaxed) < 1_000_000 {
            self.count.fetch_add(1, Relaxed);
        }
        while self.held.swap(true, Acquire) {}
    }

    pub fn release(&self, _me: usize) {
        self.held.store(false, Release);
    }
}
