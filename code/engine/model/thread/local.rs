//! Thread-locals. A spawned thread drops its own as it ends.

use std::any::Any;
use std::mem::{ManuallyDrop, needs_drop};
use std::ptr::{NonNull, with_exposed_provenance_mut};

use super::AccessError;
use crate::cell::{Cell, RefCell};
use crate::host::{local, refuse, set_local};
use crate::inspect::Walk;

pub struct LocalKey<T: 'static> {
    /// Its address tells this key from every other.
    key: &'static u8,
    make: fn() -> T,
    name: fn(&T, &mut Walk),
    label: &'static str,
    has_destructor: bool,
}

/// Says whether a type may have a destructor under the real `std`. The model's cells all have one.
pub struct Destructor<T>(std::marker::PhantomData<T>);

impl<T> Destructor<Cell<T>> {
    pub const MAY_RUN: bool = needs_drop::<T>();
}

impl<T> Destructor<RefCell<T>> {
    pub const MAY_RUN: bool = needs_drop::<T>();
}

/// For any other type. The constants above take precedence.
pub trait OfAnyType {
    const MAY_RUN: bool;
}

impl<T> OfAnyType for Destructor<T> {
    const MAY_RUN: bool = needs_drop::<T>();
}

/// A thread's values form a list, from the newest back.
struct Link {
    before: usize,
    key: &'static u8,
    has_destructor: bool,
    value: Box<ManuallyDrop<dyn Any>>,
}

/// Its address is the key of the head of that list.
static NEWEST: u8 = 0;

/// Stands in place of the address of the link of a value whose destructor has started.
const DESTROYED: usize = 1;

/// Each link is read before it is given out, and so may then be freed.
fn links() -> impl Iterator<Item = &'static mut Link> {
    let at = |address| NonNull::<Link>::new(with_exposed_provenance_mut(address));
    // SAFETY: each address in the list is that of a link, which only `drop_all` changes.
    let all =
        std::iter::successors(at(local(&NEWEST)), move |link| unsafe { at(link.as_ref().before) });
    // SAFETY: as above.
    all.map(|mut link| unsafe { link.as_mut() })
}

/// Runs the destructors, newest first. One may make another value, or use one that has none.
pub(super) fn drop_all() {
    while let Some(link) = links().find(|it| it.has_destructor && local(it.key) != DESTROYED) {
        set_local(link.key, DESTROYED);
        // SAFETY: the key no longer leads to the value.
        unsafe { ManuallyDrop::drop(&mut link.value) };
    }
    for link in links() {
        // SAFETY: the thread runs no more of the file's code.
        let mut link = unsafe { Box::from_raw(link) };
        if !link.has_destructor {
            // SAFETY: as above.
            unsafe { ManuallyDrop::drop(&mut link.value) };
        }
    }
}

impl<T> LocalKey<T> {
    #[doc(hidden)]
    pub const fn new(
        key: &'static u8,
        label: &'static str,
        make: fn() -> T,
        has_destructor: bool,
        name: fn(&T, &mut Walk),
    ) -> Self {
        Self { key, make, name, label, has_destructor }
    }

    /// The thread's value, which is `first()` if it has had none.
    #[track_caller]
    fn value_or(&'static self, first: impl FnOnce() -> T) -> &'static T {
        let mut address = local(self.key);
        if address == DESTROYED {
            let advice = "`std` panics there if the value has a destructor. Keep what is needed in the value that is being dropped";
            refuse("a thread-local that is used during or after its destruction", advice);
        }
        if address == 0 {
            let Self { key, has_destructor, .. } = *self;
            let value = Box::new(ManuallyDrop::new(first()));
            Walk::name(self.label, &|walk| (self.name)(&value, walk));
            let link = Box::new(Link { before: local(&NEWEST), key, has_destructor, value });
            address = Box::into_raw(link).expose_provenance();
            set_local(&NEWEST, address);
            set_local(key, address);
        }
        // SAFETY: this thread made it above, and frees it only as it ends.
        let link = unsafe { &*with_exposed_provenance_mut::<Link>(address) };
        link.value.downcast_ref().expect("a key has one type")
    }

    #[track_caller]
    fn value(&'static self) -> &'static T {
        self.value_or(self.make)
    }

    #[track_caller]
    pub fn with<F: FnOnce(&T) -> R, R>(&'static self, work: F) -> R {
        work(self.value())
    }

    #[track_caller]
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

shortcuts!(Cell { get() -> T where Copy; take() -> T where Default; replace(value) -> T; });
shortcuts!(RefCell { take() -> T where Default; replace(value) -> T; });

macro_rules! setters {
    ($($cell:ident),*) => {$(
        impl<T> LocalKey<$cell<T>> {
            /// The initialiser does not run.
            #[track_caller]
            pub fn set(&'static self, value: T) {
                let mut spare = Some(value);
                let cell = self.value_or(|| $cell::new(spare.take().expect("this runs once")));
                if let Some(value) = spare {
                    cell.replace(value);
                }
            }
        }
    )*};
}

setters!(Cell, RefCell);

impl<T> LocalKey<RefCell<T>> {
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
        $vis const $name: $crate::thread::LocalKey<$ty> = $crate::thread::LocalKey::new(
            {
                static KEY: u8 = 0;
                &KEY
            },
            $crate::stringify!($name),
            || $make,
            {
                use $crate::model::OfAnyType as _;
                <$crate::model::Destructor<$ty>>::MAY_RUN
            },
            |value, walk| (&&$crate::model::Probe(value)).__visit(walk),
        );
        $($crate::__thread_local!($($rest)*);)?
    };
}
