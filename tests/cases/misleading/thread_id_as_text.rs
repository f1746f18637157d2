// error the checker cannot model `Debug` text that is not only printed
use std::thread;

fn main() {
    thread::spawn(|| {}).join().unwrap();
    assert!(format!("{:?}", thread::current().id()) != "ThreadId(1)");
}
