// exclusion=holds progress=holds
use std::sync::{Condvar, Mutex};

fn after(n: u16) -> u16 {
    if n == 4999 { 0 } else { n + 1 }
}
#[derive(Default)]
struct State {
    next: u16,
    head: u16,
    readers: u8,
}
#[derive(Default)]
pub struct FifoRwLock {
    state: Mutex<State>,
    changed: Condvar,
}
pub struct Reading<'a>(&'a FifoRwLock);
pub struct Writing<'a>(&'a FifoRwLock);
impl FifoRwLock {
    pub fn new() -> Self {
        Self::default()
    }
    pub fn read(&self) -> Reading<'_> {
        let mut s = self.state.lock().unwrap();
        let t = s.next;
        s.next = after(t);
        while s.head != t {
            s = self.changed.wait(s).unwrap();
        }
        s.readers += 1;
        s.head = after(t);
        self.changed.notify_all();
        Reading(self)
    }
    pub fn write(&self) -> Writing<'_> {
        let mut s = self.state.lock().unwrap();
        let t = s.next;
        s.next = after(t);
        while s.head != t || s.readers > 0 {
            s = self.changed.wait(s).unwrap();
        }
        Writing(self)
    }
}
impl Drop for Reading<'_> {
    fn drop(&mut self) {
        self.0.state.lock().unwrap().readers -= 1;
        self.0.changed.notify_all();
    }
}
impl Drop for Writing<'_> {
    fn drop(&mut self) {
        let mut s = self.0.state.lock().unwrap();
        s.head = after(s.head);
        self.0.changed.notify_all();
    }
}
