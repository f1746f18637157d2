//! A fault of the machine is never a verdict, and the limits are the same on every system.

use std::path::Path;
use std::process::Command;
use std::time::Duration;

use mutex_book_checker::{Check, Checker, ErrorKind, Property, Report, Source, Verdict};

use crate::support::{PROGRAM, Ran, call, known, read, root, write};

fn exclusion(checker: &Checker, text: &str) -> Result<Report, mutex_book_checker::Error> {
    let check = Check { threads: 2, properties: [Property::Exclusion].into() };
    checker.ask(&Source::from_text("lock.rs", text, &[])?, &check)
}

/// Checks a sound lock with the command.
fn check_with(variables: &[(&str, &Path)], options: &[&str]) -> Ran {
    let mut command = Command::new(PROGRAM);
    command.current_dir(root()).args(["check", "tests/cases/known/tas.rs", "--only", "exclusion"]);
    let output = command.args(options).envs(variables.iter().copied()).output().unwrap();
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Ran {
        status: output.status.code().unwrap(),
        out: text(&output.stdout),
        err: text(&output.stderr),
    }
}

#[track_caller]
fn blames_the_machine(ran: Ran, words: &str) {
    let ran = ran.expect(2, words).expect(2, "a fault of the machine");
    assert!(ran.out.is_empty(), "{ran:?}");
}

#[test]
#[ignore = "slow"]
fn errors_say_whose_fault_they_are() {
    let checker = Checker::new(PROGRAM);
    assert_eq!(exclusion(&checker, "struct Lock(").unwrap_err().kind(), ErrorKind::File);
    // rustc says of these what it says of a broken installation.
    let foreign = known("tas").replace("spin_loop();", "unsafe { absent() };")
        + "#[link(name = \"absent\")] unsafe extern \"C\" { fn absent(); }";
    for text in [known("tas") + "extern crate absent;", foreign] {
        let error = exclusion(&checker, &text).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::File, "{error}");
    }
    let source = Source::from_text("lock.rs", &known("tas"), &[]).unwrap();
    assert_eq!(checker.ask(&source, &Check::all(99)).unwrap_err().kind(), ErrorKind::Call);
    let error = exclusion(&Checker::new("no/such/worker"), &known("tas")).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Machine);
}

#[test]
fn a_missing_compiler_or_temporary_folder_is_no_verdict() {
    let absent = root().join("no/such/thing");
    blames_the_machine(check_with(&[("RUSTC", &absent)], &[]), "Install Rust");
    let folders = ["TMPDIR", "TMP", "TEMP"].map(|name| (name, &*absent));
    blames_the_machine(check_with(&folders, &[]), "temporary folder");
}

#[test]
fn memory_is_limited_without_the_systems_help() {
    // The compiler runs for longer than the watchdog takes to look.
    let report = exclusion(&Checker::new(PROGRAM).memory_limit(1 << 10), &known("tas")).unwrap();
    let finding = &report.properties[&Property::Exclusion];
    assert!(finding.verdict == Verdict::Unknown && finding.summary.contains("out of memory"));
}

#[test]
#[ignore = "slow"]
fn the_compilers_time_counts() {
    let endless = known("tas") + "const NEVER: u8 = loop {}; const _: u8 = NEVER;";
    let said = match exclusion(&Checker::new(PROGRAM).time_limit(Duration::from_secs(1)), &endless)
    {
        Ok(report) => report.properties[&Property::Exclusion].summary.clone(),
        Err(error) if error.kind() == ErrorKind::File => error.to_string(),
        Err(error) => panic!("{error}"),
    };
    assert!(said.contains("time limit"), "{said}");
}

#[test]
#[ignore = "slow"]
fn a_new_course_needs_no_change_to_its_lock_file() {
    let scratch = tempfile::tempdir().unwrap();
    call(scratch.path(), "new course").expect(0, "course");
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["tree", "--locked", "--offline"]).current_dir(scratch.path().join("course"));
    let output = cargo.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let (ours, theirs) = (read("Cargo.lock"), read(scratch.path().join("course/Cargo.lock")));
    assert!(theirs.lines().filter(|line| line.starts_with("checksum")).all(|l| ours.contains(l)));
}

/// These put shell scripts in the place of the compiler and the worker.
#[cfg(unix)]
mod with_scripts {
    use std::fs;
    use std::path::PathBuf;

    use super::*;
    use crate::support::for_all;

