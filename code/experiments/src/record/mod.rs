//! The file of measurements that the book's charts are drawn from.

mod view;

use std::collections::BTreeMap;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

pub use self::view::Measurements;
use crate::fairness::{Load, Waits};
use crate::stats::Summary;
use crate::{counter, fairness, store_buffering};

/// The version of the format. It changes when an old file can no longer be drawn.
pub const VERSION: u32 = 1;

/// Everything that one `cargo book measure` found.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Record {
    /// The [`VERSION`] that wrote it.
    pub version: u32,
    /// Where it was measured.
    pub machine: Machine,
    /// How.
    pub method: Method,
    /// Repeats of the counter experiment with no lock.
    pub counter: Vec<counter::Report>,
    /// The store-buffering test under each choice of orderings.
    pub store_buffering: Vec<store_buffering::Report>,
    /// Peterson's lock, too weakly ordered and then correct.
    pub unfenced_peterson: Vec<fairness::Report>,
    /// One long fairness experiment for each of a few locks.
    pub fairness: Vec<fairness::Report>,
    /// Comparisons by name, each of some locks under some loads. A file need not have them all.
    pub studies: BTreeMap<String, Vec<Reading>>,
}

/// The machine and the compiler.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Machine {
    /// The processor's own name for itself.
    pub processor: String,
    /// How many threads can run at once.
    pub cores: usize,
    /// The operating system and the architecture.
    pub system: String,
    /// The compiler's version and optimisation level.
    pub compiler: String,
    /// The share of the processors that other programs used meanwhile, from 0 to 1.
    pub busy: f64,
}

/// How the studies were run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Method {
    /// How often each lock met each load.
    pub rounds: usize,
    /// How long each round was counted.
    pub round_ms: u64,
    /// How long it ran before that.
    pub warm_up_ms: u64,
    /// The time of one step of work.
    pub step_ns: f64,
}

/// One lock under one load, over all rounds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Cell {
    /// The lock's name.
    pub lock: String,
    /// What was asked of it.
    #[serde(flatten)]
    pub load: Load,
    /// Entries a second.
    pub per_second: Summary,
    /// The median of the rounds' [spreads](crate::stats::spread).
    pub spread: f64,
    /// If waits were timed, the median of each percentile and the worst wait of any round.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub waits: Option<Waits>,
}

/// A [`Cell`], with what only some studies and some files have.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Reading {
    /// The lock, its load and its throughput.
    #[serde(flatten)]
    pub cell: Cell,
    /// How many rounds it had, which can be more than the [`Method`] gives every study.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rounds: Option<usize>,
    /// How many microseconds each holder asked to sleep.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sleep_us: Option<u32>,
    /// How many operations in a hundred were writes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub writes_percent: Option<u32>,
    /// The median processor time of all threads for one entry. In `long-wait`, the waiter's alone.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub processor_ns: Option<f64>,
    /// The median number of cores that the threads kept busy.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cores: Option<f64>,
}

impl From<Cell> for Reading {
    fn from(cell: Cell) -> Self {
        Self {
            cell,
            rounds: None,
            sleep_us: None,
            writes_percent: None,
            processor_ns: None,
            cores: None,
        }
    }
}

impl Record {
    /// The readings of a study, or none if the record lacks it.
    pub fn study(&self, name: &str) -> &[Reading] {
        self.studies.get(name).map_or(&[], Vec::as_slice)
    }

    /// Reads a file that [`save`](Self::save) wrote.
    pub fn load(path: &Path) -> Result<Self> {
        let read = || Self::parse(fs::read_to_string(path)?.trim_start_matches('\u{feff}'));
        read().with_context(|| {
            format!("cannot use {}; `cargo book measure` records it afresh", path.display())
        })
    }

    fn parse(text: &str) -> Result<Self> {
        #[derive(Deserialize)]
        struct Versioned {
            version: u32,
        }
        let Versioned { version } = serde_json::from_str(text)?;
        ensure!(version == VERSION, "it is in version {version} of the format, not {VERSION}");
        Ok(serde_json::from_str(text)?)
    }

    /// Replaces the file at `path` in one step. If there was one, returns where its copy is.
    pub fn save(&self, path: &Path) -> Result<Option<PathBuf>> {
        let mut draft = draft_beside(path)?;
        let write = || {
            writeln!(draft, "{}", serde_json::to_string_pretty(self)?)?;
            draft.as_file().sync_all()?;
            let copy = path.exists().then(|| keep_copy(path)).transpose()?;
            draft.persist(path)?;
            anyhow::Ok(copy)
        };
        write().with_context(|| format!("cannot write {}", path.display()))
    }
}

/// Fails as saving to `path` would, before any time has gone into a record.
pub(crate) fn require_writable(path: &Path) -> Result<()> {
    draft_beside(path).map(drop)
}

/// Makes a file that can be renamed to `path`, and has the permissions of any new file.
fn draft_beside(path: &Path) -> Result<tempfile::NamedTempFile> {
    ensure!(!path.is_dir(), "cannot write {}: it is a folder", path.display());
    let folder = path.parent().unwrap_or(path);
    let draft = tempfile::Builder::new().make_in(folder, |path| fs::File::create_new(path));
    draft.with_context(|| format!("cannot write {}", path.display()))
}

/// Copies `name` to the first free one of `name.1.bak`, `name.2.bak` and so on.
fn keep_copy(path: &Path) -> Result<PathBuf> {
    let mut names = (1..=u32::MAX).map(|n| path.with_added_extension(format!("{n}.bak")));
    let copy = names.find(|name| !name.exists()).context("no name is free for a copy")?;
    fs::copy(path, &copy).with_context(|| format!("cannot keep a copy as {}", copy.display()))?;
    Ok(copy)
}
