//! Each question is answered in a worker process, so that nothing a file does can harm its caller.
//!
//! The `client` starts a `worker` and reads its answer from a scratch folder (`files`). In the
//! worker, a `watchdog` keeps the limits. All that differs between systems is in `os`.

mod child;
mod client;
mod files;
#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod os;
mod remembered;
pub mod usage;
mod watchdog;
mod worker;

pub use child::{Ended, Exit, Role, run};
pub use client::{Checker, Stop, TIME_LIMIT};
pub use os::limit_compiler;
pub use watchdog::{MEMORY_LIMIT, patience};
pub use worker::serve_if_asked;
