// exclusion=holds progress=holds
#![allow(unused)]
use std::{
    hint::spin_loop,
    sync::atomic::{Ordering::*, *},
    thread,
    time::Duration,
};
pub struct Lock {
    held: AtomicBool,
}
impl Lock {
    pub fn new(_: usize) -> Self {
        Lock { held: AtomicBool::new(false) }
    }
    pub fn acquire(&self, me: usize) {
        let mut b = Backoff { step: 0 };
        while self.held.swap(true, Acquire) {
            b.spin()
        }
    }
    pub fn release(&self, _: usize) {
        self.held.store(false, Release)
    }
}
struct Backoff {
    step: u32,
}
impl Backoff {
    const LIMIT: u32 = 6;
    fn spin(&mut self) {
        for _ in 0..1u32 << self.step.min(Self::LIMIT) {
            spin_loop()
        }
        self.step += 1;
    }
}
