//! A mutex that promises no order among its waiters.

use std::fmt;

use super::lock::{Guard, Lock, POISONED};
use super::{LockResult, TryLockError, TryLockResult};
use crate::abi::{Order, Site};
use crate::host::here;
use crate::word::{Change, HOLDER, Open, holder};

pub type Mutex<T> = Lock<T, false>;
pub type MutexGuard<'a, T> = Guard<'a, T, false>;

// SAFETY: as for the real one.
unsafe impl<T: ?Sized + Send> Sync for Mutex<T> {}

crate::cell::made_from_contents!(Mutex);

impl<T: ?Sized> Mutex<T> {
    fn seize(&self, word: Open, site: Site) -> LockResult<MutexGuard<'_, T>> {
        let is_poisoned = word.value & POISONED != 0;
        let words = if is_poisoned { "locks {}, which is poisoned" } else { "locks {}" };
        self.guard(word.keep_all(Change::new(0, holder(), Order::Acquire, words)), site)
    }

    #[track_caller]
    pub fn lock(&self) -> LockResult<MutexGuard<'_, T>> {
        self.seize(self.keeper.0.at(here()).wait(HOLDER, 0, "waits to lock {}"), here())
    }

    #[track_caller]
    pub fn try_lock(&self) -> TryLockResult<MutexGuard<'_, T>> {
        let word = self.keeper.0.at(here()).attempt(HOLDER);
        let word = word.unless(HOLDER, "tries {}, and finds it held");
        Ok(self.seize(word.ok_or(TryLockError::WouldBlock)?, here())?)
    }
}

impl<T: ?Sized + fmt::Debug> fmt::Debug for Mutex<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.debug(f, || self.try_lock(), "\"<locked>\"")
    }
}
