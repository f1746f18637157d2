//! Finds the nodes that have the same future: the coarsest bisimulation, by partition refinement.

use rustc_hash::FxHashMap;

use super::closure::Closure;
use crate::automaton::{Action, Automaton, Node, NodeId, Phase};
use crate::code::EntryMethod;

/// All that a search can tell of a node without taking its step: its thread, its phase, its action,
/// its way in, and whether it is past the doorway.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Signature(usize, Phase, Action, EntryMethod, bool);

impl Signature {
    pub fn of(automaton: &Automaton, past_doorway: &[bool], id: NodeId) -> Self {
        let Node { thread, phase, mut action, method, .. } = *automaton.node(id);
        // Each panic has its own copy of its message.
        if let Action::Panic(_, message) = &mut action {
            let all = &automaton.messages;
            *message = all.iter().position(|text| *text == all[*message]).unwrap_or(*message);
        }
        Self(thread, phase, action, method, past_doorway[id as usize])
    }
}

/// For each node, the first one with the same future.
pub(crate) fn classes(
    automaton: &Automaton,
    closure: &Closure,
    past_doorway: &[bool],
) -> Vec<NodeId> {
    let nodes = 0..automaton.nodes.len() as NodeId;
    let mut sizes = Vec::new();
    let mut by_label = FxHashMap::default();
    let mut block_of: Vec<usize> = Vec::with_capacity(nodes.len());
    for node in nodes.clone() {
        let block = match closure.edges(node) {
            Some(_) => {
                *by_label.entry(Signature::of(automaton, past_doorway, node)).or_insert(sizes.len())
            }
            None => sizes.len(),
        };
        sizes.resize(sizes.len().max(block + 1), 0);
        sizes[block] += 1;
        block_of.push(block);
    }
    let mut predecessors = vec![Vec::new(); nodes.len()];
    closure.all_edges().for_each(|(from, to)| predecessors[to as usize].push(from));

    // Only a node whose successor has just changed block can have to leave its own.
    let mut unsettled: Vec<_> = nodes.clone().collect();
    while !unsettled.is_empty() {
        let mut splits = FxHashMap::<usize, FxHashMap<Vec<usize>, Vec<NodeId>>>::default();
        for node in unsettled.drain(..).filter(|&node| sizes[block_of[node as usize]] > 1) {
            let edges = closure.edges(node).unwrap_or_default();
            let targets = edges.iter().map(|edge| block_of[edge.1 as usize]).collect();
            let parts = splits.entry(block_of[node as usize]).or_default();
            parts.entry(targets).or_default().push(node);
        }
        for (block, parts) in splits {
            let mut parts: Vec<_> = parts.into_values().collect();
            parts.sort_by_key(|part| std::cmp::Reverse(part.len()));
            let whole_block = parts.iter().map(Vec::len).sum::<usize>() == sizes[block];
            for part in &parts[usize::from(whole_block)..] {
                sizes[block] -= part.len();
                for &node in part {
                    block_of[node as usize] = sizes.len();
                    unsettled.extend(&predecessors[node as usize]);
                }
                sizes.push(part.len());
            }
        }
        unsettled.sort_unstable();
        unsettled.dedup();
    }

    let mut first = vec![None; sizes.len()];
    nodes.map(|node| *first[block_of[node as usize]].get_or_insert(node)).collect()
}
