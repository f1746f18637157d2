//! Learns what each node does with every value that its cell is known to hold.
//!
//! That includes values which the thread could not read at that point. They cost only time, unless
//! the code follows one as a pointer and finds nothing there. A node that could be told such a value
//! is therefore left *open*, as are those that the budget does not reach. An open node is merged
//! with no other.

use std::collections::{BTreeSet, VecDeque};

use super::Values;
use crate::abi::{Kind, Op, Reply, Type};
use crate::automaton::{Action, Automaton, NodeId};
use crate::clock::Clock;

/// The most edges that are learnt, and the most steps that are replayed to learn them.
#[derive(Clone, Copy)]
pub struct LearningBudget {
    edges: usize,
    replayed_steps: usize,
}

impl LearningBudget {
    /// For a lock that is already known to be broken.
    pub const SLIGHT: Self = Self { edges: 1_500_000, replayed_steps: 3_000_000 };
    pub const FULL: Self = Self { edges: 3_500_000, replayed_steps: 120_000_000 };
}

/// Local states are never forgotten, so those of all the reductions of a lock have to fit in memory.
const MOST_NODES: usize = 2_000_000;

type Edges = Box<[(Reply, NodeId)]>;

/// The edges of each closed node. Nodes with the same action list the same replies, in one order.
pub struct Closure(Vec<Option<Edges>>);

impl Closure {
    pub fn new(
        automaton: &mut Automaton,
        values: &Values,
        budget: LearningBudget,
        clock: &Clock,
    ) -> Self {
        let mut closed: Vec<Option<Edges>> = Vec::new();
        let mut queue: VecDeque<_> = automaton.starts.iter().map(|&node| (node, 0)).collect();
        let (mut learnt, mut replayed) = (0, 0);
        while let Some((node, depth)) = queue.pop_front() {
            closed.resize(automaton.nodes.len(), None);
            if closed[node as usize].is_some() {
                continue;
            }
            if learnt > budget.edges
                || replayed > budget.replayed_steps
                || automaton.nodes.len() > MOST_NODES
                || automaton.unmodelled.is_some()
                || clock.expired(|| format!("merging local states: {} so far", closed.len()))
            {
                break;
            }
            let Some(replies) = replies(automaton, values, node) else { continue };
            learnt += replies.len();
            replayed += replies.len() * depth;
            let edges =
                replies.into_iter().map(|reply| Some((reply, automaton.try_next(node, reply)?)));
            let Some(edges) = edges.collect::<Option<Edges>>() else { continue };
            queue.extend(edges.iter().map(|edge| (edge.1, depth + 1)));
            closed[node as usize] = Some(edges);
        }
        closed.resize(automaton.nodes.len(), None);
        Self(closed)
    }

    /// `None` if the node is open.
    pub fn edges(&self, node: NodeId) -> Option<&[(Reply, NodeId)]> {
        self.0.get(node as usize)?.as_deref()
    }

    pub(crate) fn all_edges(&self) -> impl Iterator<Item = (NodeId, NodeId)> {
        (0..)
            .zip(&self.0)
            .flat_map(|(from, edges)| edges.iter().flatten().map(move |&(_, to)| (from, to)))
    }
}

/// Every reply that `node` can get, or `None` if it must stay open.
fn replies(automaton: &Automaton, values: &Values, node: NodeId) -> Option<Vec<Reply>> {
    let (op, cell) = match automaton.node(node).action {
        _ if automaton.node(node).is_entangled => return None,
        Action::Op(op, cell) => (op, cell),
        Action::Enter | Action::Leave => return Some(vec![Reply::default()]),
        Action::Finished(_) | Action::Panic(..) | Action::Endless(_) | Action::TooDeep(_) => {
            return Some(Vec::new());
        }
    };
    use Kind::*;
    match op.kind {
        Store | Fence | Wait | WakeOne | WakeAll | Park | ParkBriefly | Unpark | Free | Record
        | Retire => Some(vec![Reply::default()]),
        Choose => Some((0..op.operand).map(|value| Reply { value, spurious: false }).collect()),
        Allocate | Await | Commit | Post | Collect | Borrow | Read | Write | Survey => None,
        Load | Swap | Add | Sub | And | Nand | Or | Xor | Max | Min | Cas | WeakCas => {
            let seen = values.range((cell, 0)..=(cell, u64::MAX)).map(|seen| seen.1);
            let values = BTreeSet::from_iter(seen.chain([automaton.cells[cell as usize].initial]));
            if !safe_to_tell(automaton, &op, &values) {
                return None;
            }
            let spurious = (op.kind == WeakCas && values.contains(&op.expected))
                .then_some(Reply { value: op.expected, spurious: true });
            let found = values.into_iter().map(|value| Reply { value, spurious: false });
            Some(found.chain(spurious).collect())
        }
    }
}

/// Whether none of `values` is an address, or else all of them are addresses that stay valid. Null,
/// or a box that may have been freed, is safe only where the code expects it.
fn safe_to_tell(automaton: &Automaton, op: &Op, values: &BTreeSet<u64>) -> bool {
    let boxed = |&value: &u64| automaton.block_at(value as usize).is_some();
    let near =
        |&value: &u64| value > u64::from(u16::MAX) && value.abs_diff(op.address as u64) < 1 << 32;
    if op.ty == Type::Pointer {
        values.iter().all(|value| near(value) && !boxed(value))
    } else {
        usize::from(op.bytes) != size_of::<usize>()
            || !values.iter().any(|value| near(value) || boxed(value))
    }
}
