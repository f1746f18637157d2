//! Runs another program to its end, and tells how it ended.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, mpsc};
use std::thread;
use std::time::Duration;

use wait_timeout::ChildExt;

use super::os;

/// Short enough that little memory can be filled between two looks.
pub const TICK: Duration = Duration::from_millis(25);

/// How much is kept of the start of what a program prints, and how much of the end.
const KEPT_BYTES: usize = 2 << 20;

static RUNNING: AtomicUsize = AtomicUsize::new(0);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    /// It chose this status.
    Code(i32),
    /// It did something illegal, or aborted.
    Crashed,
    /// It used up the processor time that it was given.
    #[cfg_attr(windows, allow(dead_code, reason = "there the watchdog sees a compiler's time"))]
    OutOfTime,
    /// Something outside ended it.
    Killed,
    /// It outlasted our patience, and we ended it.
    Hung,
    /// Its watcher had us end it.
    Stopped,
}

/// How a child is tied to this process.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// All that it starts ends with it. Its input is a pipe, which closes if this process dies.
    Worker,
    /// It has no input.
    Tool,
}

pub struct Ended {
    pub exit: Exit,
    pub status: ExitStatus,
    /// What it wrote to its standard output and error.
    pub printed: String,
}

impl Ended {
    /// The end of what it printed, to follow a sentence about it.
    pub fn last_words(&self) -> String {
        let lines: Vec<_> = self.printed.trim().lines().collect();
        let last = &lines[lines.len().saturating_sub(4)..];
        last.iter().map(|line| format!("\n  {line:.300}")).collect()
    }
}

/// Whether this process is waiting for another.
pub fn is_running() -> bool {
    RUNNING.load(Relaxed) > 0
}

/// How long to wait for work that may use `time` of a processor, before blaming the machine.
pub fn patience(time: Duration) -> Duration {
    time.saturating_mul(20).saturating_add(Duration::from_secs(120))
}

/// A name for `program` that means the same in any folder. A bare name is left to the `PATH`.
pub fn absolute_program(program: &Path) -> PathBuf {
    let has_folder = program.components().count() > 1;
    std::path::absolute(program).ok().filter(|_| has_folder).unwrap_or_else(|| program.to_owned())
}

/// Runs `command`. At each [`TICK`] it asks `must_stop`, which is given the child and how many bytes
/// that has printed, up to a few million.
///
/// `patience` is counted in those ticks, not by the clock, so time does not pass while the whole
/// job is suspended or the machine sleeps. What is printed never touches the disk.
pub fn run(
    mut command: Command,
    role: Purpose,
    patience: Duration,
    must_stop: &mut dyn FnMut(&Child, usize) -> bool,
) -> io::Result<Ended> {
    let (reader, writer) = io::pipe()?;
    let printed = Arc::new(Mutex::new(Vec::new()));
    let (reading, finished_reading) = mpsc::channel::<()>();
    let sink = Arc::clone(&printed);
    thread::Builder::new().spawn(move || {
        collect(reader, &sink);
        drop(reading);
    })?;
    match role {
        Purpose::Worker => os::lead_a_group(command.stdin(Stdio::piped())),
        Purpose::Tool => _ = command.stdin(Stdio::null()),
    }
    let mut child = command.stdout(writer.try_clone()?).stderr(writer).spawn()?;
    let _lifeline = child.stdin.take();
    // The pipe stays open until our own copies of its end are gone.
    drop(command);

    RUNNING.fetch_add(1, Relaxed);
    let mut wait = || {
        let mut waited = Duration::ZERO;
        let exit = loop {
            if let Some(status) = child.wait_timeout(TICK)? {
                return Ok((os::exit_of(status), status));
            }
            waited += TICK;
            let printed = printed.lock().map_or(0, |bytes| bytes.len());
            if must_stop(&child, printed) {
                break Exit::Stopped;
            }
            if waited >= patience {
                break Exit::Hung;
            }
        };
        _ = child.kill();
        child.wait().map(|status| (exit, status))
    };
    let ended = wait();
    if role == Purpose::Worker {
        os::end_group(&child);
    }
    // A grandchild may hold the pipe open for ever.
    for _ in 0..40 {
        if finished_reading.recv_timeout(TICK) == Err(mpsc::RecvTimeoutError::Disconnected) {
            break;
        }
    }
    RUNNING.fetch_sub(1, Relaxed);
    let (exit, status) = ended?;
    let printed = printed.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
    Ok(Ended { exit, status, printed: String::from_utf8_lossy(&printed).into_owned() })
}

/// Reads to the end, dropping the middle of a flood.
fn collect(mut pipe: impl Read, sink: &Mutex<Vec<u8>>) {
    let mut buffer = [0; 8192];
    loop {
        let count = match pipe.read(&mut buffer) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            Ok(0) | Err(_) => return,
            Ok(count) => count,
        };
        let mut kept = sink.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        kept.extend_from_slice(&buffer[..count]);
        if kept.len() > 3 * KEPT_BYTES {
            kept.drain(KEPT_BYTES..2 * KEPT_BYTES);
        }
    }
}
