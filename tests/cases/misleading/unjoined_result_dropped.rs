// assertions=holds progress=holds
//! What a scoped thread returns is dropped by the end of the scope, if nobody joins it.
use std::sync::mpsc;
use std::thread;

fn report(sender: mpsc::Sender<u8>) -> mpsc::Sender<u8> {
    sender.send(1).unwrap();
    sender
}

fn main() {
    let (sender, receiver) = mpsc::channel();
    thread::scope(|s| {
        s.spawn(move || report(sender));
    });
    assert_eq!(receiver.iter().count(), 1);
}
