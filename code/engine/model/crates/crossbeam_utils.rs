//! The two parts of `crossbeam_utils` that locks are built from.

use std::cell::Cell;
use std::ops::{Deref, DerefMut};

use model::model::{Inspect, Parts, Unspecified, Use, Walk};

/// How many calls of `spin` count, and how many calls in all come before it is time to block.
const SPINS: u32 = 7;
const SNOOZES: u32 = 11;

#[derive(Debug, Default)]
pub struct Backoff {
    steps: Cell<u32>,
    _text: Unspecified,
}

impl Backoff {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn reset(&self) {
        self.steps.set(0);
    }

    fn count_up_to(&self, most: u32) {
        self.steps.set(self.steps.get() + u32::from(self.steps.get() < most));
    }

    pub fn spin(&self) {
        self.count_up_to(SPINS);
    }

    pub fn snooze(&self) {
        self.count_up_to(SNOOZES);
    }

    pub fn is_completed(&self) -> bool {
        self.steps.get() == SNOOZES
    }
}

impl Inspect for Backoff {
    fn inspect(&self, walk: &mut Walk) {
        walk.word(self.steps.get().into());
    }

    fn inspect_shared(&self, walk: &mut Walk) {
        self.inspect(walk);
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[repr(align(128))]
pub struct CachePadded<T> {
    value: T,
}

impl<T> CachePadded<T> {
    pub const fn new(value: T) -> Self {
        Self { value }
    }

    pub fn into_inner(self) -> T {
        self.value
    }
}

impl<T> From<T> for CachePadded<T> {
    fn from(value: T) -> Self {
        Self { value }
    }
}

impl<T> Deref for CachePadded<T> {
    type Target = T;
    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T> DerefMut for CachePadded<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.value
    }
}

impl<T: Inspect> Inspect for CachePadded<T> {
    fn inspect(&self, walk: &mut Walk) {
        self.value.inspect(walk);
    }
}

impl<T: Parts> Parts for CachePadded<T> {
    fn mention(&self, usage: Use<'_>) {
        self.value.mention(usage);
    }
}
