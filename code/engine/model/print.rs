//! Printing, which goes to the checker for its schedules.
//!
//! `std` holds a lock while it formats. Nobody can tell, until a thread takes a step meanwhile.

use std::fmt::{self, Write as _};
use std::io;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::abi::{Bytes, Named, Order, Request, Setting, Site, Type};
use crate::host::{ask, here, is, refuse};
use crate::sync::mpsc::{Receiver, Sender, SyncSender};
use crate::sync::{Barrier, Condvar, Once};
use crate::thread::JoinHandle;
use crate::word::{Change, HOLDER, Word, holder};

struct Checker;

/// Set whenever text reaches the checker.
static HAS_ARRIVED: AtomicBool = AtomicBool::new(false);

impl fmt::Write for Checker {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        HAS_ARRIVED.store(true, Relaxed);
        ask(&Request::Print(Bytes::of(text)));
        Ok(())
    }
}

/// Shows text in a schedule, and takes no lock.
#[track_caller]
pub fn show(text: fmt::Arguments<'_>) {
    Checker.write_fmt(text).expect("a formatting trait implementation returned an error");
}

/// Where some `Debug` text is going. Unless it is kept, it may glance at shared state without a step.
#[derive(Clone, Copy, PartialEq)]
pub enum Fate {
    Printed,
    /// Into the message of a panic, for which no step can be taken. If panics can be caught, this
    /// may be any text that is not printed: the real `std` counts them for all threads together.
    Panic,
    /// To the file's own code, even if that is in the middle of a print.
    Kept,
}

impl Fate {
    /// Watches where `begin` puts the start of the text.
    pub fn of<R>(begin: impl FnOnce() -> R) -> (Self, R) {
        HAS_ARRIVED.store(false, Relaxed);
        let begun = begin();
        if HAS_ARRIVED.load(Relaxed) && ask(&Request::Printing(0)).value > 0 {
            return (Self::Printed, begun);
        } else if !std::thread::panicking() {
            return (Self::Kept, begun);
        } else if is(Setting::Unwinds) {
            let what =
                "every `Debug` text that the code could read after a panic. Print it instead";
            ask(&Request::Incomplete(Bytes::of(what), here()));
        }
        (Self::Panic, begun)
    }

    /// For text that is not what the original gives.
    pub fn must_decide_nothing(self) {
        if self == Self::Kept || self == Self::Panic && is(Setting::Unwinds) {
            let what = "`Debug` text that is not only printed, for a type such as `ThreadId`";
            refuse(what, "Give the value straight to `println!`, or use a number of your own");
        }
    }
}

/// A field for a type whose `Debug` text differs from the original's, and so may only be shown.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Unspecified;

impl fmt::Debug for Unspecified {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (fate, result) = Fate::of(|| f.write_str(".."));
        fate.must_decide_nothing();
        result
    }
}

/// `Debug` for the types of which `std` shows nothing but the name.
macro_rules! featureless {
    ($($name:ident$(<$t:ident>)?),*) => {$(
        impl$(<$t>)? fmt::Debug for $name$(<$t>)? {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($name)).finish_non_exhaustive()
            }
        }
    )*};
}

featureless!(Barrier, Condvar, Once, Sender<T>, SyncSender<T>, Receiver<T>, JoinHandle<T>);

static LOCKS: [Word; 2] = [const { Word::new(Type::Mutex, 0) }; 2];

/// `stdout` or `stderr`.
#[derive(Clone, Copy, Debug)]
pub struct Stream(usize, Unspecified);

pub const fn stdout() -> Stream {
    Stream(0, Unspecified)
}

pub const fn stderr() -> Stream {
    Stream(1, Unspecified)
}

/// The lock is re-entrant. Only the outermost guard has a site, and unlocks.
#[derive(Debug)]
pub struct Locked<'a>(&'a Stream, Option<Site>);

impl Stream {
    #[track_caller]
    fn take(self) -> Locked<'static> {
        let (lock, mut site) = (LOCKS[self.0].at(here()), None);
        if is(Setting::LocksOutput) && lock.glued().look().learn(|by| (by == holder()).into()) == 0
        {
            let name = Bytes::of(["stdout", "stderr"][self.0]);
            ask(&Request::Name(Named::Object, name, LOCKS[self.0].address() as u64));
            let word = lock.wait(HOLDER, 0, "waits to lock {}");
            word.close(Change::new(0, holder(), Order::Acquire, "locks {}"), 0);
            site = Some(here());
        }
        Locked(&const { [stdout(), stderr()] }[self.0], site)
    }

    #[track_caller]
    pub fn lock(&self) -> Locked<'static> {
        ask(&Request::Need(Setting::LocksOutput));
        self.take()
    }

    #[track_caller]
    pub fn __print(self, text: fmt::Arguments<'_>) {
        struct Printing;
        impl Drop for Printing {
            fn drop(&mut self) {
                ask(&Request::Printing(-1));
            }
        }
        let _guards = (self.take(), Printing);
        ask(&Request::Printing(1));
        show(text);
    }
}

impl Drop for Locked<'_> {
    fn drop(&mut self) {
        if let Some(site) = self.1 {
            LOCKS[self.0.0].at(site).change(Change::new(HOLDER, 0, Order::Release, "unlocks {}"));
        }
    }
}

macro_rules! writers {
    ($($ty:ty: |$this:ident| $stream:expr),*) => {$(
        impl io::Write for $ty {
            #[track_caller]
            fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
                for chunk in bytes.utf8_chunks() {
                    self.write_fmt(format_args!("{}", chunk.valid()))?;
                }
                Ok(bytes.len())
            }

            #[track_caller]
            fn write_fmt(&mut self, text: fmt::Arguments<'_>) -> io::Result<()> {
                let $this = self;
                $stream.__print(text);
                Ok(())
            }

            fn flush(&mut self) -> io::Result<()> {
                self.write_fmt(format_args!(""))
            }
        }
    )*};
}

writers!(Stream: |stream| stream, Locked<'_>: |guard| guard.0);

#[macro_export]
macro_rules! __print {
    ($($argument:tt)*) => {{ $crate::io::stdout().__print($crate::format_args!($($argument)*)); }};
}

#[macro_export]
macro_rules! __println {
    () => { $crate::__print!("\n") };
    ($($argument:tt)*) => { $crate::__print!("{}\n", $crate::format_args!($($argument)*)) };
}

#[macro_export]
macro_rules! __eprint {
    ($($argument:tt)*) => {{ $crate::io::stderr().__print($crate::format_args!($($argument)*)); }};
}

#[macro_export]
macro_rules! __eprintln {
    () => { $crate::__eprint!("\n") };
    ($($argument:tt)*) => { $crate::__eprint!("{}\n", $crate::format_args!($($argument)*)) };
}

#[macro_export]
macro_rules! __dbg {
    () => { () };
    ($value:expr $(,)?) => {
        match $value {
            value => {
                $crate::eprintln!("{} = {:?}", $crate::stringify!($value), &value);
                value
            }
        }
    };
    ($($value:expr),+ $(,)?) => { ($($crate::__dbg!($value)),+,) };
}
