//! Processes, their limits and their folders. All that differs between systems is in `os`.

pub mod child;
#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
pub mod os;
pub mod scratch;
pub mod usage;

pub use child::{Ended, Exit, Purpose, patience, run};
pub use os::limit_compiler;
