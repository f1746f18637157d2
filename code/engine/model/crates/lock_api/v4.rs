//! The traits of `lock_api` 0.4, in which locking returns nothing.

#![allow(clippy::missing_safety_doc, reason = "each has the contract of its original")]

macro_rules! token {
    ($name:ident) => {
        ()
    };
}

macro_rules! redeem {
    ($raw:ident.$method:ident($token:ident)) => {{
        let () = $token;
        $raw.$method()
    }};
}

mod wrappers;

pub use wrappers::*;

pub unsafe trait RawMutex {
    const INIT: Self;
    type GuardMarker;
    fn lock(&self);
    fn try_lock(&self) -> bool;
    unsafe fn unlock(&self);
    fn is_locked(&self) -> bool {
        // SAFETY: it is unlocked only if it was just locked.
        self.try_lock().then(|| unsafe { self.unlock() }).is_none()
    }
}

pub unsafe trait RawRwLock {
    const INIT: Self;
    type GuardMarker;
    fn lock_shared(&self);
    fn try_lock_shared(&self) -> bool;
    unsafe fn unlock_shared(&self);
    fn lock_exclusive(&self);
    fn try_lock_exclusive(&self) -> bool;
    unsafe fn unlock_exclusive(&self);
    fn is_locked(&self) -> bool {
        // SAFETY: as above.
        self.try_lock_exclusive().then(|| unsafe { self.unlock_exclusive() }).is_none()
    }
    fn is_locked_exclusive(&self) -> bool {
        // SAFETY: as above.
        self.try_lock_shared().then(|| unsafe { self.unlock_shared() }).is_none()
    }
}

pub unsafe trait RawRwLockDowngrade: RawRwLock {
    unsafe fn downgrade(&self);
}

pub unsafe trait RawRwLockUpgrade: RawRwLock {
    fn lock_upgradable(&self);
    fn try_lock_upgradable(&self) -> bool;
    unsafe fn unlock_upgradable(&self);
    unsafe fn upgrade(&self);
    unsafe fn try_upgrade(&self) -> bool;
}

pub unsafe trait RawRwLockUpgradeDowngrade: RawRwLockUpgrade + RawRwLockDowngrade {
    unsafe fn downgrade_upgradable(&self);
    unsafe fn downgrade_to_upgradable(&self);
}
