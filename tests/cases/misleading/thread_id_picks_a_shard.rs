// error the checker cannot model the hash of a `ThreadId`
use std::hash::{DefaultHasher, Hash, Hasher};
use std::thread;

fn shard() -> u64 {
    let mut hasher = DefaultHasher::new();
    thread::current().id().hash(&mut hasher);
    hasher.finish() % 61
}

fn main() {
    assert_ne!(thread::spawn(shard).join().unwrap(), shard());
}
