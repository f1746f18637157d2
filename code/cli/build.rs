//! Lists the project's files for `bundle.rs` to embed, so that an installed command needs no checkout.
//!
//! `cargo package` leaves out folders that are packages of their own, so each of those crates says
//! where its source is through its `links` key.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

const CRATES: [(&str, &str); 5] = [
    ("code/locks", "DEP_MUTEX_LOCKS_ROOT"),
    ("code/checker", "DEP_MUTEX_BOOK_CHECKER_ROOT"),
    ("code/engine", "DEP_MUTEX_BOOK_CHECKER_ENGINE_ROOT"),
    ("code/course", "DEP_MUTEX_BOOK_COURSE_ROOT"),
    ("code/experiments", "DEP_MUTEX_BOOK_EXPERIMENTS_ROOT"),
];

const OWN: [&str; 9] = [
    "book.toml",
    "Cargo.toml",
    "Cargo.lock",
    "code/cli",
    "code/exercises",
    "code/loom-example",
    "LICENSE-MIT",
    "LICENSE-APACHE",
    "LICENSE-TEXT",
];

fn is_kept(name: &str) -> bool {
    !name.starts_with('.')
        && !name.ends_with('~')
        && !["target", "Cargo.lock", "Cargo.toml.orig"].contains(&name)
}

fn list(name: &str, path: &Path, out: &mut String) -> io::Result<()> {
    if path.is_file() {
        // Packaging rewrites a manifest, and keeps the original beside it.
        let original = path.with_extension("toml.orig");
        let path =
            if name.ends_with("Cargo.toml") && original.is_file() { &original } else { path };
        _ = writeln!(out, "({name:?}, include_bytes!({:?})),", path.display().to_string());
        return Ok(());
    }
    let mut children =
        fs::read_dir(path)?.map(|entry| Ok(entry?.file_name())).collect::<io::Result<Vec<_>>>()?;
    children.sort();
    for child in children.iter().filter_map(|child| child.to_str()) {
        if is_kept(child) {
            list(&format!("{name}/{child}"), &path.join(child), out)?;
        }
    }
    Ok(())
}

fn main() -> io::Result<()> {
    let variable =
        |name| env::var(name).map_err(|error| io::Error::other(format!("{name}: {error}")));
    let root = PathBuf::from(variable("CARGO_MANIFEST_DIR")?);
    let mut parts: Vec<_> = OWN.iter().map(|name| (name.to_string(), root.join(name))).collect();
    for (name, key) in CRATES {
        // What a dependency said may be from before the checkout was moved, so look here first.
        let beside = root.join(name);
        parts.push((name.to_owned(), if beside.is_dir() { beside } else { variable(key)?.into() }));
    }
    // The plug-in writes in `book/generated`, which must not make Cargo run this script again.
    let summary = fs::read_to_string(root.join("book/SUMMARY.md")).unwrap_or_default();
    let is_chapter = |name: &str| {
        name.strip_prefix("book/").is_some_and(|file| summary.contains(&format!("]({file})")))
    };
    for entry in fs::read_dir(root.join("book")).into_iter().flatten() {
        let name = entry?.file_name().to_string_lossy().into_owned();
        let is_stray =
            name.ends_with(".md") && name != "SUMMARY.md" && !is_chapter(&format!("book/{name}"));
        if is_kept(&name) && name != "generated" && !is_stray {
            parts.push((format!("book/{name}"), root.join("book").join(name)));
        }
    }
    parts.sort();
    let mut out = String::from("&[\n");
    // A hand-out has no `book`, and a missing path would make Cargo run this script every time.
    for (name, path) in parts.iter().filter(|part| part.1.exists()) {
        // rustc sees a change to a chapter's text. If this script did too, the plug-in would be
        // linked again after each edit.
        if !is_chapter(name) {
            println!("cargo::rerun-if-changed={}", path.display());
        }
        list(name, path, &mut out)?;
    }
    // skeptic needs to know what the tests were built for.
    println!("cargo::rustc-env=TARGET={}", variable("TARGET")?);
    fs::write(Path::new(&variable("OUT_DIR")?).join("bundle.rs"), out + "]")
}
