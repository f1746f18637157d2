//! Printing, which goes to the checker for its schedules, and changes nothing in the thread.

use std::fmt::{self, Write};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::abi::{Bytes, Request};
use crate::host::ask;
use crate::word::me;

struct Checker;

impl Write for Checker {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        ask(&Request::Print(Bytes::of(text)));
        Ok(())
    }
}

/// The threads that are working out the arguments of a print.
static PRINTERS: AtomicU64 = AtomicU64::new(0);

pub fn begin_print() {
    PRINTERS.fetch_or(me(), Relaxed);
}

pub(crate) fn end() {
    PRINTERS.fetch_and(!me(), Relaxed);
}

pub(crate) fn is_under_way() -> bool {
    PRINTERS.load(Relaxed) & me() != 0
}

pub fn print(text: fmt::Arguments<'_>) {
    _ = Checker.write_fmt(text);
    end();
}

#[macro_export]
macro_rules! __print {
    ($($argument:tt)*) => {{
        $crate::model::begin_print();
        $crate::model::print($crate::format_args!($($argument)*));
    }};
}

#[macro_export]
macro_rules! __println {
    () => { $crate::__print!("\n") };
    ($($argument:tt)*) => {{ $crate::__print!($($argument)*); $crate::__print!("\n") }};
}

#[macro_export]
macro_rules! __dbg {
    () => { () };
    ($value:expr $(,)?) => {
        match $value {
            value => {
                $crate::__println!("{} = {:?}", $crate::stringify!($value), &value);
                value
            }
        }
    };
    ($($value:expr),+ $(,)?) => { ($($crate::__dbg!($value)),+,) };
}
