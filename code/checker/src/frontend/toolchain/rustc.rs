//! One run of rustc.

use std::env::{self, consts::EXE_SUFFIX};
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use engine::clock::Clock;

use super::Diagnostic;
use crate::Error;
use crate::system::{self, Ended, Exit, Purpose};

/// The processor time allowed for compiling what is ours, and so known to end.
const OWN_CODE_TIME: Duration = Duration::from_secs(60);

/// rustc's status when it rejects a crate. One that it panics on gets another.
const REJECTED: i32 = 1;

/// How a full disk or a killed linker shows in an error that points at no code.
const MACHINE_FAULTS: [&str; 7] = [
    "No space left",
    "uota exceeded",
    "os error 28)",
    "os error 112)",
    "LNK1180",
    "signal: ",
    "with signal",
];

pub struct Rustc(Command);

pub enum RustcResult {
    Built,
    Rejected(Vec<Diagnostic>),
    OutOfMemory,
    /// It gave no opinion of the code, for this reason.
    Failed(String),
}

fn command() -> Command {
    let chosen = env::var_os("RUSTC").filter(|program| !program.is_empty()).map(PathBuf::from);
    Command::new(chosen.or_else(behind_rustup).unwrap_or_else(|| "rustc".into()))
}

/// The compiler that the `rustc` on the `PATH` would start, if that is rustup's stand-in and rustup
/// has already chosen, as it has under `cargo book`. The stand-in is a tenth of a small check's time.
fn behind_rustup() -> Option<PathBuf> {
    let program = |folder: &Path, name| folder.join(format!("{name}{EXE_SUFFIX}"));
    let size = |folder: &Path, name| program(folder, name).metadata().ok().map(|file| file.len());
    let first =
        env::split_paths(&env::var_os("PATH")?).find(|folder| size(folder, "rustc").is_some())?;
    let toolchains = PathBuf::from(env::var_os("RUSTUP_HOME")?).join("toolchains");
    let real = program(&toolchains.join(env::var_os("RUSTUP_TOOLCHAIN")?).join("bin"), "rustc");
    (size(&first, "rustc") == size(&first, "rustup") && real.is_absolute() && real.is_file())
        .then_some(real)
}

pub(super) fn run_to_end(command: Command, time: Duration) -> Result<Ended, Error> {
    let program = Path::new(command.get_program()).display().to_string();
    let ended = system::run(command, Purpose::Tool, system::patience(time), &mut |_, _| false)
        .map_err(|error| {
            Error::machine(format!(
                "cannot run {program} ({error}). Install Rust from https://rustup.rs"
            ))
        })?;
    match ended.exit {
        Exit::Killed => Err(Error::machine(format!(
            "rustc was killed ({}); a machine that is short of memory does that",
            ended.status
        ))),
        Exit::Hung | Exit::Stopped => {
            Err(Error::machine("rustc hung, or got almost no processor time"))
        }
        Exit::Code(_) | Exit::Crashed | Exit::OutOfTime => Ok(ended),
    }
}

fn failure(ended: &Ended) -> String {
    format!("rustc failed ({}){}", ended.status, ended.last_words())
}

/// Text that differs between any two compilers whose libraries do not mix.
pub fn identity() -> Result<String, Error> {
    let ask = |question| {
        let mut command = command();
        command.arg(question);
        let ended = run_to_end(command, OWN_CODE_TIME)?;
        match ended.exit {
            Exit::Code(0) => Ok(ended.printed),
            _ => Err(Error::machine(failure(&ended))),
        }
    };
    Ok(ask("-vV")? + &ask("--print=target-libdir")?)
}

impl Rustc {
    pub fn new(folder: &Path, root: &str, name: &str, edition: &str) -> Self {
        let mut command = command();
        command.current_dir(folder).args([root, "--crate-name", name, "--edition", edition]);
        command.args(["--error-format=json", "--cap-lints=allow"]);
        Self(command)
    }

    pub fn args(&mut self, arguments: impl IntoIterator<Item: AsRef<OsStr>>) -> &mut Self {
        self.0.args(arguments);
        self
    }

    /// With a `clock` the code is the file's, and so is the blame if time runs out.
    pub fn run(mut self, clock: Option<&Clock>) -> Result<RustcResult, Error> {
        let time = clock.map_or(OWN_CODE_TIME, Clock::remaining);
        system::limit_compiler(&mut self.0, time);
        let ended = run_to_end(self.0, time)?;
        if ended.exit == Exit::Code(0) {
            return Ok(RustcResult::Built);
        }
        let errors = Diagnostic::errors(&ended.printed);
        let says = |words| ended.printed.contains(words);
        let is_machines = |error: &&Diagnostic| {
            error.spans.is_empty() && MACHINE_FAULTS.iter().any(|sign| error.text().contains(sign))
        };
        Ok(if let Some(fault) = errors.iter().find(is_machines) {
            RustcResult::Failed(format!("rustc failed: {}", fault.message) + &disk_advice(fault))
        } else if ended.exit == Exit::Code(REJECTED) && !errors.is_empty() {
            RustcResult::Rejected(errors)
        } else if ended.exit == Exit::OutOfTime && clock.is_some_and(|c| c.remaining().is_zero()) {
            return Err(Error::new("rustc did not finish within the time limit"));
        } else if ended.exit == Exit::Crashed && (says("memory allocation") || says("of memory")) {
            RustcResult::OutOfMemory
        } else if says("$message_type") {
            // These may quote the file, or what it should not have read.
            RustcResult::Failed(format!("rustc failed ({})", ended.status))
        } else {
            RustcResult::Failed(failure(&ended))
        })
    }
}

fn disk_advice(fault: &Diagnostic) -> String {
    match fault.text().contains("signal") {
        true => String::new(),
        false => format!("\nThe disk that holds {} is full.", std::env::temp_dir().display()),
    }
}

impl RustcResult {
    pub fn cannot_load_a_crate(&self) -> bool {
        matches!(self, Self::Rejected(all) if all.iter().any(Diagnostic::is_about_loading_a_crate))
    }

    pub fn may_be_the_machines_fault(&self) -> bool {
        match self {
            Self::Built => false,
            Self::Rejected(errors) => {
                self.cannot_load_a_crate() || errors.iter().any(|error| error.spans.is_empty())
            }
            Self::OutOfMemory | Self::Failed(_) => true,
        }
    }

    /// For code that is known to be good, so that any failure is the machine's.
    pub fn expect_built(self, otherwise: &str) -> Result<(), Error> {
        let why = match self {
            Self::Built => return Ok(()),
            Self::Rejected(errors) if errors[0].message.contains("link") => format!(
                "{}\nRust links with the system's C tool chain: install one (build-essential, \
                 Xcode's command line tools, or Visual Studio's build tools).",
                errors[0].text()
            ),
            Self::Rejected(errors) => errors[0].text().to_owned(),
            Self::OutOfMemory => "it ran out of memory".to_owned(),
            Self::Failed(why) => why,
        };
        Err(Error::machine(format!("{otherwise}: {why}")))
    }
}
