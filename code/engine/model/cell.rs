//! Cells, whose reads and writes are plain accesses that can race.

pub use std::cell::{BorrowError, BorrowMutError, Ref, RefMut};
use std::fmt;

use crate::abi::{Bytes, Kind, Op, Request, Site, Touch, Type};
use crate::host::ask;
use crate::inspect::{Inspect, Walk, inspectable};
use crate::plain::touch;

/// Takes no room, and tells the checker when the cell that begins with it is dropped.
struct Start;

impl Drop for Start {
    fn drop(&mut self) {
        let address = std::ptr::from_ref(self).addr();
        let retire = Op::bare(Kind::Retire, Site::default());
        ask(&Request::Append(Op { address, span: 1, ty: Type::Cell, ..retire }));
    }
}

/// The checker sees what goes through the pointer from `get`, where the file follows it.
#[repr(C)]
pub struct UnsafeCell<T: ?Sized> {
    start: Start,
    value: std::cell::UnsafeCell<T>,
}

impl<T> UnsafeCell<T> {
    pub const fn new(value: T) -> Self {
        Self { start: Start, value: std::cell::UnsafeCell::new(value) }
    }

    pub fn into_inner(self) -> T {
        std::mem::forget(self.start);
        self.value.into_inner()
    }
}

impl<T: ?Sized> UnsafeCell<T> {
    pub const fn get(&self) -> *mut T {
        self.value.get()
    }

    pub const fn raw_get(this: *const Self) -> *mut T {
        this as *mut T
    }

    #[track_caller]
    pub fn get_mut(&mut self) -> &mut T {
        touch(Bytes::of(self), Touch::Modify, Type::Plain);
        self.value.get_mut()
    }

    /// No step can be taken for the message of a panic.
    fn read_to_format(&self) {
        if !std::thread::panicking() {
            touch(Bytes::of(self), Touch::Read, Type::Cell);
        }
    }

    fn peek(&self) -> &T {
        // SAFETY: only one real thread runs, and the reference is used before its next step.
        unsafe { &*self.get() }
    }
}

#[repr(transparent)]
pub struct Cell<T: ?Sized>(UnsafeCell<T>);

impl<T> Cell<T> {
    pub const fn new(value: T) -> Self {
        Self(UnsafeCell::new(value))
    }

    #[track_caller]
    fn put(&self, value: T, how: Touch) -> T {
        touch(Bytes::of(self), how, Type::Cell);
        // SAFETY: no reference into a `Cell` is ever given out.
        let old = unsafe { self.0.get().replace(value) };
        ask(&Request::Written(Bytes::of(self)));
        old
    }

    #[track_caller]
    pub fn set(&self, value: T) {
        self.put(value, if std::mem::needs_drop::<T>() { Touch::Modify } else { Touch::Overwrite });
    }

    #[track_caller]
    pub fn replace(&self, value: T) -> T {
        self.put(value, Touch::Modify)
    }

    #[track_caller]
    pub fn get(&self) -> T
    where
        T: Copy,
    {
        touch(Bytes::of(self), Touch::Read, Type::Cell);
        *self.0.peek()
    }

    #[track_caller]
    pub fn take(&self) -> T
    where
        T: Default,
    {
        self.replace(T::default())
    }

    #[track_caller]
    pub fn update(&self, change: impl FnOnce(T) -> T)
    where
        T: Copy,
    {
        self.set(change(self.get()));
    }

    #[track_caller]
    pub fn swap(&self, other: &Self) {
        if !std::ptr::eq(self, other) {
            touch(Bytes::of(self), Touch::Read, Type::Cell);
            // SAFETY: the copy takes the place of the original, which is forgotten.
            let theirs = other.replace(unsafe { self.0.get().read() });
            std::mem::forget(self.replace(theirs));
        }
    }

    pub const fn as_ptr(&self) -> *mut T {
        self.0.get()
    }

    #[track_caller]
    pub fn get_mut(&mut self) -> &mut T {
        self.0.get_mut()
    }

    pub fn into_inner(self) -> T {
        self.0.into_inner()
    }
}

impl<T: Copy> Clone for Cell<T> {
    fn clone(&self) -> Self {
        Self::new(self.get())
    }
}

impl<T: Copy + PartialEq> PartialEq for Cell<T> {
    fn eq(&self, other: &Self) -> bool {
        self.get() == other.get()
    }
}

impl<T: Copy + Eq> Eq for Cell<T> {}

pub struct OnceCell<T>(UnsafeCell<std::cell::OnceCell<T>>);

impl<T> OnceCell<T> {
    pub const fn new() -> Self {
        Self(UnsafeCell::new(std::cell::OnceCell::new()))
    }

    #[track_caller]
    pub fn get(&self) -> Option<&T> {
        touch(Bytes::of(self), Touch::Read, Type::Cell);
        self.0.peek().get()
    }

