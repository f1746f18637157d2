//! Calls cells, values and places what the source calls them.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;

use engine::abi::{Bytes, Op, Site, Type, field};
use engine::automaton::{Action, Automaton, Cell, CellId, Node, Role};
use engine::code::{place_of, signed};
use engine::execute::Labels;

use crate::Source;
use crate::findings::{Assumption, Place};
use crate::source::tokens::flatten;

pub struct Names {
    pub labels: Rc<RefCell<Labels>>,
    pub source: Source,
    /// The texts that were compiled.
    pub compiled: Vec<String>,
    pub unnamed: RefCell<indexmap::IndexSet<u64>>,
}

/// Static text of the compiled file, as an automaton or a [`Labels`] holds it.
pub(super) fn text(bytes: Bytes) -> String {
    // SAFETY: the file is never unloaded.
    unsafe { bytes.static_text() }
}

/// Such as `threads 0 and 2`.
pub fn threads(which: impl IntoIterator<Item = usize>) -> String {
    let all = Vec::from_iter(which);
    let runs = all.chunk_by(|one, next| one + 1 == *next).flat_map(|run| match run {
        [first, _, _, _, .., last] => vec![format!("{first} to {last}")],
        _ => run.iter().map(usize::to_string).collect(),
    });
    match Vec::from_iter(runs).split_last() {
        None => "nobody".to_owned(),
        Some((only, [])) if all.len() == 1 => format!("thread {only}"),
        Some((only, [])) => format!("threads {only}"),
        Some((last, rest)) => format!("threads {} and {last}", rest.join(", ")),
    }
}

pub fn capitalise(text: &str) -> String {
    let mut characters = text.chars();
    characters.next().into_iter().flat_map(char::to_uppercase).chain(characters).collect()
}

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn mentions(line: &str, word: &str) -> bool {
    line.split(|c| !is_word(c)).any(|found| found == word)
}

impl Names {
    pub fn place(&self, site: Site) -> Option<Place> {
        let file = self.source.files.get(site.file as usize)?;
        let text = file.text.lines().nth((site.line as usize).checked_sub(1)?)?;
        Some(Place { file: file.name.clone(), line: site.line, source: text.trim().to_owned() })
    }

    /// Such as `line 12`, or `line 12 of queue.rs` in an imported file.
    pub fn line(&self, site: Site) -> String {
        let Some(Place { file, line, .. }) = self.place(site) else {
            return "an unknown line".to_owned();
        };
        let is_own = self.source.own_file.as_ref().map_or(site.file == 0, |own| *own == file);
        if is_own { format!("line {line}") } else { format!("line {line} of {file}") }
    }

    /// The compiled text on either side of a site.
    fn split_at(&self, site: Site) -> (&str, &str) {
        let text = self.compiled.get(site.file as usize).map_or("", String::as_str);
        let above = text.split_inclusive('\n').take(site.line.saturating_sub(1) as usize);
        let start: usize = above.map(str::len).sum();
        let left = text[start..].chars().take(site.column.saturating_sub(1) as usize);
        text.split_at(start + left.map(char::len_utf8).sum::<usize>())
    }

    /// Which call of `method` on its line is at `site`, counting from 1, if there are several.
    pub fn nth_call(&self, site: Site, method: &str) -> Option<usize> {
        let (before, after) = self.split_at(site);
        // The marks quote the names of methods.
        let calls = |text: &str| {
            let text = text.replace("\\\"", "");
            let words = text.split('"').step_by(2).flat_map(|code| code.split(|c| !is_word(c)));
            words.filter(|word| word.trim_start_matches("__") == method).count()
        };
        let earlier = calls(before.rsplit('\n').next()?);
        (earlier + calls(after.lines().next()?) > 1).then_some(earlier + 1)
    }

