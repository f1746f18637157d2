// progress=panic
use std::sync::atomic::{AtomicBool, Ordering::*};
pub struct Lock {
    held: AtomicBool,
}
impl Lock {
    pub fn new(_: usize) -> Self {
        Lock { held: AtomicBool::new(false) }
    }
    pub fn acquire(&self, _: usize) {
        let mut spins = 0;
        let mut limit = 1u8;
        while self.held.swap(true, Acquire) {
            spins += 1;
            if spins > 10 {
                limit += 100;
            } // u8: overflows in round 13
            for _ in 0..limit {
                std::hint::spin_loop();
            }
        }
    }
    pub fn release(&self, _: usize) {
        self.held.store(false, Release)
    }
}
