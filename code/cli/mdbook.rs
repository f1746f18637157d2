//! Finds or installs mdBook, and runs it.

use std::env::consts::EXE_SUFFIX;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

use crate::project::{Project, cargo};

/// The version that is installed. Any other of its series is used if it is there.
const PINNED: &str = "0.5.4";
const SERIES: &str = "0.5.";

/// Builds the book in `root`. `settings` are added to the plug-in's table in `book.toml`.
pub fn build(project: &Project, root: &Path, settings: &[(&str, &str)]) -> Result<()> {
    let mut mdbook = command(project, root)?;
    mdbook.envs(settings.iter().map(|(key, value)| (setting(key), value)));
    finish(mdbook)
}

fn setting(key: &str) -> String {
    format!("MDBOOK_PREPROCESSOR__MUTEX_BOOK__{}", key.to_uppercase())
}

fn finish(mut mdbook: Command) -> Result<()> {
    ensure!(
        mdbook.status().context("cannot run mdbook")?.success(),
        "the book was not built; the reason is above"
    );
    Ok(())
}

fn command(project: &Project, root: &Path) -> Result<Command> {
    let plug_in = plug_in(project)?;
    let mut mdbook = Command::new(find_or_install(project)?);
    mdbook.arg("build").current_dir(root).env(setting("command"), plug_in);
    if !project.checks().exists() {
        eprintln!(
            "The first build checks every lock in the book. Later ones check only what has changed."
        );
    }
    Ok(mdbook)
}

/// The plug-in's command line, as mdBook splits it.
fn plug_in(project: &Project) -> Result<String> {
    let quoted = |path: &Path| {
        Ok(shlex::try_quote(path.to_str().context("the path is not Unicode")?)?.into_owned())
    };
    if cfg!(feature = "plug-in") {
        return quoted(&std::env::current_exe()?).map(|program| program + " preprocess");
    }
    if !project.root.join("code/preprocessor").is_dir() {
        let installed = runs(Command::new("mutex-book").args(["preprocess", "supports"]));
        ensure!(
            installed,
            "`cargo book` cannot build the book outside a checkout. Install `mutex-book`, and use that"
        );
        return Ok("mutex-book preprocess".into());
    }
    require_c_compiler()?;
    let arguments = plug_in_arguments(project).map(|argument| quoted(argument.as_ref()));
    Ok(format!("cargo run {} --", arguments.into_iter().collect::<Result<Vec<_>>>()?.join(" ")))
}

/// What tells Cargo to build the plug-in of a checkout.
fn plug_in_arguments(project: &Project) -> [OsString; 6] {
    [
        "--manifest-path".into(),
        project.root.join("Cargo.toml").into(),
        "--config".into(),
        project.root.join("code/preprocessor/cargo_settings.toml").into(),
        "--package=mutex-book-preprocessor".into(),
        "--example=plug_in".into(),
    ]
}

/// Builds that plug-in while `work` goes on. If it fails, mdBook's own try will say why.
fn while_building_the_plug_in<T>(project: &Project, work: impl FnOnce() -> T) -> T {
    let is_needed = !cfg!(feature = "plug-in") && project.root.join("code/preprocessor").is_dir();
    let mut build = cargo();
    build.arg("build").args(plug_in_arguments(project)).stderr(Stdio::null());
    let building = is_needed.then(|| build.spawn().ok()).flatten();
    let result = work();
    if let Some(mut building) = building {
        _ = building.wait();
    }
    result
}

fn runs(command: &mut Command) -> bool {
    command
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .status()
        .is_ok_and(|status| status.success())
}

/// Under MSVC the compiler is not on the PATH, and the build script that needs it speaks for itself.
fn require_c_compiler() -> Result<()> {
    let compiler = std::env::var("CC").unwrap_or_else(|_| "cc".into());
    let program = compiler.split_whitespace().next().unwrap_or("cc");
    ensure!(
        cfg!(target_env = "msvc") || runs(Command::new(program).arg("--version")),
        "the book's formulas need a C compiler, and `{program}` does not run. Install one \
         (build-essential on Debian, `xcode-select --install` on macOS), or name yours in CC"
    );
    Ok(())
}

fn version(program: &Path) -> Option<String> {
    let output = Command::new(program).arg("--version").output().ok()?;
    Some(
        String::from_utf8_lossy(&output.stdout)
            .split_whitespace()
            .nth(1)?
            .trim_start_matches('v')
            .to_owned(),
    )
}

fn find_or_install(project: &Project) -> Result<PathBuf> {
    let tools = project.root.join("target/tools");
    let own = tools.join(format!("bin/mdbook{EXE_SUFFIX}"));
    for program in [&own, Path::new("mdbook")] {
        match version(program) {
            Some(found) if !found.starts_with(SERIES) => eprintln!(
                "Found mdBook {found}, but this book needs {SERIES}x. Yours is left as it is."
            ),
            Some(_) => return Ok(program.to_owned()),
            None => {}
        }
    }
    eprintln!("Installing mdBook {PINNED} in {}, for later runs to use too.", tools.display());
    // This lets an interrupted install go on.
    let unfinished = tools.join("build");
    let mut cargo = cargo();
    cargo.args(["install", "mdbook", "--locked", "--force", "--version", PINNED]);
    cargo.args(["--no-default-features", "--features", "search"]);
    cargo.arg("--root").arg(&tools).arg("--target-dir").arg(&unfinished);
    // Optimising it would take several times as long as it saves in a course.
    cargo.arg("--debug");
    for extra in ["DEBUG", "DEBUG_ASSERTIONS", "OVERFLOW_CHECKS", "INCREMENTAL"] {
        cargo.env(format!("CARGO_PROFILE_DEV_{extra}"), "false");
    }
    cargo.env("CARGO_PROFILE_DEV_PANIC", "abort");
    ensure!(
        while_building_the_plug_in(project, || cargo.status()).is_ok_and(|status| status.success()),
        "mdBook could not be installed. That needs Cargo and, once, the network. Connect and try again, \
         or put an mdBook {SERIES}x on the PATH"
    );
    _ = std::fs::remove_dir_all(unfinished);
    Ok(own)
}
