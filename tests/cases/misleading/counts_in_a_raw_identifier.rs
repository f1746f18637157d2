// exclusion=two_inside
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
        let mut r#try = 0;
        while self.held.swap(true, Acquire) {
            r#try += 1;
            if r#try == 100 {
                return;
            } // gives up and walks in
        }
    }
    pub fn release(&self, _: usize) {
        self.held.store(false, Release)
    }
}
