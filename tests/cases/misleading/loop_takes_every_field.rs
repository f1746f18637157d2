// progress=holds
use std::sync::mpsc;
use std::thread;

struct Job {
    id: u32,
    done: mpsc::Sender<u32>,
}

fn main() {
    let (done, finished) = mpsc::channel();
    let job = Job { id: 1, done };
    thread::spawn(move || {
        for _ in 0..2 {
            job.done.send(job.id).unwrap();
        }
    });
    while finished.recv().is_ok() {}
}
