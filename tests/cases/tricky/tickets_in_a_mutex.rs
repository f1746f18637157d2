// exclusion=holds progress=holds starvation_freedom=holds
use std::sync::{Condvar, Mutex};

#[derive(Default)]
struct Tickets {
    next: u64,
    serving: u64,
}

pub struct Lock {
    tickets: Mutex<Tickets>,
    moved: Condvar,
}

impl Lock {
    pub fn new(_threads: usize) -> Self {
        Self { tickets: Mutex::default(), moved: Condvar::new() }
    }

    pub fn acquire(&self, _me: usize) {
        let mut tickets = self.tickets.lock().unwrap();
        let mine = tickets.next;
        tickets.next += 1;
        while tickets.serving != mine {
            tickets = self.moved.wait(tickets).unwrap();
        }
    }

    pub fn release(&self, _me: usize) {
        self.tickets.lock().unwrap().serving += 1;
        self.moved.notify_all();
    }
}
