// assertions=violated
use std::{
    sync::{Arc, Mutex},
    thread,
};
#[test]
fn recovers() {
    let m = Arc::new(Mutex::new(1));
    let n = m.clone();
    let r = thread::spawn(move || {
        let _g = n.lock().unwrap();
        panic!("boom")
    })
    .join();
    assert!(r.is_err());
    assert!(m.is_poisoned());
    assert_eq!(*m.lock().unwrap_or_else(|e| e.into_inner()), 1);
}