    /// Writes a program in which `$here` is its folder.
    fn script(folder: &Path, name: &str, body: &str) -> PathBuf {
        let path = folder.join(name);
        // If we wrote it ourselves, another test's child could inherit it open, and it would not run.
        let mut write = Command::new("sh");
        write.args(["-c", r#"printf '%s' "$2" >"$1" && chmod +x "$1""#, "sh"]).arg(&path);
        write.arg(format!("#!/bin/sh\nhere=$(dirname \"$0\")\n{body}\n"));
        assert!(write.status().unwrap().success());
        path
    }

    /// A `PATH` on which rustc runs `body` first.
    fn rustc_that(folder: &Path, body: &str) -> PathBuf {
        let path = std::env::var("PATH").unwrap();
        script(folder, "rustc", &format!("{body}\nPATH=${{PATH#*:}} exec rustc \"$@\""));
        format!("{}:{path}", folder.display()).into()
    }

    /// Runs `body` only when it is the checked file that is compiled.
    fn on_the_file(body: &str) -> String {
        format!("case \"$*\" in *'--crate-name subject'*) {body};; esac")
    }

    fn check_on(path: &Path, cache: Option<&Path>, options: &[&str]) -> Ran {
        let mut variables = vec![("PATH", path), ("RUSTC", Path::new(""))];
        variables.extend(cache.map(|cache| ("MUTEX_BOOK_CACHE", cache)));
        check_with(&variables, options)
    }

    #[test]
    fn a_failing_tool_is_no_verdict() {
        let full = r#"{"level":"error","message":"could not write output: No space left on device","spans":[]}"#;
        let faults = [
            ("kill -KILL $$".to_owned(), "rustc was killed"),
            ("kill -SEGV $$".to_owned(), "rustc failed"),
            ("echo 'no default toolchain'; exit 1".to_owned(), "no default toolchain"),
            ("set -- \"$@\" -Clinker=/no/such/cc".to_owned(), "C tool chain"),
            (format!("echo '{full}'; exit 1"), "is full"),
            ("kill -KILL $PPID; exit".to_owned(), "killed from outside"),
        ];
        for_all(&faults, |(body, words)| {
            let folder = tempfile::tempdir().unwrap();
            let path = rustc_that(folder.path(), &on_the_file(body));
            blames_the_machine(check_on(&path, None, &[]), words);
            Ok(())
        });
    }

    #[test]
    #[ignore = "slow"]
    fn a_pause_does_not_count() {
        let folder = tempfile::tempdir().unwrap();
        let pause = "[ -e \"$here/paused\" ] || { touch \"$here/paused\"; kill -STOP $PPID; sleep 6; kill -CONT $PPID; }";
        let path = rustc_that(folder.path(), &on_the_file(pause));
        check_on(&path, None, &["--time-limit", "3"]).expect(0, "holds");
        assert!(folder.path().join("paused").exists());
    }

    #[test]
    fn a_time_out_is_tried_again_and_nothing_cut_short_is_remembered() {
        let folder = tempfile::tempdir().unwrap();
        let answers = folder.path().join("answers");
        let failing_once = |name: &str, how: &str| {
            let body = format!("mkdir \"$0.failed\" && {{ {how}; }}\nexec '{PROGRAM}' \"$@\"");
            Checker::new(script(folder.path(), name, &body)).remembering(&answers)
        };
        let verdict = |checker: Checker| {
            let report = exclusion(&checker, &known("tas")).map_err(|error| error.kind())?;
            Ok(report.properties[&Property::Exclusion].verdict)
        };
        let panic = "echo 'the checker failed: it has a bug'; kill -ABRT $$";
        assert_eq!(verdict(failing_once("panics", panic)), Err(ErrorKind::Machine));
        assert_eq!(verdict(failing_once("is_silent", "exit 0")), Err(ErrorKind::Machine));
        assert_eq!(verdict(failing_once("is_slow", "exit 124")), Ok(Verdict::Unknown));
        assert!(!answers.exists());
        assert_eq!(verdict(failing_once("is_slow_too", "exit 124").retrying()), Ok(Verdict::Holds));
        assert!(answers.exists());
    }

    #[test]
    fn shared_builds_are_made_once_for_each_text() {
        let folder = tempfile::tempdir().unwrap();
        let count = "case \"$*\" in *cdylib*) printf x >>\"$0.builds\";; esac\nexec rustc \"$@\"";
        let rustc = script(folder.path(), "counts", count);
        let worker = format!("RUSTC='{}' exec '{PROGRAM}' \"$@\"", rustc.display());
        let checker = Checker::new(script(folder.path(), "worker", &worker)).sharing_builds();
        let verdict = |name| {
            exclusion(&checker, &known(name)).unwrap().properties[&Property::Exclusion].verdict
        };
        assert_eq!(
            ["tas", "flag", "tas"].map(verdict),
            [Verdict::Holds, Verdict::Violated, Verdict::Holds]
        );
        assert_eq!(fs::read(folder.path().join("counts.builds")).unwrap(), b"xx");
    }

    #[test]
    fn a_fault_of_the_file_is_remembered_until_the_compiler_changes() {
        let folder = tempfile::tempdir().unwrap();
        let (answers, starts) = (folder.path().join("answers"), folder.path().join("starts"));
        let body = format!("printf x >>'{}'\nexec '{PROGRAM}' \"$@\"", starts.display());
        let checker = Checker::new(script(folder.path(), "counts", &body)).remembering(&answers);
        let workers_started = || {
            let error = exclusion(&checker, &(known("tas") + "const A: u8 = ();")).unwrap_err();
            assert!(error.to_string().contains("does not compile"), "{error}");
            fs::read(&starts).unwrap().len()
        };
        assert_eq!([workers_started(), workers_started()], [1, 1]);
        let kept = fs::read_dir(&answers).unwrap().next().unwrap().unwrap().path();
        let by_another = fs::read_to_string(&kept).unwrap().replace("release: 1.", "release: 0.");
        fs::write(kept, by_another).unwrap();
        assert_eq!(workers_started(), 2);
    }

    #[test]
    #[ignore = "slow"]
    fn the_cache_heals() {
        let folder = tempfile::tempdir().unwrap();
        let (cache, builds) = (folder.path().join("cache"), folder.path().join("builds"));
        // While `new` exists, this is a compiler that refuses a model until it has built one.
        let path = rustc_that(
            folder.path(),
            r#"case "$*" in
                -vV) [ ! -e "$here/new" ] || echo another ;;
                *'--crate-name model'*) echo >>"$here/builds"; rm -f "$here/new"; set -- "$@" -Copt-level=0 ;;
                *'--crate-name subject'*) [ ! -e "$here/new" ] || {
                    echo '{"level":"error","message":"","code":{"code":"E0514"},"spans":[]}'; exit 1; } ;;
            esac"#,
        );
        let check = || _ = check_on(&path, Some(&cache), &[]).expect(0, "holds");
        let builds_for = |work: &dyn Fn()| {
            fs::write(&builds, "").unwrap();
            work();
            fs::read(&builds).unwrap().len()
        };
        assert!(builds_for(&|| _ = rayon::join(check, check)) > 0);
        assert_eq!(builds_for(&check), 0);

