//! Tells whether all threads have behaved alike, so that it does not matter which goes first.

use rustc_hash::FxHashMap;

use super::run::WeakRun;
use crate::abi::{Kind, Reply};
use crate::automaton::{Action, Automaton, NodeId};

/// The replies that each node has had.
#[derive(Default)]
pub struct Replies(Vec<Vec<Reply>>);

impl Replies {
    #[inline]
    pub fn note(&mut self, node: NodeId, reply: Reply) {
        if node as usize >= self.0.len() {
            self.0.resize_with(node as usize + 1, Vec::new);
        }
        if !self.0[node as usize].contains(&reply) {
            self.0[node as usize].push(reply);
        }
    }
}

impl WeakRun<'_> {
    /// Stops taking the threads to be alike if they are not, and then says so.
    pub(super) fn drops_symmetry(&mut self) -> bool {
        let Some(replies) = self.replies.take() else { return false };
        self.replies = self.answers_alike(&replies).then_some(replies);
        self.replies.is_none()
    }

    /// Whether every thread, given any replies that one of them has had, does as the others do.
    fn answers_alike(&mut self, replies: &Replies) -> bool {
        if self.automaton.is_entangled {
            return false;
        }
        let starts = self.automaton.starts.clone();
        let mut counterparts = FxHashMap::from_iter([(starts[0], starts.clone())]);
        let mut waiting = vec![starts];
        while let Some(nodes) = waiting.pop() {
            if !nodes.iter().all(|&node| act_alike(self.automaton, nodes[0], node)) {
                return false;
            }
            for &reply in nodes.iter().filter_map(|&node| replies.0.get(node as usize)).flatten() {
                let next =
                    |&node| self.automaton.try_next(node, reply).map(|to| self.representative(to));
                let Some(after) = nodes.iter().map(next).collect::<Option<Vec<_>>>() else {
                    return false;
                };
                match counterparts.insert(after[0], after.clone()) {
                    None => waiting.push(after),
                    Some(known) if known != after => return false,
                    Some(_) => {}
                }
            }
        }
        true
    }
}

fn act_alike(automaton: &Automaton, first: NodeId, second: NodeId) -> bool {
    let (first, second) = (automaton.node(first), automaton.node(second));
    (first.phase, first.method) == (second.phase, second.method)
        && match (first.action, second.action) {
            // Each thread has a token and boxes of its own.
            (Action::Op(op, _), Action::Op(other, _)) => {
                let parks = matches!(op.kind, Kind::Park | Kind::ParkBriefly | Kind::Unpark);
                op == other && !parks && op.kind != Kind::Allocate
            }
            (action, other) => action == other,
        }
}
