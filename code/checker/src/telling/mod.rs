//! Puts what a search found into the source's own `names`.
//!
//! The explorer's runs become steps in `narrate`, with `primitives` for those on `std`'s locks. An
//! execution under Rust's orderings is put into rows by `show`, and into words by `explain`.

pub mod explain;
pub mod names;
pub mod narrate;
pub mod primitives;
pub mod show;
