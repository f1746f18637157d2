//! Keeps what is slow to build between checks.
//!
//! An entry is one file that ends in its own checksum, and is replaced whole or not at all. So one
//! that is missing, damaged or being written by another process is simply not found, and no lock is
//! needed. A cache that cannot be written only costs time.

use std::fs;
use std::path::PathBuf;

use xxhash_rust::xxh3::xxh3_128_with_seed;

use crate::scratch::write_whole;

pub struct Cache(pub Option<PathBuf>);

impl Cache {
    pub fn get(&self, name: &str, key: u64) -> Option<Vec<u8>> {
        let mut bytes = fs::read(self.path(name, key)?).ok()?;
        let (contents, sum) = bytes.split_last_chunk()?;
        let (intact, length) = (checksum(contents, key) == *sum, contents.len());
        bytes.truncate(length);
        intact.then_some(bytes)
    }

    pub fn put(&self, name: &str, key: u64, contents: &[u8]) {
        if let (Some(folder), Some(path)) = (&self.0, self.path(name, key)) {
            _ = fs::create_dir_all(folder);
            _ = write_whole(&path, &[contents, &checksum(contents, key)].concat());
        }
    }

    fn path(&self, name: &str, key: u64) -> Option<PathBuf> {
        Some(self.0.as_ref()?.join(format!("{name}-{key:016x}.bin")))
    }
}

fn checksum(contents: &[u8], key: u64) -> [u8; 16] {
    xxh3_128_with_seed(contents, key).to_le_bytes()
}
