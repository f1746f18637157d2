//! The locks with data that both versions of `lock_api` build on a raw lock.
//!
//! Each version has two macros: `token!` is the type that a way of locking returns, and `redeem!`
//! calls a method that takes one back.
//!
//! The traits for fair and timed locking are missing. The checker leaves out a file's `impl`s of
//! them, since it does not drive a lock in those ways.

use model::cell::UnsafeCell;
use model::model::{Attempt, Inspect, Touch, Unspecified, Walk, through};

use crate::{RawMutex, RawRwLock, RawRwLockDowngrade, RawRwLockUpgrade};

pub struct GuardSend(());
pub struct GuardNoSend(std::marker::PhantomData<*mut ()>);

macro_rules! locks {
    ($($name:ident: $raw:ident),*) => {$(
        #[derive(Debug)]
        pub struct $name<R, T: ?Sized> {
            _text: Unspecified,
            raw: R,
            data: UnsafeCell<T>,
        }

        // SAFETY: as for the real one.
        unsafe impl<R: Sync, T: ?Sized + Send> Sync for $name<R, T> {}

        impl<R: $raw, T> $name<R, T> {
            pub const fn new(data: T) -> Self {
                Self::const_new(R::INIT, data)
            }

            pub const fn const_new(raw: R, data: T) -> Self {
                Self { _text: Unspecified, raw, data: UnsafeCell::new(data) }
            }

            pub fn into_inner(self) -> T {
                self.data.into_inner()
            }
        }

        impl<R: $raw, T: Default> Default for $name<R, T> {
            fn default() -> Self {
                Self::new(T::default())
            }
        }

        impl<R: Inspect, T: ?Sized> Inspect for $name<R, T> {
            fn inspect(&self, walk: &mut Walk) {
                self.raw.inspect(walk);
                walk.field("data", &|walk| self.data.inspect(walk));
            }
        }

        impl<R: $raw, T: ?Sized> $name<R, T> {
            pub fn get_mut(&mut self) -> &mut T {
                self.data.get_mut()
            }

            pub fn is_locked(&self) -> bool {
                self.raw.is_locked()
            }
        }
    )*};
}

locks!(Mutex: RawMutex, RwLock: RawRwLock);

/// A way of holding a raw lock.
pub trait Mode<R> {
    type Token;
    unsafe fn unlock(raw: &R, token: Self::Token);
}

/// One that lets the holder write.
pub trait Unique {}
impl Unique for Locked {}
impl Unique for Exclusive {}

macro_rules! modes {
    ($(
        $mode:ident, $guard:ident of $name:ident: $raw:ident, $token:ident,
        $lock:ident = $raw_lock:ident, $try:ident = $raw_try:ident, $unlock:ident;
    )*) => {$(
        pub struct $mode;
        pub type $guard<'a, R, T> = Guard<'a, $mode, R, T>;

        impl<R: $raw> Mode<R> for $mode {
            type Token = token!($token);
            unsafe fn unlock(raw: &R, token: Self::Token) {
                // SAFETY: the caller holds the lock in this mode.
                unsafe { redeem!(raw.$unlock(token)) }
            }
        }

        impl<R: $raw, T: ?Sized> $name<R, T> {
            pub fn $lock(&self) -> $guard<'_, R, T> {
                Guard { token: Some(self.raw.$raw_lock()), raw: &self.raw, data: self.data.get() }
            }

            pub fn $try(&self) -> Option<$guard<'_, R, T>> {
                let token = Some(self.raw.$raw_try().won()?);
                Some(Guard { token, raw: &self.raw, data: self.data.get() })
            }
        }
    )*};
}

