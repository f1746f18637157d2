// error the checker cannot model the counts of an `Arc` that `new` makes
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Weak};

pub struct Lock(Weak<AtomicBool>);

impl Lock {
    pub fn new() -> Self {
        Self(Arc::downgrade(&Arc::new(AtomicBool::new(false))))
    }

    pub fn lock(&self) {
        while self.0.upgrade().is_some_and(|held| held.swap(true, SeqCst)) {}
    }

    pub fn unlock(&self) {
        self.0.upgrade().inspect(|held| held.store(false, SeqCst));
    }
}
