//! The traits of `lock_api` 0.5, in which locking returns a token.

#![allow(clippy::missing_safety_doc, reason = "each has the contract of its original")]

mod wrappers;

pub use wrappers::*;

pub unsafe trait RawMutex {
    const INIT: Self;
    type Guard;
    fn lock(&self) -> Self::Guard;
    fn try_lock(&self) -> Option<Self::Guard>;
    unsafe fn unlock(&self, guard: Self::Guard);
    fn is_locked(&self) -> bool;
}

pub unsafe trait RawRwLock {
    const INIT: Self;
    type SharedGuard;
    type ExclusiveGuard;
    fn lock_shared(&self) -> Self::SharedGuard;
    fn try_lock_shared(&self) -> Option<Self::SharedGuard>;
    unsafe fn unlock_shared(&self, guard: Self::SharedGuard);
    fn lock_exclusive(&self) -> Self::ExclusiveGuard;
    fn try_lock_exclusive(&self) -> Option<Self::ExclusiveGuard>;
    unsafe fn unlock_exclusive(&self, guard: Self::ExclusiveGuard);
    fn is_locked(&self) -> bool;
    fn is_locked_exclusive(&self) -> bool;
}

wrappers! {
    Mutex: RawMutex { MutexGuard<R::Guard> mut: lock = lock, try_lock = try_lock, |raw, token| raw.unlock(token); }
    RwLock: RawRwLock {
        RwLockReadGuard<R::SharedGuard>: read = lock_shared, try_read = try_lock_shared,
            |raw, token| raw.unlock_shared(token);
        RwLockWriteGuard<R::ExclusiveGuard> mut: write = lock_exclusive, try_write = try_lock_exclusive,
            |raw, token| raw.unlock_exclusive(token);
    }
}
