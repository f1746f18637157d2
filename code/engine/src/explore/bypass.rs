//! Counts how often others can enter while one thread waits. The count assumes no fairness.

use super::graph::Graph;
use super::liveness::{Lasso, Victim};
use super::transitions::{Edge, StateId};
use crate::components::Components;

pub const UNBOUNDED: u32 = u32::MAX;

/// There is no count for a step of a spin whose early rounds were left out, unless it is unbounded.
pub const UNCOUNTED: u32 = UNBOUNDED - 1;

#[derive(Default)]
pub struct Counts {
    pub from_start: u32,
    pub after_doorway: u32,
    pub after_node: Vec<Option<u32>>,
    /// The thread that is passed without limit after its doorway, and how.
    pub witness: Option<(usize, Lasso)>,
}

/// `past` says which nodes are past the doorway.
pub fn measure(graph: &Graph, past: &[bool]) -> Counts {
    let threads = Vec::from_iter(graph.state(0).threads());
    let each = graph.for_each(&threads, |&thread| measure_thread(graph, thread, past));
    let worst = |all: Counts, one: Counts| Counts {
        from_start: all.from_start.max(one.from_start),
        after_doorway: all.after_doorway.max(one.after_doorway),
        after_node: all.after_node.into_iter().zip(one.after_node).map(|(a, b)| a.max(b)).collect(),
        witness: all.witness.into_iter().chain(one.witness).min_by_key(|it| it.1.at),
    };
    each.into_iter().reduce(worst).unwrap_or_default()
}

fn measure_thread(graph: &Graph, thread: usize, past: &[bool]) -> Counts {
    let waits = |id| Victim::Acquiring(thread).waits(graph.status(id));
    let node = |id: StateId| graph.state(id).node(thread) as usize;
    let mut counts = Counts { after_node: vec![None; past.len()], ..Default::default() };
    // The most entries by others that can follow each state before this thread's own.
    let mut most = vec![0_u32; graph.len()];
    let mut nearest_loop = None;
    let visit = |members: &[StateId], components: &Components| {
        let (mut count, mut loops) = (0, false);
        for &id in members {
            for edge in graph.edges(id).iter().filter(|edge| components.label(edge.to).is_some()) {
                if components.together(id, edge.to) {
                    loops |= edge.enters;
                } else {
                    count = count.max(most[edge.to as usize].saturating_add(edge.enters.into()));
                }
            }
        }
        let count = if loops { UNBOUNDED } else { count };
        members.iter().for_each(|&id| most[id as usize] = count);
        counts.from_start = counts.from_start.max(count);
        if (loops || count > counts.after_doorway) && past[node(members[0])] {
            counts.after_doorway = count;
            if loops {
                nearest_loop = members.iter().copied().chain(nearest_loop).min();
            }
        }
    };
    let components = graph.components(waits, |_| true, visit);
    for id in graph.ids() {
        for edge in graph.edges(id).iter().filter(|edge| edge.thread() == thread) {
            if components.label(edge.to).is_some() {
                let known = &mut counts.after_node[node(id)];
                *known = Some(most[edge.to as usize]).max(*known);
            }
        }
    }
    let reduction = graph.plan().reduction.as_ref();
    for (node, count) in (0..).zip(&mut counts.after_node) {
        if reduction.is_some_and(|reduction| reduction.is_in_shortened_spin(node)) {
            *count = count.map(|count| count.max(UNCOUNTED));
        }
    }
    counts.witness = nearest_loop.and_then(|at| {
        let usable = |edge: Edge| components.together(at, edge.to);
        let mut cycle = graph.path(at, &usable, &|edge| edge.enters)?;
        let here = cycle.last()?.to;
        if here != at {
            cycle.extend(graph.path(here, &usable, &|edge| edge.to == at)?);
        }
        Some((thread, Lasso { at, cycle }))
    });
    counts
}
