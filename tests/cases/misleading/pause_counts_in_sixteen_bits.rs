// progress=panic
use std::sync::atomic::{AtomicBool, Ordering::*};
pub struct Spin(AtomicBool);
impl Spin {
    pub fn new() -> Self {
        Self(false.into())
    }
    pub fn lock(&self) {
        let mut m = 0_u16;
        let mut n = 0_u32;
        while self.0.swap(true, Acquire) {
            n += 1;
            m += 1000;
            if m > 9 {
                std::thread::yield_now()
            }
        }
    }
    pub fn unlock(&self) {
        self.0.store(false, Release)
    }
}
