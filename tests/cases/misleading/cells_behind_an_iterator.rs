// race_freedom=holds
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
    let (cells, locks) = ([0, 0].map(|zero| Shared(zero.into())), [(); 2].map(Mutex::new));
    thread::scope(|scope| {
        scope.spawn(|| {
            let _held = locks[1].lock();
            unsafe { *cells[1].get() += 1 }
        });
        for (lock, cell) in locks.iter().zip(&cells) {
            let _held = lock.lock();
            assert!(unsafe { *cell.get() } < 2);
        }
    });
}
