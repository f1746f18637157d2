// exclusion=holds progress=holds starvation_freedom=holds bounded_waiting=holds
use std::collections::VecDeque;
use std::sync::{Condvar, Mutex};

pub struct Lock {
    line: Mutex<VecDeque<usize>>,
    moved: Condvar,
}

impl Lock {
    pub fn new(_threads: usize) -> Self {
        Self { line: Mutex::default(), moved: Condvar::new() }
    }

    pub fn acquire(&self, me: usize) {
        let mut line = self.line.lock().unwrap();
        line.push_back(me);
        while line[0] != me {
            line = self.moved.wait(line).unwrap();
        }
    }

    pub fn release(&self, _me: usize) {
        self.line.lock().unwrap().pop_front();
        self.moved.notify_all();
    }
}
