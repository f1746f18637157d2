//! What a `holds` assumes and why a verdict is `unknown`, as data, and the words for each.

use std::fmt::{self, Display, Formatter};

use serde::{Deserialize, Serialize};

/// Something that a `holds` rests on. It is shown as a phrase that follows the word "given".
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
#[allow(missing_docs, reason = "the words below say what each is")]
pub enum Assumption {
    FairScheduler,
    FreeLocksAreTaken,
    FirstMutexIsTaken,
    EntryBeginsWithTheMutex,
    FinitelyManySpuriousEvents,
    FirstValues { count: usize, of: String, entries: Option<usize> },
    StoreBuffers(usize),
    PanicEndsTheProgram,
    NoOverflow(String),
    NoRace,
    StoresAreSeen,
    Entries { count: usize, by_fewer: Option<(usize, usize)>, after_alone: Option<usize> },
    Rounds { count: u8, one_beyond: Option<usize> },
    NoLoadBuffering,
}

impl Display for Assumption {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::FairScheduler => f.write_str(
                "a fair scheduler, which lets every thread that can run do so in the end",
            ),
            Self::FreeLocksAreTaken => f.write_str(
                "that a thread gets a lock in the end, if the lock is free again and again",
            ),
            Self::FirstMutexIsTaken => {
                f.write_str("that a thread gets the mutex with which its entry begins")
            }
            Self::EntryBeginsWithTheMutex => {
                f.write_str("that a thread's entry begins when it first has the mutex")
            }
            Self::FinitelyManySpuriousEvents => {
                f.write_str("that spurious failures and wakeups do not go on for ever")
            }
            Self::FirstValues { count, of, entries } => {
                write!(f, "the first {count} values of {of}")?;
                entries.map_or(Ok(()), |entries| write!(f, ", which last for {entries} entries"))
            }
            Self::StoreBuffers(entries) => write!(f, "store buffers of up to {entries} entries"),
            Self::PanicEndsTheProgram => f.write_str("that a panic ends the program"),
            Self::NoOverflow(name) => {
                write!(
                    f,
                    "that arithmetic on `{name}`, which only times a pause, does not overflow"
                )
            }
            Self::NoRace => {
                f.write_str("sequential consistency, since after a race anything can happen")
            }
            Self::StoresAreSeen => f.write_str("that every store is seen in the end"),
            Self::Entries { count, by_fewer, after_alone } => {
                write!(f, "up to {count} entries in all")?;
                by_fewer.map_or(Ok(()), |(more, threads)| {
                    write!(f, ", or {more} by {threads} threads")
                })?;
                after_alone.map_or(Ok(()), |alone| {
                    write!(f, ", or one after up to {alone} by a thread alone")
                })
            }
            Self::Rounds { count, one_beyond } => {
                write!(f, "up to {count} rounds of a loop that writes")?;
                one_beyond.map_or(Ok(()), |entries| write!(f, ", or one beyond {entries} entries"))
            }
            Self::NoLoadBuffering => f.write_str(
                "no load buffering: no load sees a store that its own thread's later steps lead to",
            ),
        }
    }
}

/// Why a verdict is unknown. It is shown as sentences.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
#[allow(missing_docs, reason = "the words below say what each is")]
pub enum Reason {
    Pending,
    /// The worker died, or the code cannot be modelled.
    Stopped(String),
    Unrepeated,
    AlreadyFailed,
    CutShort {
        limit: Limit,
        growth: Option<Growth>,
        schedules: Option<usize>,
    },
    WaitOutlastsBound {
        counters: String,
        are_numbers: bool,
    },
}

/// What kept a search from its end. A place is in words, such as `line 12`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
#[allow(missing_docs, reason = "the words below say what each is")]
pub enum Limit {
    States(usize),
    Time,
    Threads(usize),
    EndlessLoop(String),
    LongCall { at: String, steps: usize },
    Panic,
    Early,
    Choice { what: String, at: String },
    WeakSteps(usize),
    WeakTime,
    WeakThreads(usize),
    WeakLongCall(String),
    RestlessWait(String),
}

/// What made a search too big.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
#[allow(missing_docs, reason = "the words below say what each is")]
pub enum Growth {
    Loop { at: String, states: usize },
    Variable { name: String, values: usize },
    Interleavings,
}

impl Display for Reason {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Pending => f.write_str("Not yet checked."),
            Self::Stopped(why) => write!(f, "No verdict: {}.", why.trim_end_matches('.')),
            Self::Unrepeated => {
                f.write_str("The search found a failure that the real code did not repeat.")
            }
            Self::AlreadyFailed => {
                f.write_str("Not decided, since another failure was found first.")
            }
            Self::CutShort { limit, growth, schedules } => {
                let sampled = schedules
                    .map(|count| format!(" in {count} random schedules"))
                    .unwrap_or_default();
                write!(f, "No failure was found{sampled}, but {limit}.")?;
                growth.as_ref().map_or(Ok(()), |growth| write!(f, " {growth}"))
            }
            Self::WaitOutlastsBound { counters, are_numbers } => write!(
                f,
                "A thread can wait for as long as the search follows {counters}, so it cannot tell how the wait ends. Try a copy {}",
                match are_numbers {
                    true =>
                        "that counts in 8 bits, or modulo a small number, which is followed all the way round.",
                    false => "that keeps less there, and counts modulo a small number such as 4.",
                }
            ),
        }
    }
}

impl Display for Limit {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        const WEAK: &str = "the search of Rust's orderings";
        match self {
            Self::States(states) => {
                write!(f, "the search stopped at its limit, after {states} states")
            }
            Self::Time => f.write_str("the search stopped at its time limit"),
            Self::Threads(most) => {
                write!(f, "every schedule can be tried only for up to {most} threads")
            }
            Self::EndlessLoop(at) => {
                write!(f, "the loop at {at} goes on without touching shared memory")
            }
            Self::LongCall { at, steps } => write!(
                f,
                "a call was still going at {at} after {steps} steps, and never in the same state twice. \
                 If it is meant to wait without limit, write a `loop` or `while` and cap its counters; if it only repeats, try two or three rounds"
            ),
            Self::Panic => f.write_str("the code can panic, and nothing is known of what follows"),
            Self::Early => f.write_str("the search stopped early"),
            Self::Choice { what, at } => write!(f, "at {at} the checker cannot try {what}"),
            Self::WeakSteps(steps) => write!(f, "{WEAK} stopped at its limit, after {steps} steps"),
            Self::WeakTime => write!(f, "{WEAK} stopped at its time limit"),
            Self::WeakThreads(most) => write!(f, "{WEAK} takes only up to {most} threads"),
            Self::WeakLongCall(at) => write!(
                f,
                "with values that the orderings allow, a call goes on too long to follow at {at}"
            ),
            Self::RestlessWait(what) => write!(
                f,
                "a wait keeps changing {what}, so the search cannot tell how it ends. Try a copy in which that takes fewer values"
            ),
        }
    }
}

impl Display for Growth {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Loop { at, states } => write!(
                f,
                "One thread comes to {at} in {states} different local states. Try fewer rounds of the loop there, or keep less from one round to the next."
            ),
            Self::Variable { name, values } => {
                write!(f, "`{name}` took {values} values. Try a copy in which it has fewer.")
            }
            Self::Interleavings => f.write_str("Try fewer threads, or a longer time limit."),
        }
    }
}
