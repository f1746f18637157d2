//! The `std` that a checked file is compiled against: the real one, except that whatever threads
//! share goes through the checker, and whatever lies outside the program is missing.
//!
//! Cargo does not build this crate. The checker carries its source and compiles it with the
//! reader's `rustc`, then passes it as `std`, `core` and `alloc`, so no way of writing an import
//! gets past it. Each file is named for what it stands in for; `crates/` has other people's crates.

#![allow(clippy::missing_safety_doc, reason = "each stand-in has the contract of its original")]

pub use std::*;

#[allow(dead_code, reason = "the checker uses the rest")]
mod abi;
pub mod cell;
mod client;
pub mod collections;
mod fold;
mod host;
mod inspect;
mod mentions;
mod outside;
pub mod panic;
mod plain;
mod print;
mod summaries;
pub mod sync;
pub mod thread;
mod word;

pub use outside::{arch, backtrace, env, fs, hash, io, net, os, path, process, time};
pub use plain::{ptr, slice};

/// What the instrumented source and the stand-ins for other crates call.
pub mod model {
    pub use crate::abi::{Call, EntryMode, Host, Touch};
    pub use crate::client::*;
    pub use crate::fold::{Loop, has_drop};
    pub use crate::host::refuse;
    pub use crate::inspect::{Inspect, Probe, Walk};
    pub use crate::mentions::{Parts, Step, Usage, Use, then};
    pub use crate::plain::{boxed, boxed_default, place, placed, shows_an_address, through};
    pub use crate::summaries::{Semaphore, WaitQueue};
    pub use crate::thread::local::{Destructor, OfAnyType};
    pub use crate::thread::spawn::spawn_unchecked;
}

pub mod hint {
    pub use std::hint::*;

    #[inline(always)]
    pub fn spin_loop() {}
}

pub use {
    __dbg as dbg, __eprint as eprint, __eprintln as eprintln, __print as print,
    __println as println, __thread_local as thread_local,
};

/// The preludes, with the macros above in place of the real ones, and the traits of `Probe`.
pub mod prelude {
    macro_rules! editions {
        ($($edition:ident),*) => {$(
            pub mod $edition {
                pub use std::prelude::$edition::*;

                pub use crate::inspect::{ViaBytes as _, ViaInspect as _, ViaReference as _};
                pub use crate::mentions::{ViaExtent as _, ViaParts as _, ViaScan as _};
                pub use crate::{dbg, eprint, eprintln, print, println, thread_local};
            }
        )*};
    }

    editions!(v1, rust_2015, rust_2018, rust_2021, rust_2024);
}
