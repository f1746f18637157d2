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
    let shared = Shared([1, 2].into());
    let items = unsafe { &mut *shared.get() };
    items[0] = 3;
    thread::scope(|scope| {
        scope.spawn(|| assert_eq!(items[0], 3));
        assert_eq!(items.iter().sum::<i32>(), 5);
    });
}
