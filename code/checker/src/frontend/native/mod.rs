//! Runs a file with the real `std`, on real threads. Nothing here gives a verdict.

mod harness;

use std::path::Path;
use std::process::Command;
use std::time::Duration;

use serde::{Deserialize, Serialize};

pub use harness::Harness;

use crate::frontend::compile::{self, EDITIONS};
use crate::frontend::toolchain::{Diagnostic, Product, Toolchain, Unit, cargo};
use crate::system::{self, Exit, Purpose};
use crate::{Error, Source};

/// How long a run may take, by the clock.
const TIME: Duration = Duration::from_secs(8);
const MEMORY_BYTES: u64 = 1 << 30;
const OUTPUT_BYTES: usize = 100_000;

/// What came of a run.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Ran {
    /// What it printed, on standard output and standard error.
    pub output: String,
    /// How it ended.
    pub ending: Ending,
}

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Ending {
    /// By itself, with this status.
    Status(i32),
    /// It did something illegal, or aborted.
    Crashed,
    /// It was stopped at the limit on time.
    OutOfTime,
    /// It was stopped at the limit on memory.
    OutOfMemory,
    /// It was stopped at the limit on output.
    TooMuchOutput,
}

impl std::fmt::Display for Ending {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Status(0) => write!(f, "The program finished."),
            Self::Status(101) => write!(f, "The program panicked."),
            Self::Status(status) => write!(f, "The program ended with status {status}."),
            Self::Crashed => write!(f, "The program crashed."),
            Self::OutOfTime => write!(
                f,
                "Stopped at the time limit: the program was still running after {} s. It may be \
                 deadlocked, or in an endless loop.",
                TIME.as_secs()
            ),
            Self::OutOfMemory => {
                write!(f, "Stopped: the program used over {} GB of memory.", MEMORY_BYTES >> 30)
            }
            Self::TooMuchOutput => {
                write!(f, "Stopped: the program printed over {} kB of output.", OUTPUT_BYTES / 1000)
            }
        }
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct NativeRun {
    pub threads: usize,
}

impl NativeRun {
    pub const NAME: &str = "run";

    pub fn carry_out(
        &self,
        source: &Source,
        toolchain: &Toolchain<'_>,
        cache: &Path,
    ) -> Result<Ran, Error> {
        // What only looks like a lock cannot be called as one.
        if let Some(why) = self.build(source, &Harness::of(source), toolchain, cache)? {
            let note = format!(
                "The file compiles, but the counter experiment cannot use its lock: {why}."
            );
            self.build(source, &Harness::saying(&note), toolchain, cache)?;
        }
        execute(&toolchain.executable())
    }

    /// If the file compiles but the calls of its lock do not, returns what rustc says of those.
    fn build(
        &self,
        source: &Source,
        harness: &Harness,
        toolchain: &Toolchain<'_>,
        cache: &Path,
    ) -> Result<Option<String>, Error> {
        let root = compile::write_as_written(source, &harness.code(self.threads), toolchain)?;
        let mut flags = Vec::from_iter(harness.flags().iter().map(ToString::to_string));
        for (index, (name, _)) in source.files().enumerate() {
            flags.push(format!("--remap-path-prefix={index}.rs={name}"));
        }
        let compile = |edition, flags: &[String]| {
            let flags = &Vec::from_iter(flags.iter().map(String::as_str));
            let product = Product::Executable;
            toolchain.compile(Unit { root: &root, edition, externs: &[], product, flags })
        };

        let editions = source.package.edition.as_deref().map_or(EDITIONS, |edition| [edition; 2]);
        let mut errors = compile(editions[0], &flags)?;
        let is_missed = |(name, _): &(&str, &str)| errors.iter().any(|error| error.misses(name));
        let missed = Vec::from_iter(cargo::CRATES.into_iter().filter(is_missed));
        if !missed.is_empty() {
            for one in missed {
                flags.extend(cargo::provide(one, cache)?);
            }
            errors = compile(editions[0], &flags)?;
        }
        if errors.is_empty() || compile(editions[1], &flags)?.is_empty() {
            return Ok(None);
        }
        // An error in the harness follows from one in the file, if the file has any.
        let lines = source.text().lines().count();
        let is_own = |error: &Diagnostic| {
            let name = &source.files[0].name;
            error.spans.iter().any(|span| span.file_name != *name || span.line_start <= lines)
        };
        if errors.iter().any(is_own) {
            errors.retain(is_own);
        } else if matches!(harness, Harness::Lock(_)) {
            return Ok(Some(errors.remove(0).message));
        }
        Err(compile::does_not_compile(source, errors))
    }
}

fn execute(program: &Path) -> Result<Ran, Error> {
    let mut command = Command::new(program);
    command.env("RUST_TEST_NOCAPTURE", "1");
    let mut limit = None;
    let start = std::time::Instant::now();
    let ended = system::run(command, Purpose::Tool, TIME, &mut |child, printed| {
        limit = (system::os::memory_of(child) > MEMORY_BYTES).then_some(Ending::OutOfMemory);
        limit.is_some() || printed > OUTPUT_BYTES || start.elapsed() > TIME
    })?;
    let ending = match ended.exit {
        _ if ended.printed.len() > OUTPUT_BYTES => Ending::TooMuchOutput,
        Exit::Code(status) => Ending::Status(status),
        Exit::Crashed | Exit::Killed => Ending::Crashed,
        Exit::Stopped | Exit::Hung | Exit::OutOfTime => limit.unwrap_or(Ending::OutOfTime),
    };
    let mut output = ended.printed;
    output.truncate(output.floor_char_boundary(OUTPUT_BYTES));
    Ok(Ran { output, ending })
}
