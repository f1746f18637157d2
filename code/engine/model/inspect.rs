//! Walks over a value, either to describe it in words or to name the shared objects in it.

use std::collections::VecDeque;
use std::fmt::{self, Debug, Formatter};
use std::marker::PhantomData;
use std::num::{Saturating, Wrapping};
use std::ops::Range;
use std::ptr::NonNull;

use crate::abi::{Bytes, Coverage, Named, Request, Setting};
use crate::host::{ask, internally, is, is_narrated, version};
use crate::mentions::Use;

/// A description longer than this gives way to the thread's whole memory.
const MOST_WORDS: usize = 1024;

/// Where the walk in progress keeps its words. On a stack they would linger as part of the state.
/// The second row is for a lock's data, which a guard has described in the middle of a walk.
static mut WORDS: [[u64; MOST_WORDS]; 2] = [[0; MOST_WORDS]; 2];

/// Starts a description of a lock's data, so that it is not taken for that data's bytes.
const DESCRIBED: u64 = 0xd35c_71be_d0c0_ffee;

/// A type whose whole value a [`Walk`] can see. The checker implements it for a file's own types.
pub trait Inspect {
    fn inspect(&self, walk: &mut Walk);

    /// Describes what can change behind a `&Self` without the checker seeing it.
    fn inspect_shared(&self, _: &mut Walk) {}

    /// Writes it much as `Debug` would, but runs none of the file's code.
    fn show(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str("…")
    }
}

pub fn shown<T: Inspect + ?Sized>(value: &T) -> impl Debug {
    fmt::from_fn(|f| value.show(f))
}

pub struct Walk {
    length: usize,
    /// Whether this is a walk of a lock's data.
    is_of_data: bool,
    coverage: Coverage,
    /// Whether the loop could change the part now being walked.
    mutable: bool,
    /// The variable is immutable and is only ever called, so it holds no state.
    only_called: bool,
    saw_unique_reference: bool,
    /// When naming, the expression for the part now being walked.
    path: Option<String>,
}

impl Walk {
    pub fn digesting() -> Self {
        Self {
            length: 0,
            is_of_data: false,
            coverage: Coverage::Complete,
            mutable: false,
            only_called: false,
            saw_unique_reference: false,
            path: None,
        }
    }

    /// Has `walk_it` name what it finds after `root`, if the checker wants names.
    pub fn name(root: &str, walk_it: &dyn Fn(&mut Self)) {
        if is_narrated() {
            internally(|| walk_it(&mut Self { path: Some(root.to_owned()), ..Self::digesting() }));
        }
    }

    pub(crate) fn is_naming(&self) -> bool {
        self.path.is_some()
    }

    /// Whether the walk is to describe a state that nobody will compare.
    fn is_idle(&self) -> bool {
        !self.is_naming() && is(Setting::Direct)
    }

    /// A number for all that `walk_it` finds, if it can see the whole.
    pub(crate) fn version(walk_it: &dyn Fn(&mut Self)) -> Option<u64> {
        let mut walk = Self { is_of_data: true, mutable: true, ..Self::digesting() };
        walk.word(DESCRIBED);
        walk_it(&mut walk);
        // SAFETY: as in `word`.
        let words =
            unsafe { std::slice::from_raw_parts((&raw const WORDS[1]).cast::<u64>(), walk.length) };
        (walk.coverage == Coverage::Complete && !walk.is_idle()).then(|| version(words))
    }

    pub(crate) fn send(self, request: impl FnOnce(Bytes, Coverage) -> Request) {
        let words =
            Bytes { address: (&raw const WORDS).expose_provenance(), length: 8 * self.length };
        ask(&request(words, self.coverage));
    }

    /// Whether something may be changed through what was walked.
    pub(crate) fn lends(&self) -> bool {
        self.saw_unique_reference || self.coverage == Coverage::Partial
    }

    /// Moves on to the next variable.
    pub fn variable(&mut self, declared_mut: bool, only_called: bool) -> &mut Self {
        (self.mutable, self.only_called) = (declared_mut, only_called && !declared_mut);
        self
    }

