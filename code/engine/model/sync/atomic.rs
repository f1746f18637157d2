//! Atomics that ask the checker for their values. The memory in one keeps its first value only.

use std::cell::UnsafeCell;
use std::fmt;
pub use std::sync::atomic::{Ordering, compiler_fence};

use crate::abi::{Bytes, Kind, Look, Op, Order, Reply, Request, Type};
use crate::fold::Loop;
pub use crate::hint::spin_loop as spin_loop_hint;
use crate::host::{ask, here, operate, refuse};
use crate::inspect::{Inspect, Walk};
use crate::print::Fate;
use crate::word::Tag;

fn order(ordering: Ordering) -> Order {
    match ordering {
        Ordering::Relaxed => Order::Relaxed,
        Ordering::Acquire => Order::Acquire,
        Ordering::Release => Order::Release,
        Ordering::AcqRel => Order::AcqRel,
        _ => Order::SeqCst,
    }
}

/// Performs an access, after the checks that `std` makes.
#[track_caller]
fn access(op: Op) -> Reply {
    let releases = |order| matches!(order, Order::Release | Order::AcqRel);
    match op.kind {
        Kind::Load => assert!(!releases(op.order), "a load cannot be {:?}", op.order),
        Kind::Store if matches!(op.order, Order::Acquire | Order::AcqRel) => {
            panic!("a store cannot be {:?}", op.order)
        }
        _ => assert!(!releases(op.failure), "a failure ordering cannot be {:?}", op.failure),
    }
    operate(op)
}

#[track_caller]
pub fn fence(ordering: Ordering) {
    assert!(ordering != Ordering::Relaxed, "a fence cannot be Relaxed");
    operate(Op { order: order(ordering), ..Op::bare(Kind::Fence, here()) });
}

/// What the `atomic_wait` crate has.
pub(crate) mod futex {
    use super::{AtomicU32, Kind, Op, Ordering, here, operate};

    #[track_caller]
    pub fn wait(atomic: &AtomicU32, expected: u32) {
        operate(Op { expected: expected.into(), ..atomic.op(Kind::Wait, 0, Ordering::Relaxed) });
    }

    #[track_caller]
    pub fn wake_one(atomic: *const AtomicU32) {
        operate(Op { address: atomic.addr(), bytes: 4, ..Op::bare(Kind::WakeOne, here()) });
    }

    #[track_caller]
    pub fn wake_all(atomic: *const AtomicU32) {
        operate(Op { address: atomic.addr(), bytes: 4, ..Op::bare(Kind::WakeAll, here()) });
    }
}

macro_rules! exchange {
    ($value:ty, $name:ident, $kind:ident) => {
        #[track_caller]
        pub fn $name(
            &self,
            expected: $value,
            new: $value,
            success: Ordering,
            failure: Ordering,
        ) -> Result<$value, $value> {
            let expected = self.op(Kind::$kind, Self::to_bits(expected), success).operand;
            let op = self.op(Kind::$kind, Self::to_bits(new), success);
            let reply = access(Op { expected, failure: order(failure), ..op });
            let found = Self::from_bits(reply.value);
            if reply.value == expected && !reply.spurious { Ok(found) } else { Err(found) }
        }
    };
}

/// `fetch_update` and its kin, under the name given and for the kind of closure given. A loop
/// around an `Fn` can be folded; one around an `FnMut` cannot.
macro_rules! updates {
    ($value:ty, $closure:ident, $folds:literal, $fetch:ident, $try:ident, $update:ident) => {
        #[track_caller]
        #[allow(unused_mut)]
        pub fn $fetch(
            &self,
            set: Ordering,
            fetch: Ordering,
            mut change: impl $closure($value) -> Option<$value>,
        ) -> Result<$value, $value> {
            let retries = Loop::NEW;
            retries.reach();
            let mut old = self.load(fetch);
            loop {
                if $folds {
                    let mut walk = Walk::digesting();
                    walk.word(Self::to_bits(old));
                    retries.head(walk);
                }
                let Some(new) = change(old) else { return Err(old) };
                match self.compare_exchange_weak(old, new, set, fetch) {
                    Ok(old) => return Ok(old),
                    Err(found) => old = found,
                }
            }
        }

        #[track_caller]
        pub fn $try(
            &self,
            set: Ordering,
            fetch: Ordering,
            change: impl $closure($value) -> Option<$value>,
        ) -> Result<$value, $value> {
            self.$fetch(set, fetch, change)
        }

        #[track_caller]
        #[allow(unused_mut)]
        pub fn $update(
            &self,
            set: Ordering,
            fetch: Ordering,
            mut change: impl $closure($value) -> $value,
        ) -> $value {
            let (Ok(old) | Err(old)) = self.$fetch(set, fetch, |old| Some(change(old)));
            old
        }
    };
}

