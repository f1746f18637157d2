//! Tells the versions of a lock's data apart by their meaning, where its type is known.
//!
//! The bytes of a `VecDeque` also show where its ring has got to and what used to be in it,
//! which gives a queue of three threads thousands of versions in place of dozens.

use std::cell::Cell;

use super::{Mutex, RwLock};
use crate::host::{thread, version};
use crate::inspect::{Inspect, Probe, Walk};

type Describe = unsafe fn(*const (), &mut Walk);

/// Walks the data of the lock that holds it.
#[derive(Clone)]
pub(super) struct Describer(Cell<Option<Describe>>);

impl Describer {
    pub const fn none() -> Self {
        Self(Cell::new(None))
    }

    /// Only `new` may do this, so that it is the same in every run.
    fn learn<T: Inspect>(&self) {
        if thread().is_none() {
            // SAFETY: `version` is only given the data beside which this is kept.
            self.0.set(Some(|data, walk| unsafe { &*data.cast::<T>() }.inspect(walk)));
        }
    }

    /// Equal numbers mean equal contents. `data` is that of the lock which holds this.
    pub fn version<T: ?Sized>(&self, data: &T) -> u64 {
        let described = self.0.get().and_then(|describe| {
            // SAFETY: as above.
            Walk::version(&|walk| unsafe { describe(std::ptr::from_ref(data).cast(), walk) })
        });
        described.unwrap_or_else(|| version(data))
    }
}

// SAFETY: only one real thread ever runs the checked file.
unsafe impl Sync for Describer {}

/// `(&&Probe(&field)).introduce()` finds this if the field is a lock whose data can be walked.
pub trait ViaDescriber {
    fn introduce(self);
}

impl<T: Inspect> ViaDescriber for &&Probe<'_, Mutex<T>> {
    fn introduce(self) {
        self.0.describer.learn::<T>();
    }
}

impl<T: Inspect> ViaDescriber for &&Probe<'_, RwLock<T>> {
    fn introduce(self) {
        self.0.describer.learn::<T>();
    }
}
