// assertions=holds progress=holds
//! Whichever of a thread and its handle goes last drops the result, here a sender.
use std::{sync::mpsc, thread};
fn main() {
    let (sender, receiver) = mpsc::channel::<()>();
    let handle = thread::Builder::new().name("keeper".into()).spawn(move || sender).unwrap();
    assert_eq!((handle.thread().name(), thread::current().name()), (Some("keeper"), Some("main")));
    drop(handle);
    assert!(receiver.recv().is_err());
}
