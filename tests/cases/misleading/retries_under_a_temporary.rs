// exclusion=two_inside
use std::sync::atomic::{AtomicBool, Ordering::*};
pub struct Lock {
    held: AtomicBool,
}
struct Guard<'a> {
    lock: &'a Lock,
    won: bool,
}
impl Drop for Guard<'_> {
    fn drop(&mut self) {
        if !self.won {
            self.lock.held.store(false, Release)
        }
    }
}
impl Lock {
    pub fn new(_: usize) -> Self {
        Lock { held: AtomicBool::new(false) }
    }
    fn attempt(&self) -> Guard<'_> {
        Guard { lock: self, won: !self.held.swap(true, Acquire) }
    }
    pub fn acquire(&self, me: usize) {
        match self.attempt().won {
            // the temporary lives until the retry has returned
            true => {}
            false => self.acquire(me),
        }
    }
    pub fn release(&self, _: usize) {
        self.held.store(false, Release)
    }
}
