// assertions=holds
//! `LocalKey::set` does not run the initialiser.
use std::cell::Cell;
use std::thread;

thread_local!(static ME: Cell<usize> = panic!("this thread has no number"));

fn main() {
    let worker = thread::spawn(|| {
        ME.set(1);
        ME.get()
    });
    assert_eq!(worker.join().unwrap(), 1);
}
