//! The real `Arc`, with each change to its counts made known, since they decide who drops it.
//!
//! The word is at the address of the contents. It is zero while there is one owner.

use std::mem::ManuallyDrop;
use std::sync::Arc as Real;
use std::{cmp, fmt, hash};

use crate::abi::{Bytes, Order, Request, Site, Type};
use crate::cell::made_from_contents;
use crate::host::{ask, here, refuse};
use crate::inspect::{Inspect, Walk, inspectable};
use crate::word::{ALL, Access, Change};

/// Owners beyond the first.
const OWNER: u64 = 1 << 8;
const OWNERS: u64 = 0xffff * OWNER;
const WEAK: u64 = 1 << 24;
const WEAKS: u64 = 0xffff * WEAK;
const DROPPED: u64 = 1 << 40;

pub struct Arc<T: ?Sized>(ManuallyDrop<Real<T>>);

pub struct Weak<T: ?Sized>(ManuallyDrop<std::sync::Weak<T>>);

/// The counts of the contents at `pointer`. What `new` made is not counted, and never dropped.
struct Counts(Option<Access>);

impl Counts {
    fn of<T: ?Sized>(pointer: *const T, site: Site) -> Self {
        let address = pointer.addr();
        let fixed = address == usize::MAX || ask(&Request::IsFixed(address)).value != 0;
        Self((!fixed).then(|| Access::new(address, Type::Counts, site)))
    }

    /// Lets `change` give the new word, its ordering, what to say, and what the thread is to keep.
    fn update(self, change: impl FnOnce(u64) -> (u64, Order, &'static str, u64)) -> Option<u64> {
        let word = self.0?.look();
        let (new, order, words, kept) = change(word.value);
        word.close(Change::new(ALL, new, order, words), kept);
        Some(kept)
    }

    /// The bits of `mask`, for code that asks for them.
    #[track_caller]
    fn read(self, mask: u64, order: Order) -> u64 {
        let Some(access) = self.0 else {
            refuse("the counts of an `Arc` that `new` makes", "Keep a count in an atomic")
        };
        let word = access.look();
        let bits = word.value & mask;
        word.close(Change::new(0, 0, order, "reads the counts of {}"), bits);
        bits
    }

    /// Gives up one share.
    fn leave(self) {
        self.update(|word| match (word & OWNERS, word & WEAKS) {
            (0, 0) => (0, Order::AcqRel, "drops the last handle to {}", 1),
            (0, _) => (word | DROPPED, Order::AcqRel, "drops the last handle to {}", 1),
            _ => (word - OWNER, Order::Release, "drops a handle to {}", 0),
        });
    }
}

impl<T> Arc<T> {
    #[track_caller]
    pub fn new(value: T) -> Self {
        Self::adopt(Self::allocate(value))
    }

    /// The first half of `new`. Between the halves, the real `Arc` can become one of a `dyn`.
    #[track_caller]
    pub fn allocate(value: T) -> Real<T> {
        ask(&Request::NextIsNode(here()));
        Real::new(value)
    }

    fn into_real(self) -> Real<T> {
        // SAFETY: `self` is never used or dropped again.
        unsafe { ManuallyDrop::take(&mut ManuallyDrop::new(self).0) }
    }

    #[track_caller]
    pub fn try_unwrap(this: Self) -> Result<T, Self> {
        let taken = this.counts(here()).update(|word| match (word & OWNERS, word & WEAKS) {
            (0, 0) => (0, Order::Acquire, "unwraps {}", 1),
            (0, _) => (word | DROPPED, Order::Acquire, "unwraps {}", 1),
            _ => (word, Order::Relaxed, "cannot unwrap {}, which is shared", 0),
        });
        if taken == Some(1) {
            Real::try_unwrap(this.into_real()).map_err(Self::wrap)
        } else {
            Err(this)
        }
    }

    #[track_caller]
    pub fn into_inner(this: Self) -> Option<T> {
        this.counts(here()).0?;
        this.counts(here()).leave();
        Real::into_inner(this.into_real())
    }

    #[track_caller]
    pub fn unwrap_or_clone(this: Self) -> T
    where
        T: Clone,
    {
        Self::try_unwrap(this).unwrap_or_else(|shared| T::clone(&shared))
    }

    #[track_caller]
    pub fn make_mut(this: &mut Self) -> &mut T
    where
        T: Clone,
    {
        if Self::get_mut(this).is_none() {
            *this = Self::new(T::clone(this));
        }
        Self::get_mut(this).expect("nobody else has it")
    }
}

impl<T: ?Sized> Arc<T> {
    fn wrap(real: Real<T>) -> Self {
        Self(ManuallyDrop::new(real))
    }

    /// The second half of `new`.
    pub fn adopt(real: Real<T>) -> Self {
        // The counts come just before the contents, which may take no room.
        ask(&Request::Freeze(Real::as_ptr(&real).addr() - 1, true));
        Self::wrap(real)
    }

    fn counts(&self, site: Site) -> Counts {
        Counts::of(Self::as_ptr(self), site)
    }

    pub fn as_ptr(this: &Self) -> *const T {
        Real::as_ptr(&this.0)
    }

    pub fn ptr_eq(this: &Self, other: &Self) -> bool {
        Real::ptr_eq(&this.0, &other.0)
    }

    pub fn into_raw(this: Self) -> *const T {
        Self::as_ptr(&ManuallyDrop::new(this))
    }

    pub unsafe fn from_raw(pointer: *const T) -> Self {
        // SAFETY: the caller has promised what the real one asks.
        Self::wrap(unsafe { Real::from_raw(pointer) })
    }

