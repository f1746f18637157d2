// race_freedom=data_race
//! A count that the search cannot follow to its end must not hide a plain race.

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
        while self.held.swap(true, Relaxed) {
            if self.count.fetch_add(1, Relaxed) == 1_000_000 {
                self.count.store(0, Relaxed);
            }
        }
    }

    pub fn release(&self, _me: usize) {
        self.held.store(false, Release);
    }
}
