//! The process that compiles and runs a file.

use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::{env, io, panic, process, thread};

use engine::clock::Clock;

use super::files::{self, Attempt, Job};
use super::watchdog;
use crate::frontend::compile::Compiler;
use crate::frontend::native::NativeRun;
use crate::frontend::toolchain::Toolchain;
use crate::system::scratch::ScratchFolder;
use crate::system::{os, usage};
use crate::tasks::Task;
use crate::verify::CompiledFile;
use crate::{Check, Error, Export, OutcomeTable, Outcomes, Play, Scenes, Solo, Traffic, Verify};

/// The first argument of a worker. The second is its folder.
pub const ARGUMENT: &str = "--checker-worker";

/// The same for a process that removes the folder of a worker whose client has died.
const TIDIER: &str = "--checker-tidier";

/// Starts the line on which a worker tells of a fault that is not the file's.
pub const FAULT: &str = "the checker failed: ";

/// The search under Rust's orderings recurses for each step of an execution.
const STACK_BYTES: usize = 128 << 20;

/// Turns this process into a worker if a [`Checker`](crate::Checker) started it as one. A program
/// that is its own worker calls this first in `main`.
pub fn serve_if_asked() {
    let arguments: Vec<_> = env::args_os().collect();
    let [_, flag, folder] = &arguments[..] else { return };
    if flag == TIDIER {
        tidy(folder.as_ref());
    } else if flag != ARGUMENT {
        return;
    }
    let folder = PathBuf::from(folder);
    let job = files::load::<Job>(&folder.join(files::JOB));
    let Some(job) = job.filter(|job| job.checker == crate::FINGERPRINT) else {
        fail(
            "the program was rebuilt while it ran, or its worker is another version; start it again",
        )
    };
    os::prepare_worker();
    end_with_the_client(folder.clone());
    // The checked file has a `std` of its own, so its panics do not come here.
    panic::set_hook(Box::new(|info| {
        eprintln!("\n{FAULT}it has a bug, and {}", info.to_string().replace('\n', " "));
    }));

    let (time, memory) = (job.time_limit, job.memory_limit);
    let work = thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
        match panic::catch_unwind(|| dispatch(&job, &folder)) {
            Ok(Ok(())) => process::exit(0),
            Ok(Err(error)) => fail(&error.to_string()),
            Err(_) => process::exit(2),
        }
    });
    match work {
        Ok(work) => process::exit(watchdog::watch(&work, time, memory)),
        Err(error) => fail(&format!("the worker cannot start a thread: {error}")),
    }
}

/// The client holds the other end of this process's input, and never writes to it.
fn end_with_the_client(folder: PathBuf) {
    thread::spawn(move || {
        _ = io::copy(&mut io::stdin(), &mut io::sink());
        // This process and its compiler may write in the folder until they die, so another removes it.
        if let Ok(program) = env::current_exe() {
            let mut tidier = process::Command::new(program);
            tidier.arg(TIDIER).arg(folder).current_dir(env::temp_dir());
            os::lead_a_group(
                tidier.stdout(Stdio::null()).stderr(Stdio::null()).stdin(Stdio::piped()),
            );
            // The tidier waits for this pipe to close.
            std::mem::forget(tidier.spawn());
        }
        os::end_own_group()
    });
}

fn tidy(folder: &Path) -> ! {
    _ = io::copy(&mut io::stdin(), &mut io::sink());
    _ = (0..10).any(|_| ScratchFolder::remove_abandoned(folder).is_ok());
    process::exit(0)
}

/// Needs no disk, which may be the trouble.
fn fail(why: &str) -> ! {
    eprintln!("\n{FAULT}{why}");
    process::exit(2)
}

fn dispatch(job: &Job, folder: &Path) -> Result<(), Error> {
    match job.name.as_str() {
        Check::NAME => serve::<Check>(job, folder),
        Export::NAME => serve::<Export>(job, folder),
        Outcomes::NAME => serve::<Outcomes>(job, folder),
        OutcomeTable::NAME => serve::<OutcomeTable>(job, folder),
        Play::NAME => serve::<Play>(job, folder),
        Scenes::NAME => serve::<Scenes>(job, folder),
        Solo::NAME => serve::<Solo>(job, folder),
        Traffic::NAME => serve::<Traffic>(job, folder),
        Verify::NAME => serve::<Verify>(job, folder),
        NativeRun::NAME => serve_run(job, folder),
        other => Err(Error::machine(format!("no task is called {other}"))),
    }
}

fn serve<T: Task>(job: &Job, folder: &Path) -> Result<(), Error> {
    let task = T::deserialize(&job.task)?;
    let clock = Clock::new(usage::charged, job.time_limit, Some(folder.join(files::STATUS)));
    let so_far = |answer: &T::Answer| {
        if let Err(error) = files::publish(&folder.join(files::SO_FAR), answer) {
            fail(&error.to_string());
        }
    };
    let work = || {
        let cache = job.cache.as_deref().map(Path::new);
        let toolchain = Toolchain::new(&job.source, folder, cache, &clock, job.sealed)?
            .sharing(job.builds.as_deref().map(Path::new));
        let source = task.focus(job.source.clone());
        let compiler = Compiler { source: &source, toolchain: &toolchain };
        let compiled = compiler.compile(T::SHAPE, task.threads().0)?;
        let file = CompiledFile::new(source, compiled, clock.clone());
        file.in_enough_detail(|| task.answer(&file, &so_far))
    };
    let attempt = Attempt { answer: work(), cut_short: clock.has_cut_short() };
    files::publish(&folder.join(files::ANSWER), &attempt)
}

fn serve_run(job: &Job, folder: &Path) -> Result<(), Error> {
    let run: NativeRun = serde_json::from_value(job.task.clone())?;
    let clock = Clock::new(usage::charged, job.time_limit, None);
    let cache = job.cache.as_deref().map(Path::new);
    let answer = Toolchain::new(&job.source, folder, cache, &clock, job.sealed)
        .and_then(|toolchain| run.carry_out(&job.source, &toolchain, cache.unwrap_or(folder)));
    files::publish(&folder.join(files::ANSWER), &Attempt { answer, cut_short: false })
}
