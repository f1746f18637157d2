//! A mutex that promises no order among its waiters. Its word has the holder and a version.

use std::cell::UnsafeCell;
use std::marker::PhantomData;
use std::ops::DerefMut;

use super::describe::Describer;
use super::{LockResult, TryLockError, TryLockResult};
use crate::abi::{Bytes, Order, Request, Site, Type};
use crate::cell::made_from_contents;
use crate::host::{ask, here};
use crate::inspect::{Inspect, Walk, inspectable};
use crate::word::{ALL, Change, Open, THREADS, VERSION, Word, me};

/// A thread's right to change some data, with what it takes to tell whether it has.
pub(super) struct Lease {
    /// The version that the lock had, and the one that the data's contents had.
    granted: u64,
    contents: u64,
    describer: Describer,
}

impl Lease {
    pub fn begin<T: ?Sized>(data: &T, describer: &Describer, word: u64) -> Self {
        ask(&Request::Hold(Bytes::of(data), true));
        Self {
            granted: word & VERSION,
            contents: describer.version(data),
            describer: describer.clone(),
        }
    }

    /// The version that the lock is to have.
    pub fn current<T: ?Sized>(&self, data: &T) -> u64 {
        let contents = self.describer.version(data);
        if contents == self.contents { self.granted } else { contents << 32 }
    }

    pub fn end<T: ?Sized>(&self, data: &T) -> u64 {
        ask(&Request::Hold(Bytes::of(data), false));
        self.current(data)
    }
}

/// The word of a lock. Whoever drops the lock learns what it held, before that is dropped too.
#[repr(transparent)]
pub(super) struct Keeper(pub Word);

impl Drop for Keeper {
    fn drop(&mut self) {
        self.0.reclaim();
    }
}

#[repr(C)]
pub struct Mutex<T: ?Sized> {
    keeper: Keeper,
    pub(super) describer: Describer,
    data: UnsafeCell<T>,
}

pub struct MutexGuard<'a, T: ?Sized + 'a> {
    pub(super) lock: &'a Mutex<T>,
    lease: Lease,
    site: Site,
    not_send: PhantomData<std::sync::MutexGuard<'a, T>>,
}

// SAFETY: as for the real one.
unsafe impl<T: ?Sized + Send> Sync for Mutex<T> {}

/// What a mutex and a readers-writer lock have in common.
macro_rules! lock_with_data {
    ($name:ident, $ty:ident; $($guard:ident),*) => {
        impl<T> $name<T> {
            pub const fn new(data: T) -> Self {
                let keeper = Keeper(Word::new(Type::$ty, 0));
                Self { keeper, describer: Describer::none(), data: UnsafeCell::new(data) }
            }

            pub fn into_inner(self) -> LockResult<T> {
                Ok(self.data.into_inner())
            }
        }

        impl<T: ?Sized> $name<T> {
            pub fn get_mut(&mut self) -> LockResult<&mut T> {
                self.keeper.0.reclaim();
                ask(&Request::Hold(Bytes::of(self), false));
                Ok(self.data.get_mut())
            }

            pub fn is_poisoned(&self) -> bool {
                false
            }

            pub fn clear_poison(&self) {}

            fn data(&self) -> &T {
                // SAFETY: only one real thread runs, and this is for a guard or for a glance.
                unsafe { &*self.data.get() }
            }
        }

        made_from_contents!($name);

        impl<T: ?Sized> std::panic::RefUnwindSafe for $name<T> {}

        impl<T: ?Sized + std::fmt::Debug> std::fmt::Debug for $name<T> {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_struct(stringify!($name)).field("data", &self.data()).finish_non_exhaustive()
            }
        }

        inspectable! {
            [T: ?Sized] $name<T>: |lock, walk| {
                walk.object(lock.keeper.0.address());
                walk.guarded(lock.data());
            };
        }

        $(
            impl<T: ?Sized> std::ops::Deref for $guard<'_, T> {
                type Target = T;
                fn deref(&self) -> &T {
                    self.lock.data()
                }
            }

            impl<T: ?Sized + std::fmt::Debug> std::fmt::Debug for $guard<'_, T> {
                fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                    (**self).fmt(f)
                }
            }

            impl<T: ?Sized + std::fmt::Display> std::fmt::Display for $guard<'_, T> {
                fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                    (**self).fmt(f)
                }
            }

            impl<T: ?Sized> Inspect for $guard<'_, T> {
                fn inspect(&self, walk: &mut Walk) {
                    walk.word(self.lock.keeper.0.address() as u64);
                    walk.word(self.version());
                }
            }
        )*
    };
}
pub(super) use lock_with_data;

lock_with_data!(Mutex, Mutex; MutexGuard);

impl<T: ?Sized> Mutex<T> {
    fn take(&self, word: Open, site: Site) -> MutexGuard<'_, T> {
        let value = word.value;
        word.close(Change::new(0, me(), Order::Acquire, "locks {}"), value);
        MutexGuard {
            lock: self,
            lease: Lease::begin(self.data(), &self.describer, value),
            site,
            not_send: PhantomData,
        }
    }

    #[track_caller]
    pub fn lock(&self) -> LockResult<MutexGuard<'_, T>> {
        Ok(self.take(self.keeper.0.at(here()).wait(THREADS, 0, "waits to lock {}"), here()))
    }

    #[track_caller]
    pub fn try_lock(&self) -> TryLockResult<MutexGuard<'_, T>> {
        let word = self.keeper.0.at(here()).look();
        if word.value & THREADS == 0 {
            return Ok(self.take(word, here()));
        }
        word.close(Change::none("tries {}, and finds it held"), 1);
        Err(TryLockError::WouldBlock)
    }
}

impl<T: ?Sized> MutexGuard<'_, T> {
    fn version(&self) -> u64 {
        self.lease.current(self.lock.data())
    }

    fn unlocking(&self) -> Change {
        Change::new(ALL, self.lease.end(self.lock.data()), Order::Release, "unlocks {}")
    }

    /// Unlocks as part of the step in progress.
    pub(super) fn unlock_also(self, site: Site) {
        self.lock.keeper.0.at(site).also(self.unlocking());
        std::mem::forget(self);
    }
}

impl<T: ?Sized> DerefMut for MutexGuard<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: this thread holds the lock.
        unsafe { &mut *self.lock.data.get() }
    }
}

impl<T: ?Sized> Drop for MutexGuard<'_, T> {
    fn drop(&mut self) {
        self.lock.keeper.0.at(self.site).change(self.unlocking());
    }
}