    pub fn cell(&self, automaton: &Automaton, cell: CellId) -> String {
        match automaton.cells[cell as usize].role {
            Role::Token(thread) => format!("thread {thread}'s park token"),
            Role::Live(block) => format!("box{block} is allocated"),
            Role::Remains => String::new(),
            Role::Plain(op) => self.plain(automaton, &op),
            Role::Atomic(op, block) => match (self.given(&op), block) {
                (Some(name), _) if name.is_empty() => "self.0".to_owned(),
                (Some(name), _) => name,
                (None, Some(block)) => format!("box{block}.{}", self.receiver(&op)),
                (None, None) => {
                    let name = self.receiver(&op);
                    let namesake = |other: &&Cell| matches!(other.role, Role::Atomic(other, None) if other.ty == op.ty && self.given(&other).is_none() && self.receiver(&other) == name);
                    match automaton.cells[..cell as usize].iter().filter(namesake).count() {
                        0 if name.starts_with(char::is_numeric) => format!("self.{name}"),
                        0 => name,
                        earlier => format!("{name}#{}", earlier + 1),
                    }
                }
            },
        }
    }

    /// What the lock that `op` is on guards, while it has this word.
    pub fn data(&self, op: &Op, word: u64) -> Option<String> {
        let labels = self.labels.borrow();
        labels.data.get(&(op.address, word & field::VERSION)).filter(|text| *text != "…").cloned()
    }

    /// The name of the variable that an operation is on, if one was seen to hold it.
    fn given(&self, op: &Op) -> Option<String> {
        let labels = self.labels.borrow();
        match op.ty {
            Type::Counts => labels.handles.get(&(op.address + 1)).cloned(),
            _ => labels.objects.get(&place_of(op.address)).map(|name| {
                let is_a_position = name.starts_with(char::is_numeric);
                if is_a_position { format!("self.{name}") } else { name.clone() }
            }),
        }
    }

    /// What to call the memory of a plain access.
    pub fn plain(&self, automaton: &Automaton, op: &Op) -> String {
        let whole = || self.labels.borrow().structs.get(&op.address).cloned();
        let boxed = || automaton.block_at(op.address).map(|block| format!("box{block}"));
        self.given(op)
            .or_else(|| (op.ty == Type::Cell).then(|| self.receiver(op)))
            .filter(|name| !name.is_empty())
            .or_else(whole)
            .or_else(boxed)
            .or_else(|| (op.ty == Type::Owned).then(|| "memory that a cell owns".to_owned()))
            .unwrap_or_else(|| "memory through a pointer".to_owned())
    }

    /// The file's literals and constants.
    pub fn named_numbers(&self) -> BTreeSet<u64> {
        let tokens = self.source.files().filter_map(|file| file.1.parse().ok()).flat_map(flatten);
        let literals = tokens.filter_map(|token| syn::parse2::<syn::LitInt>(token.into()).ok());
        let numbers = literals.filter_map(|literal| literal.base10_parse().ok());
        numbers.chain(self.labels.borrow().constants.iter().map(|constant| constant.1)).collect()
    }

    /// The assumptions about the variables that were left out of the local state.
    pub fn left_out(&self) -> Vec<Assumption> {
        let names: BTreeSet<_> =
            self.labels.borrow().left_out.iter().map(|name| text(*name)).collect();
        names.into_iter().map(Assumption::NoOverflow).collect()
    }

    /// The last name before the method that performs `op`.
    pub fn receiver(&self, op: &Op) -> String {
        let before = self.split_at(op.site).0;
        // A call may have its mentions after it.
        let mentions = before
            .rsplit_once(", |__value| {")
            .filter(|parts| parts.1.trim_end_matches(['.', ' ', '\n']).ends_with("})"));
        let before = mentions.map_or(before, |parts| parts.0);
        // The mark on a raw pointer ends with how it is used.
        let marked = before
            .rsplit_once(", ::std::model::Touch::")
            .filter(|parts| parts.1.trim_end_matches([')', '.', ' ', '\n']).chars().all(is_word));
        let before = marked.map_or(before, |parts| parts.0);
        let before = before.trim_end_matches(|c: char| c == '.' || c.is_whitespace());
        let before =
            before.strip_suffix(']').and_then(|b| b.rsplit_once('[')).map_or(before, |b| b.0);
        before.rsplit(|c| !is_word(c)).find(|word| !word.is_empty()).unwrap_or("atomic").to_owned()
    }