    pub fn opaque(&mut self) {
        self.coverage = Coverage::Partial;
    }

    pub fn leave_out(&mut self, name: &'static str) {
        if self.path.is_none() {
            ask(&Request::LeaveOut(Bytes::of(name)));
        }
    }

    /// Leaves out a variable that only times a pause. A narrow one overflows soon enough to matter,
    /// and then so do the others, on which it may depend.
    pub fn count<T: Number>(&mut self, _: &T, name: &'static str) {
        if size_of::<T>() < 4 { self.opaque() } else { self.leave_out(name) }
    }

    pub fn word(&mut self, word: u64) {
        if self.length == MOST_WORDS {
            return self.opaque();
        }
        // SAFETY: one real thread runs the file, and no walk takes a step before it is sent.
        unsafe { WORDS[usize::from(self.is_of_data)][self.length] = word };
        self.length += 1;
    }

    /// Describes a value by its bytes, which is enough unless they lead to more of a thread's memory.
    pub fn bytes<T: ?Sized>(&mut self, value: &T) {
        if self.path.is_some() || self.only_called || self.is_idle() {
        } else if ask(&Request::Points(Bytes::of(value))).value != 0 {
            self.opaque();
        } else if self.mutable {
            self.word(version(value));
        }
    }

    /// Describes a value that owns all that it points at.
    pub fn contents<T: ?Sized>(&mut self, value: &T) {
        if self.path.is_none() && !self.is_idle() {
            self.word(version(value));
        }
    }

    /// Describes data that the loop can reach only through a lock or a cell, unless it owns it.
    pub(crate) fn guarded<T: ?Sized>(&mut self, value: &T) {
        if self.mutable {
            self.contents(value);
        }
    }

    /// What lies behind a shared reference cannot change, but the reference can be replaced.
    pub(crate) fn reference<T: ?Sized>(&mut self, target: &T) {
        if self.mutable && !self.is_idle() {
            let Bytes { address, length } = Bytes::of(target);
            self.word(address as u64);
            self.word(length as u64);
            if ask(&Request::IsFixed(address)).value == 0 {
                self.contents(target);
            }
        }
    }

    /// Follows a shared reference or an `Arc`.
    pub(crate) fn shared<T: Inspect + ?Sized>(&mut self, target: &T) {
        self.reference(target);
        if self.path.is_some() { target.inspect(self) } else { target.inspect_shared(self) }
    }

    /// Walks a field. Those of tuple structs, mostly wrappers, have an empty name.
    pub fn field(&mut self, name: &str, walk_it: &dyn Fn(&mut Self)) {
        let bare = name.is_empty() || self.path.as_ref().is_none_or(String::is_empty);
        self.within(format_args!("{}{name}", if bare { "" } else { "." }), walk_it);
    }

    fn within(&mut self, suffix: std::fmt::Arguments<'_>, walk_it: &dyn Fn(&mut Self)) {
        let outer = self.path.clone();
        // A structure that leads back to itself would have names of every length.
        if outer.as_ref().is_none_or(|path| path.len() < 60) {
            self.path = outer.as_ref().map(|path| format!("{path}{suffix}"));
            walk_it(self);
            self.path = outer;
        }
    }

    fn items<'a, T: Inspect + 'a>(&mut self, items: impl ExactSizeIterator<Item = &'a T>) {
        self.word(items.len() as u64);
        if items.len() > MOST_WORDS {
            self.opaque();
        }
        for (index, item) in items.take(if self.is_idle() { 0 } else { MOST_WORDS }).enumerate() {
            self.within(format_args!("[{index}]"), &|walk| item.inspect(walk));
        }
    }

    /// In a lock's data, a buffer decides whether the next push allocates, and whose memory is freed.
    fn buffer<T>(&mut self, start: *const T, capacity: usize) -> &mut Self {
        if self.is_of_data {
            // It is inverted, so that the checker does not take it for a pointer and look behind it.
            self.word(!start.addr() as u64);
            self.word(capacity as u64);
        }
        self
    }

