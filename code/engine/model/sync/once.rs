//! Things that happen once. The word has the thread that is at it, and then what that thread knew.

use std::cell::UnsafeCell;
use std::fmt;

use super::lock::{Keeper, POISONED};
use crate::abi::{Bytes, Order, Request, Type};
use crate::host::{ask, here, version};
use crate::inspect::{Inspect, Walk, inspectable};
use crate::panic::{intercept, resume_unwind};
use crate::print::Fate;
use crate::word::{ALL, Change, EMPTY, HOLDER, Word, holder};

/// No try has ended yet, or another has begun.
const UNSETTLED: u64 = 1 << 17;

const FOUND: Change = Change::new(0, 0, Order::Acquire, "finds {} set up");
const WAITS: &str = "waits for {} to be set up";
const WAS_POISONED: &str = "Once instance has previously been poisoned";

#[repr(transparent)]
pub struct Once(Keeper);

#[derive(Debug)]
pub struct OnceState {
    poisoned: bool,
}

impl OnceState {
    pub fn is_poisoned(&self) -> bool {
        self.poisoned
    }
}

impl Once {
    pub const fn new() -> Self {
        Self(Keeper(Word::new(Type::Once, EMPTY | UNSETTLED)))
    }

    /// Runs `work` unless some thread has. It is told whether an earlier try has panicked, and returns the
    /// version of what it made.
    #[track_caller]
    fn run(&self, work: impl FnOnce(bool) -> u64) {
        let access = self.0.0.at(here());
        let word = access.wait(HOLDER, 0, WAITS);
        if word.value & EMPTY == 0 {
            word.keep_all(FOUND);
            return;
        }
        let start = Change::new(0, holder() | UNSETTLED, Order::Acquire, "starts to set up {}");
        let value = word.keep_all(start);
        let made = intercept(|| work(value & POISONED != 0));
        let (word, words) = match made {
            Ok(version) => (version << 32, "finishes setting up {}"),
            Err(_) => (EMPTY | POISONED, "gives up setting up {}"),
        };
        access.change(Change::new(ALL, word, Order::Release, words));
        made.unwrap_or_else(|payload| resume_unwind(payload));
    }

    #[track_caller]
    pub fn call_once(&self, work: impl FnOnce()) {
        self.call_once_force(|state| {
            assert!(!state.poisoned, "{WAS_POISONED}");
            work();
        });
    }

    #[track_caller]
    pub fn call_once_force(&self, work: impl FnOnce(&OnceState)) {
        self.run(|poisoned| {
            work(&OnceState { poisoned });
            0
        });
    }

    #[track_caller]
    pub fn is_completed(&self) -> bool {
        let word = self.0.0.at(here()).attempt(EMPTY);
        word.unless(EMPTY, "finds {} not yet set up").map(|word| word.keep_all(FOUND)).is_some()
    }

    #[track_caller]
    pub fn wait(&self) {
        let word = self.0.0.at(here()).wait(UNSETTLED, 0, WAITS);
        word.unless(POISONED, "finds {} poisoned").expect(WAS_POISONED).keep_all(FOUND);
    }

    #[track_caller]
    pub fn wait_force(&self) {
        self.0.0.at(here()).wait(EMPTY, 0, WAITS).keep_all(FOUND);
    }
}

#[repr(C)]
pub struct OnceLock<T> {
    once: Once,
    value: UnsafeCell<Option<T>>,
}

// SAFETY: as for the real one.
unsafe impl<T: Send + Sync> Sync for OnceLock<T> {}

impl<T> OnceLock<T> {
    pub const fn new() -> Self {
        Self { once: Once::new(), value: UnsafeCell::new(None) }
    }

    fn peek(&self) -> Option<&T> {
        // SAFETY: it is written once, while it is `None`.
        unsafe { &*self.value.get() }.as_ref()
    }

    #[track_caller]
    pub fn get(&self) -> Option<&T> {
        if self.once.is_completed() { self.peek() } else { None }
    }

    #[track_caller]
    pub fn get_or_init(&self, make: impl FnOnce() -> T) -> &T {
        self.once.run(|_| {
            let value = make();
            ask(&Request::Hold(Bytes::of(&self.value), false));
            // SAFETY: no reference to it has been given out.
            version(unsafe { &mut *self.value.get() }.insert(value))
        });
        self.peek().expect("it has been set")
    }

    #[track_caller]
    pub fn set(&self, value: T) -> Result<(), T> {
        let mut spare = Some(value);
        self.get_or_init(|| spare.take().expect("this runs once"));
        spare.map_or(Ok(()), Err)
    }

    #[track_caller]
    pub fn wait(&self) -> &T {
        self.once.wait_force();
        self.peek().expect("it has been set")
    }

    pub fn into_inner(self) -> Option<T> {
        self.value.into_inner()
    }

    pub fn get_mut(&mut self) -> Option<&mut T> {
        self.once.0.0.reclaim();
        ask(&Request::Hold(Bytes::of(self), false));
        self.value.get_mut().as_mut()
    }

    pub fn take(&mut self) -> Option<T> {
        self.get_mut();
        std::mem::take(self).into_inner()
    }
}

impl<T> std::panic::RefUnwindSafe for OnceLock<T> {}

impl<T> From<T> for OnceLock<T> {
    fn from(value: T) -> Self {
        Self { once: Once(Keeper(Word::new(Type::Once, 0))), value: UnsafeCell::new(Some(value)) }
    }
}

impl<T: Clone> Clone for OnceLock<T> {
    #[track_caller]
    fn clone(&self) -> Self {
        self.get().cloned().map_or_else(Self::new, Self::from)
    }
}

impl<T: fmt::Debug> fmt::Debug for OnceLock<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (fate, mut text) = Fate::of(|| f.debug_tuple("OnceLock"));
        match if fate == Fate::Kept { self.get() } else { self.peek() } {
            Some(value) => text.field(value).finish(),
            None => text.field(&format_args!("<uninit>")).finish(),
        }
    }
}

#[repr(C)]
pub struct LazyLock<T, F = fn() -> T> {
    cell: OnceLock<T>,
    make: UnsafeCell<Option<F>>,
}

// SAFETY: as for the real one.
unsafe impl<T: Send + Sync, F: Send> Sync for LazyLock<T, F> {}

impl<T, F: FnOnce() -> T> LazyLock<T, F> {
    pub const fn new(make: F) -> Self {
        Self { cell: OnceLock::new(), make: UnsafeCell::new(Some(make)) }
    }

    #[track_caller]
    pub fn force(this: &Self) -> &T {
        this.cell.get_or_init(|| {
            ask(&Request::Hold(Bytes::of(&this.make), false));
            // SAFETY: only the one thread that sets the value up comes here.
            unsafe { &mut *this.make.get() }
                .take()
                .expect("LazyLock instance has previously been poisoned")()
        })
    }
}

impl<T, F: FnOnce() -> T> std::ops::Deref for LazyLock<T, F> {
    type Target = T;
    #[track_caller]
    fn deref(&self) -> &T {
        Self::force(self)
    }
}

inspectable! {
    [] Once: |once, walk| walk.object(once.0.0.address());
    [T] OnceLock<T>: |cell, walk| cell.once.inspect(walk);
    [T, F] LazyLock<T, F>: |lazy, walk| lazy.cell.inspect(walk);
}
