//! A readers-writer lock that may or may not let a new reader pass a waiting writer.

use std::cell::UnsafeCell;
use std::marker::PhantomData;
use std::ops::DerefMut;

use super::describe::Describer;
use super::mutex::{Keeper, Lease, lock_with_data};
use super::{LockResult, TryLockError, TryLockResult};
use crate::abi::{Bytes, Order, Request, Site, Type};
use crate::cell::made_from_contents;
use crate::host::{ask, here};
use crate::inspect::{Inspect, Walk, inspectable};
use crate::word::{Change, Open, THREADS, VERSION, Word, choose, me};

const WAITING_WRITERS: u64 = THREADS << 8;
const WRITER: u64 = 1 << 16;
const READER: u64 = 1 << 17;
const READERS: u64 = 0x7fff * READER;

#[repr(C)]
pub struct RwLock<T: ?Sized> {
    keeper: Keeper,
    pub(super) describer: Describer,
    data: UnsafeCell<T>,
}

pub struct RwLockReadGuard<'a, T: ?Sized + 'a> {
    lock: &'a RwLock<T>,
    version: u64,
    site: Site,
    not_send: PhantomData<std::sync::RwLockReadGuard<'a, T>>,
}

pub struct RwLockWriteGuard<'a, T: ?Sized + 'a> {
    lock: &'a RwLock<T>,
    lease: Lease,
    site: Site,
    not_send: PhantomData<std::sync::RwLockWriteGuard<'a, T>>,
}

// SAFETY: as for the real one.
unsafe impl<T: ?Sized + Send + Sync> Sync for RwLock<T> {}

lock_with_data!(RwLock, RwLock; RwLockReadGuard, RwLockWriteGuard);

impl<T: ?Sized> RwLock<T> {
    fn share(&self, word: Open, site: Site) -> RwLockReadGuard<'_, T> {
        let (version, readers) = (word.value & VERSION, (word.value & READERS) + READER);
        let words = match word.early {
            true => "locks {} for reading, ahead of a waiting writer",
            false => "locks {} for reading",
        };
        word.close(Change::new(READERS, readers | me(), Order::Acquire, words), version);
        RwLockReadGuard { lock: self, version, site, not_send: PhantomData }
    }

    fn take(&self, word: Open, site: Site) -> RwLockWriteGuard<'_, T> {
        let version = word.value & VERSION;
        let change = Change::new(me() << 8, WRITER | me(), Order::Acquire, "locks {} for writing");
        word.close(change, version);
        let lease = Lease::begin(self.data(), &self.describer, version);
        RwLockWriteGuard { lock: self, lease, site, not_send: PhantomData }
    }

    #[track_caller]
    pub fn read(&self) -> LockResult<RwLockReadGuard<'_, T>> {
        let word = self.keeper.0.at(here()).wait(WRITER, WAITING_WRITERS, "waits to read {}");
        Ok(self.share(word, here()))
    }

    #[track_caller]
    pub fn write(&self) -> LockResult<RwLockWriteGuard<'_, T>> {
        let access = self.keeper.0.at(here());
        let mut word = access.look();
        if word.value & (WRITER | READERS) != 0 {
            let words = "finds {} held, and waits to write";
            word.close(Change::new(0, me() << 8, Order::Relaxed, words), 1);
            word = access.wait(WRITER | READERS, 0, "waits to write {}");
        }
        Ok(self.take(word, here()))
    }

    #[track_caller]
    pub fn try_read(&self) -> TryLockResult<RwLockReadGuard<'_, T>> {
        let access = self.keeper.0.at(here());
        let (mut word, mut obstacles) = (access.look(), WRITER);
        if word.value & WRITER == 0 && word.value & WAITING_WRITERS != 0 {
            word.close(Change::none("sees that a writer waits for {}"), 2);
            obstacles |= WAITING_WRITERS * choose(2, here(), "may give way to it");
            word = access.glued().look();
        }
        if word.value & obstacles == 0 {
            return Ok(self.share(word, here()));
        }
        word.close(Change::none("tries to read {}, and cannot"), 1);
        Err(TryLockError::WouldBlock)
    }

    #[track_caller]
    pub fn try_write(&self) -> TryLockResult<RwLockWriteGuard<'_, T>> {
        let word = self.keeper.0.at(here()).look();
        if word.value & (WRITER | READERS) == 0 {
            return Ok(self.take(word, here()));
        }
        word.close(Change::none("tries to write {}, and finds it held"), 1);
        Err(TryLockError::WouldBlock)
    }
}

impl<T: ?Sized> RwLockReadGuard<'_, T> {
    fn version(&self) -> u64 {
        self.version
    }
}

impl<T: ?Sized> Drop for RwLockReadGuard<'_, T> {
    fn drop(&mut self) {
        let word = self.lock.keeper.0.at(self.site).look();
        let readers = (word.value & READERS) - READER;
        word.close(Change::new(READERS | me(), readers, Order::Release, "stops reading {}"), 0);
    }
}

impl<'a, T: ?Sized> RwLockWriteGuard<'a, T> {
    fn version(&self) -> u64 {
        self.lease.current(self.lock.data())
    }

    #[track_caller]
    pub fn downgrade(this: Self) -> RwLockReadGuard<'a, T> {
        let (lock, version) = (this.lock, this.lease.end(this.lock.data()));
        std::mem::forget(this);
        let words = "goes from writing {} to reading it";
        let change = Change::new(VERSION | WRITER, version | READER, Order::Release, words);
        lock.keeper.0.at(here()).change(change);
        RwLockReadGuard { lock, version, site: here(), not_send: PhantomData }
    }
}

impl<T: ?Sized> DerefMut for RwLockWriteGuard<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: this thread holds the lock for writing.
        unsafe { &mut *self.lock.data.get() }
    }
}

impl<T: ?Sized> Drop for RwLockWriteGuard<'_, T> {
    fn drop(&mut self) {
        let version = self.lease.end(self.lock.data());
        let change =
            Change::new(VERSION | WRITER | THREADS, version, Order::Release, "stops writing {}");
        self.lock.keeper.0.at(self.site).change(change);
    }
}
