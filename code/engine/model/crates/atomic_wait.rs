//! The `atomic_wait` that a checked file is compiled against.

pub use model::model::{wait, wake_all, wake_one};
