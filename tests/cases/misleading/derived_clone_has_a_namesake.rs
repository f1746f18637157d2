// race_freedom=unknown
use std::cell::UnsafeCell;
use std::sync::Mutex;
use std::thread;

struct Shared<T>(UnsafeCell<T>);
unsafe impl<T> Sync for Shared<T> {}
impl<T> Shared<T> {
    fn get(&self) -> *mut T {
        self.0.get()
    }
}

#[derive(Clone)]
struct Point(u32, u32);
struct Other;
impl Clone for Other {
    fn clone(&self) -> Self {
        Self
    }
}

fn main() {
    let (shared, lock) = (Shared(Point(0, 0).into()), Mutex::new(()));
    thread::scope(|scope| {
        scope.spawn(|| {
            let _held = lock.lock();
            unsafe { (*shared.get()).0 = 1 }
        });
        let held = lock.lock();
        let point = unsafe { &*shared.get() };
        drop(held);
        _ = point.clone();
    });
}
