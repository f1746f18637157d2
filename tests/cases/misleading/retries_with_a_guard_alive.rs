// exclusion=two_inside
use std::sync::atomic::{AtomicBool, Ordering::*};
pub struct Lock {
    held: AtomicBool,
}
struct Attempt<'a> {
    lock: &'a Lock,
    me: usize,
}
impl Drop for Attempt<'_> {
    fn drop(&mut self) {
        self.lock.held.store(false, Release)
    }
}
impl Lock {
    pub fn new(_: usize) -> Self {
        Lock { held: AtomicBool::new(false) }
    }
    pub fn acquire(&self, me: usize) {
        if self.held.swap(true, Acquire) {
            let attempt = Attempt { lock: self, me }; // dropped after the retry wins: frees the lock
            self.acquire(attempt.me)
        }
    }
    pub fn release(&self, _: usize) {
        self.held.store(false, Release)
    }
}
