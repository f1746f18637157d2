// exclusion=holds progress=holds
use std::sync::atomic::{AtomicBool, Ordering::*};
pub struct NonReentrantLock(AtomicBool);
impl NonReentrantLock {
    pub fn new() -> Self {
        Self(false.into())
    }
    pub fn lock(&self) {
        while self.0.swap(true, Acquire) {}
    }
    pub fn unlock(&self) {
        self.0.store(false, Release)
    }
}
