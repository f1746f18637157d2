//! Model-checks a lock or a threaded program from its own Rust source.
//!
//! The file is read (`source`), given code that drives it (`driver`) and marks at its loops and raw
//! pointers (`instrument`), and compiled against a `std` whose atomics and locks ask the checker
//! what happens next (`compile`, `toolchain`). The `tasks` run the searches of
//! `mutex-book-engine` on it, as `search` directs, and `telling` turns what they find into
//! [`findings`]. All of that happens in a worker `process`, under limits of time and memory.
//!
//! ```no_run
//! use mutex_book_checker::{Checker, Source, Verify};
//!
//! mutex_book_checker::serve_if_asked();
//! let source = Source::read("peterson.rs".as_ref(), &[])?;
//! println!("{}", Checker::in_this_program()?.ask(&source, &Verify::all(2))?);
//! # Ok::<_, mutex_book_checker::Error>(())
//! ```

mod compile;
mod drawing;
mod driver;
mod error;
pub mod findings;
pub mod html;
mod instrument;
mod keyed;
mod native;
mod process;
mod released;
#[doc(hidden)]
pub mod scratch;
mod search;
mod source;
mod table;
mod tasks;
mod telling;
mod toolchain;

pub use error::{Error, ErrorKind};
pub use findings::{Bypass, Conduct, Count, Memory, Operation, Place, Schedule, Step, Verdict};
pub use native::{Ending, Harness, Ran};
pub use process::{Checker, MEMORY_LIMIT, Stop, TIME_LIMIT, serve_if_asked};
pub use released::{Check, Failure, Finding, Property, Report};
pub use source::{Library, MAX_FILE_BYTES, Source, decode, decode_any, read_text};
pub use table::{Row, printable};
pub use tasks::Task;
pub use tasks::check::Verify;
pub use tasks::game::{Export, Game};
pub use tasks::outcomes::{Endings, OutcomeColumn, OutcomeTable, Outcomes, PROGRAM_PREEMPTIONS};
pub use tasks::play::{Choice, Play, Played};
pub use tasks::solo::Solo;
pub use tasks::traffic::{CRITICAL_ROUNDS, HAND_OFFS, LINE_BYTES, Traffic};

/// The most threads whose interleavings can be searched.
pub const MAX_THREADS: usize = 4;

/// The most threads of which one schedule can be followed.
pub const MAX_CROWD: usize = 64;

/// Changes whenever the checker does.
pub const FINGERPRINT: &str = env!("CHECKER_HASH");
