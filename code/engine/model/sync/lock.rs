//! What a mutex and a readers-writer lock have in common. The word has the holder and a version.

use std::cell::UnsafeCell;
use std::fmt::{self, Debug, Formatter};
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use super::describe::Describer;
use super::{LockResult, PoisonError, TryLockError, TryLockResult};
use crate::abi::{Bytes, Order, Request, Setting, Site, Type};
use crate::host::{ask, here, is};
use crate::inspect::{Inspect, Probe, ViaReference, Walk, shown};
use crate::panic::is_unwinding;
use crate::print::Fate;
use crate::word::{Change, HOLDER, VERSION, Word};

pub(super) const POISONED: u64 = 1 << 28;

pub(super) fn unless_poisoned<T>(word: u64, value: T) -> LockResult<T> {
    if word & POISONED == 0 { Ok(value) } else { Err(PoisonError::new(value)) }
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
pub struct Lock<T: ?Sized, const HAS_READERS: bool> {
    pub(super) keeper: Keeper,
    pub(super) describer: Describer,
    data: UnsafeCell<T>,
}

impl<T, const HAS_READERS: bool> Lock<T, HAS_READERS> {
    pub const fn new(data: T) -> Self {
        let keeper = Keeper(Word::new(if HAS_READERS { Type::RwLock } else { Type::Mutex }, 0));
        Self { keeper, describer: Describer::none(), data: UnsafeCell::new(data) }
    }

    pub fn into_inner(mut self) -> LockResult<T> {
        unless_poisoned(self.keeper.0.reclaim(), self.data.into_inner())
    }
}

impl<T: ?Sized, const HAS_READERS: bool> Lock<T, HAS_READERS> {
    const NAME: &str = if HAS_READERS { "RwLock" } else { "Mutex" };

    pub fn get_mut(&mut self) -> LockResult<&mut T> {
        let word = self.keeper.0.reclaim();
        ask(&Request::Hold(Bytes::of(self), false));
        unless_poisoned(word, self.data.get_mut())
    }

    #[track_caller]
    pub fn is_poisoned(&self) -> bool {
        let words = "asks whether {} is poisoned";
        is(Setting::Unwinds) && self.keeper.0.at(here()).load(POISONED, words) != 0
    }

    #[track_caller]
    pub fn clear_poison(&self) {
        if is(Setting::Unwinds) {
            let change = Change::new(POISONED, 0, Order::Relaxed, "clears the poison of {}");
            self.keeper.0.at(here()).change(change);
        }
    }

    pub(super) fn data(&self) -> &T {
        // SAFETY: only one real thread runs, and this is for a guard or for a glance.
        unsafe { &*self.data.get() }
    }

    /// For a thread that has just become the holder, and found `word`.
    pub(super) fn guard(&self, word: u64, site: Site) -> LockResult<Guard<'_, T, HAS_READERS>> {
        ask(&Request::Hold(Bytes::of(self.data()), true));
        self.describer.show(self.data(), &self.keeper.0, word);
        let (granted, contents) = (word & VERSION, self.describer.version(self.data()));
        let (was_unwinding, not_send) = (is_unwinding(), PhantomData);
        let guard = Guard { lock: self, granted, contents, was_unwinding, site, not_send };
        unless_poisoned(word, guard)
    }

    /// `Debug`, which shows the data if `attempt` gets at it, and otherwise `locked`.
    pub(super) fn debug<G: Debug>(
        &self,
        f: &mut Formatter<'_>,
        attempt: impl FnOnce() -> TryLockResult<G>,
        locked: &str,
    ) -> fmt::Result
    where
        T: Debug,
    {
        let (fate, mut text) = Fate::of(|| f.debug_struct(Self::NAME));
        if fate == Fate::Panic {
            fate.must_decide_nothing();
            return text.field("data", &self.data()).finish_non_exhaustive();
        }
        match attempt() {
            Ok(guard) => text.field("data", &guard),
            Err(TryLockError::Poisoned(error)) => text.field("data", error.get_ref()),
            Err(TryLockError::WouldBlock) => text.field("data", &format_args!("{locked}")),
        };
        text.field("poisoned", &self.is_poisoned()).finish_non_exhaustive()
    }
}

impl<T: ?Sized, const HAS_READERS: bool> std::panic::RefUnwindSafe for Lock<T, HAS_READERS> {}
impl<T: ?Sized, const HAS_READERS: bool> std::panic::UnwindSafe for Lock<T, HAS_READERS> {}

impl<T: Inspect, const HAS_READERS: bool> Inspect for Lock<T, HAS_READERS> {
    fn inspect(&self, walk: &mut Walk) {
        self.describer.learn::<T>(walk);
        ViaReference::__visit(&&&Probe(self), walk);
    }

    fn show(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.debug_tuple(Self::NAME).field(&shown(self.data())).finish()
    }
}

impl<T: ?Sized, const HAS_READERS: bool> ViaReference for &&&Probe<'_, Lock<T, HAS_READERS>> {
    fn __visit(self, walk: &mut Walk) {
        walk.object(self.0.keeper.0.address());
        walk.guarded(self.0.data());
    }
}

/// A thread's right to change a lock's data, with what it takes to tell whether it has.
pub struct Guard<'a, T: ?Sized, const HAS_READERS: bool> {
    pub(super) lock: &'a Lock<T, HAS_READERS>,
    /// The version that the lock had, and the one that the data's contents had.
    granted: u64,
    contents: u64,
    was_unwinding: bool,
    site: Site,
    not_send: PhantomData<std::sync::MutexGuard<'a, T>>,
}

impl<T: ?Sized, const HAS_READERS: bool> Guard<'_, T, HAS_READERS> {
    /// The version that the lock is to have.
    fn version(&self) -> u64 {
        let contents = self.lock.describer.version(self.lock.data());
        if contents == self.contents { self.granted } else { contents << 32 }
    }

    /// Gives up the data, and returns the change that unlocks it. That does not poison the lock.
    pub(super) fn unlocking(&self) -> Change {
        let (lock, data) = (self.lock, self.lock.data());
        ask(&Request::Hold(Bytes::of(data), false));
        let version = self.version();
        if version != self.granted {
            crate::thread::spawn::note_a_change(data);
        }
        lock.describer.show(data, &lock.keeper.0, version);
        let words = if HAS_READERS { "stops writing {}" } else { "unlocks {}" };
        Change::new(HOLDER | VERSION, version, Order::Release, words)
    }
}

impl<T: ?Sized, const HAS_READERS: bool> Drop for Guard<'_, T, HAS_READERS> {
    fn drop(&mut self) {
        let mut change = self.unlocking();
        if is_unwinding() && !self.was_unwinding {
            (change.set, change.words) = (change.set | POISONED, "unlocks {}, and poisons it");
        }
        self.lock.keeper.0.at(self.site).change(change);
    }
}

impl<T: ?Sized, const HAS_READERS: bool> Deref for Guard<'_, T, HAS_READERS> {
    type Target = T;
    fn deref(&self) -> &T {
        self.lock.data()
    }
}

impl<T: ?Sized, const HAS_READERS: bool> DerefMut for Guard<'_, T, HAS_READERS> {
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: this thread is the holder.
        unsafe { &mut *self.lock.data.get() }
    }
}

formatted_as_its_target!([const HAS_READERS: bool] Guard<'_, T, HAS_READERS>);

impl<T: ?Sized, const HAS_READERS: bool> Inspect for Guard<'_, T, HAS_READERS> {
    fn inspect(&self, walk: &mut Walk) {
        walk.word(self.lock.keeper.0.address() as u64);
        walk.word(self.version());
    }
}
