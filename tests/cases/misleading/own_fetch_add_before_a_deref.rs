// assertions=panic
use std::sync::atomic::{
    AtomicUsize,
    Ordering::{self, *},
};
struct Counter(AtomicUsize);
impl std::ops::Deref for Counter {
    type Target = AtomicUsize;
    fn deref(&self) -> &AtomicUsize {
        &self.0
    }
}
impl Counter {
    fn fetch_add(&self, n: usize, o: Ordering) -> usize {
        let v = self.load(o);
        self.store(v + n, o);
        v
    }
}
fn main() {
    let c = Counter(AtomicUsize::new(0));
    std::thread::scope(|s| {
        for _ in 0..2 {
            s.spawn(|| {
                c.fetch_add(1, SeqCst);
            });
        }
    });
    assert_eq!(c.load(SeqCst), 2);
}
