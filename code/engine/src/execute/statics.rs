//! Puts the file's statics back as they were, so that each run starts from the same state.

use std::cell::RefCell;

use super::raw;
use crate::abi::Bytes;

/// Some memory, and what it held.
pub type Saved = (Bytes, Vec<u8>);

thread_local! {
    /// The library is loaded once, however many executors use it in turn.
    static ORIGINALS: RefCell<Vec<Saved>> = const { RefCell::new(Vec::new()) };
}

/// To be called before `bytes` can change.
pub fn save(bytes: Bytes) {
    ORIGINALS.with_borrow_mut(|originals| {
        if !originals.iter().any(|saved| saved.0.covers(bytes)) {
            originals.push((bytes, bytes.view().to_vec()));
        }
    });
}

/// What has been saved, as it is now.
pub fn current() -> Vec<Saved> {
    ORIGINALS.with_borrow(|originals| {
        originals.iter().map(|saved| (saved.0, saved.0.view().to_vec())).collect()
    })
}

/// Goes back to the library as it was loaded, but for `changes`.
pub fn restore(changes: &[Saved]) {
    ORIGINALS.with_borrow_mut(|originals| {
        for (bytes, contents) in originals.iter().rev().chain(changes) {
            // What cannot be written has not changed.
            if bytes.view() != contents {
                raw::write(bytes.address, contents);
            }
        }
        originals.retain(|saved| changes.iter().any(|change| change.0 == saved.0));
    });
}
