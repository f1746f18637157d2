//! Cuts a counted spin to its last round.
//!
//! A spin is a chain of nodes with one action, each leading to the next by steps that change
//! nothing. All of them can stand for the last if every round of an earlier one either
//!
//! - goes just as the same round of the last does, or
//! - changes nothing and moves on down the chain, where the last gives up. The thread must then be
//!   able to give up in the same way, by reading the same value again and again.
//!
//! Leaving out the rounds of the second kind turns a real run into a reduced one, and repeating a
//! read turns it back. No other thread can tell, and only finitely many steps in a row differ, so
//! a run stays fair or unfair and no loop is gained or lost.

use rustc_hash::{FxHashMap, FxHashSet};

use super::closure::Closure;
use super::minimise::Signature;
use crate::abi::{Kind, Op, Reply};
use crate::automaton::{Action, Automaton, CellId, NodeId};

/// The most steps from one try to the next, and the most nodes in one round with all its branches.
const LONGEST_ROUND: usize = 8;
const LARGEST_ROUND: usize = 256;

/// Two tries are more likely a check and a double check, and there is little to save.
const FEWEST_ROUNDS: usize = 3;

#[derive(Default)]
pub struct Spins {
    /// From the first node of each round to that of the last.
    pub last_rounds: FxHashMap<NodeId, NodeId>,
    /// Every node of every round. Spins share none, so each can be put back on its own.
    pub nodes: FxHashSet<NodeId>,
}

impl Spins {
    pub fn find(
        automaton: &Automaton,
        closure: &Closure,
        classes: &[NodeId],
        past_doorway: &[bool],
    ) -> Self {
        let minimal = Minimal { automaton, closure, classes, past_doorway };
        let mut spins = Self::default();
        for mut chain in minimal.chains() {
            chain.truncate(chain.iter().take_while(|node| !spins.nodes.contains(node)).count());
            // The last try of a loop is often written out after it, and differs from the rest.
            let mut endings = (0..2).map(|cut| &chain[..chain.len().saturating_sub(cut)]);
            if let Some((chain, nodes)) = endings.find_map(|chain| minimal.covered_part(chain))
                && nodes.is_disjoint(&spins.nodes)
            {
                spins.last_rounds.extend(chain.iter().map(|&node| (node, chain[chain.len() - 1])));
                spins.nodes.extend(nodes);
            }
        }
        spins
    }
}

/// The reply that `op` gets if its cell still holds what `earlier` found, provided that it then
/// changes nothing.
pub(crate) fn idle_reply(op: &Op, earlier: Reply) -> Option<Reply> {
    let value = earlier.value;
    let spurious = earlier.spurious && op.kind == Kind::WeakCas && op.expected == value;
    let idle = op.reads() && (spurious || op.written(value).is_none_or(|new| new == value));
    idle.then_some(Reply { value, spurious })
}

/// The automata with equivalent nodes merged.
struct Minimal<'a> {
    automaton: &'a Automaton,
    closure: &'a Closure,
    classes: &'a [NodeId],
    past_doorway: &'a [bool],
}

/// How far an early round and the last have come, on the same replies.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Pair {
    early: NodeId,
    last: NodeId,
    /// Nothing has been changed in this round.
    idle: bool,
    /// The round has emptied the store buffer, so repeating a read-modify-write holds nothing up.
    drained: bool,
}

