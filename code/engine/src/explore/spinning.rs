//! Finds out whether a lock's waiters spin.

use super::graph::Graph;
use super::liveness::{Lasso, Victim};
use super::transitions::{Edge, StateId};
use crate::automaton::{Automaton, Phase};
use crate::components::Components;
use crate::machine::state::Move;

/// A loop that a waiter can go round on its own while another thread is inside.
pub fn while_held(automaton: &Automaton, graph: &Graph) -> Option<Lasso> {
    (0..automaton.threads()).find_map(|thread| {
        let alone_with_holder = |id| {
            let status = graph.status(id);
            let both = |holder| Move::step(holder).actor() | Move::step(thread).actor();
            Victim::Acquiring(thread).waits(status)
                && status.obliged.count_ones() == 2
                && graph
                    .state(id)
                    .threads_in(automaton, Phase::Critical)
                    .any(|holder| status.obliged == both(holder))
        };
        nearest_loop(graph, alone_with_holder, |edge| edge.thread() == thread)
    })
}

/// A loop in which a program's threads keep taking steps, and so wait without blocking.
pub fn anywhere(graph: &Graph) -> Option<Lasso> {
    nearest_loop(graph, |_| true, |_| true)
}

/// Of the loops among the states that are `inside`, along `usable` edges that need no luck.
fn nearest_loop(
    graph: &Graph,
    inside: impl Fn(StateId) -> bool,
    usable: impl Fn(Edge) -> bool,
) -> Option<Lasso> {
    let usable = |edge: Edge| !edge.is_spurious() && usable(edge);
    let mut nearest = None;
    let visit = |members: &[StateId], components: &Components| {
        let stays = |&edge: &Edge| usable(edge) && components.together(members[0], edge.to);
        if graph.edges(members[0]).iter().any(stays) {
            nearest = members.iter().copied().chain(nearest).min();
        }
    };
    let components = graph.components(inside, usable, visit);
    let at = nearest?;
    let stays = |edge: Edge| usable(edge) && components.together(at, edge.to);
    Some(Lasso { at, cycle: graph.path(at, &stays, &|edge| edge.to == at)? })
}
