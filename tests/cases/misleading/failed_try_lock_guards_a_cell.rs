// race_freedom=violated
//! A `try_lock` that fails orders nothing, so the write before the other's `lock` races.
use std::cell::UnsafeCell;
use std::sync::Mutex;
use std::thread;

struct Slot(UnsafeCell<u8>);
unsafe impl Sync for Slot {}
static SLOT: Slot = Slot(UnsafeCell::new(0));
static LOCK: Mutex<()> = Mutex::new(());

fn main() {
    let worker = thread::spawn(|| {
        unsafe { *SLOT.0.get() = 1 };
        drop(LOCK.lock().unwrap());
    });
    if LOCK.try_lock().is_err() {
        unsafe { *SLOT.0.get() = 2 };
    }
    worker.join().unwrap();
}
