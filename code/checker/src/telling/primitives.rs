//! Says what a thread does to one of `std`'s primitives, what it waits for, and who holds what.

use engine::abi::{Kind, Op, Type};
use engine::explore::graph::{Graph, StateId};
use engine::explore::state::{Event, THREAD_SLOTS};
use engine::subject::automaton::{Action, Automaton, CellId, NodeId, Phase, Role};

use super::names::{Names, text};
use super::narrate::threads;

fn members(word: u64) -> String {
    threads((0..THREAD_SLOTS).filter(|thread| word >> thread & 1 == 1))
}

/// The step whose first operation is on a word.
pub fn action(automaton: &Automaton, names: &Names, event: &Event) -> String {
    let commits =
        |node: &NodeId| automaton.node(*node).op().is_some_and(|op| op.kind == Kind::Commit);
    let commit =
        [event.node, event.next].into_iter().find(commits).map(|node| automaton.node(node).action);
    match commit {
        Some(Action::Op(op, cell)) if op.words.length > 0 => {
            let after = op.written(event.word).unwrap_or(event.word);
            let words = text(op.words).replace("{gone}", &members(event.word & !after));
            words
                .replace("{new}", &members(after & !event.word))
                .replace("{}", &names.cell(automaton, cell))
        }
        _ => "goes on".to_owned(),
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
pub fn value(op: &Op, word: u64) -> Option<String> {
    let (who, anyone) = (members(word), word & 0xff != 0);
    let either = |some: String, none: &str| Some(if anyone { some } else { none.to_owned() });
    match op.ty {
        Type::Mutex => either(format!("held by {who}"), "free"),
        Type::RwLock if word >> 16 & 1 == 1 => Some(format!("written by {who}")),
        Type::RwLock => either(format!("read by {who}"), "free"),
        Type::Condvar | Type::Barrier | Type::WaitQueue => {
            either(format!("{who} waiting"), "nobody waiting")
        }
        Type::Semaphore => either(format!("{who} waiting"), &format!("{} to spare", word >> 48)),
        Type::Channel => Some(if word >> 16 & 1 == 1 { "empty" } else { "ready" }.to_owned()),
        Type::Once => Some(if word >> 16 & 1 == 1 { "not set up" } else { "set up" }.to_owned()),
        Type::Counts | Type::Thread | Type::Scope | Type::Hidden => None,
        Type::Bool
        | Type::Unsigned
        | Type::Signed
        | Type::Pointer
        | Type::Plain
        | Type::Cell
        | Type::Owned => None,
    }
}

/// A sentence for each thread that cannot move in a state: what it holds, and what it waits for.
pub fn who_waits(automaton: &Automaton, names: &Names, graph: &Graph, at: StateId) -> Vec<String> {
    let state = graph.state(at);
    let read = |cell| graph.machine.memories.read(&automaton.cells, state.memory, cell);
    let is_a_lock = |cell: &CellId| matches!(automaton.cells[*cell as usize].role, Role::Atomic(op, _) if matches!(op.ty, Type::Mutex | Type::RwLock));
    let quoted = |cell| format!("`{}`", names.cell(automaton, cell));
    let describe = |thread: usize| {
        let node = automaton.node(state.nodes[thread]);
        let Action::Op(op, cell) = node.action else { return None };
        let waits = match op.kind {
            _ if node.is_idle() || node.phase == Phase::Remainder => return None,
            _ if graph.status(at).obliged >> thread & 1 == 1 => return None,
            Kind::Await if op.ty == Type::Thread => {
                text(op.words).replace("{}", &names.cell(automaton, cell))
            }
            Kind::Await if is_a_lock(&cell) => {
                let (word, waits) = (read(cell), text(op.words).replace("{}", &quoted(cell)));
                match word & 0xff {
                    _ if word & op.operand == 0 => format!("{waits}, behind a waiting writer"),
                    0 => waits,
                    holders if holders == 1 << thread => format!("{waits} again"),
                    _ => format!("{waits}, held by {}", members(word)),
                }
            }
            Kind::Await => text(op.words).replace("{}", &quoted(cell)),
            Kind::Wait => format!("sleeps on {}", quoted(cell)),
            Kind::Park => "is parked".to_owned(),
            _ => return None,
        };
        let held = (0..automaton.cells.len() as CellId)
            .filter(is_a_lock)
            .filter(|&cell| read(cell) >> thread & 1 == 1);
        let held: Vec<_> = held.map(quoted).collect();
        let holds = if held.is_empty() {
            String::new()
        } else {
            format!("holds {} and ", held.join(" and "))
        };
        Some(format!("Thread {thread} {holds}{waits} ({}).", names.line(op.site)))
    };
    (0..automaton.threads()).filter_map(describe).collect()
}