    pub fn value(&self, automaton: &Automaton, cell: CellId, bits: u64) -> String {
        let Role::Atomic(op, _) = automaton.cells[cell as usize].role else {
            return (bits != 0).to_string();
        };
        let labels = self.labels.borrow();
        let address = bits as usize;
        let pointee = || match labels.structs.get(&address).or(labels.objects.get(&address)) {
            Some(name) => Some(format!("&{name}")),
            None => automaton.block_at(address).map(|block| format!("&box{block}")),
        };
        let number =
            if op.ty == Type::Signed { signed(bits, op.bytes).cast_unsigned() } else { bits };
        let in_digits = || match op.ty {
            Type::Signed => number.cast_signed().to_string(),
            _ if number == u64::MAX => "MAX".to_owned(),
            _ => number.to_string(),
        };
        match op.ty {
            Type::Bool => (bits != 0).to_string(),
            Type::Pointer if bits == 0 => "null".to_owned(),
            Type::Pointer => pointee().unwrap_or_else(|| format!("&node{}", self.anonymous(bits))),
            _ => self.constant(automaton, cell, number).or_else(pointee).unwrap_or_else(in_digits),
        }
    }

    /// A small number for an address that has no name. Addresses differ from run to run.
    fn anonymous(&self, address: u64) -> usize {
        self.unnamed.borrow_mut().insert_full(address).0
    }

    /// A constant with this value that the code writes to the cell or expects to find there.
    fn constant(&self, automaton: &Automaton, cell: CellId, number: u64) -> Option<String> {
        let labels = self.labels.borrow();
        let mut candidates =
            labels.constants.iter().filter(|constant| constant.1 == number).peekable();
        candidates.peek()?;
        let name = self.cell(automaton, cell);
        let field = name.rsplit(|c| !is_word(c)).find(|w| w.starts_with(char::is_alphabetic))?;
        let site = |node: &Node| match node.action {
            Action::Op(op, touched) if touched == cell => {
                [op.operand, op.expected].contains(&number).then_some(op.site)
            }
            _ => None,
        };
        let mut sites = Vec::from_iter(automaton.nodes.iter().take(2000).filter_map(site));
        sites.dedup();
        let lines = || self.source.files().flat_map(|file| file.1.lines());
        let starts_as = |constant: &str| {
            lines().any(|line| {
                mentions(line, field)
                    && line.rsplit_once("::new(").is_some_and(|call| mentions(call.1, constant))
            })
        };
        // Small constants that are declared in one paragraph name the states of one word.
        let neighbours = |constant: &str| {
            let declares = |text: &str, name: &str| text.contains(&format!("const {name}:"));
            let mut paragraphs = self.source.text().split("\n\n");
            let paragraph = paragraphs.find(|text| declares(text, constant)).unwrap_or_default();
            let small = labels.constants.iter().filter(|other| other.1 < 4 && number < 4);
            small.map(|other| other.0.as_str()).filter(move |other| declares(paragraph, other))
        };
        let fits = |constant: &str| {
            let is_passed = |at: Place| {
                mentions(at.source.rsplit_once(']').map_or(&at.source, |parts| parts.1), constant)
            };
            number == u64::MAX
                || starts_as(constant)
                || neighbours(constant).any(starts_as)
                || sites.iter().filter_map(|&site| self.place(site)).any(is_passed)
        };
        candidates.find(|constant| fits(&constant.0)).map(|constant| constant.0.clone())
    }
}
