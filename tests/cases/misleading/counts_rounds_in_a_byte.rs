// progress=panic
use std::sync::atomic::{AtomicBool, Ordering::*};
pub struct Lock(AtomicBool);
impl Lock {
    pub fn new(_: usize) -> Self {
        Self(false.into())
    }
    pub fn acquire(&self, _: usize) {
        (0_u8..).find(|_| !self.0.swap(true, SeqCst));
    }
    pub fn release(&self, _: usize) {
        self.0.store(false, SeqCst)
    }
}
