//! The real `Arc`, with each change to its counts made known, since they decide who drops it.
//!
//! The word is at the address of the contents. It is zero while there is one owner.

use std::fmt;
use std::mem::ManuallyDrop;
use std::sync::Arc as Real;

use crate::abi::{Bytes, Order, Request, Setting, Site, Type};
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

/// Where `Weak::new` points.
const DANGLING: usize = usize::MAX;

#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Arc<T: ?Sized>(ManuallyDrop<Real<T>>);

pub struct Weak<T: ?Sized>(ManuallyDrop<std::sync::Weak<T>>);

/// The counts of the contents at `pointer`. What `new` made is not counted, and never dropped.
struct Counts(Option<Access>);

impl Counts {
    fn of<T: ?Sized>(pointer: *const T, site: Site) -> Self {
        let address = pointer.addr();
        let fixed = address == DANGLING || ask(&Request::IsFixed(address)).value != 0;
        Self((!fixed).then(|| Access::new(address, Type::Counts, site)))
    }

    /// Adds to the word, and says whether there is one.
    fn add(self, amount: i64, order: Order, words: &'static str) -> bool {
        let Some(word) = self.0.map(Access::look) else { return false };
        let sum = word.value.wrapping_add_signed(amount);
        word.close(Change::new(ALL, sum, order, words), 0);
        true
    }

    /// For code that can tell what the counts are.
    #[track_caller]
    fn observed(self) -> Access {
        let Some(access) = self.0 else {
            refuse("the counts of an `Arc` that `new` makes", "Keep a count in an atomic")
        };
        ask(&Request::Need(Setting::ReadsCounts));
        access
    }

    /// Changes the word and acquires it, unless it has one of the `obstacles`.
    #[track_caller]
    fn claim(self, obstacles: u64, change: fn(u64) -> u64, words: [&'static str; 2]) -> bool {
        let word = self.observed().attempt(obstacles);
        let Some(word) = word.unless(obstacles, words[1]) else { return false };
        let new = change(word.value);
        word.close(Change::new(ALL, new, Order::Acquire, words[0]), 0);
        true
    }
}

/// Gives up one share.
fn leave(counts: Access) {
    let word = counts.look();
    let (left, order, words, is_last) = match (word.value & OWNERS, word.value & WEAKS) {
        (0, 0) => (0, Order::AcqRel, "drops the last handle to {}", 1),
        (0, _) => (word.value | DROPPED, Order::AcqRel, "drops the last handle to {}", 1),
        _ => (word.value - OWNER, Order::Release, "drops a handle to {}", 0),
    };
    word.close(Change::new(ALL, left, order, words), is_last);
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
        let emptied = |word| if word & WEAKS == 0 { 0 } else { word | DROPPED };
        let words = ["unwraps {}", "cannot unwrap {}, which is shared"];
        if this.counts(here()).claim(OWNERS, emptied, words) {
            Real::try_unwrap(this.into_real()).map_err(Self::wrap)
        } else {
            Err(this)
        }
    }

    #[track_caller]
    pub fn into_inner(this: Self) -> Option<T> {
        leave(this.counts(here()).observed());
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
        // The contents move to a new block, so that any `Weak` is left behind, as `std` leaves it.
        if Self::get_mut(this).is_none() {
            // SAFETY: `this` is written again below, and no panic comes between.
            match Self::try_unwrap(unsafe { std::ptr::read(this) }).map_err(std::mem::forget) {
                // SAFETY: the old handle has been consumed.
                Ok(value) => unsafe { std::ptr::write(this, Self::new(value)) },
                Err(()) => *this = Self::new(T::clone(this)),
            }
            return Self::get_mut(this).expect("nobody else has it");
        }
        // SAFETY: there is no other handle.
        unsafe { &mut *Self::as_ptr(this).cast_mut() }
    }

