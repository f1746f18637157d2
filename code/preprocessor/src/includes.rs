//! `{{#include}}`, as in mdBook, except that every fault is an error.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

/// Part of a file.
pub struct Excerpt {
    pub path: PathBuf,
    /// With their numbers in the file, and without the comments that mark anchors.
    pub lines: Vec<(usize, String)>,
}

fn marker<'a>(line: &'a str, word: &str) -> Option<&'a str> {
    line.split_once(word)?.1.split_whitespace().next()
}

pub fn is_marker(line: &str) -> bool {
    marker(line, "ANCHOR:").or(marker(line, "ANCHOR_END:")).is_some()
}

impl Excerpt {
    /// `target` is a path relative to `folder`, and perhaps `:anchor`.
    pub fn read(folder: &Path, target: &str) -> Result<Self> {
        let (file, anchor) =
            target.split_once(':').map_or((target, None), |(file, anchor)| (file, Some(anchor)));
        let path =
            folder.join(file).canonicalize().with_context(|| format!("cannot include {file}"))?;
        let text = mutex_book_checker::read_text(&path)?;
        let all: Vec<_> = text.lines().collect();
        let mut range = 0..all.len();
        if let Some(anchor) = anchor {
            let find = |word| all.iter().position(|line| marker(line, word) == Some(anchor));
            let start =
                find("ANCHOR:").with_context(|| format!("{file} has no anchor `{anchor}`"))?;
            let end = find("ANCHOR_END:").filter(|&end| end > start);
            range = start
                ..end.with_context(|| format!("the anchor `{anchor}` in {file} is not closed"))?;
        }
        let lines: Vec<_> = range
            .filter(|&index| !is_marker(all[index]))
            .map(|index| (index + 1, all[index].to_owned()))
            .collect();
        ensure!(lines.iter().any(|line| !line.1.trim().is_empty()), "{target} is empty");
        Ok(Self { path, lines })
    }

    /// The lines, less the indentation that they share.
    pub fn text(&self) -> String {
        let filled = self.lines.iter().map(|line| &line.1).filter(|line| !line.trim().is_empty());
        let indent =
            filled.map(|line| line.len() - line.trim_start_matches(' ').len()).min().unwrap_or(0);
        self.lines
            .iter()
            .map(|line| line.1.get(indent..).unwrap_or_default().to_owned() + "\n")
            .collect()
    }
}

/// The target, if the line is nothing but an include.
pub fn target(line: &str) -> Option<&str> {
    Some(line.trim().strip_prefix("{{#include ")?.strip_suffix("}}")?.trim())
}
