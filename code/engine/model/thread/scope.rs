//! Scoped threads. A scope's word has those that are running, and above them those not yet joined.

use std::marker::PhantomData;

use super::spawn::{Child, launch, reap};
use super::{Builder, Result, Thread};
use crate::abi::{Order, Request, SLOTS, Type};
use crate::host::{ask, here};
use crate::inspect::{Inspect, Walk, inspectable};
use crate::word::{ALL, Change, THREADS, Word};

pub struct Scope<'scope, 'env: 'scope> {
    word: Word,
    lifetimes: PhantomData<(&'scope mut &'scope (), &'env mut &'env ())>,
}

pub struct ScopedJoinHandle<'scope, T>(Child<T>, &'scope Word);

#[track_caller]
pub fn scope<'env, F, T>(body: F) -> T
where
    F: for<'scope> FnOnce(&'scope Scope<'scope, 'env>) -> T,
{
    let scope = Scope { word: Word::new(Type::Scope, 0), lifetimes: PhantomData };
    let outer = ask(&Request::Lend(scope.word.address())).value;
    let result = body(&scope);
    let word = scope.word.at(here()).wait(THREADS, 0, "waits at the end of a scope");
    let unjoined = word.value >> 8;
    word.close(Change::new(ALL, 0, Order::Relaxed, "comes to the end of a scope"), unjoined);
    for slot in (0..SLOTS).filter(|slot| unjoined >> slot & 1 == 1) {
        reap(slot, here(), false);
    }
    ask(&Request::Lend(outer as usize));
    result
}

impl<'scope> Scope<'scope, '_> {
    #[track_caller]
    pub fn spawn<F, T>(&'scope self, work: F) -> ScopedJoinHandle<'scope, T>
    where
        F: FnOnce() -> T + Send + 'scope,
        T: Send + 'scope,
    {
        ScopedJoinHandle(launch(work, Builder::new(), Some(self.word.at(here()))), &self.word)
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
        Ok(ScopedJoinHandle(launch(work, self, Some(scope.word.at(here()))), &scope.word))
    }
}

impl<T> ScopedJoinHandle<'_, T> {
    #[track_caller]
    pub fn join(self) -> Result<T> {
        let slot = self.0.slot();
        let result = self.0.join(here());
        self.1.at(here()).also(Change::new(0x100 << slot, 0, Order::Relaxed, ""));
        result
    }

    pub fn thread(&self) -> &Thread {
        &self.0.thread
    }

    #[track_caller]
    pub fn is_finished(&self) -> bool {
        self.0.is_finished(here())
    }
}

inspectable! {
    [] Scope<'_, '_>: |_scope, _walk| ();
    [T] ScopedJoinHandle<'_, T>: |handle, walk| handle.0.thread.inspect(walk);
}
