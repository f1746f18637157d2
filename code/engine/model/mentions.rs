//! Announces the plain memory that safe code can get at through a variable.
//!
//! `(&&Probe(&variable)).__mention(…)` goes through the value by its type. It follows references and
//! owning pointers, and stops at raw pointers, cells and atomics, whose uses announce themselves. In
//! a value of any other type, the checker takes each word that looks like a pointer for one.

use std::collections::VecDeque;
use std::marker::PhantomData;
use std::ptr::NonNull;

use crate::abi::{Bytes, Certainty, Mention, Request, Setting, Site};
use crate::host::{ask, here, is};
use crate::inspect::Probe;
use crate::sync::{self, atomic, mpsc};
use crate::{cell, thread};

/// One step from a variable towards the part of it that is used.
#[derive(Clone, Copy)]
pub enum Step {
    Deref,
    Field(&'static str),
    /// An index that is out of range stands for any.
    Item(usize),
}

/// What the code does with that part.
#[derive(Clone, Copy, PartialEq)]
pub enum Usage {
    /// It moves the value, and follows no pointer in it.
    Move,
    /// It asks for a length, an address or whether there is anything, as `len` does.
    Shape,
    Borrow,
    Read,
    Assign,
    /// It calls the method of this name.
    Call(&'static str),
    Any,
    /// The same, of a call's result, which has what it owns to itself.
    Result,
    /// A mark has made a closure capture all of it, where the code names only these fields.
    Capture(&'static [&'static str]),
}

/// A use of a variable, as it bears on the part that has been reached.
#[derive(Clone, Copy)]
pub struct Use<'a> {
    path: &'a [Step],
    usage: Usage,
    /// The part is certainly used, and not just within reach.
    is_sure: bool,
    is_mutable: bool,
    is_borrowed: bool,
    /// The part is in a temporary or an immutable variable, which no other thread can write.
    is_private: bool,
    name: u8,
    site: Site,
}

impl<'a> Use<'a> {
    #[track_caller]
    pub fn of(name: u8, is_mutable: bool, path: &'a [Step], usage: Usage, is_sure: bool) -> Self {
        let (is_private, site) = (!is_mutable, here());
        Self { path, usage, is_sure, is_mutable, is_borrowed: false, is_private, name, site }
    }

    /// That of a call's result.
    #[track_caller]
    pub fn of_result(name: u8) -> Self {
        Self { is_private: true, ..Self::of(name, true, &[], Usage::Result, false) }
    }

    /// The same for a part that is named by itself, and may lie behind a reference.
    pub fn in_part(self) -> Self {
        Self {
            is_private: false,
            is_borrowed: true,
            is_mutable: self.is_mutable || self.usage == Usage::Assign,
            ..self
        }
    }

    fn unsure(self) -> Self {
        Self { path: &[], is_sure: false, ..self }
    }

    fn mention(self, bytes: Bytes) -> Mention {
        let may_write =
            matches!(self.usage, Usage::Assign | Usage::Call(_) | Usage::Any | Usage::Result);
        Mention {
            bytes,
            writes: may_write && self.is_mutable && self.path.is_empty(),
            certainty: if self.is_sure { Certainty::Partial } else { Certainty::Possible },
            is_borrowed: self.is_borrowed,
            name: self.name,
        }
    }

    fn announce(self, mention: Mention) {
        if mention.bytes.length > 0 && !self.is_private && !is(Setting::Direct) {
            ask(&Request::Mention(mention, self.site));
        }
    }

    /// Announces a value's own bytes.
    pub fn bytes<T: ?Sized>(self, value: &T) {
        self.announce(self.mention(Bytes::of(value)));
    }

    /// The same for a value that is all there is to use.
    fn flat<T: ?Sized>(self, value: &T) {
        let mention = self.mention(Bytes::of(value));
        match self.is_sure && matches!(self.usage, Usage::Read | Usage::Assign) {
            true => self.announce(Mention { certainty: Certainty::Certain, ..mention }),
            false => self.announce(mention),
        }
    }

    /// The same for a cell, whose inside safe code reads only by moving it.
    fn cell<T: ?Sized>(self, value: &T) {
        if matches!(self.usage, Usage::Move | Usage::Read) && self.path.is_empty() {
            Self { is_private: false, ..self.unsure() }.bytes(value);
        }
    }

    /// The same for one whose parts are not known. If it `may_have_cells`, they cannot be told from
    /// plain memory, so only what the thread has itself made a reference to counts.
    pub fn opaque<T: ?Sized>(self, value: &T, may_have_cells: bool) {
        // A closure's body has marks of its own.
        if is(Setting::Direct) || std::any::type_name::<T>().ends_with("{{closure}}") {
            return;
        }
        let certainty = if may_have_cells { Certainty::OnlyIfKept } else { Certainty::Possible };
        let mention = Mention { certainty, ..self.unsure().mention(Bytes::of(value)) };
        self.announce(mention);
        let owns = std::mem::needs_drop::<T>();
        let is_its_own = owns && self.is_private && self.usage == Usage::Result;
        if !is_its_own && !matches!(self.usage, Usage::Move | Usage::Shape | Usage::Capture(_)) {
            let mention = Mention { writes: mention.writes && owns, ..mention };
            ask(&Request::MentionBehind(mention, owns, self.site));
        }
    }

