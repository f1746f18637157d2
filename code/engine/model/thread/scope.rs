//! Scoped threads. A scope's word counts those that are running.

use std::marker::PhantomData;

use super::spawn::{Reach, launch, reap};
use super::{Builder, JoinHandle, Result, Thread};
use crate::abi::{Order, Request, Site, Type};
use crate::host::{ask, here};
use crate::inspect::{Inspect, Walk, inspectable};
use crate::panic::{intercept, resume_unwind};
use crate::word::{ALL, Change, GROUP, ThreadSet, Word};

pub struct Scope<'scope, 'env: 'scope> {
    threads: Threads,
    lifetimes: PhantomData<(&'scope mut &'scope (), &'env mut &'env ())>,
}

#[repr(C)]
pub(super) struct Threads {
    running: Word,
    unjoined: ThreadSet,
}

impl Threads {
    fn count(&self, change: i64, site: Site) {
        let word = self.running.at(site).glued().look();
        let count = word.value.wrapping_add_signed(change);
        word.close(Change::new(ALL, count, Order::Relaxed, ""), 0);
    }

    pub fn add(&self, slot: usize, site: Site) {
        self.count(1, site);
        let (group, bit) = self.unjoined.of(slot, site);
        group.also(Change::new(0, bit, Order::Relaxed, ""));
    }

    pub fn finish_one(&self) {
        self.count(-1, Site::default());
    }
}

pub struct ScopedJoinHandle<'scope, T>(JoinHandle<T>, &'scope Threads);

#[track_caller]
pub fn scope<'env, F, T>(body: F) -> T
where
    F: for<'scope> FnOnce(&'scope Scope<'scope, 'env>) -> T,
{
    let threads =
        Threads { running: Word::new(Type::Scope, 0), unjoined: ThreadSet::new(Type::Hidden, 0) };
    let scope = Scope { threads, lifetimes: PhantomData };
    let outer = ask(&Request::Lend(scope.threads.running.address())).value;
    let result = intercept(|| body(&scope));
    let word = scope.threads.running.at(here()).wait_parked(ALL, "waits at the end of a scope");
    word.close(Change::none("comes to the end of a scope"), 0);
    let mut has_panicked = false;
    for (first, group) in scope.threads.unjoined.groups(here()) {
        let unjoined = group.glued().look().learn(|set| set);
        for slot in (0..GROUP).filter(|slot| unjoined >> slot & 1 == 1) {
            has_panicked |= reap(first + slot, here(), false);
        }
    }
    ask(&Request::Lend(outer as usize));
    let result = result.unwrap_or_else(|payload| resume_unwind(payload));
    assert!(!has_panicked, "a scoped thread panicked");
    result
}

impl<'scope> Scope<'scope, '_> {
    #[track_caller]
    fn start<T>(
        &'scope self,
        work: impl FnOnce() -> T,
        builder: Builder,
        reach: Reach,
    ) -> ScopedJoinHandle<'scope, T> {
        ScopedJoinHandle(launch(work, builder, Some(&self.threads), reach), &self.threads)
    }

    #[track_caller]
    pub fn spawn<F, T>(&'scope self, work: F) -> ScopedJoinHandle<'scope, T>
    where
        F: FnOnce() -> T + Send + 'scope,
        T: Send + 'scope,
    {
        self.start(work, Builder::new(), Reach::Borrowed)
    }

    /// An `Fn` cannot change what it has borrowed, except in steps.
    #[track_caller]
    pub fn spawn_pure<F, T>(&'scope self, work: F) -> ScopedJoinHandle<'scope, T>
    where
        F: Fn() -> T + Send + 'scope,
        T: Send + 'scope,
    {
        self.start(work, Builder::new(), Reach::Result)
    }
}

impl Builder {
    #[track_caller]
    pub fn spawn_scoped<'scope, F, T>(
        self,
        scope: &'scope Scope<'scope, '_>,
        work: F,
    ) -> std::io::Result<ScopedJoinHandle<'scope, T>>
    where
        F: FnOnce() -> T + Send + 'scope,
        T: Send + 'scope,
    {
        Ok(scope.start(work, self, Reach::Borrowed))
    }
}

impl<T> ScopedJoinHandle<'_, T> {
    #[track_caller]
    pub fn join(self) -> Result<T> {
        let (group, bit) = self.1.unjoined.of(self.0.slot(), here());
        let result = self.0.join();
        group.also(Change::new(bit, 0, Order::Relaxed, ""));
        result
    }

    pub fn thread(&self) -> &Thread {
        self.0.thread()
    }

    #[track_caller]
    pub fn is_finished(&self) -> bool {
        self.0.is_finished()
    }
}

inspectable! {
    [] Scope<'_, '_>: |_scope, _walk| ();
    [T] ScopedJoinHandle<'_, T>: |handle, walk| handle.0.inspect(walk);
}