macro_rules! atomic {
    (
        $name:ident $(<$t:ident>)?, $value:ty, $ty:ident, $zero:expr,
        |$to:ident| $to_bits:expr, |$from:ident| $from_bits:expr,
        $($method:ident($operand:ty) $kind:ident),*
    ) => {
        #[repr(C)]
        pub struct $name$(<$t>)? {
            tag: Tag,
            first: UnsafeCell<$value>,
        }

        // SAFETY: only one real thread ever runs the checked file.
        unsafe impl$(<$t>)? Sync for $name$(<$t>)? {}
        // SAFETY: as above.
        unsafe impl$(<$t>)? Send for $name$(<$t>)? {}
        impl$(<$t>)? std::panic::RefUnwindSafe for $name$(<$t>)? {}

        impl$(<$t>)? $name$(<$t>)? {
            pub const fn new(value: $value) -> Self {
                Self { tag: Tag::new(Type::$ty, size_of::<$value>()), first: UnsafeCell::new(value) }
            }

            fn to_bits($to: $value) -> u64 {
                $to_bits
            }

            fn from_bits($from: u64) -> $value {
                $from_bits
            }

            #[track_caller]
            fn op(&self, kind: Kind, operand: u64, ordering: Ordering) -> Op {
                let bytes = size_of::<$value>() as u8;
                Op {
                    ty: Type::$ty,
                    bytes,
                    order: order(ordering),
                    address: self.tag.address(),
                    span: 0 $(+ size_of::<$t>() as u32)?,
                    operand: operand & u64::MAX >> (64 - 8 * bytes),
                    ..Op::bare(kind, here())
                }
            }

            #[track_caller]
            pub fn as_ptr(&self) -> *mut $value {
                refuse("a plain pointer to an atomic", "Use its `load` and `store`")
            }

            /// Brings the latest value into the atomic's own memory, and makes that a new atomic.
            #[track_caller]
            pub fn get_mut(&mut self) -> &mut $value {
                let latest = access(Op { glued: true, ..self.op(Kind::Load, 0, Ordering::Relaxed) });
                self.tag.retire();
                ask(&Request::Hold(Bytes::of(self), false));
                *self.first.get_mut() = Self::from_bits(latest.value);
                self.first.get_mut()
            }

            #[track_caller]
            pub fn into_inner(mut self) -> $value {
                *self.get_mut()
            }

            /// # Safety
            ///
            /// As for the real one.
            #[track_caller]
            pub unsafe fn from_ptr<'a>(_: *mut $value) -> &'a Self {
                refuse("an atomic made from a plain pointer", "Declare the variable as an atomic")
            }

            #[track_caller]
            pub fn load(&self, ordering: Ordering) -> $value {
                Self::from_bits(access(self.op(Kind::Load, 0, ordering)).value)
            }

            #[track_caller]
            pub fn store(&self, value: $value, ordering: Ordering) {
                access(self.op(Kind::Store, Self::to_bits(value), ordering));
            }

            #[track_caller]
            pub fn swap(&self, value: $value, ordering: Ordering) -> $value {
                Self::from_bits(access(self.op(Kind::Swap, Self::to_bits(value), ordering)).value)
            }

            $(
                #[track_caller]
                pub fn $method(&self, operand: $operand, ordering: Ordering) -> $value {
                    Self::from_bits(access(self.op(Kind::$kind, operand as u64, ordering)).value)
                }
            )*

            exchange!($value, compare_exchange, Cas);
            exchange!($value, compare_exchange_weak, WeakCas);

            #[track_caller]
            pub fn compare_and_swap(&self, expected: $value, new: $value, both: Ordering) -> $value {
                let failure = match both {
                    Ordering::Release => Ordering::Relaxed,
                    Ordering::AcqRel => Ordering::Acquire,
                    other => other,
                };
                let (Ok(old) | Err(old)) = self.compare_exchange(expected, new, both, failure);
                old
            }

            updates!($value, FnMut, false, fetch_update, try_update, update);
            updates!($value, Fn, true, fetch_update_pure, try_update_pure, update_pure);
        }

        impl$(<$t>)? Default for $name$(<$t>)? {
            fn default() -> Self {
                Self::new($zero)
            }
        }

        impl$(<$t>)? From<$value> for $name$(<$t>)? {
            fn from(value: $value) -> Self {
                Self::new(value)
            }
        }

        impl$(<$t>)? fmt::Debug for $name$(<$t>)? {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                match Fate::of(|| f.write_str("")).0 {
                    Fate::Kept => self.load(Ordering::Relaxed).fmt(f),
                    _ => Self::from_bits(ask(&Request::Peek(self.tag.address())).value).fmt(f),
                }
            }
        }

        impl$(<$t>)? Inspect for $name$(<$t>)? {
            fn inspect(&self, walk: &mut Walk) {
                walk.object(self.tag.address());
                // SAFETY: only `get_mut` writes it once `new` has returned.
                walk.word(Self::to_bits(unsafe { *self.first.get() }));
            }
        }
    };
}

