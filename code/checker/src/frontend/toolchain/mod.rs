//! Compiles with the reader's `rustc`, and tells the faults of a file from those of the machine.

mod cache;
pub mod cargo;
mod diagnostic;
mod hermetic;
mod model;
mod rustc;

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::env::consts::{DLL_PREFIX, DLL_SUFFIX, EXE_SUFFIX};
use std::fs;
use std::path::{Path, PathBuf};

pub use diagnostic::{Diagnostic, Span};
pub use model::{Extern, ModelCrate};
pub use rustc::identity;

use engine::clock::Clock;
use xxhash_rust::xxh3::xxh3_64;

use crate::system::usage;
use crate::{Error, Source};
use cache::Cache;
use model::Model;
use rustc::{Rustc, RustcResult};

/// The name of the crate that is made of the checked files.
const CRATE_NAME: &str = "subject";

/// One compilation of files that have been written with [`Toolchain::write`].
#[derive(Clone, Copy, Debug)]
pub struct Unit<'a> {
    pub root: &'a str,
    pub edition: &'a str,
    /// Each is built, or fetched from the cache, when it is first named here.
    pub externs: &'a [Extern<'a>],
    pub product: Product,
    /// Further arguments for rustc.
    pub flags: &'a [&'a str],
}

#[derive(Clone, Copy, Debug)]
pub enum Product {
    /// The file at [`Toolchain::library`].
    Library,
    /// The file at [`Toolchain::executable`].
    Executable,
    /// Only rustc's opinion.
    Nothing,
}

pub struct Toolchain<'a> {
    /// What messages call the checked file.
    name: &'a str,
    /// Holds the crate's files, and what rustc makes of them.
    folder: PathBuf,
    /// The hash of each of those files.
    written: RefCell<BTreeMap<String, u64>>,
    /// The libraries that other workers of the same client have made.
    builds: Option<Cache>,
    model: Model,
    clock: &'a Clock,
    sealed: bool,
}

impl<'a> Toolchain<'a> {
    /// `scratch` is a folder to work in. For `sealed`, see [`crate::Checker::sealed`].
    pub fn new(
        source: &'a Source,
        scratch: &Path,
        cache: Option<&Path>,
        clock: &'a Clock,
        sealed: bool,
    ) -> Result<Self, Error> {
        if sealed {
            hermetic::refuse_assembly(source)?;
        }
        Ok(Self {
            name: &source.files[0].name,
            folder: scratch.join("crate"),
            written: RefCell::default(),
            builds: None,
            model: Model::new(scratch, cache),
            clock,
            sealed,
        })
    }

    /// Takes libraries from `builds`, and leaves them there. A sealed file is always compiled.
    pub fn sharing(self, builds: Option<&Path>) -> Self {
        let builds = builds.filter(|_| !self.sealed).map(|folder| Cache(Some(folder.to_owned())));
        Self { builds, ..self }
    }

    /// Adds a file to the crate, or replaces it. Its name ends in `.rs`, and may have folders.
    pub fn write(&self, name: &str, text: &str) -> Result<(), Error> {
        self.written.borrow_mut().insert(name.to_owned(), xxh3_64(text.as_bytes()));
        write(&self.folder.join(name), text.as_bytes())
    }

    pub fn library(&self) -> PathBuf {
        self.folder.join(format!("{DLL_PREFIX}{CRATE_NAME}{DLL_SUFFIX}"))
    }

    pub fn executable(&self) -> PathBuf {
        self.folder.join(format!("{CRATE_NAME}{EXE_SUFFIX}"))
    }

    /// Returns the errors in the crate's code, which are none if it compiled.
    pub fn compile(&self, unit: Unit<'_>) -> Result<Vec<Diagnostic>, Error> {
        let (Some(builds), Product::Library) = (&self.builds, unit.product) else {
            return self.compile_afresh(unit);
        };
        let key = xxh3_64(format!("{:?}", (&self.written, unit)).as_bytes());
        if let Some(library) = builds.get(CRATE_NAME, key) {
            return write(&self.library(), &library).map(|()| Vec::new());
        }
        let errors = self.compile_afresh(unit)?;
        if errors.is_empty() {
            builds.put(CRATE_NAME, key, &fs::read(self.library())?);
        }
        Ok(errors)
    }

    fn compile_afresh(&self, unit: Unit<'_>) -> Result<Vec<Diagnostic>, Error> {
        let mut outcome = self.run(unit)?;
        if outcome.may_be_the_machines_fault() {
            usage::excused(|| self.prove_working(unit))?;
            outcome = self.run(unit)?;
        }
        let errors = match outcome {
            RustcResult::Built => Vec::new(),
            RustcResult::Rejected(errors) => errors,
            RustcResult::OutOfMemory => {
                return Err(Error::new(format!("rustc runs out of memory on {}", self.name)));
            }
            RustcResult::Failed(why) => return Err(Error::machine(why)),
        };
        match self.sealed {
            true => self.unseal(unit, errors),
            false => Ok(errors),
        }
    }

    fn run(&self, unit: Unit<'_>) -> Result<RustcResult, Error> {
        let mut rustc = Rustc::new(&self.folder, unit.root, CRATE_NAME, unit.edition);
        let (flags, emit): (&[_], _) = match unit.product {
            // It is not stripped: on macOS, Rust 1.95 to 1.97 can strip a library so that it will not load.
            Product::Library => (&["--crate-type=cdylib", "-Ccodegen-units=1"], "--emit=link"),
            Product::Executable => (&["-O", "-Coverflow-checks=on"], "--emit=link"),
            Product::Nothing => (&["--crate-type=lib"], "--emit=metadata"),
        };
        rustc.args(flags).args([emit]).args(unit.flags).args(self.model.flags(unit.externs)?);
        if self.sealed {
            hermetic::record_inputs(&mut rustc, &self.folder)?;
        }
        rustc.run(Some(self.clock))
    }

    /// Compiles a crate that cannot be wrong in the way that `unit` is compiled, and mends the
    /// model if that is what stands in the way.
    fn prove_working(&self, unit: Unit<'_>) -> Result<(), Error> {
        const ROOT: &str = "known_good.rs";
        let uses = unit.externs.iter().map(|(name, _)| format!("extern crate {name} as _;\n"));
        self.write(ROOT, &(uses.collect::<String>() + "fn main() {}"))?;
        let mut outcome = self.run(Unit { root: ROOT, ..unit })?;
        if outcome.cannot_load_a_crate() {
            self.model.distrust_cache();
            outcome = self.run(Unit { root: ROOT, ..unit })?;
        }
        outcome.expect_built("rustc cannot build even an empty file")
    }
}

fn write(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    fs::create_dir_all(path.parent().unwrap_or(path))
        .and_then(|()| fs::write(path, bytes))
        .map_err(|error| Error::machine(format!("cannot write {}: {error}", path.display())))
}
