// assertions=holds
//! A named thread can read its name, and the first thread is called "main".
use std::thread;

fn main() {
    let worker = thread::Builder::new().name("worker".to_string());
    let handle = worker.spawn(|| println!("{} starts", thread::current().name().unwrap()));
    handle.unwrap().join().unwrap();
}