macro_rules! integers {
    ($($name:ident $value:ident $ty:ident,)*) => {$(
        atomic!(
            $name, $value, $ty, 0, |value| value as u64, |bits| bits as $value,
            fetch_add($value) Add, fetch_sub($value) Sub, fetch_and($value) And,
            fetch_nand($value) Nand, fetch_or($value) Or, fetch_xor($value) Xor,
            fetch_max($value) Max, fetch_min($value) Min
        );

        /// The checker puts these in a statement that ignores the result.
        impl $name {
            #[track_caller]
            pub fn __fetch_add(&self, value: $value, ordering: Ordering) {
                operate(Op { look: Look::Blind, ..self.op(Kind::Add, value as u64, ordering) });
            }

            #[track_caller]
            pub fn __fetch_sub(&self, value: $value, ordering: Ordering) {
                operate(Op { look: Look::Blind, ..self.op(Kind::Sub, value as u64, ordering) });
            }
        }
    )*};
}

integers! {
    AtomicU8 u8 Unsigned, AtomicU16 u16 Unsigned, AtomicU32 u32 Unsigned,
    AtomicU64 u64 Unsigned, AtomicUsize usize Unsigned,
    AtomicI8 i8 Signed, AtomicI16 i16 Signed, AtomicI32 i32 Signed,
    AtomicI64 i64 Signed, AtomicIsize isize Signed,
}

atomic!(
    AtomicBool, bool, Bool, false, |value| value.into(), |bits| bits != 0,
    fetch_and(bool) And, fetch_nand(bool) Nand, fetch_or(bool) Or, fetch_xor(bool) Xor
);

impl AtomicBool {
    #[track_caller]
    pub fn fetch_not(&self, ordering: Ordering) -> bool {
        self.fetch_xor(true, ordering)
    }
}

atomic!(
    AtomicPtr<T>, *mut T, Pointer, std::ptr::null_mut(),
    |value| value as usize as u64, |bits| bits as usize as *mut T,
    fetch_byte_add(usize) Add, fetch_byte_sub(usize) Sub,
    fetch_and(usize) And, fetch_or(usize) Or, fetch_xor(usize) Xor
);

impl<T> AtomicPtr<T> {
    #[track_caller]
    pub fn fetch_ptr_add(&self, count: usize, ordering: Ordering) -> *mut T {
        self.fetch_byte_add(count.wrapping_mul(size_of::<T>()), ordering)
    }

    #[track_caller]
    pub fn fetch_ptr_sub(&self, count: usize, ordering: Ordering) -> *mut T {
        self.fetch_byte_sub(count.wrapping_mul(size_of::<T>()), ordering)
    }
}
