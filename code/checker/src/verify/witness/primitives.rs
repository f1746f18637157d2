//! Says what a thread does to one of `std`'s primitives, and what state one is in.

use engine::abi::{Kind, Op, Type, field};
use engine::automaton::{Action, Automaton, CellId, NodeId};
use engine::machine::state::Event;

use super::names::{Names, text, threads};

fn members(op: &Op, word: u64) -> String {
    let bits = if matches!(op.ty, Type::Semaphore | Type::WaitQueue) {
        8
    } else {
        field::MEMBERS.count_ones()
    };
    threads((0..bits).filter(|bit| word >> bit & 1 == 1).map(|bit| (op.span + bit) as usize))
}

pub fn holder(word: u64) -> Option<usize> {
    ((word & field::HOLDER) as usize).checked_sub(1)
}

/// What the model says of an operation, with the object's name put in.
pub fn words(automaton: &Automaton, names: &Names, op: &Op, cell: CellId) -> String {
    words_with(names, op, &names.cell(automaton, cell), str::to_owned)
}

pub fn words_with(names: &Names, op: &Op, name: &str, quote: fn(&str) -> String) -> String {
    let words = text(op.words).replace("{}", &quote(name));
    if words.contains("{sender}") {
        words.replace("{sender}", &quote(&names.receiver(op)))
    } else {
        words
    }
}

/// The step whose first operation is on a word.
pub fn action(automaton: &Automaton, names: &Names, event: &Event) -> String {
    let commit = |node| match automaton.node(node).action {
        Action::Op(op, cell) if op.kind == Kind::Commit => Some((op, cell)),
        _ => None,
    };
    let commit = commit(event.node).or_else(|| commit(event.next));
    let Some((op, cell)) = commit.filter(|(op, _)| op.words.length > 0) else {
        return "goes on".to_owned();
    };
    let (before, after) = (event.word, op.written(event.word).unwrap_or(event.word));
    let said = words(automaton, names, &op, cell).replace("{gone}", &members(&op, before & !after));
    let said = said.replace("{new}", &members(&op, after & !before));
    match (names.data(&op, before), names.data(&op, after)) {
        (Some(data), _) if op.order.acquires() => format!("{said}: it holds {data}"),
        (old, Some(data)) if old.as_ref() != Some(&data) => format!("{said}: it now holds {data}"),
        _ => said,
    }
}

/// Such as ``write `total` ``.
pub fn access(automaton: &Automaton, names: &Names, node: NodeId) -> String {
    let Action::Op(op, cell) = automaton.node(node).action else { return "go on".to_owned() };
    let name = if op.is_on_an_object() {
        names.cell(automaton, cell)
    } else {
        names.plain(automaton, &op)
    };
    let verb = match op.kind {
        Kind::Load | Kind::Borrow | Kind::Read => "read",
        Kind::Retire => "drop",
        Kind::Free => "free",
        _ => "write",
    };
    format!("{verb} {name}")
}

/// What a player is shown of a word, unless it is only the model's book-keeping.
pub fn value(names: &Names, op: &Op, word: u64) -> Option<String> {
    let who = members(op, word);
    let either =
        |some: String, none: &str| Some(if who == threads([]) { none.to_owned() } else { some });
    match op.ty {
        Type::Mutex | Type::RwLock => {
            let state =
                match (holder(word), (word & field::READERS) >> field::READERS.trailing_zeros()) {
                    (Some(thread), _) => format!("held by thread {thread}"),
                    (None, 0) => "unlocked".to_owned(),
                    (None, 1) => "held by a reader".to_owned(),
                    (None, readers) => format!("held by {readers} readers"),
                };
            Some(names.data(op, word).map_or(state.clone(), |data| format!("{data}, {state}")))
        }
        Type::Condvar | Type::Barrier | Type::WaitQueue => {
            either(format!("{who} waiting"), "nobody waiting")
        }
        Type::Semaphore => either(format!("{who} waiting"), &format!("{} to spare", word >> 48)),
        Type::Channel => Some(if word & field::EMPTY != 0 { "empty" } else { "ready" }.to_owned()),
        Type::Once => {
            Some(if word & field::EMPTY != 0 { "not set up" } else { "set up" }.to_owned())
        }
        Type::Counts | Type::Thread | Type::Scope | Type::Hidden => None,
        Type::Bool
        | Type::Unsigned
        | Type::Signed
        | Type::Pointer
        | Type::Plain
        | Type::Cell
        | Type::Owned
        | Type::Variable => None,
    }
}
