// exclusion=holds progress=holds
use std::cell::Cell;
use std::ptr::null_mut;
use std::sync::atomic::{Ordering::*, *};

struct Node {
    next: AtomicPtr<Node>,
    wait: AtomicBool,
}
thread_local!(static MINE: Cell<*mut Node> = const { Cell::new(null_mut()) });
pub struct Lock {
    tail: AtomicPtr<Node>,
    entries: AtomicU16,
    epoch: AtomicBool,
}
impl Lock {
    pub fn new(_n: usize) -> Self {
        Lock {
            tail: AtomicPtr::default(),
            entries: AtomicU16::new(0),
            epoch: AtomicBool::new(false),
        }
    }
    pub fn acquire(&self, _me: usize) {
        let node = Box::into_raw(Box::new(Node {
            next: AtomicPtr::default(),
            wait: AtomicBool::new(true),
        }));
        MINE.set(node);
        let before = self.tail.swap(node, AcqRel);
        if !before.is_null() {
            unsafe {
                (*before).next.store(node, Release);
                while (*node).wait.load(Acquire) {
                    std::hint::spin_loop();
                }
            }
        }
        if self.entries.fetch_add(1, Relaxed) == u16::MAX {
            self.epoch.fetch_xor(true, Relaxed);
        }
    }
    pub fn release(&self, _me: usize) {
        let node = MINE.replace(null_mut());
        unsafe {
            if self.tail.compare_exchange(node, null_mut(), Release, Relaxed).is_err() {
                let next = loop {
                    let next = (*node).next.load(Acquire);
                    if !next.is_null() {
                        break next;
                    }
                };
                (*next).wait.store(false, Release);
            }
            drop(Box::from_raw(node));
        }
    }
}
