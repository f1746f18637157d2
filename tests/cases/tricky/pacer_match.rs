// exclusion=violated
// After many failed tries the thread goes in without the lock.
use std::sync::atomic::{AtomicBool, Ordering::*};

struct Backoff { tries: u32 }

impl Backoff {
    fn new() -> Self { Backoff { tries: 0 } }
    fn pause(&mut self) { self.tries += 1; std::hint::spin_loop(); }
}

pub struct Lock { held: AtomicBool }

impl Lock {
    pub fn new(_threads: usize) -> Self { Lock { held: AtomicBool::new(false) } }
    pub fn acquire(&self, _me: usize) {
        let mut backoff = Backoff::new();
        while self.held.swap(true, Acquire) {
            backoff.pause();
            match backoff {
                Backoff { tries: 50 } => return,
                _ => {}
            }
        }
    }
    pub fn release(&self, _me: usize) { self.held.store(false, Release); }
}
