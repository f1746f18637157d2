// exclusion=holds progress=holds starvation_freedom=violated
use std::cell::UnsafeCell;
use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering::*};

#[derive(Default)]
struct Line {
    is_held: bool,
    waiters: VecDeque<usize>,
}

pub struct Lock {
    guard: AtomicBool,
    line: UnsafeCell<Line>,
    called: Vec<AtomicBool>,
}

unsafe impl Sync for Lock {}

impl Lock {
    pub fn new(threads: usize) -> Self {
        let called = (0..threads).map(|_| AtomicBool::new(false)).collect();
        Self { guard: AtomicBool::new(false), line: UnsafeCell::default(), called }
    }

    pub fn acquire(&self, me: usize) {
        while self.guard.swap(true, Acquire) {}
        let line = unsafe { &mut *self.line.get() };
        let must_wait = std::mem::replace(&mut line.is_held, true);
        if must_wait {
            self.called[me].store(false, Relaxed);
            line.waiters.push_back(me);
        }
        self.guard.store(false, Release);
        while must_wait && !self.called[me].load(Acquire) {}
    }

    pub fn release(&self, _me: usize) {
        while self.guard.swap(true, Acquire) {}
        let line = unsafe { &mut *self.line.get() };
        match line.waiters.pop_front() {
            Some(next) => self.called[next].store(true, Release),
            None => line.is_held = false,
        }
        self.guard.store(false, Release);
    }
}
