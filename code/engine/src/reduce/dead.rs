//! Finds values in memory that will never be read.
//!
//! Many a lock keeps a thread's private notes in atomics. Once the thread has read such a note, and
//! is sure to overwrite it before it looks again, states that differ only in the note are alike.

use rustc_hash::{FxHashMap, FxHashSet};

use super::closure::Closure;
use crate::abi::Kind;
use crate::automaton::{Action, Automaton, CellId, NodeId};

/// Each class that follows a read of a cell whose value is dead from then on, with that cell.
pub fn cells(
    automaton: &Automaton,
    closure: &Closure,
    classes: &[NodeId],
) -> FxHashSet<(NodeId, CellId)> {
    // What follows an open node is unknown, and `finally` may read anything after a program.
    let hides_reads = |node| {
        closure.edges(node).is_none() || matches!(automaton.node(node).action, Action::Finished(_))
    };
    if automaton.starts.iter().copied().chain(closure.all_edges().map(|it| it.1)).any(hides_reads) {
        return FxHashSet::default();
    }
    let mut predecessors = FxHashMap::<_, Vec<_>>::default();
    let mut readers = vec![FxHashSet::default(); automaton.cells.len()];
    for (from, to) in closure.all_edges().filter(|edge| classes[edge.0 as usize] == edge.0) {
        predecessors.entry(classes[to as usize]).or_default().push(from);
        if let Action::Op(op, cell) = automaton.node(from).action
            && (op.reads() || op.kind == Kind::Wait)
        {
            readers[cell as usize].insert(from);
        }
    }
    let mut dead = FxHashSet::default();
    for (cell, readers) in (0..).zip(readers) {
        let mut threads = readers.iter().map(|&node| automaton.node(node).thread);
        if threads.next().is_none_or(|first| threads.any(|other| other != first)) {
            continue;
        }
        let overwrites = |node| matches!(automaton.node(node).action, Action::Op(op, to) if op.kind == Kind::Store && to == cell);
        let mut live = FxHashSet::default();
        let mut pending = Vec::from_iter(readers.iter().copied());
        while let Some(node) = pending.pop() {
            if !overwrites(node) && live.insert(node) {
                pending.extend(predecessors.get(&node).into_iter().flatten());
            }
        }
        let edges = readers.iter().filter_map(|&reader| closure.edges(reader)).flatten();
        let after_reads = edges.map(|edge| classes[edge.1 as usize]);
        dead.extend(after_reads.filter(|node| !live.contains(node)).map(|node| (node, cell)));
    }
    dead
}
