//! Follows the chapter on loom as a reader would: copies its crate, makes each edit that it prints,
//! and runs each command, the ones that fail included.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use libtest_mimic::Trial;

use crate::pages::fits;
use crate::places::Place;
use crate::support::{read, root, write};

/// The text of each file, by its path in the crate.
type Files = BTreeMap<String, String>;

/// Applies a `diff` block, which must fit in exactly one place. Indentation does not count.
fn edited(files: &Files, diff: &[&str]) -> Files {
    let without = |sign| {
        let kept = diff.iter().filter(move |line| !line.starts_with(sign));
        kept.map(|line| line[1..].trim()).collect::<Vec<_>>()
    };
    let (old, new) = (without('+'), without('-'));
    let (mut files, mut places) = (files.clone(), 0);
    for text in files.values_mut() {
        let mut lines: Vec<_> = text.lines().collect();
        let is_old = |there: &[&str]| there.iter().map(|line| line.trim()).eq(old.iter().copied());
        places += lines.windows(old.len()).filter(|there| is_old(there)).count();
        if let Some(start) = lines.windows(old.len()).position(is_old) {
            lines.splice(start..start + old.len(), new.iter().copied());
            *text = lines.join("\n");
        }
    }
    assert_eq!(places, 1, "this edit must fit in one place: {diff:#?}");
    files
}

/// Each version of the crate keeps a folder of its own, so that a second run compiles nothing.
fn folder_with(files: &Files, version: usize) -> PathBuf {
    let folder = scratch().join(version.to_string());
    for (path, text) in files {
        // They share their builds of loom, and Cargo tells them apart only by this number.
        let text = text.replace("version = \"0.1.0\"", &format!("version = \"0.{version}.1\""));
        if fs::read_to_string(folder.join(path)).ok().as_ref() != Some(&text) {
            write(folder.join(path), text);
        }
    }
    // With the project's versions of loom and its dependencies, Cargo needs no network.
    write(folder.join("Cargo.lock"), read("Cargo.lock"));
    folder
}

fn scratch() -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("loom-example")
}

/// Runs a `console` block's command, which must print the lines under it, in any order.
fn confirm(folder: &Path, block: &[&str], line: usize) {
    let words = shlex::split(block[0].strip_prefix("$ ").unwrap()).unwrap();
    let (settings, call) = words.split_at(words.iter().position(|word| word == "cargo").unwrap());
    let mut cargo = Command::new(env!("CARGO"));
    for (name, _) in std::env::vars_os() {
        let text = name.to_string_lossy();
        if text.starts_with("LOOM_") || text.ends_with("RUSTFLAGS") {
            cargo.env_remove(&name);
        }
    }
    cargo
        .current_dir(folder)
        .args(&call[1..])
        .envs(settings.iter().map(|setting| setting.split_once('=').unwrap()))
        .envs([("CARGO_NET_OFFLINE", "true"), ("CARGO_PROFILE_DEV_DEBUG", "false")])
        .envs([("CARGO_PROFILE_DEV_STRIP", "false"), ("CARGO_PROFILE_RELEASE_STRIP", "false")])
        .envs([("RUST_BACKTRACE", "0"), ("RUST_TEST_THREADS", "2")])
        .env(
            "CARGO_TARGET_DIR",
            scratch().join(if settings.is_empty() { "plain" } else { "target" }),
        );
    let output = cargo.output().unwrap();
    let printed = String::from_utf8_lossy(&output.stdout).replace('\\', "/");
    let context = format!(
        "book/loom.md:{line}: {}\n{printed}{}",
        block[0],
        String::from_utf8_lossy(&output.stderr)
    );
    for shown in &block[1..] {
        assert!(printed.lines().any(|line| fits(shown, line)), "`{shown}` is missing: {context}");
    }
    let shows_failure = block.iter().any(|line| line.ends_with("FAILED"));
    assert_eq!(output.status.success(), !shows_failure, "{context}");
}

/// The commands are one test, since they share Cargo's build folder and would wait for each other.
/// It is in the slow set, since it compiles loom again.
pub fn tests() -> Vec<Trial> {
    let place = Place { page: "loom".to_owned(), line: 1 };
    vec![
        place
            .test("cargo_commands", || {
                each_command_prints_what_the_chapter_shows();
                Ok(())
            })
            .with_ignored_flag(true),
    ]
}

fn each_command_prints_what_the_chapter_shows() {
    let mut files: Files = mutex_book_course::read_folder(&root().join("code/loom-example"))
        .unwrap()
        .into_iter()
        .collect();
    // The copy lies inside this project's folder, and must not be taken for a member of it.
    let manifest = files.remove("manifest.toml").unwrap() + "\n[workspace]\n";
    files.insert("Cargo.toml".into(), manifest);

    let chapter = read("book/loom.md");
    let mut lines = chapter.lines();
    let (mut versions, mut edits, mut commands) = (vec![(0, files)], 0, Vec::new());
    while let Some(line) = lines.next() {
        let mut block = || lines.by_ref().take_while(|line| *line != "```").collect::<Vec<_>>();
        let (version, files) = versions.last().unwrap();
        match line {
            "```diff" => {
                edits += 1;
                versions.push((edits, edited(files, &block())));
            }
            "<!-- undo -->" => drop(versions.pop()),
            "```console" => {
                let block = block();
                // As the chapter says, only x86 is sure to hide the race from the stress test.
                if cfg!(target_arch = "x86_64") || !block[0].contains("stress") {
                    let before = block[0].as_ptr().addr() - chapter.as_ptr().addr();
                    confirm(
                        &folder_with(files, *version),
                        &block,
                        chapter[..before].lines().count() + 1,
                    );
                }
                commands.push(block[0]);
            }
            _ => {}
        }
    }
    for test in versions[0].1.keys().filter_map(|path| path.strip_prefix("tests/")) {
        let flag = format!("--test {}", test.trim_end_matches(".rs"));
        assert!(commands.iter().any(|command| command.contains(&flag)), "nothing runs {test}");
    }
}
