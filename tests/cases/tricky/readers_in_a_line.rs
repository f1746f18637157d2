// exclusion=holds progress=holds reader_starvation_freedom=holds writer_starvation_freedom=holds
use std::sync::{Condvar, Mutex};

#[derive(Default)]
struct Line {
    next: u8,
    serving: u8,
    readers: u8,
}

#[derive(Default)]
pub struct Lock {
    line: Mutex<Line>,
    moved: Condvar,
}

pub struct Reading<'a>(&'a Lock);
pub struct Writing<'a>(&'a Lock);

impl Lock {
    pub fn new() -> Self {
        Self::default()
    }

    fn queue(&self, is_reader: bool) {
        let mut line = self.line.lock().unwrap();
        let mine = line.next;
        line.next = (mine + 1) % 4;
        while line.serving != mine || !is_reader && line.readers > 0 {
            line = self.moved.wait(line).unwrap();
        }
        if is_reader {
            line.readers += 1;
            line.serving = (mine + 1) % 4;
            self.moved.notify_all();
        }
    }

    pub fn read(&self) -> Reading<'_> {
        self.queue(true);
        Reading(self)
    }

    pub fn write(&self) -> Writing<'_> {
        self.queue(false);
        Writing(self)
    }
}

impl Drop for Reading<'_> {
    fn drop(&mut self) {
        let mut line = self.0.line.lock().unwrap();
        line.readers -= 1;
        self.0.moved.notify_all();
    }
}

impl Drop for Writing<'_> {
    fn drop(&mut self) {
        let mut line = self.0.line.lock().unwrap();
        line.serving = (line.serving + 1) % 4;
        self.0.moved.notify_all();
    }
}