modes! {
    Locked, MutexGuard of Mutex: RawMutex, Guard,
        lock = lock, try_lock = try_lock, unlock;
    Shared, RwLockReadGuard of RwLock: RawRwLock, SharedGuard,
        read = lock_shared, try_read = try_lock_shared, unlock_shared;
    Exclusive, RwLockWriteGuard of RwLock: RawRwLock, ExclusiveGuard,
        write = lock_exclusive, try_write = try_lock_exclusive, unlock_exclusive;
    Upgradable, RwLockUpgradableReadGuard of RwLock: RawRwLockUpgrade, UpgradableGuard,
        upgradable_read = lock_upgradable, try_upgradable_read = try_lock_upgradable,
        unlock_upgradable;
}

pub use {
    MutexGuard as MappedMutexGuard, RwLockReadGuard as MappedRwLockReadGuard,
    RwLockWriteGuard as MappedRwLockWriteGuard,
};

/// It points at the data, or at a part of it once it is mapped.
pub struct Guard<'a, M: Mode<R>, R, T: ?Sized> {
    raw: &'a R,
    data: *mut T,
    /// It is gone once another guard has taken over.
    token: Option<M::Token>,
}

// SAFETY: only one real thread ever runs the checked file.
unsafe impl<M: Mode<R>, R: Sync, T: ?Sized + Send> Send for Guard<'_, M, R, T> {}
// SAFETY: as above.
unsafe impl<M: Mode<R>, R: Sync, T: ?Sized + Sync> Sync for Guard<'_, M, R, T> {}

impl<M: Mode<R>, R, T: ?Sized> std::ops::Deref for Guard<'_, M, R, T> {
    type Target = T;
    #[track_caller]
    fn deref(&self) -> &T {
        // SAFETY: the checker reports it if the raw lock lets a writer in too.
        unsafe { &*through(self.data, Touch::Borrow) }
    }
}

impl<M: Mode<R> + Unique, R, T: ?Sized> std::ops::DerefMut for Guard<'_, M, R, T> {
    #[track_caller]
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: the checker reports it if the raw lock lets another thread in too.
        unsafe { &mut *through(self.data, Touch::Modify) }
    }
}

impl<M: Mode<R>, R, T: ?Sized> Drop for Guard<'_, M, R, T> {
    fn drop(&mut self) {
        if let Some(token) = self.token.take() {
            // SAFETY: this guard holds the lock.
            unsafe { M::unlock(self.raw, token) }
        }
    }
}

impl<'a, M: Mode<R> + Unique, R, T: ?Sized> Guard<'a, M, R, T> {
    pub fn map<U: ?Sized>(
        mut this: Self,
        part: impl FnOnce(&mut T) -> &mut U,
    ) -> Guard<'a, M, R, U> {
        Guard { raw: this.raw, data: part(&mut this), token: this.token.take() }
    }
}

impl<'a, R: RawRwLock, T: ?Sized> RwLockReadGuard<'a, R, T> {
    pub fn map<U: ?Sized>(mut this: Self, part: impl FnOnce(&T) -> &U) -> Guard<'a, Shared, R, U> {
        let data = std::ptr::from_ref(part(&this)).cast_mut();
        Guard { raw: this.raw, data, token: this.token.take() }
    }
}

impl<'a, R: RawRwLockDowngrade, T: ?Sized> RwLockWriteGuard<'a, R, T> {
    pub fn downgrade(mut this: Self) -> RwLockReadGuard<'a, R, T> {
        let Self { raw, data, .. } = this;
        // SAFETY: the guard held the lock for writing.
        let token = this.token.take().map(|token| unsafe { redeem!(raw.downgrade(token)) });
        Guard { raw, data, token }
    }
}

impl<'a, R: RawRwLockUpgrade, T: ?Sized> RwLockUpgradableReadGuard<'a, R, T> {
    pub fn upgrade(mut this: Self) -> RwLockWriteGuard<'a, R, T> {
        let Self { raw, data, .. } = this;
        // SAFETY: the guard held the lock in order to upgrade it.
        let token = this.token.take().map(|token| unsafe { redeem!(raw.upgrade(token)) });
        Guard { raw, data, token }
    }
}
