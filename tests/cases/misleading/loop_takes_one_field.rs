// progress=unknown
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
            println!("{}", job.id);
        }
    });
    _ = finished.recv();
}
