// assertions=violated
// No catch_unwind here: a lost update should end the program.
use std::sync::atomic::{AtomicU32, Ordering::SeqCst};

static COUNT: AtomicU32 = AtomicU32::new(0);

fn main() {
    let add = || COUNT.store(COUNT.load(SeqCst) + 1, SeqCst);
    let other = std::thread::spawn(add);
    add();
    other.join().unwrap();
    if COUNT.load(SeqCst) != 2 { panic!("an update was lost") }
}
