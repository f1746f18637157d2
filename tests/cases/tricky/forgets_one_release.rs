// progress=violated
//! One release in a long run leaves the lock held.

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
        while self.held.swap(true, Acquire) {}
    }

    pub fn release(&self, _me: usize) {
        if self.count.fetch_add(1, Relaxed) != 20_000 {
            self.held.store(false, Release);
        }
    }
}
