//! Finds or installs mdBook and the book's plug-in, and runs them.

use std::env::consts::EXE_SUFFIX;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::project::{Project, cargo};

/// The version that is installed. Any other of its series is used if it is there.
const PINNED: &str = "0.5.4";
const SERIES: &str = "0.5.";

/// An mdBook, and a plug-in for it.
pub struct Mdbook {
    program: PathBuf,
    /// The plug-in's command line, as mdBook splits it.
    plug_in: String,
}

impl Mdbook {
    pub fn prepare(project: &Project) -> Result<Self> {
        let mdbook = Self { plug_in: plug_in(project)?, program: find_or_install(project)? };
        if !project.checks().exists() {
            eprintln!(
                "The first build checks every lock in the book. Later ones check only what has changed."
            );
        }
        Ok(mdbook)
    }

    /// Builds the book in `root`. `settings` are added to the plug-in's table in `book.toml`.
    pub fn build(&self, root: &Path, settings: &[(&str, &str)]) -> Result<()> {
        let mut mdbook = Command::new(&self.program);
        mdbook.arg("build").current_dir(root);
        for (key, value) in [("command", self.plug_in.as_str())].iter().chain(settings) {
            mdbook.env(format!("MDBOOK_PREPROCESSOR__MUTEX_BOOK__{}", key.to_uppercase()), value);
        }
        let is_built = mdbook.status().context("cannot run mdbook")?.success();
        ensure!(is_built, "the book was not built; the reason is above");
        Ok(())
    }
}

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
    let mut build = cargo();
    build.args(["build", "--bin=mdbook-mutex-book", "--message-format=json-render-diagnostics"]);
    let built = build
        .current_dir(&project.root)
        .stderr(Stdio::inherit())
        .output()
        .context("cannot run Cargo")?;
    let messages = serde_json::Deserializer::from_slice(&built.stdout).into_iter::<Value>();
    let program =
        messages.flatten().find_map(|message| Some(PathBuf::from(message["executable"].as_str()?)));
    quoted(&program.context("the book's plug-in was not built; the reason is above")?)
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
    let named = std::env::var("CC").unwrap_or_default();
    let usual: &[_] = if cfg!(windows) { &["gcc", "cc"] } else { &["cc"] };
    let programs = named.split_whitespace().next().map_or(usual.to_vec(), |program| vec![program]);
    let program = programs[0];
    ensure!(
        cfg!(target_env = "msvc")
            || programs.iter().any(|program| runs(Command::new(program).arg("--version"))),
        "the book's formulas need a C compiler, and `{program}` does not run. Install one \
         (build-essential on Debian, `xcode-select --install` on macOS, MinGW on Windows), or name yours in CC"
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
    // Optimising it would more than double the wait for a first page.
    cargo.arg("--debug");
    // `STRIP` is for macOS, as in `Cargo.toml`.
    for extra in ["DEBUG", "DEBUG_ASSERTIONS", "INCREMENTAL", "STRIP"] {
        cargo.env(format!("CARGO_PROFILE_DEV_{extra}"), "false");
    }
    ensure!(
        cargo.status().is_ok_and(|status| status.success()),
        "mdBook could not be installed. That needs Cargo and, once, the network. Connect and try again, \
         or put an mdBook {SERIES}x on the PATH"
    );
    _ = std::fs::remove_dir_all(unfinished);
    Ok(own)
}
