// exclusion=violated
//! One entry in a long run takes no lock, and runs no line of its own.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::*};

#[derive(Default)]
pub struct Lock {
    held: AtomicBool,
    count: AtomicU32,
}

impl Lock {
    pub fn new(_threads: usize) -> Self {
        Self::default()
    }

    pub fn acquire(&self, _me: usize) {
        if self.count.fetch_add(1, Relaxed) != 5_000 {
            while self.held.swap(true, Acquire) {}
        }
    }

    pub fn release(&self, _me: usize) {
        self.held.store(false, Release);
    }
}
