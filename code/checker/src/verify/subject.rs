//! A compiled file, and the things in it that can be run.

use std::cell::Cell;
use std::rc::Rc;

use engine::abi::{Kind, MAX_THREADS, Op, Setting, Site, Type};
use engine::automaton::Automaton;
use engine::clock::Clock;
use engine::code::{Pause, Refusal, Shape};
use engine::execute::{self, Detail, Executor, Layout, Options};
use engine::machine::plan;
use engine::machine::state::MAX_SEARCHED_THREADS;

use super::witness::names::Names;
use crate::findings::Memory;
use crate::frontend::compile::Compiled;
use crate::frontend::driver::Target;
use crate::source::Optimisation;
use crate::{Error, Source};

/// The threads that a program is played with, until it spawns more.
const PLAYED_THREADS: usize = 5;

impl From<Memory> for plan::Memory {
    fn from(memory: Memory) -> Self {
        match memory {
            Memory::Sc => Self::Sc,
            Memory::Tso => Self::Tso,
        }
    }
}

/// A compiled file inside a worker.
pub struct CompiledFile {
    pub(crate) source: Source,
    pub(crate) compiled: Compiled,
    pub(crate) clock: Clock,
    pub(crate) detail: Rc<Cell<Detail>>,
    pub(super) layout: Cell<Layout>,
    /// The most objects to which a run has made pointers.
    pub(crate) most_addressed: Rc<Cell<usize>>,
}

/// One value of the file's type, with its threads.
pub(crate) struct Subject {
    pub automaton: Automaton,
    pub names: Names,
}

impl CompiledFile {
    pub(crate) fn new(source: Source, compiled: Compiled, clock: Clock) -> Self {
        let mut detail = Detail::default();
        if !source.uses(Optimisation::DetailOnDemand) {
            use Setting::*;
            detail.settings =
                [Parks, WatchesEnds, LocksOutput, ReadsCounts].map(Setting::bit).iter().sum();
        }
        let (layout, most_addressed) = Default::default();
        Self { source, compiled, clock, detail: Rc::new(detail.into()), layout, most_addressed }
    }

    /// Does `work` again for as long as the code turns out to need more [`Detail`].
    pub(crate) fn in_enough_detail<T>(&self, mut work: impl FnMut() -> T) -> T {
        let first = self.detail.get();
        loop {
            let (detail, result) = (self.detail.get(), work());
            if self.detail.get() == detail {
                self.detail.set(first);
                return result;
            }
        }
    }

    /// The lock or the `Program`, for the tasks that know nothing else.
    pub(crate) fn subject(&self, threads: usize) -> Result<Subject, Error> {
        let target = &self.compiled.targets[0];
        match self.subject_of(target, threads)? {
            Some(subject) if target.shape != Shape::Main => Ok(subject),
            _ => Err(Error::new(format!("{} has no lock", self.source.files[0].name))),
        }
    }

    /// There is none if the target has been configured away.
    pub(crate) fn subject_of(
        &self,
        target: &Target,
        threads: usize,
    ) -> Result<Option<Subject>, Error> {
        let executor = self.executor(target, threads, self.compiled.options)?;
        Ok(executor.map(|executor| self.subject_from(executor, target)))
    }

    /// The same for a reader to schedule, with every name and all the data of its locks.
    pub(crate) fn playable(
        &self,
        target: &Target,
        threads: usize,
    ) -> Result<Option<Subject>, Error> {
        let threads = match target.shape {
            Shape::Main => self.detail.get().threads.max(PLAYED_THREADS),
            Shape::Lock | Shape::Program => threads,
        };
        if threads > MAX_SEARCHED_THREADS {
            return Err(Error::new(format!(
                "a program can be played with at most {MAX_SEARCHED_THREADS} threads"
            )));
        }
        let executor = self.executor(
            target,
            threads,
            Options { always_labels: true, ..self.compiled.options },
        )?;
        Ok(executor.map(|executor| self.subject_from(executor, target)))
    }

    /// A program that is to be run directly.
    pub(crate) fn direct(&self, target: &Target) -> Result<Option<Subject>, Error> {
        let executor =
            self.executor(target, MAX_THREADS, Options { direct: true, ..self.compiled.options })?;
        Ok(executor.map(|executor| self.named(executor, |code| Automaton::direct(code))))
    }

    /// The code of a target, with its `new` called.
    pub(super) fn executor(
        &self,
        target: &Target,
        threads: usize,
        options: Options,
    ) -> Result<Option<Box<Executor>>, Error> {
        let settings =
            options.settings | if target.should_panic { Setting::Unwinds.bit() } else { 0 };
        let options = Options { settings, layout: self.layout.get(), ..options };
        // SAFETY: the driver wrote the symbol, and a `CompiledFile` exists only in a worker.
        let Some(entry) = unsafe { execute::load(&self.compiled.library, &target.symbol) }? else {
            return Ok(None);
        };
        // SAFETY: the entry is from `load`.
        let mut executor =
            unsafe { Executor::new(entry, target.shape, threads, options, self.detail.clone()) }?;
        executor.most_addressed = self.most_addressed.clone();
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

    pub(super) fn subject_from(&self, executor: Box<Executor>, target: &Target) -> Subject {
        let (threads, blocks) = (executor.threads(), executor.first_nodes());
        self.named(executor, |code| Automaton::new(code, target.shape, threads, &blocks))
    }

    fn named(
        &self,
        executor: Box<Executor>,
        automaton: impl FnOnce(Box<Executor>) -> Automaton,
    ) -> Subject {
        let Compiled { texts, options, .. } = &self.compiled;
        let (labels, source) = (executor.labels.clone(), self.source.clone());
        let names = Names { labels, source, compiled: texts.clone(), unnamed: Default::default() };
        let mut automaton = automaton(executor);
        automaton.is_unreduced = !self.source.uses(Optimisation::Reductions);
        automaton.can_race = options.has_unsafe_code;
        Subject { automaton, names }
    }
}

fn refused(source: &Source, Refusal { site, what, advice }: &Refusal) -> Error {
    source.refusal(site.file as usize, site.line as usize, what, advice)
}

impl Subject {
    /// Passes `answer` on, unless the code has meanwhile done something that the model cannot see,
    /// or that its source rules out.
    pub fn vouch_for<T>(&self, answer: T) -> Result<T, Error> {
        let refusal = self.automaton.unmodelled.clone().or_else(|| self.forbidden_lock());
        refusal.map_or(Ok(answer), |refusal| Err(refused(&self.names.source, &refusal)))
    }

    fn forbidden_lock(&self) -> Option<Refusal> {
        let ops = || self.automaton.operations().filter(|_| !self.names.source.allows_std_locks);
        // A `OnceLock` may be just the place for a thread's handle.
        let parks =
            ops().any(|op| matches!(op.kind, Kind::Park | Kind::ParkBriefly | Kind::Unpark));
        let is_forbidden = |op: &&Op| match op.ty {
            Type::Mutex | Type::RwLock | Type::Condvar | Type::Barrier | Type::Channel => true,
            ty => ty == Type::Once && !parks,
        };
        ops().find(is_forbidden).map(|op| Refusal {
            site: op.site,
            what: format!("`std`'s {:?} in this exercise", op.ty),
            advice: "Build it from what the exercise allows".into(),
        })
    }
}
