//! A readers-writer lock that may or may not let a new reader pass a waiting writer.

use std::fmt;
use std::marker::PhantomData;

use super::lock::{Guard, Lock, POISONED, unless_poisoned};
use super::{LockResult, TryLockError, TryLockResult};
use crate::abi::{Order, Site};
use crate::host::here;
use crate::inspect::{Inspect, Walk};
use crate::word::{Change, HOLDER, Open, READERS, VERSION, choose, holder};

const READER: u64 = 1 << READERS.trailing_zeros();
const WAITING_WRITER: u64 = 1 << 20;
const WAITING_WRITERS: u64 = 0xff * WAITING_WRITER;

pub type RwLock<T> = Lock<T, true>;
pub type RwLockWriteGuard<'a, T> = Guard<'a, T, true>;

pub struct RwLockReadGuard<'a, T: ?Sized + 'a> {
    lock: &'a RwLock<T>,
    version: u64,
    site: Site,
    not_send: PhantomData<std::sync::RwLockReadGuard<'a, T>>,
}

// SAFETY: as for the real one.
unsafe impl<T: ?Sized + Send + Sync> Sync for RwLock<T> {}

crate::cell::made_from_contents!(RwLock);

impl<T: ?Sized> RwLock<T> {
    fn share(&self, word: Open, site: Site) -> LockResult<RwLockReadGuard<'_, T>> {
        let (version, readers) =
            (word.value & (VERSION | POISONED), (word.value & READERS) + READER);
        assert!(readers & !READERS == 0, "too many active read locks on RwLock");
        let words = match word.early {
            true => "locks {} for reading, ahead of a waiting writer",
            false => "locks {} for reading",
        };
        word.close(Change::new(READERS, readers, Order::Acquire, words), version);
        self.describer.show(self.data(), &self.keeper.0, version);
        unless_poisoned(
            version,
            RwLockReadGuard { lock: self, version, site, not_send: PhantomData },
        )
    }

    fn seize(&self, word: Open, waited: bool, site: Site) -> LockResult<RwLockWriteGuard<'_, T>> {
        let version = word.value & (VERSION | POISONED);
        let others = (word.value & WAITING_WRITERS) - u64::from(waited) * WAITING_WRITER;
        let words = "locks {} for writing";
        word.close(Change::new(WAITING_WRITERS, others | holder(), Order::Acquire, words), version);
        self.guard(version, site)
    }

    #[track_caller]
    pub fn read(&self) -> LockResult<RwLockReadGuard<'_, T>> {
        let word = self.keeper.0.at(here()).wait(HOLDER, WAITING_WRITERS, "waits to read {}");
        self.share(word, here())
    }

    #[track_caller]
    pub fn write(&self) -> LockResult<RwLockWriteGuard<'_, T>> {
        let access = self.keeper.0.at(here());
        let word = access.look();
        if word.value & (HOLDER | READERS) == 0 {
            return self.seize(word, false, here());
        }
        let waiting = (word.value & WAITING_WRITERS) + WAITING_WRITER;
        let words = "finds {} held, and waits to write";
        word.close(Change::new(WAITING_WRITERS, waiting, Order::Relaxed, words), 1);
        self.seize(access.wait(HOLDER | READERS, 0, "waits to write {}"), true, here())
    }

    #[track_caller]
    pub fn try_read(&self) -> TryLockResult<RwLockReadGuard<'_, T>> {
        let access = self.keeper.0.at(here());
        let (mut word, mut obstacles) = (access.attempt(HOLDER), HOLDER);
        if word.value & HOLDER == 0 && word.value & WAITING_WRITERS != 0 {
            word.close(Change::none("sees that a writer waits for {}"), 2);
            obstacles |= WAITING_WRITERS * choose(2, here(), "may give way to it");
            word = access.glued().look();
        }
        let word = word.unless(obstacles, "tries to read {}, and cannot");
        Ok(self.share(word.ok_or(TryLockError::WouldBlock)?, here())?)
    }

    #[track_caller]
    pub fn try_write(&self) -> TryLockResult<RwLockWriteGuard<'_, T>> {
        let word = self.keeper.0.at(here()).attempt(HOLDER | READERS);
        let word = word.unless(HOLDER | READERS, "tries to write {}, and finds it held");
        Ok(self.seize(word.ok_or(TryLockError::WouldBlock)?, false, here())?)
    }
}

impl<T: ?Sized + fmt::Debug> fmt::Debug for RwLock<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.debug(f, || self.try_read(), "<locked>")
    }
}

impl<T: ?Sized> std::ops::Deref for RwLockReadGuard<'_, T> {
    type Target = T;
    fn deref(&self) -> &T {
        self.lock.data()
    }
}

formatted_as_its_target!([] RwLockReadGuard<'_, T>);

impl<T: ?Sized> Inspect for RwLockReadGuard<'_, T> {
    fn inspect(&self, walk: &mut Walk) {
        walk.word(self.lock.keeper.0.address() as u64);
        walk.word(self.version);
    }
}

impl<T: ?Sized> Drop for RwLockReadGuard<'_, T> {
    fn drop(&mut self) {
        let word = self.lock.keeper.0.at(self.site).look();
        let readers = (word.value & READERS) - READER;
        word.close(Change::new(READERS, readers, Order::Release, "stops reading {}"), 0);
    }
}

impl<'a, T: ?Sized> RwLockWriteGuard<'a, T> {
    #[track_caller]
    pub fn downgrade(this: Self) -> RwLockReadGuard<'a, T> {
        let (lock, unlocking) = (this.lock, this.unlocking());
        std::mem::forget(this);
        let (version, words) = (unlocking.set, "goes from writing {} to reading it");
        lock.keeper.0.at(here()).change(Change { set: version | READER, words, ..unlocking });
        RwLockReadGuard { lock, version, site: here(), not_send: PhantomData }
    }
}
