//! Memory that is not atomic, as unsafe code gets at it: through raw pointers and `static mut`s.

use std::ptr::NonNull;

use crate::abi::{Bytes, Request, Touch, Type};
use crate::host::{ask, here};

#[track_caller]
pub fn touch(bytes: Bytes, how: Touch, ty: Type) {
    if bytes.length > 0 {
        ask(&Request::Touch(bytes, how, ty, here()));
    }
}

#[track_caller]
fn touch_many<T>(first: *const T, count: usize, how: Touch) {
    let length = size_of::<T>().saturating_mul(count);
    touch(Bytes { address: first.expose_provenance(), length }, how, Type::Plain);
}

/// Announces the use of a place, and returns it.
///
/// # Safety
///
/// If the type has no fixed size, the pointer must be valid.
#[track_caller]
pub unsafe fn place<T: ?Sized>(place: *const T, how: Touch) -> *mut T {
    let address = place.expose_provenance();
    // The checker reports what lies in the first page as the use of a null pointer.
    // SAFETY: the caller promises it, and nothing is read.
    let length = if address < 4096 { 1 } else { size_of_val(unsafe { &*place }) };
    touch(Bytes { address, length }, how, Type::Plain);
    place.cast_mut()
}

pub trait RawPointer: Copy {
    type Target: ?Sized;
    fn raw(self) -> *const Self::Target;
    fn at(self, address: usize) -> Self;
}

macro_rules! raw_pointers {
    ($($ty:ty: |$pointer:ident, $address:ident| $raw:expr, $moved:expr;)*) => {$(
        impl<T: ?Sized> RawPointer for $ty {
            type Target = T;
            fn raw(self) -> *const T {
                let $pointer = self;
                $raw
            }

            fn at(self, $address: usize) -> Self {
                self.with_addr($moved)
            }
        }
    )*};
}

raw_pointers! {
    *const T: |pointer, address| pointer, address;
    *mut T: |pointer, address| pointer, address;
    NonNull<T>: |pointer, address| pointer.as_ptr(), address.try_into().expect("it is not null");
}

/// Announces that a method or function is about to go through `pointer`, and returns that.
#[track_caller]
pub fn through<P: RawPointer>(pointer: P, how: Touch) -> P {
    if !pointer.raw().is_null() {
        // SAFETY: the file is about to rely on the same.
        unsafe { place(pointer.raw(), how) };
    }
    pointer
}

/// A pointer that has just been made, as it is in the layout of memory that is being tried.
pub fn placed<P: RawPointer>(pointer: P) -> P {
    pointer.at(ask(&Request::Address(pointer.raw().expose_provenance())).value as usize)
}

/// Text that may have an address in it, which nothing can put in another order.
#[track_caller]
pub fn shows_an_address<T>(text: T) -> T {
    if ask(&Request::Printing(0)).value == 0 {
        ask(&Request::Incomplete(Bytes::of("every address that `{:p}` may show"), here()));
    }
    text
}

/// Stands in for `Box::new`.
#[track_caller]
pub fn boxed<T>(value: T) -> Box<T> {
    if size_of::<T>() > 0 {
        ask(&Request::NextIsNode(here()));
    }
    Box::new(value)
}

/// Stands in for `Box::default`.
#[track_caller]
pub fn boxed_default<T: Default>() -> Box<T> {
    boxed(T::default())
}

/// Stand-ins that announce what they touch, and then call the function of the same name in `std`.
macro_rules! announced {
    ($module:ident $(
        $name:ident $(<$life:lifetime>)? ($($argument:ident: $ty:ty),*) -> $result:ty
        { $($pointer:ident, $count:expr, $how:ident;)* }
    )*) => {
        pub mod $module {
            pub use std::$module::*;
            $(
                #[track_caller]
                pub unsafe fn $name<$($life,)? T>($($argument: $ty),*) -> $result {
                    $(super::touch_many($pointer, $count, super::Touch::$how);)*
                    // SAFETY: the caller has promised what the real one asks.
                    unsafe { std::$module::$name($($argument),*) }
                }
            )*
        }
    };
}

announced! { ptr
    read(from: *const T) -> T { from, 1, Read; }
    read_volatile(from: *const T) -> T { from, 1, Read; }
    read_unaligned(from: *const T) -> T { from, 1, Read; }
    write(to: *mut T, value: T) -> () { to, 1, Overwrite; }
    write_volatile(to: *mut T, value: T) -> () { to, 1, Overwrite; }
    write_unaligned(to: *mut T, value: T) -> () { to, 1, Overwrite; }
    write_bytes(to: *mut T, value: u8, count: usize) -> () { to, count, Overwrite; }
    replace(at: *mut T, value: T) -> T { at, 1, Modify; }
    swap(one: *mut T, other: *mut T) -> () { one, 1, Modify; other, 1, Modify; }
    copy(from: *const T, to: *mut T, count: usize) -> () { from, count, Read; to, count, Overwrite; }
    copy_nonoverlapping(from: *const T, to: *mut T, count: usize) -> () {
        from, count, Read; to, count, Overwrite;
    }
}

announced! { slice
    from_raw_parts<'a>(first: *const T, count: usize) -> &'a [T] { first, count, Borrow; }
    from_raw_parts_mut<'a>(first: *mut T, count: usize) -> &'a mut [T] { first, count, Modify; }
}