    #[track_caller]
    pub unsafe fn increment_strong_count(pointer: *const T) {
        // SAFETY: as above.
        std::mem::forget(Self::clone(&ManuallyDrop::new(unsafe { Self::from_raw(pointer) })));
    }

    pub unsafe fn decrement_strong_count(pointer: *const T) {
        // SAFETY: as above.
        drop(unsafe { Self::from_raw(pointer) });
    }

    #[track_caller]
    pub fn strong_count(this: &Self) -> usize {
        (this.counts(here()).read(OWNERS, Order::Relaxed) / OWNER) as usize + 1
    }

    #[track_caller]
    pub fn weak_count(this: &Self) -> usize {
        (this.counts(here()).read(WEAKS, Order::Relaxed) / WEAK) as usize
    }

    #[track_caller]
    pub fn get_mut(this: &mut Self) -> Option<&mut T> {
        let pointer = Self::as_ptr(this);
        if this.counts(here()).read(OWNERS | WEAKS, Order::Acquire) != 0 {
            return None;
        }
        ask(&Request::Freeze(pointer.addr() - 1, false));
        // SAFETY: there is no other handle.
        Some(unsafe { &mut *pointer.cast_mut() })
    }

    #[track_caller]
    pub fn downgrade(this: &Self) -> Weak<T> {
        this.counts(here()).update(|word| (word + WEAK, Order::Relaxed, "", 0));
        Weak(ManuallyDrop::new(Real::downgrade(&this.0)))
    }
}

impl<T: ?Sized> Clone for Arc<T> {
    #[track_caller]
    fn clone(&self) -> Self {
        match self.counts(here()).update(|word| (word + OWNER, Order::Relaxed, "clones {}", 0)) {
            Some(_) => Self(self.0.clone()),
            // SAFETY: what is not counted is never dropped.
            None => unsafe { std::ptr::read(self) },
        }
    }
}

impl<T: ?Sized> Drop for Arc<T> {
    fn drop(&mut self) {
        let counts = self.counts(Site::default());
        if counts.0.is_some() {
            counts.leave();
            // SAFETY: it is not used again.
            unsafe { ManuallyDrop::drop(&mut self.0) };
        }
    }
}

impl<T> Weak<T> {
    pub const fn new() -> Self {
        Self(ManuallyDrop::new(std::sync::Weak::new()))
    }
}

impl<T> Default for Weak<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: ?Sized> Weak<T> {
    #[track_caller]
    pub fn upgrade(&self) -> Option<Arc<T>> {
        Counts::of(self.0.as_ptr(), here()).update(|word| match word & DROPPED {
            0 => (word + OWNER, Order::Acquire, "upgrades {}", 1),
            _ => (word, Order::Relaxed, "finds {} dropped", 0),
        });
        self.0.upgrade().map(Arc::wrap)
    }
}

impl<T: ?Sized> Clone for Weak<T> {
    fn clone(&self) -> Self {
        Counts::of(self.0.as_ptr(), Site::default())
            .update(|word| (word + WEAK, Order::Relaxed, "", 0));
        Self(self.0.clone())
    }
}

/// The real one is kept, so that the memory is never freed, and it matters not who would free it.
impl<T: ?Sized> Drop for Weak<T> {
    fn drop(&mut self) {
        Counts::of(self.0.as_ptr(), Site::default())
            .update(|word| (word - WEAK, Order::Release, "", 0));
    }
}

impl<T: ?Sized> fmt::Debug for Weak<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("(Weak)")
    }
}

impl<T: ?Sized> std::ops::Deref for Arc<T> {
    type Target = T;
    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T: ?Sized> AsRef<T> for Arc<T> {
    fn as_ref(&self) -> &T {
        self
    }
}

impl<T: ?Sized> std::borrow::Borrow<T> for Arc<T> {
    fn borrow(&self) -> &T {
        self
    }
}

impl<T: ?Sized> Unpin for Arc<T> {}

made_from_contents!(Arc);

macro_rules! conversions {
    ($([$($parameter:tt)*] $from:ty => $to:ty;)*) => {$(
        impl<$($parameter)*> From<$from> for Arc<$to> {
            fn from(value: $from) -> Self {
                Self::adopt(value.into())
            }
        }
    )*};
}

conversions! {
    [] &str => str;
    [] String => str;
    [T] Vec<T> => [T];
    [T: Clone] &[T] => [T];
    [T: ?Sized] Box<T> => T;
}

impl<T> FromIterator<T> for Arc<[T]> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Vec::from_iter(items).into()
    }
}

macro_rules! as_its_contents {
    ($($trait:path { $($method:item)* })*) => {$(
        impl<T: ?Sized + $trait> $trait for Arc<T> {
            $($method)*
        }
    )*};
}

as_its_contents! {
    fmt::Debug { fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result { T::fmt(self, f) } }
    fmt::Display { fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result { T::fmt(self, f) } }
    PartialEq { fn eq(&self, other: &Self) -> bool { **self == **other } }
    Eq {}
    PartialOrd {
        fn partial_cmp(&self, other: &Self) -> Option<cmp::Ordering> { T::partial_cmp(self, other) }
    }
    Ord { fn cmp(&self, other: &Self) -> cmp::Ordering { T::cmp(self, other) } }
    hash::Hash { fn hash<H: hash::Hasher>(&self, state: &mut H) { T::hash(self, state) } }
}

inspectable! {
    [T: Inspect + ?Sized] Arc<T>: |arc, walk| {
        walk.handle(Bytes::of::<T>(arc).address);
        walk.shared::<T>(arc);
    };
}
