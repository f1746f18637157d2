// exclusion=two_inside
// Thread 1 begins with an allocation, so nothing is known ahead of the search about what it reads.
use std::sync::atomic::{AtomicBool, AtomicU8, Ordering::SeqCst};

#[derive(Default)]
pub struct Lock {
    held: AtomicBool,
    note: AtomicBool,
    exits: [AtomicU8; 2],
}

impl Lock {
    pub fn new(_: usize) -> Self {
        Self::default()
    }

    pub fn acquire(&self, me: usize) {
        if me == 1 {
            let node = Box::into_raw(Box::new(AtomicBool::new(false)));
            drop(unsafe { Box::from_raw(node) });
        }
        while self.held.swap(true, SeqCst) {}
        let is_late = || self.exits.iter().all(|exits| exits.load(SeqCst) == 99);
        if me == 1 && is_late() && self.note.load(SeqCst) {
            self.held.store(false, SeqCst);
        }
    }

    pub fn release(&self, me: usize) {
        if me == 0 {
            self.note.store(true, SeqCst);
            self.note.load(SeqCst);
        }
        self.exits[me].store((self.exits[me].load(SeqCst) + 1) % 100, SeqCst);
        self.held.swap(false, SeqCst);
    }
}
