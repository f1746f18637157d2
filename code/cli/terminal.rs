//! Output for a person who is waiting.

use std::fmt::Display;
use std::io::{IsTerminal, Write};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

/// Prints a line. A reader that has gone away, such as `head`, is no error.
pub fn say(text: impl Display) {
    _ = writeln!(std::io::stdout(), "{text}");
}

/// A line on a terminal that is written over again and again, and wiped when this is dropped.
/// indicatif would do it too, but every student would wait two seconds more for a first verdict.
#[derive(Default)]
pub struct StatusLine {
    /// How many characters are on show.
    shown: Mutex<usize>,
}

impl StatusLine {
    /// A line that has wrapped cannot be written over.
    const WIDTH: usize = 64;

    /// Returns whether there is a terminal to show it on.
    pub fn show(&self, text: &str) -> bool {
        let is_terminal = std::io::stderr().is_terminal();
        if is_terminal {
            let text: String = text.chars().take(Self::WIDTH).collect();
            let mut shown = self.shown.lock().unwrap_or_else(PoisonError::into_inner);
            let width = std::mem::replace(&mut *shown, text.chars().count());
            _ = std::io::stderr().write_all(format!("\r{text:width$}\r").as_bytes());
        }
        is_terminal
    }
}

impl Drop for StatusLine {
    fn drop(&mut self) {
        self.show("");
    }
}

/// Shows what a long check is doing: in place on a terminal, and otherwise as a line now and then.
/// A quick check shows nothing.
pub fn status_line() -> impl FnMut(&str) {
    let (line, mut last) = (StatusLine::default(), Instant::now());
    move |status| {
        if !line.show(status) && last.elapsed() > Duration::from_secs(3) {
            last = Instant::now();
            eprintln!("{status}");
        }
    }
}

/// To be called as each of `all` submissions has been graded.
pub fn grading_progress(all: usize) -> impl Fn() + Sync {
    const BAR: usize = 30;
    let (line, start, graded) = (StatusLine::default(), Instant::now(), AtomicUsize::new(0));
    move || {
        let done = graded.fetch_add(1, Ordering::Relaxed) + 1;
        let bar = "█".repeat(BAR * done / all.max(done));
        let left = start.elapsed().mul_f64(all.saturating_sub(done) as f64 / done as f64);
        let text = format!("{bar:░<BAR$} {done}/{all}, {} s left", left.as_secs());
        if !line.show(&text) && done.is_multiple_of(25) {
            eprintln!("{done} of {all} graded");
        }
    }
}

/// What the user types to run this program.
pub fn program() -> &'static str {
    if cfg!(feature = "plug-in") { "mutex-book" } else { "cargo book" }
}
