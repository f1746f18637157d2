//! Makes each thread's automaton smaller, without changing what the threads can do together.
//!
//! A digest tells apart local states that have the same future, and a loop that spins a hundred
//! times has a hundred states. So the automata are learnt in full for the values that memory is
//! known to hold (`closure`), nodes with the same future are merged (`minimise`), and counted spins
//! are cut to their last round (`spins`). A search then visits one representative of each class,
//! and forgets values that nobody will read (`dead`).

mod closure;
mod dead;
mod minimise;
mod spins;
#[cfg(test)]
mod tests;

pub use closure::LearningBudget;

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use crate::abi::Reply;
use crate::automaton::doorway;
use crate::automaton::{Action, Automaton, CellId, NodeId};
use crate::clock::Clock;
use closure::Closure;
use spins::Spins;

/// The values that each cell has been seen to hold.
pub type Values = BTreeSet<(CellId, u64)>;

pub struct Reduction {
    closure: Closure,
    /// For each node that was known at the time, the first one with the same future.
    classes: Vec<NodeId>,
    spins: Spins,
    past_doorway: Vec<bool>,
    dead: FxHashSet<(NodeId, CellId)>,
}

impl Reduction {
    /// The reduction is exact for as long as every read returns one of `values`.
    pub fn new(
        automaton: &mut Automaton,
        values: &Values,
        budget: LearningBudget,
        clock: &Clock,
    ) -> Self {
        let closure = Closure::new(automaton, values, budget, clock);
        let past_doorway = doorway::past(automaton, &mut closure.all_edges());
        let classes = minimise::classes(automaton, &closure, &past_doorway);
        // An entangled thread is learnt by replaying a run, which must have every round in it.
        let spins = match automaton.is_entangled {
            true => Spins::default(),
            false => Spins::find(automaton, &closure, &classes, &past_doorway),
        };
        let dead = dead::cells(automaton, &closure, &classes);
        Self { closure, classes, spins, past_doorway, dead }
    }

    /// The node that is searched in place of `node`.
    pub(crate) fn representative(&self, node: NodeId) -> NodeId {
        let class = self.class(node);
        *self.spins.last_rounds.get(&class).unwrap_or(&class)
    }

    fn class(&self, node: NodeId) -> NodeId {
        self.classes.get(node as usize).copied().unwrap_or(node)
    }

    /// Whether `node` answers `reply` as all the nodes that it stands for do. If not, a search that
    /// takes this step proves nothing, and must start again with the value added.
    pub(crate) fn covers(&self, node: NodeId, reply: Reply) -> bool {
        self.closure.edges(node).is_none_or(|edges| edges.iter().any(|edge| edge.0 == reply))
    }

    /// Whether nobody will read what `cell` holds, once a read of it has led to `node`.
    pub(crate) fn is_dead(&self, node: NodeId, cell: CellId) -> bool {
        self.dead.contains(&(node, cell))
    }

    /// Whether some counted spin was cut to its last round.
    pub(crate) fn shortens(&self) -> bool {
        !self.spins.nodes.is_empty()
    }

    /// Whether `node` is a step of a spin that was cut to its last round.
    pub(crate) fn is_in_shortened_spin(&self, node: NodeId) -> bool {
        self.spins.nodes.contains(&self.class(node))
    }

    /// Whether the nodes that `node` stands for come before any loop or sleep. Merging may put such
    /// a node on a path with others that do not.
    pub(crate) fn is_in_doorway(&self, node: NodeId) -> bool {
        self.closure.edges(node).is_some() && !self.past_doorway[node as usize]
    }

    /// Puts back the rounds of a spin that were left out. After a step with `reply`, the real code
    /// is at `real` and the search at `reduced`. Returns the replies that bring the real code level,
    /// in steps which read the same value again and change nothing.
    pub(crate) fn catch_up(
        &self,
        automaton: &mut Automaton,
        mut real: NodeId,
        reduced: NodeId,
        reply: Reply,
    ) -> Option<Vec<Reply>> {
        let mut steps = Vec::new();
        if self.spins.last_rounds.contains_key(&self.class(real)) {
            while self.representative(real) != self.representative(reduced) {
                let Action::Op(op, _) = automaton.node(real).action else { return None };
                let again =
                    spins::idle_reply(&op, reply).filter(|_| steps.len() < self.classes.len())?;
                real = automaton.try_next(real, *steps.push_mut(again))?;
            }
        }
        Some(steps)
    }
}
