//! A [`Game`] as the data that the scheduler on a page plays.

use std::collections::{BTreeMap, BTreeSet};

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};

use super::prose;
use crate::findings::{Memory, Property, Report, Verdict};
use crate::{Game, Scene, Source};

/// The functions of a file in which some thread can stand, as numbered lines.
fn functions(text: &str, visited: &BTreeSet<usize>) -> Vec<(usize, String)> {
    let lines: Vec<_> = text.lines().collect();
    let indent = |line: &str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let is_comment = |line: &str| line.trim_start().starts_with("//");
    let mut shown = BTreeMap::new();
    for (start, line) in lines.iter().enumerate() {
        if is_comment(line) || !line.split_whitespace().any(|word| word == "fn") {
            continue;
        }
        let closes = |&end: &usize| {
            indent(lines[end]) == indent(line) && lines[end].trim_end().ends_with('}')
        };
        let end = (start..lines.len()).find(closes).unwrap_or(start);
        let is_entry_point = line.contains("fn acquire(") || line.contains("fn release(");
        if is_entry_point || visited.range(start + 1..=end + 1).next().is_some() {
            for (number, code) in (start + 1..).zip(&lines[start..=end]) {
                if !is_comment(code) {
                    shown.entry(number).or_insert(&code[indent(code).min(indent(line))..]);
                }
            }
        }
    }
    // The layout of a file may hide where a function ends, and a macro is in none.
    for (number, code) in (1..).zip(&lines).filter(|line| visited.contains(&line.0)) {
        shown.entry(number).or_insert(code);
    }
    shown.into_iter().map(|(number, code)| (number, code.to_owned())).collect()
}

/// What the player is told before they start, about a file that has these verdicts, as HTML.
pub fn prospects(report: &Report, game: &Game, memory: Memory) -> String {
    let played = played(report, memory);
    let holding = played
        .iter()
        .map(|property| &report.properties[property])
        .filter(|finding| finding.verdict == Verdict::Holds);
    let promises: Vec<_> = holding.clone().map(|finding| finding.summary.as_str()).collect();
    let bounds: BTreeSet<_> = holding.flat_map(|finding| &finding.assumptions).collect();
    let bounds = Vec::from_iter(bounds.into_iter().map(ToString::to_string)).join(", and ");
    let given = if bounds.is_empty() { bounds } else { format!(", given {bounds}") };
    let text = match (promises.len(), game.wins.is_empty()) {
        (count, true) if count == played.len() => format!(
            "You cannot win. The checker has tried every schedule{given}. {}",
            promises.join(" ")
        ),
        (_, true) => {
            "No win lies within the states on this page; the verdicts say what lies beyond them."
                .to_owned()
        }
        (_, false) => String::new(),
    };
    prose(&text)
}

/// What the scheduler needs for any game: the graph, and the code that the threads run.
pub fn board(source: &Source, game: &Game, memory: Memory) -> Value {
    let excerpt = |(index, (name, text))| {
        let here = game.positions.iter().filter(|position| position[1] == index);
        let visited = here.map(|position| position[2]).collect();
        json!({ "name": name, "lines": functions(text, &visited) })
    };
    let files: Vec<_> = source.files().enumerate().map(excerpt).collect();
    json!({ "tso": memory == Memory::Tso, "files": files, "prospects": "", "game": game })
}

/// The same, with what each blocked thread waits for.
pub fn board_of(source: &Source, scene: &Scene, memory: Memory) -> Value {
    let mut board = board(source, &scene.game, memory);
    board["waits"] = json!(scene.waits);
    board
}

/// A board as the value of an attribute.
pub fn pack(board: &Value) -> String {
    let bytes = board.to_string().into_bytes();
    BASE64_STANDARD.encode(miniz_oxide::deflate::compress_to_vec_zlib(&bytes, 6))
}

/// The properties that can be broken in a game on this memory, of those that the report has.
pub fn played(report: &Report, memory: Memory) -> Vec<Property> {
    let playable: &[_] = match memory {
        Memory::Sc => &[
            Property::Exclusion,
            Property::Assertions,
            Property::Progress,
            Property::StarvationFreedom,
            Property::ReaderStarvationFreedom,
            Property::WriterStarvationFreedom,
        ],
        Memory::Tso => &[Property::ExclusionTso],
    };
    playable.iter().copied().filter(|property| report.properties.contains_key(property)).collect()
}

/// The memories that are worth a game: store buffers only if they show something new.
pub fn games_for(report: &Report) -> impl Iterator<Item = Memory> {
    let fails = |property| {
        report.properties.get(&property).is_some_and(|found| found.verdict == Verdict::Violated)
    };
    let needs_buffers = fails(Property::ExclusionTso) && !fails(Property::Exclusion);
    let plain = !played(report, Memory::Sc).is_empty();
    [needs_buffers.then_some(Memory::Tso), plain.then_some(Memory::Sc)].into_iter().flatten()
}
