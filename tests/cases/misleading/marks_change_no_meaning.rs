// race_freedom=holds assertions=holds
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

const NAMES: [&str; 2] = ["a", "b"];

fn deposit(balance: &mut u32) {
    *balance += 1
}

fn main() {
    let (shared, account) = (Shared([0; NAMES.len()].into()), Mutex::new(0));
    let mut total = 0_u32;
    let address = &raw mut total as usize;
    let view = (1, if cfg!(not(any(test, miri))) { &vec![1] } else { &vec![2] });
    thread::scope(|scope| {
        scope.spawn(|| {
            deposit(&mut account.lock().unwrap());
            unsafe { (*shared.get())[0] = *(address as *const u32) + view.1[0] }
        });
        println!("{total}", total = total);
        #[cfg(any())]
        {
            total += 1;
        }
    });
}
