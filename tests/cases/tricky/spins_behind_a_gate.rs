// exclusion=holds progress=holds starvation_freedom=violated bounded_waiting=violated
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::*};

pub struct Lock {
    gate: Mutex<()>,
    held: AtomicBool,
}

impl Lock {
    pub fn new(_threads: usize) -> Self {
        Self { gate: Mutex::new(()), held: AtomicBool::new(false) }
    }

    pub fn acquire(&self, _me: usize) {
        let _gate = self.gate.lock().unwrap();
        while self.held.swap(true, Acquire) {}
    }

    pub fn release(&self, _me: usize) {
        self.held.store(false, Release);
    }
}
