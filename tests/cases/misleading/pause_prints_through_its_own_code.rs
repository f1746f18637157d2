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
            if n > 9 {
                println!("{}", LOUD);
            }
        }
    }
    pub fn unlock(&self) {
        self.0.store(false, Release)
    }
}
struct L;
static LOUD: L = L;
impl std::fmt::Display for L {
    fn fmt(&self, _: &mut std::fmt::Formatter) -> std::fmt::Result {
        panic!()
    }
}