    /// The use of a field, if it is used.
    pub fn field<T: ?Sized>(self, name: &str, _: &T) -> Option<Self> {
        if let Usage::Capture(named) = self.usage {
            if std::mem::needs_drop::<T>() && !named.contains(&name) {
                let what = "a `move` closure that takes only some fields of a value into a loop. Put those in variables of their own";
                ask(&Request::Incomplete(Bytes::of(what), self.site));
            }
            return None;
        }
        match self.path {
            [] => Some(self.unsure()),
            [Step::Field(wanted), path @ ..] if *wanted == name => Some(Self { path, ..self }),
            _ => None,
        }
    }

    /// Whether the value is only given to one of these methods, which have marks of their own.
    pub fn calls_one_of(self, methods: &[&str]) -> bool {
        match self.usage {
            Usage::Call(name) => self.path.is_empty() && methods.contains(&name),
            // What has its own `drop` is always captured whole.
            Usage::Capture(_) => methods.contains(&"drop"),
            _ => false,
        }
    }

    /// The use of what `pointer` leads to, if that is used.
    fn through<P>(self, pointer: &P, is_mutable: bool) -> Option<Self> {
        self.bytes(pointer);
        let (path, usage) = match (self.path, self.usage) {
            ([Step::Deref, path @ ..], usage) => (path, usage),
            ([], Usage::Move | Usage::Capture(_)) => return None,
            // Whoever is given the pointer may do anything with it.
            ([], Usage::Read | Usage::Assign) => (self.path, Usage::Any),
            (path, usage) => (path, usage),
        };
        Some(Self { path, usage, is_mutable, is_private: false, ..self })
    }

    /// The same for a reference. To assign to one is no use of what it led to.
    fn borrowed<P>(self, reference: &P, is_mutable: bool) -> Option<Self> {
        let is_replaced = self.usage == Usage::Assign && self.path.is_empty();
        let target = self.through(reference, is_mutable).filter(|_| !is_replaced)?;
        Some(Self { is_borrowed: true, ..target })
    }

    /// The same for a pointer that owns, and that is used in its own right unless a path leads on.
    fn owned<P>(self, owner: &P, is_mutable: bool) -> Option<Self> {
        let is_sure = self.is_sure && !self.path.is_empty();
        let is_private = self.is_private && self.usage == Usage::Result;
        Some(Self { is_sure, is_private, ..self.through(owner, self.is_mutable && is_mutable)? })
    }

    fn of_value<T: Parts + ?Sized>(usage: Option<Self>, value: &T) {
        usage.into_iter().for_each(|usage| value.mention(usage));
    }
}

/// A type whose parts are known. The checker implements it for a file's own types.
pub trait Parts {
    /// It is plain bytes, and leads to no others.
    const IS_FLAT: bool = false;

