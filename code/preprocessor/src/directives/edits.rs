//! Small changes to a listing, made to show what a part of it is for.

use anyhow::{Context, Result, ensure};
use mutex_book_checker::Source;
use mutex_book_checker::html::escape;

use crate::arguments::Arguments;
use crate::editors::LineChange;

/// A listing after the edits that a directive asks for.
pub struct Edited {
    pub source: Source,
    /// A question and then the lines that differ, in HTML, if there were any edits.
    pub question: Option<String>,
    /// The same edits, for the page's editor to make.
    pub changes: Vec<LineChange>,
}

impl Edited {
    /// Takes the remaining words in pairs, old text and new, and makes each edit in turn.
    pub fn new(mut source: Source, arguments: &mut Arguments) -> Result<Self> {
        let (words, nth) = (arguments.words(), arguments.value::<usize>("nth")?);
        let (pairs, unpaired) = words.as_chunks();
        ensure!(unpaired.is_empty(), "the replacement for `{}` is missing", unpaired[0]);
        ensure!(nth.is_none() || pairs.len() == 1, "nth= goes with exactly one edit");
        let (mut names, mut diff, original) = (Vec::new(), String::new(), source.clone());
        for [old, new] in pairs {
            let Change { file, lines } = replace(&mut source, old, new, nth)?;
            let name = format!("<code>{}</code>", escape(&file));
            names.extend((!names.contains(&name)).then_some(name));
            diff += &lines;
        }
        let question = (!names.is_empty()).then(|| {
            format!("What if we change {}?<div class=\"diff\">{diff}</div>", names.join(" and "))
        });
        let files = original.files().zip(source.files());
        let changes = files.flat_map(|((name, old), (_, new))| LineChange::all(name, old, new));
        Ok(Self { changes: changes.collect(), source, question })
    }
}

/// One edit, as it is shown.
struct Change {
    file: String,
    /// The line as it was and, unless nothing is left of it, as it is, in HTML.
    lines: String,
}

/// The lines of a diff for putting `new` in place of `old`, which is in `text` at `at`.
fn diff(text: &str, at: usize, old: &str, new: &str) -> String {
    let number = text[..at].matches('\n').count() + 1;
    let before = text[..at].rsplit('\n').next().unwrap_or_default().trim_start();
    let after = text[at + old.len()..].lines().next().unwrap_or_default().trim_end();
    let line = |tag: &str, sign: char, middle: &str| {
        format!(
            "<{tag}><span class=\"sign\">{number} {sign} </span>{}<b>{}</b>{}</{tag}>",
            escape(before),
            escape(middle),
            escape(after)
        )
    };
    match [before, new, after].concat().is_empty() {
        true => line("del", '−', old),
        false => line("del", '−', old) + &line("ins", '+', new),
    }
}

const ORDERINGS: [&str; 5] = ["Relaxed", "Acquire", "Release", "AcqRel", "SeqCst"];

/// Where `wanted` is in `text`, outside comments.
fn in_code_of(text: &str, wanted: &str) -> Vec<usize> {
    let outside_comment =
        |&at: &usize| !text[..at].rsplit('\n').next().unwrap_or_default().contains("//");
    text.match_indices(wanted).map(|found| found.0).filter(outside_comment).collect()
}

/// Edits the first file that has `old` outside a comment.
fn replace(source: &mut Source, old: &str, new: &str, nth: Option<usize>) -> Result<Change> {
    let (target, (name, text), places) = source
        .files()
        .enumerate()
        .map(|(index, file)| (index, file, in_code_of(file.1, old)))
        .find(|found| !found.2.is_empty())
        .with_context(|| format!("`{old}` is not in the file or what it imports"))?;
    ensure!(
        nth.is_some() || places.len() == 1,
        "`{old}` is in {name} {} times: pick one with nth=",
        places.len()
    );
    let at = *places
        .get(nth.unwrap_or(1).wrapping_sub(1))
        .with_context(|| format!("`{old}` is in {name} only {} times", places.len()))?;

    let change = Change { file: name.to_owned(), lines: diff(text, at, old, new) };
    // The new text may name an ordering that the file does not import.
    let is_missing = |name: &&str| {
        new.contains(name)
            && !new.contains(&format!("::{name}"))
            && in_code_of(text, name).is_empty()
    };
    let missing = ORDERINGS.into_iter().filter(is_missing);
    let imports: String =
        missing.map(|name| format!("use std::sync::atomic::Ordering::{name};\n")).collect();
    let changed = format!("{}{new}{}{imports}", &text[..at], &text[at + old.len()..]);
    *source = source.edited(|index, text| if index == target { &changed } else { text }.to_owned());
    Ok(change)
}
