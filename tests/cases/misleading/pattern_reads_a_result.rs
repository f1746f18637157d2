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

fn main() {
    let (shared, lock) = (Shared((0, 0).into()), Mutex::new(()));
    let pair = || {
        let _held = lock.lock();
        unsafe { &*shared.get() }
    };
    thread::scope(|scope| {
        scope.spawn(|| {
            let _held = lock.lock();
            unsafe { *shared.get() = (1, 1) }
        });
        let &(_first, _second) = pair();
    });
}
