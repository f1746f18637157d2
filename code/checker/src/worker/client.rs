//! Starts workers and takes their answers.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;
use std::{env, fs};

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::files::{self, Attempt, Job};
use super::remembered::{self, Remembered};
use super::serve;
use super::watchdog::{self, MEMORY_LIMIT};
use crate::frontend::native::{NativeRun, Ran};
use crate::system::child::{self, Ended, Exit, Purpose};
use crate::system::patience;
use crate::system::scratch::ScratchFolder;
use crate::tasks::Task;
use crate::{Error, Source};

/// How much processor time one task may use, unless it is told otherwise.
pub const TIME_LIMIT: Duration = Duration::from_secs(60);

/// Lets one thread stop the work that a [`Checker`] does for another.
#[derive(Clone, Debug, Default)]
pub struct Stop(Arc<AtomicBool>);

impl Stop {
    /// Ends the worker and all that it has started. The question gets an error.
    pub fn now(&self) {
        self.0.store(true, Relaxed);
    }
}

/// Answers questions about files, each in a process of its own.
#[derive(Clone, Debug)]
pub struct Checker {
    worker: PathBuf,
    time_limit: Duration,
    memory_limit: u64,
    answers: Option<PathBuf>,
    builds: Option<Arc<ScratchFolder>>,
    sealed: bool,
    retries: bool,
    stop: Stop,
}

impl Checker {
    /// `worker` is a program that calls [`serve_if_asked`](crate::serve_if_asked).
    pub fn new(worker: impl Into<PathBuf>) -> Self {
        Self {
            worker: child::absolute_program(&worker.into()),
            time_limit: TIME_LIMIT,
            memory_limit: MEMORY_LIMIT,
            answers: None,
            builds: None,
            sealed: false,
            retries: false,
            stop: Stop::default(),
        }
    }

    /// Uses the running program as the worker. Where that cannot be started directly, as under an
    /// emulator, `MUTEX_BOOK_WORKER` names a program that starts it.
    pub fn in_this_program() -> Result<Self, Error> {
        let starter = env::var_os("MUTEX_BOOK_WORKER").filter(|program| !program.is_empty());
        Ok(Self::new(starter.map_or_else(env::current_exe, |program| Ok(program.into()))?))
    }

    /// Sets the processor time that each task may use, compiling included. Time in which the task
    /// is suspended, or waits for a processor, does not count.
    pub fn time_limit(self, time_limit: Duration) -> Self {
        Self { time_limit, ..self }
    }

    /// Sets the memory that each task may use, in bytes.
    pub fn memory_limit(self, memory_limit: u64) -> Self {
        Self { memory_limit, ..self }
    }

    /// Keeps answers in `folder`, and does not work one out again until the file, what it imports,
    /// the compiler or the checker itself has changed. A fault of the file is kept in the same
    /// way. Other errors are not kept, nor answers that were cut short.
    pub fn remembering(self, folder: impl Into<PathBuf>) -> Self {
        Self { answers: Some(folder.into()), ..self }
    }

    /// Compiles a file once, however many questions are asked of it. What is compiled stays in a
    /// temporary folder until this checker and its clones are dropped.
    pub fn sharing_builds(self) -> Self {
        Self { builds: ScratchFolder::new().ok().map(Arc::new), ..self }
    }

    /// Refuses a file that reads any other file, or an environment variable, while it compiles,
    /// and withholds what the compiler said of it. Use this for other people's files. It puts no
    /// limit on what the code does when it runs.
    pub fn sealed(self) -> Self {
        Self { sealed: true, ..self }
    }

    /// Believes that a task runs out of time or memory, or crashes, only if it does so twice.
    pub fn retrying(self) -> Self {
        Self { retries: true, ..self }
    }

    /// Text that differs between any two compilers, if this one runs and answers are remembered.
    #[doc(hidden)]
    pub fn compiler(&self) -> Option<&str> {
        self.answers.as_ref().and_then(|_| remembered::compiler())
    }

    /// Gives up its work when it is told to through `stop`.
    pub fn stopped_by(self, stop: Stop) -> Self {
        Self { stop, ..self }
    }

    /// Compiles a file with the real `std`, and runs it on real threads. A file with no `main` and
    /// no tests gets its [`Harness`](crate::Harness), with so many threads.
    pub fn run(&self, source: &Source, threads: usize) -> Result<Ran, Error> {
        require_threads(threads, 1..=crate::MAX_CROWD)?;
        let unfinished = |_, why| Err(Error::new(why));
        self.attempt(source, NativeRun::NAME, &NativeRun { threads }, &mut |_| {}, unfinished)?
            .answer
    }

    /// Answers `task` about `source`.
    pub fn ask<T: Task>(&self, source: &Source, task: &T) -> Result<T::Answer, Error> {
        self.ask_with_progress(source, task, &mut |_| {})
    }