    #[track_caller]
    pub fn pin(value: T) -> std::pin::Pin<Self> {
        // SAFETY: the contents never move.
        unsafe { std::pin::Pin::new_unchecked(Self::new(value)) }
    }

    #[track_caller]
    pub fn new_cyclic<F: FnOnce(&Weak<T>) -> T>(_: F) -> Self {
        refuse("`Arc::new_cyclic`", "Keep the `Weak` in a `OnceLock`, and set it after `Arc::new`")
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
        (this.counts(here()).observed().load(OWNERS, "reads the counts of {}") / OWNER) as usize + 1
    }

    #[track_caller]
    pub fn weak_count(this: &Self) -> usize {
        (this.counts(here()).observed().load(WEAKS, "reads the counts of {}") / WEAK) as usize
    }

    #[track_caller]
    pub fn get_mut(this: &mut Self) -> Option<&mut T> {
        let pointer = Self::as_ptr(this);
        let words = ["finds that nobody else has {}", "finds that {} is shared"];
        if !this.counts(here()).claim(OWNERS | WEAKS, |word| word, words) {
            return None;
        }
        ask(&Request::Freeze(pointer.addr() - 1, false));
        // SAFETY: there is no other handle.
        Some(unsafe { &mut *pointer.cast_mut() })
    }

    #[track_caller]
    pub fn downgrade(this: &Self) -> Weak<T> {
        this.counts(here()).add(WEAK as i64, Order::Relaxed, "");
        Weak(ManuallyDrop::new(Real::downgrade(&this.0)))
    }
}

impl<T: ?Sized> Clone for Arc<T> {
    #[track_caller]
    fn clone(&self) -> Self {
        match self.counts(here()).add(OWNER as i64, Order::Relaxed, "clones {}") {
            true => Self(self.0.clone()),
            // SAFETY: what is not counted is never dropped.
            false => unsafe { std::ptr::read(self) },
        }
    }
}

impl<T: ?Sized> Drop for Arc<T> {
    fn drop(&mut self) {
        if let Some(counts) = self.counts(Site::default()).0 {
            leave(counts);
            ask(&Request::DropsShared(true));
            // SAFETY: it is not used again.
            unsafe { ManuallyDrop::drop(&mut self.0) };
            ask(&Request::DropsShared(false));
        }
    }
}

impl<T> Weak<T> {
    pub const fn new() -> Self {
        Self(ManuallyDrop::new(std::sync::Weak::new()))
    }
}

impl<T: ?Sized> Weak<T> {
    #[track_caller]
    pub fn upgrade(&self) -> Option<Arc<T>> {
        let (pointer, words) = (self.0.as_ptr(), ["upgrades {}", "finds {} dropped"]);
        let is_alive = pointer.addr() != DANGLING
            && Counts::of(pointer, here()).claim(DROPPED, |word| word + OWNER, words);
        is_alive.then(|| self.0.upgrade().map(Arc::wrap))?
    }

    pub fn ptr_eq(&self, other: &Self) -> bool {
        self.0.ptr_eq(&other.0)
    }

    pub fn as_ptr(&self) -> *const T {
        self.0.as_ptr()
    }
}

impl<T: ?Sized> Clone for Weak<T> {
    fn clone(&self) -> Self {
        Counts::of(self.0.as_ptr(), Site::default()).add(WEAK as i64, Order::Relaxed, "");
        Self(self.0.clone())
    }
}

/// The real one is kept, so that the memory is never freed, and it matters not who would free it.
impl<T: ?Sized> Drop for Weak<T> {
    fn drop(&mut self) {
        Counts::of(self.0.as_ptr(), Site::default()).add(-(WEAK as i64), Order::Release, "");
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

formatted_as_its_target!([] Arc<T>);

inspectable! {
    [T: Inspect + ?Sized] Arc<T>: |arc, walk| {
        walk.handle(Bytes::of::<T>(arc).address);
        walk.shared::<T>(arc);
    } => |f| (**arc).show(f);
}
