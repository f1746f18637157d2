// exclusion=holds progress=violated
use std::sync::Mutex;

pub struct Lock(Mutex<bool>);

impl Lock {
    pub fn new(_threads: usize) -> Self {
        Self(Mutex::new(false))
    }

    pub fn acquire(&self, _me: usize) {
        let mut held = self.0.lock().unwrap();
        while *held {
            std::thread::yield_now();
        }
        *held = true;
    }

    pub fn release(&self, _me: usize) {
        *self.0.lock().unwrap() = false;
    }
}
