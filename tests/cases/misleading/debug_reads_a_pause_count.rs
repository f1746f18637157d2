// assertions=panic
use std::sync::{
    Mutex,
    atomic::{AtomicBool, Ordering::*},
};
#[derive(Debug)]
struct Stats {
    misses: u32,
}
impl Stats {
    fn miss(&mut self) {
        self.misses += 1;
    }
}
fn main() {
    let flag = AtomicBool::new(false);
    let mut stats = Stats { misses: 0 };
    std::thread::scope(|s| {
        s.spawn(|| flag.store(true, SeqCst));
        while !flag.load(SeqCst) {
            stats.miss();
        }
    });
    assert_ne!(format!("{stats:?}"), "Stats { misses: 40 }");
}
