// progress=unknown
//! The exit waits for one value in many, which the file does not spell out.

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
        self.held.store(false, Release);
        while self.count.fetch_add(1, Relaxed) % (301 * 997) != 301 * 997 - 1 {}
    }
}
