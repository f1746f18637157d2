// assertions=panic
use std::sync::atomic::{AtomicUsize, Ordering::*};
struct Box(AtomicUsize);
impl Box {
    fn new(v: AtomicUsize) -> Self {
        Box(v)
    }
    fn swap(&self, v: usize, _: std::sync::atomic::Ordering) -> usize {
        let old = self.0.load(SeqCst);
        self.0.store(v, SeqCst);
        old
    }
}
fn main() {
    let b = Box::new(AtomicUsize::new(1));
    let got = std::thread::scope(|s| {
        let t = s.spawn(|| b.swap(0, SeqCst));
        b.swap(0, SeqCst) + t.join().unwrap()
    });
    assert_eq!(got, 1);
}
