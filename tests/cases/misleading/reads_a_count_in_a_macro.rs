// exclusion=two_inside
use std::sync::atomic::{AtomicU32, Ordering::*};
macro_rules! take {
    ($a:expr) => {
        $a.fetch_add(1, SeqCst)
    };
}
pub struct Lock(AtomicU32, AtomicU32);
impl Lock {
    pub fn new(_: usize) -> Self {
        Self(0.into(), 0.into())
    }
    pub fn acquire(&self, _: usize) {
        while self.1.swap(1, SeqCst) == 1 {}
        self.0.fetch_add(1, SeqCst);
        if take!(self.0) > 20 {
            self.1.store(0, SeqCst)
        }
    }
    pub fn release(&self, _: usize) {
        self.1.store(0, SeqCst)
    }
}
