//! `measure`: every experiment that the book draws on, in one run.

mod machine;
mod rounds;
mod studies;

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::Result;
use indicatif::ProgressBar;

pub use self::machine::cores;
use self::studies::Study;
pub use self::studies::planned_subjects;
use crate::commands::print;
use crate::fairness::{self, Load, WARM_UP};
use crate::record::{self, Method, Record};
use crate::store_buffering::{self, Orderings};
use crate::{Contender, counter, progress, standings, unfenced_peterson};

/// How often the counter experiment is repeated.
const COUNTER_RUNS: usize = 5;
/// The locks of the long fairness experiment.
const FAIRNESS_LOCKS: &str = "tas ticket pthread";

/// Measures the locks on this machine, for the book's charts.
#[derive(Debug, clap::Args)]
pub struct Measure {
    /// Take seconds instead of minutes, for figures that are mostly noise
    #[arg(long)]
    quick: bool,
    /// Write here, and leave the book's measurements as they are
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

/// How long to spend.
#[derive(Clone, Copy)]
struct Pace {
    rounds: usize,
    round: Duration,
    /// For each lock of the long fairness experiment, and for each hardware test.
    long: Duration,
    counter_entries: u64,
}

impl Pace {
    const FULL: Self = Self {
        rounds: 7,
        round: Duration::from_millis(40),
        long: Duration::from_secs(5),
        counter_entries: 10_000_000,
    };
    const QUICK: Self = Self {
        rounds: 1,
        round: Duration::from_millis(15),
        long: Duration::from_millis(200),
        counter_entries: 1_000_000,
    };
}

impl Measure {
    /// Measures, writes the record to `--out` or else `default_out`, and prints how the book's locks
    /// stand against their peers. A file that was there is kept under another name.
    pub fn run(self, default_out: &Path) -> Result<()> {
        let out = self.out.as_deref().unwrap_or(default_out);
        // Find a bad path now, and not after minutes of measuring.
        record::require_writable(out)?;
        let record = measure(if self.quick { Pace::QUICK } else { Pace::FULL })?;
        let copy = record.save(out)?;

        print(&standings::describe(&record))?;
        print(&format!("Wrote {}.", out.display()))?;
        if let Some(copy) = copy {
            print(&format!("The measurements that it replaced are in {}.", copy.display()))?;
        }
        if self.out.is_none() {
            print("`cargo book serve` and `cargo book build` now draw the charts from yours.")?;
        }
        Ok(())
    }
}

fn measure(pace: Pace) -> Result<Record> {
    let observer = machine::Observer::start()?;
    let studies = studies::all(cores())?;
    let fairness_locks = studies::locks(FAIRNESS_LOCKS)?;

    let trials = pace.rounds * studies.iter().map(Study::trials).sum::<usize>();
    let planned =
        (pace.round + WARM_UP) * trials as u32 + pace.long * (2 + fairness_locks.len() as u32);
    let bar = progress::bar(planned.as_millis() as u64, "counter");

    let none = Contender::named("none")?;
    let race = counter::Trial { threads: 2, entries: pace.counter_entries, limit: pace.long };
    let counter = (0..COUNTER_RUNS).map(|_| race.run(none, |_| {})).collect::<Result<_>>()?;

    let share = pace.long / Orderings::ALL.len() as u32;
    let test = |orderings| store_buffering::run(orderings, share, stage(&bar, "store buffering"));
    let store_buffering = Orderings::ALL.into_iter().map(test).collect::<Result<_>>()?;
    let unfenced_peterson = unfenced_peterson::run(pace.long, stage(&bar, "unfenced Peterson"))?;

    let long = fairness::Trial { load: Load::bare(6), time: pace.long, timed: false };
    let compete = |lock| rounds::checked(long.run(lock, stage(&bar, "fairness"))?);
    let fairness = fairness_locks.into_iter().map(compete).collect::<Result<_>>()?;

    let studies = rounds::run(&studies, pace.rounds, pace.round, &bar)?;

    Ok(Record {
        version: record::VERSION,
        machine: observer.finish()?,
        method: Method {
            rounds: pace.rounds,
            round_ms: pace.round.as_millis() as u64,
            warm_up_ms: WARM_UP.as_millis() as u64,
            step_ns: machine::step_ns(),
        },
        counter,
        store_buffering,
        unfenced_peterson,
        fairness,
        studies,
    })
}

/// Names the next stretch of the bar, and returns what moves the bar through it.
fn stage(bar: &ProgressBar, name: &'static str) -> impl FnMut(Duration) {
    bar.set_message(name);
    let start = bar.position();
    move |so_far| bar.set_position(start + so_far.as_millis() as u64)
}
