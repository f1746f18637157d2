// assertions=holds
use std::collections::HashSet;
use std::thread;
use std::time::Instant;

fn main() {
    let child = thread::spawn(|| thread::current().id()).join().unwrap();
    let both = HashSet::from([child, thread::current().id()]);
    println!("{both:#?} {:?} {:?}", thread::current(), Instant::now());
    assert_eq!(both.len(), 2);
}
