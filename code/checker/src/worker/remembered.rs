//! Keeps answers between runs, each in a file that is named for its question.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use serde::Serialize;
use serde::de::DeserializeOwned;
use xxhash_rust::xxh3::xxh3_128;

use super::files;
use crate::frontend::toolchain;
use crate::{Error, ErrorKind};

/// The file for one question. With the answer, it has the compiler and the limit on memory.
pub struct Remembered(PathBuf);

/// Another compiler has another `std`, and may drop or lay out values differently.
pub fn compiler() -> Option<&'static str> {
    static COMPILER: OnceLock<Option<String>> = OnceLock::new();
    COMPILER.get_or_init(|| toolchain::identity().ok()).as_deref()
}

impl Remembered {
    pub fn new(folder: &Path, question: &[u8]) -> Self {
        Self(folder.join(format!("{:032x}.json", xxh3_128(question))))
    }

    /// An answer stands whatever the limit on memory, but a fault may not.
    pub fn recall<T: DeserializeOwned>(&self, memory: u64) -> Option<Result<T, Error>> {
        let (answer, by, limit): (Result<T, Error>, String, u64) = files::load(&self.0)?;
        (by == compiler()? && (answer.is_ok() || limit == memory)).then_some(answer)
    }

    /// Keeps an answer, or a fault of the file. A folder that cannot be written only costs time.
    pub fn keep<T: Serialize>(&self, memory: u64, answer: &Result<T, Error>) {
        if answer.as_ref().err().is_none_or(|error| error.kind() == ErrorKind::File) {
            _ = self.0.parent().map(fs::create_dir_all);
            _ = files::publish(&self.0, &(answer, compiler(), memory));
        }
    }
}
