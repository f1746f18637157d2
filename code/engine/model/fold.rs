//! Marks the heads of loops, so that the checker can fold a loop back on itself.
//!
//! The checker's `execute/folding.rs` says why that is sound.

use std::cell::Cell;

use crate::abi::{Request, Setting};
use crate::host::{ask, here, is};
use crate::inspect::Walk;

/// One execution of a loop statement. The checker knows it by its address.
pub struct Loop {
    /// Its iterator has lent the body something through which to change what it never names.
    lent: Cell<bool>,
}

impl Loop {
    #[allow(clippy::declare_interior_mutable_const, reason = "each loop is to have a copy")]
    pub const NEW: Self = Self { lent: Cell::new(false) };

    fn address(&self) -> usize {
        std::ptr::from_ref(self).addr()
    }

    #[track_caller]
    pub fn reach(&self) {
        ask(&Request::Reach(self.address(), here()));
    }

    /// The same for a function that is a loop in disguise, and that a tail call goes on with.
    #[track_caller]
    pub fn call(&self) {
        ask(&Request::Call(self.address(), here()));
    }

    /// Marks the head of a round.
    pub fn head(&self, mut variables: Walk) {
        if self.lent.get() {
            variables.opaque();
        }
        variables.send(|words, coverage| Request::Head(self.address(), words, coverage));
    }

    /// Advances a `for` loop. Its iterator is not read, since it is determined by the number of
    /// rounds and by whatever it has itself read from shared memory.
    #[track_caller]
    pub fn next<I: Iterator>(&self, iterator: &mut I) -> Option<I::Item> {
        if is(Setting::Direct) {
            return iterator.next();
        }
        ask(&Request::Advance(self.address(), false));
        let item = iterator.next();
        ask(&Request::Advance(self.address(), true));
        item
    }

    /// Takes note of a walk over the item that [`Self::next`] returned.
    pub fn given(&self, item: Walk) {
        self.lent.set(self.lent.get() | item.lends());
    }

    /// The call that follows is the function's last act, unless something is left to drop.
    pub fn tail_call(&self, drops: bool) {
        if !drops {
            ask(&Request::TailCall(self.address()));
        }
    }
}

pub fn has_drop<T>(_: &T) -> bool {
    std::mem::needs_drop::<T>()
}
