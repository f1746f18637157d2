// assertions=holds
//! A value with no destructor can be used from any destructor.
use std::{cell::Cell, thread};
struct Last;
impl Drop for Last {
    fn drop(&mut self) {
        assert_eq!(COUNT.get(), 7);
    }
}
thread_local!(static LAST: Last = Last; static COUNT: Cell<u8> = Cell::new(0));
fn main() {
    thread::spawn(|| (LAST.with(|_| ()), COUNT.set(7))).join().unwrap();
}