    fn named(&self, what: Named, address: usize) {
        if let Some(path) = &self.path {
            ask(&Request::Name(what, Bytes::of(path.as_str()), address as u64));
        }
    }

    pub fn structure(&mut self, address: usize) {
        self.named(Named::Struct, address);
    }

    /// Names the counts of an `Arc`, which go by the address of its contents, or a channel's sender.
    pub(crate) fn handle(&mut self, address: usize) {
        self.named(Named::Handle, address);
    }

    /// An object's value is shared state, not local state. Only which one it is matters here.
    pub(crate) fn object(&mut self, address: usize) {
        // One that is moved into a lock's data, or made there, is told from another only by its bytes.
        if self.is_of_data {
            self.opaque();
        }
        self.word(address as u64);
        self.named(Named::Object, address);
    }
}

/// `(&&Probe(&x)).__visit(walk)` finds [`ViaInspect`] if `x` is `Inspect`, [`ViaReference`] if it is
/// some other reference or lock, and otherwise [`ViaBytes`]. The prelude has all three.
pub struct Probe<'a, T: ?Sized>(pub &'a T);

pub trait ViaInspect<'a> {
    fn __visit(self, walk: &mut Walk);
    fn __shown(self) -> impl Debug + 'a;
}

impl<'a, T: Inspect + ?Sized> ViaInspect<'a> for &&Probe<'a, T> {
    fn __visit(self, walk: &mut Walk) {
        self.0.inspect(walk);
    }

    fn __shown(self) -> impl Debug + 'a {
        shown(self.0)
    }
}

pub trait ViaReference {
    fn __visit(self, walk: &mut Walk);
}

impl<T: ?Sized> ViaReference for &&&Probe<'_, &T> {
    fn __visit(self, walk: &mut Walk) {
        walk.reference::<T>(self.0);
    }
}

impl<T: ?Sized> ViaReference for &&&Probe<'_, crate::sync::Arc<T>> {
    fn __visit(self, walk: &mut Walk) {
        walk.handle(Bytes::of::<T>(self.0).address);
        walk.reference::<T>(self.0);
    }
}

impl<T: ?Sized> ViaReference for &&&Probe<'_, &mut T> {
    fn __visit(self, walk: &mut Walk) {
        walk.opaque();
    }
}

pub trait ViaBytes: Sized {
    fn __visit(self, walk: &mut Walk);

    fn __shown(self) -> fmt::Arguments<'static> {
        format_args!("…")
    }

    fn __mention(self, usage: Use<'_>);
}

impl<T: ?Sized> ViaBytes for &Probe<'_, T> {
    fn __visit(self, walk: &mut Walk) {
        walk.bytes(self.0);
    }

    fn __mention(self, usage: Use<'_>) {
        usage.opaque(self.0, true);
    }
}

/// A type whose operators are `std`'s, and do nothing but arithmetic.
pub trait Number: Inspect {}

macro_rules! words {
    ($($ty:ty: |$value:ident| $words:expr;)*) => {$(
        impl Number for $ty {}

        impl Inspect for $ty {
            fn inspect(&self, walk: &mut Walk) {
                let $value = *self;
                $words.into_iter().for_each(|word| walk.word(word));
            }

            fn show(&self, f: &mut Formatter<'_>) -> fmt::Result {
                self.fmt(f)
            }
        }
    )*};
    ($($ty:ty),*) => { words! { $($ty: |value| [value as u64];)* } };
}

words!(bool, char, u8, u16, u32, i8, i16, i32, i64, isize, usize);
words! {
    u64: |value| [value];
    u128: |value| [value as u64, (value >> 64) as u64];
    i128: |value| [value as u64, (value >> 64) as u64];
    f32: |value| [value.to_bits().into()];
    f64: |value| [value.to_bits()];
    (): |_unit| [];
    std::time::Duration: |value| [value.as_secs(), value.subsec_nanos().into()];
    std::sync::atomic::Ordering: |value| [value as u64];
    std::cmp::Ordering: |value| [value as u64];
}

