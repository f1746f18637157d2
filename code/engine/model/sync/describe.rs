//! Walks a lock's data, where its type is known: to show it, and to tell its versions apart.
//!
//! The bytes of a `VecDeque` also show where its ring has got to and what used to be in it,
//! which gives a queue of three threads thousands of versions in place of dozens.

use std::cell::Cell;
use std::fmt::{self, Formatter, Write};

use crate::abi::{Bytes, Request, Setting};
use crate::host::{ask, internally, is, is_narrated, thread, version};
use crate::inspect::{Inspect, Walk};
use crate::word::{VERSION, Word};

/// The most that is shown of some data.
const LONGEST_TEXT: usize = 60;

/// Each is only ever given the data beside which this is kept.
pub(super) struct Describer {
    inspect: Cell<Option<Visit>>,
    show: Cell<Option<Show>>,
}

type Visit = unsafe fn(*const (), &mut Walk);
type Show = unsafe fn(*const (), &mut Formatter<'_>) -> fmt::Result;

struct Short(String);

impl Write for Short {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0.extend(text.chars().take(LONGEST_TEXT.saturating_sub(self.0.len())));
        if self.0.len() < LONGEST_TEXT { Ok(()) } else { Err(fmt::Error) }
    }
}

impl Describer {
    pub const fn none() -> Self {
        Self { inspect: Cell::new(None), show: Cell::new(None) }
    }

    pub fn learn<T: Inspect>(&self, walk: &Walk) {
        if walk.is_naming() {
            ask(&Request::Hold(Bytes::of(self), false));
            // SAFETY: see above.
            self.show.set(Some(|data, f| unsafe { &*data.cast::<T>() }.show(f)));
        }
        // Only `new` may do this, so that it is the same in every run.
        if walk.is_naming() && thread().is_none() && !is(Setting::SeesAddresses) {
            // SAFETY: see above.
            self.inspect.set(Some(|data, walk| unsafe { &*data.cast::<T>() }.inspect(walk)));
        }
    }

    /// Equal numbers mean equal contents.
    pub fn version<T: ?Sized>(&self, data: &T) -> u64 {
        let described = self.inspect.get().and_then(|inspect| {
            // SAFETY: see above.
            Walk::version(&|walk| unsafe { inspect(std::ptr::from_ref(data).cast(), walk) })
        });
        described.unwrap_or_else(|| version(data))
    }

    /// Tells the checker what the data is like when the lock has this word.
    pub fn show<T: ?Sized>(&self, data: &T, lock: &Word, word: u64) {
        let Some(show) = self.show.get().filter(|_| size_of_val(data) > 0 && is_narrated()) else {
            return;
        };
        internally(|| {
            let mut text = Short(String::new());
            // SAFETY: see above.
            let whole = fmt::from_fn(|f| unsafe { show(std::ptr::from_ref(data).cast(), f) });
            if write!(text, "{whole}").is_err() {
                text.0.push('…');
            }
            ask(&Request::Show(lock.address(), word & VERSION, Bytes::of(text.0.trim())));
        });
    }
}

// SAFETY: only one real thread ever runs the checked file.
unsafe impl Sync for Describer {}