impl Minimal<'_> {
    fn label(&self, node: NodeId) -> Signature {
        Signature::of(self.automaton, self.past_doorway, node)
    }

    fn op(&self, node: NodeId) -> Option<(Op, CellId)> {
        let Action::Op(op, cell) = self.automaton.node(node).action else { return None };
        Some((op, cell))
    }

    /// The nodes that follow `from` for as long as it only reads `cell` and finds what `reply` did.
    fn idling(
        &self,
        from: NodeId,
        cell: CellId,
        reply: Reply,
        only_loads: bool,
    ) -> impl Iterator<Item = NodeId> {
        let step = move |&node: &NodeId| {
            let (op, touched) = self.op(node)?;
            let allowed = touched == cell && (op.kind == Kind::Load || !only_loads);
            let again = idle_reply(&op, reply).filter(|_| allowed)?;
            let edge = self.closure.edges(node)?.iter().find(|edge| edge.0 == again)?;
            Some(self.classes[edge.1 as usize])
        };
        std::iter::successors(Some(from), step).skip(1)
    }

    /// The nearest other node with the same label that `node` can idle to, after its distance.
    fn next_try(&self, node: NodeId) -> Option<(usize, NodeId)> {
        let (cell, label) = (self.op(node)?.1, self.label(node));
        let tries = self.closure.edges(node)?.iter().filter_map(|&(reply, _)| {
            let mut round = self.idling(node, cell, reply, false).take(LONGEST_ROUND).enumerate();
            round.find(|step| self.label(step.1) == label).filter(|step| step.1 != node)
        });
        tries.min()
    }

    /// The chains that may be spins, longest first.
    fn chains(&self) -> Vec<Vec<NodeId>> {
        let nodes = (0..).zip(self.classes).filter(|(node, class)| node == *class).map(|n| n.0);
        let mut links: FxHashMap<_, _> =
            nodes.filter_map(|node| Some((node, self.next_try(node)?))).collect();
        // A longer way to the same action goes round an outer loop.
        let mut shortest = FxHashMap::default();
        for (&node, &(distance, _)) in &links {
            let known = shortest.entry(self.label(node)).or_insert(distance);
            *known = distance.min(*known);
        }
        links.retain(|&node, link| link.0 == shortest[&self.label(node)]);

        let followers: FxHashSet<_> = links.values().map(|link| link.1).collect();
        let chain_from = |&first: &NodeId| {
            let mut seen = FxHashSet::default();
            std::iter::successors(Some(first), |node| Some(links.get(node)?.1))
                .take_while(|&node| seen.insert(node))
                .collect::<Vec<_>>()
        };
        let mut chains: Vec<_> =
            links.keys().filter(|node| !followers.contains(node)).map(chain_from).collect();
        chains.sort_by_key(|chain| (std::cmp::Reverse(chain.len()), chain[0]));
        chains
    }

    /// The longest end of `chain` that its last node can stand for, and the nodes of those rounds.
    fn covered_part<'c>(
        &self,
        mut chain: &'c [NodeId],
    ) -> Option<(&'c [NodeId], FxHashSet<NodeId>)> {
        while chain.len() >= FEWEST_ROUNDS {
            let places: FxHashMap<_, _> = chain.iter().copied().zip(0..).collect();
            let mut nodes: FxHashSet<_> = chain.iter().copied().collect();
            let (&last, earlier) = chain.split_last()?;
            match earlier.iter().rposition(|&early| !self.covers(&places, early, last, &mut nodes))
            {
                Some(uncovered) => chain = &chain[uncovered + 1..],
                None => return Some((chain, nodes)),
            }
        }
        None
    }

    /// Whether every round from `early` is of one of the two kinds. Its nodes are added to `nodes`.
    fn covers(
        &self,
        places: &FxHashMap<NodeId, usize>,
        early: NodeId,
        last: NodeId,
        nodes: &mut FxHashSet<NodeId>,
    ) -> bool {
        let place = places[&early];
        let mut pending = vec![Pair { early, last, idle: true, drained: false }];
        let mut seen = FxHashSet::default();
        while let Some(pair) = pending.pop() {
            let Some((op, cell)) = self.op(pair.early) else { return false };
            let edges = self.closure.edges(pair.early).zip(self.closure.edges(pair.last));
            let Some((early_edges, last_edges)) = edges else { return false };
            if self.label(pair.early) != self.label(pair.last) || seen.len() > LARGEST_ROUND {
                return false;
            }
            nodes.extend([pair.early, pair.last]);
            for (&(reply, early), &(_, last)) in early_edges.iter().zip(last_edges) {
                let next = Pair {
                    early: self.classes[early as usize],
                    last: self.classes[last as usize],
                    idle: pair.idle && idle_reply(&op, reply).is_some(),
                    drained: pair.drained || op.is_read_modify_write(),
                };
                match (places.get(&next.early), places.get(&next.last)) {
                    _ if next.early == next.last => {}
                    (Some(_), Some(_)) => {}
                    (Some(&later), None) => {
                        let gives_up = self
                            .idling(next.early, cell, reply, !next.drained)
                            .take(places.len() * LONGEST_ROUND)
                            .any(|node| node == next.last);
                        if !(next.idle && later > place && gives_up) {
                            return false;
                        }
                    }
                    (None, Some(_)) => return false,
                    (None, None) => pending.extend(seen.insert(next).then_some(next)),
                }
            }
        }
        true
    }
}