    #[track_caller]
    pub fn set(&self, value: T) -> Result<(), T> {
        if self.get().is_some() {
            return Err(value);
        }
        touch(Bytes::of(self), Touch::Overwrite, Type::Cell);
        let result = self.0.peek().set(value);
        ask(&Request::Written(Bytes::of(self)));
        result
    }

    #[track_caller]
    pub fn get_or_init(&self, make: impl FnOnce() -> T) -> &T {
        if self.get().is_none() {
            assert!(self.set(make()).is_ok(), "reentrant init");
        }
        self.0.peek().get().expect("it has been set")
    }

    #[track_caller]
    pub fn take(&mut self) -> Option<T> {
        self.0.get_mut().take()
    }

    pub fn into_inner(self) -> Option<T> {
        self.0.into_inner().into_inner()
    }
}

impl<T> Default for OnceCell<T> {
    fn default() -> Self {
        Self::new()
    }
}

/// Every borrow changes the count of borrows, and so is a write.
#[repr(transparent)]
pub struct RefCell<T: ?Sized>(UnsafeCell<std::cell::RefCell<T>>);

impl<T> RefCell<T> {
    pub const fn new(value: T) -> Self {
        Self(UnsafeCell::new(std::cell::RefCell::new(value)))
    }

    pub fn into_inner(self) -> T {
        self.0.into_inner().into_inner()
    }

    #[track_caller]
    pub fn replace(&self, value: T) -> T {
        self.open().replace(value)
    }

    #[track_caller]
    pub fn replace_with(&self, change: impl FnOnce(&mut T) -> T) -> T {
        self.open().replace_with(change)
    }

    #[track_caller]
    pub fn swap(&self, other: &Self) {
        self.open().swap(other.open());
    }

    #[track_caller]
    pub fn take(&self) -> T
    where
        T: Default,
    {
        self.open().take()
    }
}

impl<T: Clone> Clone for RefCell<T> {
    fn clone(&self) -> Self {
        Self::new(self.borrow().clone())
    }
}

impl<T: PartialEq + ?Sized> PartialEq for RefCell<T> {
    fn eq(&self, other: &Self) -> bool {
        *self.borrow() == *other.borrow()
    }
}

impl<T: ?Sized> RefCell<T> {
    #[track_caller]
    fn open(&self) -> &std::cell::RefCell<T> {
        touch(Bytes::of(self), Touch::Modify, Type::Cell);
        self.0.peek()
    }

    pub fn as_ptr(&self) -> *mut T {
        self.0.peek().as_ptr()
    }

    #[track_caller]
    pub fn borrow(&self) -> Ref<'_, T> {
        self.open().borrow()
    }

    #[track_caller]
    pub fn borrow_mut(&self) -> RefMut<'_, T> {
        self.open().borrow_mut()
    }

    #[track_caller]
    pub fn try_borrow(&self) -> Result<Ref<'_, T>, BorrowError> {
        self.open().try_borrow()
    }

    #[track_caller]
    pub fn try_borrow_mut(&self) -> Result<RefMut<'_, T>, BorrowMutError> {
        self.open().try_borrow_mut()
    }

    #[track_caller]
    pub fn get_mut(&mut self) -> &mut T {
        self.0.get_mut().get_mut()
    }
}

/// `Default` and `From` for a type whose `new` takes its contents.
macro_rules! made_from_contents {
    ($($name:ident),*) => {$(
        impl<T: Default> Default for $name<T> {
            fn default() -> Self {
                Self::new(T::default())
            }
        }

        impl<T> From<T> for $name<T> {
            fn from(value: T) -> Self {
                Self::new(value)
            }
        }
    )*};
}
pub(crate) use made_from_contents;

made_from_contents!(UnsafeCell, Cell, RefCell);

impl<T: ?Sized> fmt::Debug for UnsafeCell<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.value.fmt(f)
    }
}

impl<T: fmt::Debug> fmt::Debug for OnceCell<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.read_to_format();
        self.0.peek().fmt(f)
    }
}

impl<T: fmt::Debug> fmt::Debug for Cell<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.read_to_format();
        f.debug_struct("Cell").field("value", self.0.peek()).finish()
    }
}

impl<T: fmt::Debug + ?Sized> fmt::Debug for RefCell<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.read_to_format();
        self.0.peek().fmt(f)
    }
}

inspectable! {
    [T: ?Sized] UnsafeCell<T>: |cell, walk| {
        walk.object(cell.get().addr());
        walk.guarded(cell.peek());
    };
    [T: ?Sized] Cell<T>: |cell, walk| cell.0.inspect(walk);
    [T: ?Sized] RefCell<T>: |cell, walk| cell.0.inspect(walk);
}
