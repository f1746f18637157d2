//! The part of `mutex-book-checker` that has to be fast, and is therefore built optimised.
//!
//! A file is compiled against a `std` whose atomics and locks ask what happens next (`model/`).
//! Running it again and again on different answers ([`execute`]) gives one automaton for each thread
//! ([`subject`]), which can be made smaller ([`reduce`]). The explorer interleaves those ([`explore`]),
//! and a second search runs them under Rust's orderings ([`weak`]).
//!
//! What is public here is for the checker alone, and changes with it.

#[path = "../model/abi.rs"]
pub mod abi;
pub mod clock;
pub mod execute;
pub mod explore;
pub mod reduce;
pub mod subject;
pub mod weak;

/// Every file under `model/`, as its path from there and its text.
pub const MODEL_FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/model_files.rs"));

/// Changes whenever one of those files does.
pub const MODEL_HASH: &str = env!("MODEL_HASH");
