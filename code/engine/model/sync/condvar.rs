//! A condition variable. Its word is the set of waiters, any of which may wake for no reason.

use std::time::Duration;

use super::{LockResult, MutexGuard};
use crate::abi::{Order, Type};
use crate::fold::Loop;
use crate::host::here;
use crate::inspect::{Inspect, Walk, inspectable};
use crate::word::{Change, THREADS, Word, me};

pub struct Condvar(Word);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WaitTimeoutResult(bool);

impl WaitTimeoutResult {
    pub fn timed_out(&self) -> bool {
        self.0
    }
}

type Timed<'a, T> = LockResult<(MutexGuard<'a, T>, WaitTimeoutResult)>;

/// Marks the head of a loop over a guard and a condition.
fn head<T, F>(rounds: &Loop, guard: &MutexGuard<'_, T>, condition: &F, folds: bool) {
    let mut walk = Walk::digesting();
    guard.inspect(&mut walk);
    if !folds {
        walk.variable(true, false).bytes(condition);
    }
    rounds.head(walk);
}

/// `wait_while` and `wait_timeout_while`, for a kind of closure. An `Fn` has no state to describe.
macro_rules! waits_while {
    ($closure:ident, $folds:literal, $plain:ident, $timed:ident) => {
        #[track_caller]
        #[allow(unused_mut)]
        pub fn $plain<'a, T>(
            &self,
            mut guard: MutexGuard<'a, T>,
            mut condition: impl $closure(&mut T) -> bool,
        ) -> LockResult<MutexGuard<'a, T>> {
            let rounds = Loop::NEW;
            rounds.reach();
            loop {
                head(&rounds, &guard, &condition, $folds);
                if !condition(&mut *guard) {
                    return Ok(guard);
                }
                guard = self.sleep(guard, false).0;
            }
        }

        #[track_caller]
        #[allow(unused_mut)]
        pub fn $timed<'a, T>(
            &self,
            mut guard: MutexGuard<'a, T>,
            _: Duration,
            mut condition: impl $closure(&mut T) -> bool,
        ) -> Timed<'a, T> {
            let (rounds, mut late) = (Loop::NEW, false);
            rounds.reach();
            while condition(&mut *guard) {
                if late {
                    return Ok((guard, WaitTimeoutResult(true)));
                }
                head(&rounds, &guard, &condition, $folds);
                (guard, late) = self.sleep(guard, true);
            }
            Ok((guard, WaitTimeoutResult(false)))
        }
    };
}

impl Condvar {
    pub const fn new() -> Self {
        Self(Word::new(Type::Condvar, 0))
    }

    /// Returns the guard again, and whether the time ran out.
    #[track_caller]
    fn sleep<'a, T>(&self, guard: MutexGuard<'a, T>, timed: bool) -> (MutexGuard<'a, T>, bool) {
        let (access, lock) = (self.0.at(here()), guard.lock);
        access.change(Change::new(0, me(), Order::Relaxed, "waits on {}"));
        guard.unlock_also(here());
        let word = access.wait(0, if timed { 0 } else { me() }, "waits on {}");
        let late = timed && word.value & me() != 0;
        let words = match (late, word.early) {
            (true, _) => "stops waiting on {}, as its time is up",
            (_, true) => "wakes for no reason",
            _ => "wakes",
        };
        word.close(Change::new(me(), 0, Order::Relaxed, words), late.into());
        let Ok(guard) = lock.lock() else { unreachable!("nothing is poisoned") };
        (guard, late)
    }

    #[track_caller]
    pub fn wait<'a, T>(&self, guard: MutexGuard<'a, T>) -> LockResult<MutexGuard<'a, T>> {
        Ok(self.sleep(guard, false).0)
    }

    #[track_caller]
    pub fn wait_timeout<'a, T>(&self, guard: MutexGuard<'a, T>, _: Duration) -> Timed<'a, T> {
        let (guard, late) = self.sleep(guard, true);
        Ok((guard, WaitTimeoutResult(late)))
    }

    waits_while!(FnMut, false, wait_while, wait_timeout_while);
    waits_while!(Fn, true, wait_while_pure, wait_timeout_while_pure);

    #[track_caller]
    pub fn notify_one(&self) {
        let word = self.0.at(here()).pick();
        let chosen = word.value & THREADS;
        word.close(Change::new(chosen, 0, Order::Relaxed, "notifies {}, which wakes {gone}"), 0);
    }

    #[track_caller]
    pub fn notify_all(&self) {
        let words = "notifies all on {}, which wakes {gone}";
        self.0.at(here()).change(Change::new(THREADS, 0, Order::Relaxed, words));
    }
}

/// `Default` and `Debug` for a primitive that shows nothing of its state.
macro_rules! featureless {
    ($name:ident $(, $new:ident)?) => {
        $(impl Default for $name {
            fn default() -> Self {
                Self::$new()
            }
        })?

        impl std::fmt::Debug for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_struct(stringify!($name)).finish_non_exhaustive()
            }
        }
    };
}
pub(super) use featureless;

featureless!(Condvar, new);

inspectable! {
    [] Condvar: |condvar, walk| walk.object(condvar.0.address());
    [] WaitTimeoutResult: |result, walk| walk.word(result.0.into());
}
