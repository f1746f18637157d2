// race_freedom=holds
use std::cell::UnsafeCell;
use std::sync::atomic::{AtomicBool, Ordering::*};
use std::thread;
struct M<T> {
    v: UnsafeCell<T>,
    l: AtomicBool,
}
unsafe impl<T: Send> Sync for M<T> {}
fn main() {
    struct H<'a> {
        d: &'a mut u32,
        l: &'a AtomicBool,
    }
    impl Drop for H<'_> {
        fn drop(&mut self) {
            self.l.store(false, Release);
            println!("{}", self.l.load(Relaxed));
        }
    }
    fn take(m: &M<u32>) -> H<'_> {
        while m.l.swap(true, Acquire) {}
        H { d: unsafe { &mut *m.v.get() }, l: &m.l }
    }
    let m = M { v: 0.into(), l: false.into() };
    thread::scope(|s| {
        for _ in 0..2 {
            s.spawn(|| {
                let h = take(&m);
                *h.d += 1;
                drop(h);
                *take(&m).d += 1;
            });
        }
    });
}
