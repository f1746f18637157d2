//! Thread-locals. A spawned thread drops its own as it ends.

use super::AccessError;
use crate::abi::Request;
use crate::cell::{Cell, RefCell};
use crate::host::ask;
use crate::inspect::Walk;

pub struct LocalKey<T: 'static> {
    make: fn() -> T,
    name: fn(&T, &mut Walk),
    label: &'static str,
}

/// A thread's values form a list, from the newest back.
struct Link {
    before: usize,
    drop: unsafe fn(usize),
}

#[repr(C)]
struct Kept<T> {
    link: Link,
    value: T,
}

/// Its address is the key of the head of that list.
static NEWEST: u8 = 0;

fn newest() -> usize {
    ask(&Request::Local((&raw const NEWEST).addr(), 0)).value as usize
}

unsafe fn drop_kept<T>(address: usize) {
    // SAFETY: the caller passes the address of a `Kept<T>` that is not used again.
    drop(unsafe { Box::<Kept<T>>::from_raw(std::ptr::with_exposed_provenance_mut(address)) });
}

pub(super) fn drop_all() {
    let mut address = newest();
    while address != 0 {
        // SAFETY: each address in the list is that of a `Kept`, which begins with its link.
        unsafe {
            let Link { before, drop } = std::ptr::with_exposed_provenance::<Link>(address).read();
            drop(address);
            address = before;
        }
    }
}

impl<T> LocalKey<T> {
    #[doc(hidden)]
    pub const fn new(label: &'static str, make: fn() -> T, name: fn(&T, &mut Walk)) -> Self {
        Self { make, name, label }
    }

    fn value(&'static self) -> &'static T {
        let key = std::ptr::from_ref(self).addr();
        let mut address = ask(&Request::Local(key, 0)).value as usize;
        if address == 0 {
            let kept = Box::leak(Box::new(Kept {
                value: (self.make)(),
                link: Link { before: newest(), drop: drop_kept::<T> },
            }));
            ask(&Request::Local(
                (&raw const NEWEST).addr(),
                std::ptr::from_mut(kept).expose_provenance(),
            ));
            let made = &kept.value;
            Walk::name(self.label, &|walk| (self.name)(made, walk));
            address = std::ptr::from_ref(made).expose_provenance();
            ask(&Request::Local(key, address));
        }
        // SAFETY: this thread made it above, and frees it only as it ends.
        unsafe { &*std::ptr::with_exposed_provenance(address) }
    }

    pub fn with<F: FnOnce(&T) -> R, R>(&'static self, work: F) -> R {
        work(self.value())
    }

    pub fn try_with<F: FnOnce(&T) -> R, R>(&'static self, work: F) -> Result<R, AccessError> {
        Ok(work(self.value()))
    }
}

macro_rules! shortcuts {
    ($cell:ident { $($name:ident($($value:ident)?) -> $result:ty $(where $bound:ident)?;)* }) => {
        impl<T> LocalKey<$cell<T>> {$(
            #[track_caller]
            pub fn $name(&'static self $(, $value: T)?) -> $result $(where T: $bound)? {
                self.value().$name($($value)?)
            }
        )*}
    };
}

shortcuts!(Cell { get() -> T where Copy; set(value) -> (); take() -> T where Default; replace(value) -> T; });
shortcuts!(RefCell { take() -> T where Default; replace(value) -> T; });

impl<T> LocalKey<RefCell<T>> {
    #[track_caller]
    pub fn set(&'static self, value: T) {
        self.replace(value);
    }

    #[track_caller]
    pub fn with_borrow<F: FnOnce(&T) -> R, R>(&'static self, work: F) -> R {
        work(&self.value().borrow())
    }

    #[track_caller]
    pub fn with_borrow_mut<F: FnOnce(&mut T) -> R, R>(&'static self, work: F) -> R {
        work(&mut self.value().borrow_mut())
    }
}

#[macro_export]
macro_rules! __thread_local {
    () => {};
    ($(#[$about:meta])* $vis:vis static $name:ident: $ty:ty = $make:expr $(; $($rest:tt)*)?) => {
        $(#[$about])*
        $vis static $name: $crate::thread::LocalKey<$ty> = $crate::thread::LocalKey::new(
            $crate::stringify!($name),
            || $make,
            |value, walk| {
                use $crate::model::{ViaBytes as _, ViaInspect as _, ViaReference as _};
                (&&$crate::model::Probe(value)).visit(walk)
            },
        );
        $($crate::__thread_local!($($rest)*);)?
    };
}
