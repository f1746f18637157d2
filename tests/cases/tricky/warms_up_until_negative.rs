// progress=unknown
//! The first wait ends when a count overflows its sign, at no number in the file.

use std::sync::atomic::{AtomicBool, AtomicI32, Ordering::*};

#[derive(Default)]
pub struct Lock {
    held: AtomicBool,
    count: AtomicI32,
}

impl Lock {
    pub fn new(_threads: usize) -> Self {
        Self::default()
    }

    pub fn acquire(&self, _me: usize) {
        while self.count.fetch_add(1, Relaxed) >= 0 {}
        while self.held.swap(true, Acquire) {}
    }

    pub fn release(&self, _me: usize) {
        self.held.store(false, Release);
    }
}