        for entry in fs::read_dir(&cache).unwrap().map(|entry| entry.unwrap()) {
            if entry.file_name().to_string_lossy().starts_with("model-") {
                let mut bytes = fs::read(entry.path()).unwrap();
                let middle = bytes.len() / 2;
                bytes[middle] ^= 1;
                fs::write(entry.path(), bytes).unwrap();
            } else {
                fs::remove_file(entry.path()).unwrap();
            }
        }
        assert_eq!(builds_for(&check), 1);

        fs::write(folder.path().join("new"), "").unwrap();
        assert_eq!(builds_for(&check), 1);
        assert_eq!(builds_for(&check), 0);
    }
}

/// Starts a check that would run for a minute, with `temporary` as the system's temporary folder.
fn start_an_endless_check(temporary: &std::path::Path) -> std::process::Child {
    let source = temporary.join("endless.rs");
    write(
        source.clone(),
        "fn main() { std::thread::spawn(|| ()); for _ in std::iter::repeat(()).filter(|()| false) {} }",
    );
    let mut command = std::process::Command::new(crate::support::PROGRAM);
    command.arg("check").arg(source).envs(["TMPDIR", "TMP"].map(|name| (name, temporary)));
    let check = command.spawn().unwrap();
    wait_until(|| folders_in(temporary).any(|folder| folder.join("work/crate").exists()));
    check
}

fn folders_in(parent: &std::path::Path) -> impl Iterator<Item = std::path::PathBuf> {
    std::fs::read_dir(parent)
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.is_dir())
}

#[track_caller]
fn wait_until(is_so: impl Fn() -> bool) {
    let pause = || std::thread::sleep(std::time::Duration::from_millis(20));
    assert!((0..1500).inspect(|_| pause()).any(|_| is_so()), "it did not happen in 30 s");
}

/// On Windows all that a worker starts ends with it, so the folder is left to a sweep.
#[cfg(unix)]
#[test]
fn a_worker_ends_with_its_parent_and_takes_its_folder() {
    let temporary = tempfile::tempdir().unwrap();
    let mut check = start_an_endless_check(temporary.path());
    check.kill().and_then(|()| check.wait()).unwrap();
    wait_until(|| folders_in(temporary.path()).count() == 0);
}

#[test]
fn the_next_check_sweeps_a_dead_ones_folder_and_leaves_a_living_ones() {
    let temporary = tempfile::tempdir().unwrap();
    write(temporary.path().join("mutex-book-dead/in-use.lock"), "");
    let mut first = start_an_endless_check(temporary.path());
    let living = Vec::from_iter(folders_in(temporary.path()));
    assert!(living.len() == 1 && !living[0].ends_with("mutex-book-dead"));
    let mut second = std::process::Command::new(crate::support::PROGRAM);
    second.args(["check", "--only=exclusion"]).arg(root().join("tests/cases/known/tas.rs"));
    assert!(
        second
            .envs(["TMPDIR", "TMP"].map(|name| (name, temporary.path())))
            .output()
            .unwrap()
            .status
            .success()
    );
    assert!(living[0].exists());
    first.kill().and_then(|()| first.wait()).unwrap();
}

#[test]
fn no_profile_strips_what_is_loaded() {
    let scratch = tempfile::tempdir().unwrap();
    crate::support::call(scratch.path(), "exercise start look_twice").expect(0, "");
    for manifest in [root().join("Cargo.toml"), scratch.path().join("answers/Cargo.toml")] {
        let manifest: toml::Table = crate::support::read(manifest).parse().unwrap();
        for profile in ["dev", "release"] {
            assert_eq!(manifest["profile"][profile]["strip"].as_bool(), Some(false));
        }
    }
}
