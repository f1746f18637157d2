// error the checker cannot model the `id` of a thread
use std::thread;

fn main() {
    let id = || thread::spawn(|| thread::current().id()).join().unwrap();
    let first = id();
    for _ in 0..300 {
        assert!(id() != first);
    }
}
