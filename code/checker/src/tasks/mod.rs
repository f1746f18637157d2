//! The questions that can be put to a compiled file. Each is answered in a worker process.

pub mod check;
pub mod conduct;
pub mod game;
mod interleavings;
mod long_run;
pub mod outcomes;
pub mod play;
pub mod solo;
pub mod traffic;
mod verdicts;
mod weak;

use engine::abi::{SLOTS, Site};
use engine::clock::Clock;
use engine::execute::{self, Executor};
use engine::explore::graph::Cutoff;
use engine::subject::automaton::{Automaton, MAX_CALL_STEPS};
use engine::subject::{Pause, Refusal, Shape};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::compile::Compiled;
use crate::driver::Target;
use crate::telling::names::Names;
use crate::{Error, Source};

/// A question, and the type of its answer. Pass one to [`Checker::ask`](crate::Checker::ask).
pub trait Task: Serialize + DeserializeOwned {
    /// What the checker returns.
    type Answer: Serialize + DeserializeOwned;

    #[doc(hidden)]
    const NAME: &str;
    #[doc(hidden)]
    const SHAPE: Shape = Shape::Lock;

    /// The largest thread count that the task uses, and the largest that it can.
    #[doc(hidden)]
    fn threads(&self) -> (usize, std::ops::RangeInclusive<usize>);

    /// The source, with any choice that the task makes of what to check in it.
    #[doc(hidden)]
    fn focus(&self, source: Source) -> Source {
        source
    }

    /// Works out the answer. What is passed to `so_far` stands if the worker then dies.
    #[doc(hidden)]
    fn answer(
        &self,
        file: &CompiledFile,
        so_far: &dyn Fn(&Self::Answer),
    ) -> Result<Self::Answer, Error>;

    /// The answer when the worker died first, for the reason given.
    #[doc(hidden)]
    fn cut_short(
        &self,
        _source: &Source,
        _so_far: Option<Self::Answer>,
        why: String,
    ) -> Result<Self::Answer, Error> {
        Err(Error::new(why))
    }
}

/// A compiled file inside a worker.
pub struct CompiledFile {
    pub(crate) source: Source,
    pub(crate) compiled: Compiled,
    pub(crate) clock: Clock,
}

/// One value of the file's type, with its threads.
pub(crate) struct Subject {
    pub automaton: Automaton,
    pub names: Names,
}

impl CompiledFile {
    /// The lock or the `Program`, for the tasks that know nothing else.
    pub(crate) fn subject(&self, threads: usize) -> Result<Subject, Error> {
        let target = &self.compiled.targets[0];
        match self.subject_of(target, threads)? {
            Some(subject) if target.shape != Shape::Main => Ok(subject),
            _ => Err(Error::new(format!("{} has no lock", self.source.files[0].name))),
        }
    }

    /// There is none if the target has been configured away. A `main` starts its own threads.
    pub(crate) fn subject_of(
        &self,
        target: &Target,
        threads: usize,
    ) -> Result<Option<Subject>, Error> {
        Ok(self.executor(target, threads)?.map(|executor| self.subject_from(executor, target)))
    }

    /// The code of a target, with its `new` called.
    fn executor(&self, target: &Target, threads: usize) -> Result<Option<Box<Executor>>, Error> {
        let Compiled { library, options, .. } = &self.compiled;
        // SAFETY: the driver wrote the symbol, and a `CompiledFile` exists only in a worker.
        let Some(entry) = unsafe { execute::load(library, &target.symbol) }? else {
            return Ok(None);
        };
        let threads = if target.shape == Shape::Main { SLOTS } else { threads };
        // SAFETY: the entry is from `load`.
        let mut executor = unsafe { Executor::new(entry, target.shape, threads, *options) }?;
        executor.set_up().map_err(|pause| {
            let call = match target.name.as_str() {
                name @ ("Lock" | "Program") => format!("`{name}::new({threads})`"),
                name => format!("making a `{name}`"),
            };
            let at = |site: Site| self.source.locate(site.file as usize, site.line as usize);
            match pause {
                Pause::Panicked(site, message) => {
                    Error::new(format!("{}: {call} panics: {message}", at(site)))
                }
                Pause::Endless(site) => Error::new(format!("{}: {call} does not return", at(site))),
                Pause::Unmodelled(refusal) => refused(&self.source, &refusal),
                _ => Error::new(format!("{call} cannot be run")),
            }
        })?;
        Ok(Some(Box::new(executor)))
    }

    fn subject_from(&self, executor: Box<Executor>, target: &Target) -> Subject {
        let Compiled { texts, options, unread_additions, .. } = &self.compiled;
        let (layout, source) = (executor.layout.clone(), self.source.clone());
        let names = Names { layout, source, compiled: texts.clone(), unnamed: Default::default() };
        let (threads, blocks) = (executor.threads(), executor.first_nodes());
        let mut automaton = Automaton::new(executor, target.shape, threads, &blocks);
        automaton.unread_additions = unread_additions.clone();
        automaton.can_race = options.has_unsafe_code;
        Subject { automaton, names }
    }
}

fn refused(source: &Source, Refusal { site, what, advice }: &Refusal) -> Error {
    Error::unmodelled(source, site.file as usize, site.line as usize, what, advice)
}

impl Subject {
    /// Passes `answer` on, unless the code has meanwhile done something that the model cannot see.
    pub fn vouch_for<T>(&self, answer: T) -> Result<T, Error> {
        let refusal = self.automaton.unmodelled.as_ref();
        refusal.map_or(Ok(answer), |refusal| Err(refused(&self.names.source, refusal)))
    }

    pub fn explain(&self, cutoff: Cutoff) -> String {
        match cutoff {
            Cutoff::States(states) => {
                format!("the search stopped at its limit, after {states} states")
            }
            Cutoff::Time => "the search stopped at its time limit".to_owned(),
            Cutoff::Endless(site) => format!(
                "the loop at {} goes on without touching shared memory",
                self.names.line(site)
            ),
            Cutoff::TooDeep(site) => format!(
                "a call was still going at {} after {MAX_CALL_STEPS} steps, and never in the same state twice. \
                 If it is meant to wait without limit, write a `loop` or `while` and cap its counters; if it only repeats, try two or three rounds",
                self.names.line(site)
            ),
            Cutoff::Fault => "the code can panic, and nothing is known of what follows".to_owned(),
            Cutoff::Decided => "the search stopped early".to_owned(),
        }
    }
}
