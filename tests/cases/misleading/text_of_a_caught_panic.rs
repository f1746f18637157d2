// assertions=unknown
use std::collections::HashSet;

#[test]
#[should_panic(expected = "{1, 2}")]
fn names_both() {
    std::thread::spawn(|| {}).join().unwrap();
    panic!("{:?}", HashSet::from([1, 2]));
}
