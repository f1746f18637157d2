// race_freedom=violated
//! `strong_count` is a Relaxed load, so a count of one does not hand over the data.
use std::cell::UnsafeCell;
use std::sync::Arc;
use std::thread;

struct Slot(UnsafeCell<u8>);
unsafe impl Sync for Slot {}

fn main() {
    let mine = Arc::new(Slot(UnsafeCell::new(0)));
    let theirs = Arc::clone(&mine);
    let worker = thread::spawn(move || unsafe { *theirs.0.get() = 1 });
    if Arc::strong_count(&mine) == 1 {
        unsafe { *mine.0.get() = 2 };
    }
    worker.join().unwrap();
}
