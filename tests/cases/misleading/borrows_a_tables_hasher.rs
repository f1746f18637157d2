// error the checker cannot model the random hasher of a hash table
use std::collections::HashSet;
use std::hash::BuildHasher;

fn main() {
    let hash = || HashSet::<u8>::new().hasher().hash_one(1);
    assert!(std::thread::spawn(hash).join().unwrap() == hash());
}
