//! `std::sync`, with each primitive as `std` documents it and not as it is built.

/// `Debug` and `Display` for a pointer to a `T`. The brackets hold its other parameters.
macro_rules! formatted_as_its_target {
    ([$($parameter:tt)*] $ty:ty) => {
        formatted_as_its_target!(Debug [$($parameter)*] $ty);
        formatted_as_its_target!(Display [$($parameter)*] $ty);
    };
    ($trait:ident [$($parameter:tt)*] $ty:ty) => {
        impl<T: ?Sized + std::fmt::$trait, $($parameter)*> std::fmt::$trait for $ty {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                T::fmt(self, f)
            }
        }
    };
}

mod arc;
pub mod atomic;
mod barrier;
mod condvar;
mod describe;
mod lock;
pub mod mpsc;
mod mutex;
mod once;
mod rwlock;

pub use std::sync::{LockResult, PoisonError, TryLockError, TryLockResult};

pub use arc::{Arc, Weak};
pub use barrier::{Barrier, BarrierWaitResult};
pub use condvar::{Condvar, WaitTimeoutResult};
pub use mutex::{Mutex, MutexGuard};
pub use once::{LazyLock, Once, OnceLock, OnceState};
pub use rwlock::{RwLock, RwLockReadGuard, RwLockWriteGuard};

macro_rules! default_is_new {
    ($($name:ident$(<$t:ident>)?),*) => {$(
        impl$(<$t>)? Default for $name$(<$t>)? {
            fn default() -> Self {
                Self::new()
            }
        }
    )*};
}

default_is_new!(Condvar, Once, OnceLock<T>, Weak<T>);
