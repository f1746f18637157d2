//! Builds the crates under the engine's `model/`, each when it is first needed.
//!
//! rustc reads a copy in the scratch folder, so nothing that happens to the cache can disturb it.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{env, fs};

use xxhash_rust::xxh3::xxh3_64;

use super::cache::Cache;
use super::rustc::Rustc;
use super::write;
use crate::Error;
use crate::system::usage;

/// Where the libraries are, as seen from the model's source and from the checked crate.
const LIBRARIES: &str = "../libraries";

#[derive(Debug)]
pub struct ModelCrate {
    pub name: &'static str,
    /// A path from `model/`.
    pub root: &'static str,
    pub edition: &'static str,
    pub externs: &'static [Extern<'static>],
}

/// A crate, and the name by which code reaches it.
pub type Extern<'a> = (&'a str, &'static ModelCrate);

pub struct Model {
    source: PathBuf,
    libraries: PathBuf,
    cache: Cache,
    trusts_cache: Cell<bool>,
    /// The hash of each library that is in place.
    ready: RefCell<BTreeMap<&'static str, u64>>,
}

impl Model {
    pub fn new(scratch: &Path, cache: Option<&Path>) -> Self {
        Self {
            source: scratch.join("model"),
            libraries: scratch.join("libraries"),
            cache: Cache(cache.map(Path::to_owned)),
            trusts_cache: Cell::new(true),
            ready: RefCell::default(),
        }
    }

    /// The arguments that give rustc these crates.
    pub fn flags(&self, externs: &[Extern<'_>]) -> Result<Vec<String>, Error> {
        let mut provided = self.provide_all(externs);
        // One may have failed to build on another that an earlier compiler left in the cache.
        if provided.is_err() && !self.ready.borrow().is_empty() {
            self.distrust_cache();
            provided = self.provide_all(externs);
        }
        provided.map(|_| extern_flags(externs))
    }

    /// Builds everything afresh from now on, and replaces what the cache has.
    pub fn distrust_cache(&self) {
        self.trusts_cache.set(false);
        self.ready.take();
    }

    fn provide_all(&self, externs: &[Extern<'_>]) -> Result<Vec<u64>, Error> {
        externs.iter().map(|(_, part)| self.provide(part)).collect()
    }

    /// Puts a library in place, and returns its hash.
    fn provide(&self, part: &ModelCrate) -> Result<u64, Error> {
        if let Some(&hash) = self.ready.borrow().get(part.name) {
            return Ok(hash);
        }
        // The key has the way in which the compiler is chosen, since several may be in use side by
        // side. It lacks the version: asking takes time, and rustc refuses another's libraries.
        let compiler = ["RUSTC", "RUSTUP_TOOLCHAIN"].map(env::var_os);
        let inputs = (engine::MODEL_HASH, compiler, part, self.provide_all(part.externs)?);
        let key = xxh3_64(format!("{inputs:?}").as_bytes());
        let library = self.libraries.join(format!("lib{}.rlib", part.name));
        let cached = || self.cache.get(part.name, key).filter(|_| self.trusts_cache.get());
        let build = || {
            let _turn = self.cache.turn_to_build();
            cached().map_or_else(|| self.build(part, &library, key), Ok)
        };
        let bytes = cached().map_or_else(|| usage::excused(build), Ok)?;
        write(&library, &bytes)?;
        Ok(*self.ready.borrow_mut().entry(part.name).or_insert(xxh3_64(&bytes)))
    }

    fn build(&self, part: &ModelCrate, library: &Path, key: u64) -> Result<Vec<u8>, Error> {
        for (name, text) in engine::MODEL_FILES {
            write(&self.source.join(name), text.as_bytes())?;
        }
        let mut rustc = Rustc::new(&self.source, part.root, part.name, part.edition);
        rustc.args(["--crate-type=rlib", "-Copt-level=2", "--out-dir", LIBRARIES]);
        rustc.args(extern_flags(part.externs));
        rustc.run(None)?.expect_built(concat!(
            "cannot build the checker's model, which needs Rust ",
            env!("CARGO_PKG_RUST_VERSION"),
            " or later"
        ))?;
        fs::read(library)
            .inspect(|bytes| self.cache.put(part.name, key, bytes))
            .map_err(|error| Error::machine(format!("rustc left no library: {error}")))
    }
}

fn extern_flags(externs: &[Extern<'_>]) -> Vec<String> {
    let flag =
        |(name, part): &Extern<'_>| format!("--extern={name}={LIBRARIES}/lib{}.rlib", part.name);
    externs.iter().map(flag).chain([format!("-Ldependency={LIBRARIES}")]).collect()
}
