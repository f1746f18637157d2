//! A condition variable: the set of its waiters, any of which may wake for no reason, and their mutex.

use std::time::Duration;

use super::{LockResult, MutexGuard, PoisonError};
use crate::abi::{Order, Request, Type};
use crate::fold::Loop;
use crate::host::{ask, can_run_out, here};
use crate::inspect::{Inspect, Walk, inspectable};
use crate::word::{Change, MEMBERS, ThreadSet, VERSION, me};

pub struct Condvar(ThreadSet);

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
                guard = self.wait(guard)?;
            }
        }

        #[track_caller]
        #[allow(unused_mut)]
        pub fn $timed<'a, T>(
            &self,
            mut guard: MutexGuard<'a, T>,
            time: Duration,
            mut condition: impl $closure(&mut T) -> bool,
        ) -> Timed<'a, T> {
            let (rounds, mut late) = (Loop::NEW, false);
            rounds.reach();
            while condition(&mut *guard) {
                if late {
                    return Ok((guard, WaitTimeoutResult(true)));
                }
                head(&rounds, &guard, &condition, $folds);
                (guard, WaitTimeoutResult(late)) = self.wait_timeout(guard, time)?;
            }
            Ok((guard, WaitTimeoutResult(false)))
        }
    };
}

impl Condvar {
    pub const fn new() -> Self {
        Self(ThreadSet::new(Type::Condvar, 0))
    }

    /// Returns the guard again, and whether the time ran out.
    #[track_caller]
    fn sleep<'a, T>(
        &self,
        guard: MutexGuard<'a, T>,
        timed: bool,
    ) -> (LockResult<MutexGuard<'a, T>>, bool) {
        let ((access, bit), lock) = (self.0.of(me(), here()), guard.lock);
        let word = access.look();
        // No other mutex in use has this number, and it stays if this one is moved.
        let mutex = ask(&Request::Identify(lock.keeper.0.address())).value << 32;
        let is_another = ![0, mutex].contains(&(word.value & VERSION));
        word.close(
            Change::new(VERSION, mutex | bit, Order::Relaxed, "waits on {}"),
            is_another.into(),
        );
        assert!(
            !is_another,
            "a `Condvar` is used with two mutexes, for which `std` panics on some systems"
        );
        lock.keeper.0.at(here()).also(guard.unlocking());
        std::mem::forget(guard);
        let word = match timed {
            true => access.wait_timed(bit, "waits on {}"),
            false => access.wait(0, bit, "waits on {}"),
        };
        let late = !word.early && word.value & bit != 0;
        let words = match (late, word.early) {
            (true, _) => "stops waiting on {}, as its time is up",
            (_, true) => "wakes for no reason",
            _ => "wakes",
        };
        word.close(Change::new(bit, 0, Order::Relaxed, words), late.into());
        (lock.lock(), late)
    }

    #[track_caller]
    pub fn wait<'a, T>(&self, guard: MutexGuard<'a, T>) -> LockResult<MutexGuard<'a, T>> {
        self.sleep(guard, false).0
    }

    #[track_caller]
    pub fn wait_timeout<'a, T>(&self, guard: MutexGuard<'a, T>, time: Duration) -> Timed<'a, T> {
        let (guard, late) = self.sleep(guard, can_run_out(time));
        let result = |guard| (guard, WaitTimeoutResult(late));
        guard.map(result).map_err(|poisoned| PoisonError::new(result(poisoned.into_inner())))
    }

    waits_while!(FnMut, false, wait_while, wait_timeout_while);
    waits_while!(Fn, true, wait_while_pure, wait_timeout_while_pure);

    #[track_caller]
    pub fn notify_one(&self) {
        for (_, access) in self.0.groups(here()) {
            let word = access.pick();
            let chosen = word.value & MEMBERS;
            word.close(
                Change::new(chosen, 0, Order::Relaxed, "notifies {}, which wakes {gone}"),
                0,
            );
            if chosen != 0 {
                break;
            }
        }
    }

    #[track_caller]
    pub fn notify_all(&self) {
        let change =
            Change::new(MEMBERS, 0, Order::Relaxed, "notifies all on {}, which wakes {gone}");
        self.0.groups(here()).for_each(|group| group.1.change(change));
    }
}

inspectable! {
    [] Condvar: |condvar, walk| walk.object(condvar.0.address());
    [] WaitTimeoutResult: |result, walk| walk.word(result.0.into());
}