    fn mention(&self, _: Use<'_>) {}
}

macro_rules! parts {
    ($([$($bounds:tt)*] $ty:ty: |$value:ident, $usage:ident| $body:expr $(, flat if $is_flat:expr)?;)*) => {$(
        impl<$($bounds)*> Parts for $ty {
            $(const IS_FLAT: bool = $is_flat;)?
            fn mention(&self, $usage: Use<'_>) {
                let $value = self;
                $body
            }
        }
    )*};
}

macro_rules! flat {
    ($($ty:ty),*) => { parts! { $([] $ty: |value, usage| usage.flat(value), flat if true;)* } };
}
flat!(u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, i128, isize, f32, f64, bool, char, ());
flat!(std::time::Duration, atomic::Ordering, std::ops::Range<usize>);

macro_rules! tuples {
    ($(($($name:ident $index:tt),*))*) => { parts! {$(
        [$($name: Parts),*] ($($name,)*): |value, usage| {
            $(Use::of_value(usage.field(stringify!($index), &value.$index), &value.$index);)*
        };
    )*} };
}
tuples!((A 0) (A 0, B 1) (A 0, B 1, C 2) (A 0, B 1, C 2, D 3));

macro_rules! owners {
    ($($is_mutable:literal: $($ty:ty),*;)*) => { parts! {$($(
        [T: Parts + ?Sized] $ty: |value, usage| Use::of_value(usage.owned(value, $is_mutable), &**value);
    )*)*} };
}
owners! {
    true: Box<T>, sync::MutexGuard<'_, T>, sync::RwLockWriteGuard<'_, T>, cell::RefMut<'_, T>;
    false: sync::Arc<T>, sync::RwLockReadGuard<'_, T>, std::rc::Rc<T>, cell::Ref<'_, T>;
}

parts! {
    [T: ?Sized] *const T: |value, usage| usage.flat(value), flat if true;
    [T: ?Sized] *mut T: |value, usage| usage.flat(value), flat if true;
    [T: ?Sized] NonNull<T>: |value, usage| usage.flat(value), flat if true;
    [T: Parts + ?Sized] &T: |value, usage| Use::of_value(usage.borrowed(value, false), *value);
    [T: Parts + ?Sized] &mut T: |value, usage| Use::of_value(usage.borrowed(value, true), &**value);
    [T: Parts] Vec<T>: |value, usage| Use::of_value(usage.owned(value, true), &value[..]);
    [] String: |value, usage| Use::of_value(usage.owned(value, true), value.as_bytes());
    [T: Parts] VecDeque<T>: |value, usage| {
        let items = usage.owned(value, true).map(Use::unsure);
        <[_; 2]>::from(value.as_slices()).into_iter().for_each(|half| Use::of_value(items, half));
    };
    [T: Parts + ?Sized] std::mem::ManuallyDrop<T>: |value, usage| (**value).mention(usage);
    [P: Parts] std::pin::Pin<P>: |value, usage| {
        // SAFETY: a `Pin` is transparent, and nothing is moved.
        unsafe { &*std::ptr::from_ref(value).cast::<P>() }.mention(usage)
    };
    [T: ?Sized] cell::UnsafeCell<T>: |value, usage| usage.cell(value);
    [T: ?Sized] cell::Cell<T>: |value, usage| usage.cell(value);
    [T: ?Sized] cell::RefCell<T>: |value, usage| usage.cell(value);
    [] str: |value, usage| value.as_bytes().mention(usage);
    [T: Parts, const N: usize] [T; N]: |value, usage| value[..].mention(usage), flat if T::IS_FLAT;
    [T: Parts] [T]: |value, usage| match usage.path {
        [] if usage.usage == Usage::Shape => {}
        [] if T::IS_FLAT => usage.flat(value),
        [Step::Item(index), path @ ..] if *index < value.len() => value[*index].mention(Use { path, ..usage }),
        _ if T::IS_FLAT => usage.unsure().bytes(value),
        _ => value.iter().for_each(|item| item.mention(usage.unsure())),
    };
    [T: Parts] Option<T>: |value, usage| match value {
        Some(_) if !T::IS_FLAT && usage.usage == Usage::Shape => usage.bytes(value),
        Some(inner) if !T::IS_FLAT => inner.mention(usage),
        _ => usage.flat(value),
    }, flat if T::IS_FLAT;
    [T: Parts, E: Parts] Result<T, E>: |value, usage| match value {
        Ok(inner) => inner.mention(usage),
        Err(inner) => inner.mention(usage.unsure()),
    };
}

/// What is in these is reached only by calls that announce it.
macro_rules! no_parts {
    ($($bounds:tt $($ty:ty),*;)*) => { parts! { $($($bounds $ty: |_value, _usage| ();)*)* } };
}
no_parts! {
    [T: ?Sized] PhantomData<T>, sync::Mutex<T>, sync::RwLock<T>;
    [T] cell::OnceCell<T>, sync::OnceLock<T>, atomic::AtomicPtr<T>, mpsc::Sender<T>, mpsc::SyncSender<T>, mpsc::Receiver<T>;
    [T] thread::JoinHandle<T>, thread::ScopedJoinHandle<'_, T>, sync::PoisonError<T>, sync::TryLockError<T>;
    [] thread::Thread, thread::Scope<'_, '_>, sync::Condvar, sync::Barrier, sync::Once, atomic::AtomicBool;
    [] atomic::AtomicU8, atomic::AtomicU16, atomic::AtomicU32, atomic::AtomicU64, atomic::AtomicUsize;
    [] atomic::AtomicI8, atomic::AtomicI16, atomic::AtomicI32, atomic::AtomicI64, atomic::AtomicIsize;
}

pub trait ViaParts {
    fn __mention(self, usage: Use<'_>);
}

impl<T: Parts + ?Sized> ViaParts for &&Probe<'_, T> {
    fn __mention(self, usage: Use<'_>) {
        self.0.mention(usage);
    }
}

/// A reference has a known extent, even if the parts of what it leads to are not known.
pub trait ViaExtent {
    fn __mention(self, usage: Use<'_>);
}

impl<T: ?Sized> ViaExtent for &&&Probe<'_, &T> {
    fn __mention(self, usage: Use<'_>) {
        usage.borrowed(self.0, false).into_iter().for_each(|usage| usage.opaque::<T>(self.0, true));
    }
}

impl<T: ?Sized> ViaExtent for &&&Probe<'_, &mut T> {
    fn __mention(self, usage: Use<'_>) {
        usage.borrowed(self.0, true).into_iter().for_each(|usage| usage.opaque::<T>(self.0, true));
    }
}

/// `RefUnwindSafe` rules out a cell.
pub trait ViaScan {
    fn __mention(self, usage: Use<'_>);
}

impl<T: std::panic::RefUnwindSafe + ?Sized> ViaScan for &mut &&Probe<'_, T> {
    fn __mention(self, usage: Use<'_>) {
        usage.opaque(self.0, false);
    }
}

/// Runs `mentions` once `value` has been worked out.
pub fn then<T>(value: T, mentions: impl FnOnce(&T)) -> T {
    mentions(&value);
    value
}
