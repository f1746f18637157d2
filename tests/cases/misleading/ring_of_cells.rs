// race_freedom=holds assertions=holds
use std::cell::UnsafeCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::*};
use std::thread;
fn main() {
    struct R<T> {
        b: Box<[UnsafeCell<std::mem::MaybeUninit<T>>]>,
        h: AtomicUsize,
        t: AtomicUsize,
    }
    unsafe impl<T: Send> Sync for R<T> {}
    impl<T> R<T> {
        fn push(&self, v: T) {
            let t = self.t.load(Relaxed);
            while t - self.h.load(Acquire) == self.b.len() {}
            unsafe { (*self.b[t % self.b.len()].get()).write(v) };
            self.t.store(t + 1, Release)
        }
        fn pop(&self) -> T {
            let h = self.h.load(Relaxed);
            while self.t.load(Acquire) == h {}
            let v = unsafe { (*self.b[h % self.b.len()].get()).assume_init_read() };
            self.h.store(h + 1, Release);
            v
        }
    }
    let r = Arc::new(R {
        b: (0..2).map(|_| UnsafeCell::new(std::mem::MaybeUninit::uninit())).collect(),
        h: 0.into(),
        t: 0.into(),
    });
    let q = r.clone();
    let p = thread::spawn(move || {
        for i in 0..3 {
            q.push(i.to_string())
        }
    });
    for i in 0..3 {
        assert_eq!(r.pop(), i.to_string())
    }
    p.join().unwrap();
}
