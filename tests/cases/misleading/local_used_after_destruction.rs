// error during or after its destruction
//! A destructor uses a thread-local that has been dropped, for which `with` panics.
use std::cell::RefCell;
use std::thread;

struct Flush;
impl Drop for Flush {
    fn drop(&mut self) {
        BUFFER.with(|buffer| buffer.borrow().len());
    }
}
thread_local!(static FLUSH: Flush = Flush);
thread_local!(static BUFFER: RefCell<Vec<u8>> = RefCell::new(Vec::new()));

fn main() {
    let worker = thread::spawn(|| {
        FLUSH.with(|_| ());
        BUFFER.with(|buffer| buffer.borrow_mut().push(1));
    });
    worker.join().unwrap();
}
