//! A table of what atomic accesses compile to, from the compiler.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use mutex_book_checker::html::{escape, table};
use mutex_book_checker::read_text;

use crate::page::Writer;

/// Each architecture's name in a target, and its heading.
const ARCHITECTURES: [(&str, &str); 2] = [("x86_64", "x86-64"), ("aarch64", "64-bit Arm")];

impl Writer<'_> {
    pub(super) fn instructions(&mut self) -> Result<String> {
        let folder = self.book.source_folder().join("instructions");
        let source = folder.join("accesses.rs");
        let text = read_text(&source)?;
        let accesses = text.split("functions! {").last().unwrap_or_default().lines();
        let accesses: Vec<_> = accesses
            .filter_map(|line| line.trim().trim_end_matches(',').split_once(": "))
            .collect();
        let code = |text: &str| format!("<code>{}</code>", escape(text));
        let mut rows: Vec<_> = accesses.iter().map(|(_, access)| vec![code(access)]).collect();
        let (mut header, mut origins) = (vec!["Rust".to_owned()], Vec::new());
        for (architecture, heading) in ARCHITECTURES {
            let (assembly, when) = match compile(&source, architecture) {
                Some(assembly) => (assembly, "as this book was built"),
                None => (read_text(&folder.join(format!("{architecture}.s")))?, "recorded"),
            };
            for ((function, _), row) in accesses.iter().zip(&mut rows) {
                let found = memory_instructions(&assembly, function).with_context(|| {
                    format!("the assembly for {architecture} has no `{function}`")
                })?;
                row.push(if found.is_empty() {
                    "nothing".to_owned()
                } else {
                    code(&found.join("; "))
                });
            }
            let version = assembly
                .split("rustc version ")
                .nth(1)
                .and_then(|rest| rest.split([' ', '"']).next());
            origins.push(format!(
                "{heading}: {}, {when}",
                escape(format!("rustc {}", version.unwrap_or_default()).trim())
            ));
            header.push(heading.to_owned());
        }
        ensure!(!rows.is_empty(), "{} lists no accesses", source.display());
        Ok(format!(
            "<div class=\"box\"><div class=\"heading\">What the optimising compiler emits</div>{}<div class=\"bound\">{}.</div></div>\n",
            table("instructions", &header, &rows),
            origins.join(". ")
        ))
    }
}

/// The assembly from the compiler at hand, if it has a target for the architecture.
fn compile(source: &Path, architecture: &str) -> Option<String> {
    let folder = mutex_book_checker::scratch::ScratchFolder::new().ok()?;
    let mut rustc = Command::new(env::var_os("RUSTC").unwrap_or_else(|| "rustc".into()));
    rustc
        .arg(source)
        .args([
            "--crate-type=lib",
            "-O",
            "--emit=asm",
            "-Cllvm-args=-x86-asm-syntax=intel",
            "--out-dir",
        ])
        .arg(folder.path());
    if architecture != env::consts::ARCH {
        rustc.arg(format!("--target={architecture}-unknown-linux-gnu"));
    }
    rustc.output().ok().filter(|output| output.status.success())?;
    fs::read_to_string(folder.path().join("accesses.s")).ok()
}

/// The names of the instructions in `function` that touch memory or order it.
fn memory_instructions(assembly: &str, function: &str) -> Option<Vec<String>> {
    let lines = || assembly.lines().map(|line| line.split_whitespace().collect::<Vec<_>>());
    let is =
        |word: &str, name: &str| word.trim_start_matches('_').trim_end_matches([':', ',']) == name;
    // The compiler keeps one copy of functions that come out the same, and makes the rest aliases.
    let alias = lines().find_map(|words| match words[..] {
        [name, "=", target] | [".set", name, target] if is(name, function) => Some(target),
        _ => None,
    });
    let function = alias.map_or(function, |target| target.trim_start_matches('_'));
    let start = lines().position(
        |words| matches!(words[..], [label] if label.ends_with(':') && is(label, function)),
    )?;
    let body = lines().skip(start).take_while(|words| words.first() != Some(&"ret"));
    let named = body.filter_map(|words| match words[..] {
        ["lock" | "dmb", ..] => Some(words[..words.len().min(2)].join(" ")),
        ["mfence"] => Some("mfence".to_owned()),
        [name, ..] if words.iter().any(|word| word.contains('[')) => Some(name.to_owned()),
        _ => None,
    });
    Some(named.collect())
}
