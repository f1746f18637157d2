// progress=panic
use std::sync::atomic::{AtomicBool, Ordering::*};
pub struct Spin(AtomicBool);
impl Spin {
    pub fn new() -> Self {
        Self(false.into())
    }
    pub fn lock(&self) {
        let mut n = 0_u32;
        while self.0.swap(true, Acquire) {
            n += 1;
            for _ in 0..(1_u32 << n.min(40)) >> 30 {
                std::hint::spin_loop()
            }
        }
    }
    pub fn unlock(&self) {
        self.0.store(false, Release)
    }
}
