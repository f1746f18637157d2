// exclusion=holds progress=holds
//! The waiting loop is in the guard of an arm.

use std::sync::atomic::{AtomicBool, Ordering::*};

#[derive(Default)]
pub struct Lock {
    held: AtomicBool,
}

impl Lock {
    pub fn new(_threads: usize) -> Self {
        Self::default()
    }

    pub fn acquire(&self, _me: usize) {
        match self.held.swap(true, Acquire) {
            busy if {
                while busy && self.held.swap(true, Acquire) {}
                busy
            } => {}
            _ => {}
        }
    }

    pub fn release(&self, _me: usize) {
        self.held.store(false, Release);
    }
}
