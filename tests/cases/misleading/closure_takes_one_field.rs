// progress=deadlock
use std::sync::mpsc;
use std::thread;

struct Job {
    id: u32,
    done: mpsc::Sender<u32>,
}

unsafe fn never_called() {}

fn main() {
    let (done, finished) = mpsc::channel();
    let job = Job { id: 1, done };
    // This leaves the sender behind.
    thread::spawn(move || {
        let Job { id, .. } = job;
        println!("{id}");
    });
    _ = finished.recv();
}
