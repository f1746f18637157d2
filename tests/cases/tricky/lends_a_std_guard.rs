// exclusion=holds progress=holds starvation_freedom=violated bounded_waiting=violated
use std::sync::{Mutex, MutexGuard};

pub struct Lock(Mutex<()>);

impl Lock {
    pub fn new() -> Self {
        Self(Mutex::new(()))
    }

    pub fn lock(&self) -> MutexGuard<'_, ()> {
        self.0.lock().unwrap()
    }
}