macro_rules! generic {
    ($([$($bounds:tt)*] $ty:ty: |$value:ident, $walk:ident| $body:expr $(=> |$f:ident| $show:expr)?;)*) => {$(
        impl<$($bounds)*> Inspect for $ty {
            fn inspect(&self, $walk: &mut Walk) {
                let $value = self;
                $body
            }

            $(fn show(&self, $f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                let $value = self;
                $show
            })?
        }
    )*};
}

pub(crate) use generic as inspectable;

generic! {
    // What lies behind a raw pointer is read in a step, as if it were shared.
    [T: ?Sized] *const T: |value, walk| walk.word(value.addr() as u64);
    [T: ?Sized] *mut T: |value, walk| walk.word(value.addr() as u64);
    [T: ?Sized] NonNull<T>: |value, walk| walk.word(value.addr().get() as u64);
    [T: ?Sized] PhantomData<T>: |_value, _walk| ();
    [] str: |value, walk| walk.contents(value) => |f| value.fmt(f);
    [] String: |value, walk| walk.contents(value.as_str()) => |f| value.fmt(f);
    [T: Inspect] Wrapping<T>: |value, walk| value.0.inspect(walk) => |f| value.0.show(f);
    [T: Inspect] Saturating<T>: |value, walk| value.0.inspect(walk);
    [T: Inspect] [T]: |value, walk| walk.items(value.iter()) => |f| f.debug_list().entries(value.iter().map(shown)).finish();
    [T: Inspect] Vec<T>: |value, walk| walk.buffer(value.as_ptr(), value.capacity()).items(value.iter()) => |f| value[..].show(f);
    [T: Inspect] VecDeque<T>: |value, walk| {
        walk.buffer(value.as_slices().1.as_ptr(), value.capacity()).items(value.iter());
    } => |f| f.debug_list().entries(value.iter().map(shown)).finish();
    [T: Inspect, const N: usize] [T; N]: |value, walk| walk.items(value.iter()) => |f| value[..].show(f);
    [T: Inspect + ?Sized] Box<T>: |value, walk| {
        walk.word(Bytes::of(&**value).address as u64);
        (**value).inspect(walk);
    } => |f| (**value).show(f);
    [T: Inspect] Range<T>: |value, walk| {
        value.start.inspect(walk);
        value.end.inspect(walk);
    };
    [T: Inspect] Option<T>: |value, walk| {
        walk.word(value.is_some().into());
        value.iter().for_each(|inner| inner.inspect(walk));
    } => |f| value.as_ref().map(shown).fmt(f);
    [T: Inspect, E: Inspect] Result<T, E>: |value, walk| {
        walk.word(value.is_ok().into());
        match value {
            Ok(inner) => inner.inspect(walk),
            Err(inner) => inner.inspect(walk),
        }
    } => |f| value.as_ref().map(shown).map_err(shown).fmt(f);
    [A: Inspect, B: Inspect] (A, B): |value, walk| {
        walk.field("0", &|walk| value.0.inspect(walk));
        walk.field("1", &|walk| value.1.inspect(walk));
    } => |f| (shown(&value.0), shown(&value.1)).fmt(f);
    [A: Inspect, B: Inspect, C: Inspect] (A, B, C): |value, walk| {
        walk.field("0", &|walk| value.0.inspect(walk));
        walk.field("1", &|walk| value.1.inspect(walk));
        walk.field("2", &|walk| value.2.inspect(walk));
    } => |f| (shown(&value.0), shown(&value.1), shown(&value.2)).fmt(f);
    [T: Inspect + ?Sized] &T: |value, walk| walk.shared::<T>(value) => |f| (**value).show(f);
    // A `&mut` that can itself be replaced may leave changes behind where no walk reaches.
    [T: Inspect + ?Sized] &mut T: |value, walk| if walk.mutable {
        walk.opaque();
    } else {
        (walk.mutable, walk.saw_unique_reference) = (true, true);
        (**value).inspect(walk);
        walk.mutable = false;
    };
}
