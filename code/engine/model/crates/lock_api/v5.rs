//! The traits of `lock_api` 0.5, in which locking returns a token.

#![allow(clippy::missing_safety_doc, reason = "each has the contract of its original")]

macro_rules! token {
    ($name:ident) => {
        R::$name
    };
}

macro_rules! redeem {
    ($raw:ident.$method:ident($token:ident)) => {
        $raw.$method($token)
    };
}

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

pub unsafe trait RawRwLockDowngrade: RawRwLock {
    unsafe fn downgrade(&self, guard: Self::ExclusiveGuard) -> Self::SharedGuard;
}

pub unsafe trait RawRwLockUpgrade: RawRwLock {
    type UpgradableGuard;
    fn lock_upgradable(&self) -> Self::UpgradableGuard;
    fn try_lock_upgradable(&self) -> Option<Self::UpgradableGuard>;
    unsafe fn unlock_upgradable(&self, guard: Self::UpgradableGuard);
    unsafe fn upgrade(&self, guard: Self::UpgradableGuard) -> Self::ExclusiveGuard;
    unsafe fn try_upgrade(
        &self,
        guard: Self::UpgradableGuard,
    ) -> Result<Self::ExclusiveGuard, Self::UpgradableGuard>;
}

pub unsafe trait RawRwLockUpgradeDowngrade: RawRwLockUpgrade + RawRwLockDowngrade {
    unsafe fn downgrade_upgradable(&self, guard: Self::UpgradableGuard) -> Self::SharedGuard;
    unsafe fn downgrade_to_upgradable(&self, guard: Self::ExclusiveGuard) -> Self::UpgradableGuard;
}
