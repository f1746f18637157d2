//! The signatures of `atomic_wait`, for asking rustc what is wrong with a file as it was written.

use std::sync::atomic::AtomicU32;

pub fn wait(_: &AtomicU32, _: u32) {}
pub fn wake_one(_: *const AtomicU32) {}
pub fn wake_all(_: *const AtomicU32) {}