    /// Like [`ask`](Self::ask), and now and then tells `progress` what is being done.
    pub fn ask_with_progress<T: Task>(
        &self,
        source: &Source,
        task: &T,
        progress: &mut dyn FnMut(&str),
    ) -> Result<T::Answer, Error> {
        let (threads, allowed) = task.threads();
        require_threads(threads, allowed)?;
        let question =
            serde_json::to_vec(&(crate::FINGERPRINT, T::NAME, task, source, self.sealed))?;
        let kept = self.answers.as_ref().map(|folder| Remembered::new(folder, &question));
        if let Some(answer) = kept.as_ref().and_then(|kept| kept.recall(self.memory_limit)) {
            return answer;
        }

        let unfinished = |so_far, why| task.cut_short(source, so_far, why);
        let mut attempt = self.attempt(source, T::NAME, task, progress, unfinished)?;
        if attempt.cut_short && self.retries {
            attempt = self.attempt(source, T::NAME, task, progress, unfinished)?;
        }
        if let Some(kept) = kept.filter(|_| !attempt.cut_short) {
            kept.keep(self.memory_limit, &attempt.answer);
        }
        attempt.answer
    }

    /// If the worker dies, `unfinished` makes an answer of what it had found and the cause.
    fn attempt<A: DeserializeOwned>(
        &self,
        source: &Source,
        name: &str,
        task: &impl Serialize,
        progress: &mut dyn FnMut(&str),
        unfinished: impl FnOnce(Option<A>, String) -> Result<A, Error>,
    ) -> Result<Attempt<A>, Error> {
        let scratch = ScratchFolder::new()?;
        let folder = scratch.path();
        let job = Job {
            checker: crate::FINGERPRINT.to_owned(),
            name: name.to_owned(),
            task: serde_json::to_value(task)?,
            source: source.clone(),
            time_limit: self.time_limit,
            memory_limit: self.memory_limit,
            sealed: self.sealed,
            cache: cache_folder().map(PathBuf::into_os_string),
            builds: self.builds.as_ref().map(|folder| folder.path().into()),
        };
        files::publish(&folder.join(files::JOB), &job)?;
        let ended = self.run_worker(folder, progress)?;
        if let Some(attempt) = files::load(&folder.join(files::ANSWER)) {
            return Ok(attempt);
        }
        let why = self.cause_of_death(&ended)?;
        let answer = unfinished(files::load(&folder.join(files::SO_FAR)), why);
        Ok(Attempt { answer, cut_short: true })
    }

    fn run_worker(&self, folder: &Path, progress: &mut dyn FnMut(&str)) -> Result<Ended, Error> {
        let mut command = Command::new(&self.worker);
        command.arg(serve::ARGUMENT).arg(folder).current_dir(folder).env("RUST_BACKTRACE", "0");
        if let Some(rustc) = env::var_os("RUSTC") {
            command.env("RUSTC", child::absolute_program(rustc.as_ref()));
        }
        let status = folder.join(files::STATUS);
        let mut ticks = 0_u32;
        let mut watch = |_: &_, _| {
            ticks += 1;
            if ticks.is_multiple_of(10) {
                progress(fs::read_to_string(&status).as_deref().unwrap_or("running"));
            }
            self.stop.0.load(Relaxed)
        };
        // The worker gives up on a hung compiler first, and can say more.
        child::run(
            command,
            Purpose::Worker,
            patience(self.time_limit).saturating_mul(2),
            &mut watch,
        )
        .map_err(|error| Error::machine(format!("cannot start {}: {error}", self.worker.display())))
    }

    /// What the file did to leave a worker without an answer, or an error if it is not to blame.
    fn cause_of_death(&self, ended: &Ended) -> Result<String, Error> {
        if let Some(fault) = ended.printed.lines().find(|line| line.starts_with(serve::FAULT)) {
            return Err(Error::machine(fault));
        }
        let (seconds, status) = (self.time_limit.as_secs_f32(), ended.status);
        let out_of_memory = || "the code ran out of memory at the checker's limit".to_owned();
        let fault = |what: &str| Err(Error::machine(format!("the checker's worker {what}")));
        match ended.exit {
            Exit::Code(watchdog::OUT_OF_TIME) => {
                Ok(format!("the code was still running at the time limit of {seconds} s"))
            }
            Exit::Code(watchdog::BLOCKED) => Ok(format!(
                "the code was still waiting at the time limit of {seconds} s, for something that \
                 the checker does not see"
            )),
            Exit::Code(watchdog::OUT_OF_MEMORY) => Ok(out_of_memory()),
            Exit::Code(_) => {
                fault(&format!("ended with no answer ({status}){}", ended.last_words()))
            }
            Exit::Crashed if ended.printed.contains("memory allocation of") => Ok(out_of_memory()),
            Exit::Crashed => Ok(format!(
                "the code crashed ({status}); endless recursion or a bad pointer would do that"
            )),
            Exit::Killed | Exit::OutOfTime => fault(&format!(
                "was killed from outside ({status}); a machine that is short of memory does that"
            )),
            Exit::Stopped => Err(Error::call("the work was stopped")),
            Exit::Hung => fault("got almost no processor time; it was stopped, or starved"),
        }
    }
}

fn require_threads(threads: usize, allowed: std::ops::RangeInclusive<usize>) -> Result<(), Error> {
    let (least, most) = (allowed.start(), allowed.end());
    let refusal = format!("the number of threads must be from {least} to {most}, not {threads}");
    if allowed.contains(&threads) { Ok(()) } else { Err(Error::call(refusal)) }
}

/// Where compiled parts of the model are kept between checks.
fn cache_folder() -> Option<PathBuf> {
    let chosen = env::var_os("MUTEX_BOOK_CACHE").filter(|path| !path.is_empty()).map(PathBuf::from);
    std::path::absolute(chosen.or_else(|| Some(dirs::cache_dir()?.join("mutex-book")))?).ok()
}
