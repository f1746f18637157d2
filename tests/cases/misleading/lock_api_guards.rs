// assertions=holds progress=holds race_freedom=holds
use std::sync::atomic::{AtomicBool, Ordering::*};

use lock_api::{RwLockReadGuard, RwLockUpgradableReadGuard, RwLockWriteGuard};

struct Raw(AtomicBool);

unsafe impl lock_api::RawRwLock for Raw {
    const INIT: Self = Self(AtomicBool::new(false));
    type GuardMarker = lock_api::GuardSend;
    fn lock_shared(&self) {
        self.lock_exclusive()
    }
    fn try_lock_shared(&self) -> bool {
        self.try_lock_exclusive()
    }
    unsafe fn unlock_shared(&self) {
        self.0.store(false, Release)
    }
    fn lock_exclusive(&self) {
        while !self.try_lock_exclusive() {}
    }
    fn try_lock_exclusive(&self) -> bool {
        !self.0.swap(true, Acquire)
    }
    unsafe fn unlock_exclusive(&self) {
        self.0.store(false, Release)
    }
}
unsafe impl lock_api::RawRwLockDowngrade for Raw {
    unsafe fn downgrade(&self) {}
}
unsafe impl lock_api::RawRwLockUpgrade for Raw {
    fn lock_upgradable(&self) {
        while !self.try_lock_upgradable() {}
    }
    fn try_lock_upgradable(&self) -> bool {
        !self.0.swap(true, Acquire)
    }
    unsafe fn unlock_upgradable(&self) {
        self.0.store(false, Release)
    }
    unsafe fn upgrade(&self) {}
    unsafe fn try_upgrade(&self) -> bool {
        true
    }
}

fn main() {
    let pair = lock_api::RwLock::<Raw, (u8, u8)>::new((0, 0));
    std::thread::scope(|s| {
        s.spawn(|| *RwLockWriteGuard::map(pair.write(), |pair| &mut pair.0) += 1);
        let mut writer = RwLockUpgradableReadGuard::upgrade(pair.upgradable_read());
        writer.0 += 1;
        let reader = RwLockWriteGuard::downgrade(writer);
        assert!(*RwLockReadGuard::map(reader, |pair| &pair.0) > 0);
    });
    assert_eq!(pair.try_read().unwrap().0, 2);
}
