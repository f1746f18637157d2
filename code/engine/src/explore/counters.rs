//! What a search can still tell when the bound on a counter has cut it short.
//!
//! A run that moves a counter on never repeats a state, so finding no loop proves nothing if a
//! wait can go on until the bound ends it.

use rustc_hash::FxHashMap;

use super::graph::Graph;
use super::liveness::Victim;
use super::reach::levels;
use super::transitions::StateId;
use crate::abi::{Kind, Op};
use crate::automaton::{Action, Automaton, Node, Phase};
use crate::components::Components;
use crate::machine::state::MoveKind;

/// How many steps before the end of a call are looked at for being free of waiting.
const MAX_LAST_STEPS: usize = 32;

/// Whether one wait of one of `victims`, at nodes for which `past` is true, can take a counter
/// through much of its range and up to its bound. That each of the other threads takes one number
/// meanwhile is to be expected, and does not count as much.
pub fn wait_outlasts_bound(
    automaton: &Automaton,
    graph: &Graph,
    victims: &[Victim],
    past: &[bool],
) -> bool {
    let threads = automaton.threads().min(graph.plan().active_threads);
    let (levels, past) = (levels(automaton, graph), still_waiting(automaton, graph, victims, past));
    let (looping, all) = (can_come_again(automaton, graph), vec![true; past.len()]);
    let climbs = graph.for_each(victims, |&victim| {
        let climbers = if victim.is_served_by_any_entry() { &looping } else { &all };
        longest_climb(graph, victim, &past, climbers, &levels)
    });
    let range = graph.reach.map_or(graph.bound(), |reach| reach.changes);
    climbs.into_iter().any(|climb| climb > (range / 2).max(threads - 1))
}

/// `past`, less the nodes from which a thread ends its call by its own steps alone. Others can go on
/// for ever while one stands there, but not in a fair run.
fn still_waiting(
    automaton: &Automaton,
    graph: &Graph,
    victims: &[Victim],
    past: &[bool],
) -> Vec<bool> {
    let is_leaving = |victim: &Victim| matches!(victim, Victim::Releasing(_));
    if !automaton.has_readers() && graph.reach.is_none() && !victims.iter().any(is_leaving) {
        return past.to_vec();
    }
    // A mutex that never comes free has a holder that waits too, or one that may rest for good.
    let is_owed_a_mutex = victims.iter().all(|victim| victim.is_owed_free_locks());
    let completes = |op: &Op| always_completes(op) || is_owed_a_mutex && op.locks_a_mutex();
    let mut waits: Vec<_> = automaton
        .nodes
        .iter()
        .map(|node| node.action != Action::Enter && node.phase != Phase::Remainder)
        .collect();
    for _ in 0..MAX_LAST_STEPS {
        let mut leads_to_a_wait = vec![None; waits.len()];
        for (from, to) in graph.machine.edges_taken() {
            *leads_to_a_wait[from as usize].get_or_insert(false) |= waits[to as usize];
        }
        // A step that the bound has kept from being taken goes by the others at its line.
        let mut lines = FxHashMap::<_, bool>::default();
        let line = |node: &Node| node.op().map(|op| (op.site, op.kind, op.glued, node.phase));
        for (node, leads) in automaton.nodes.iter().zip(&leads_to_a_wait) {
            leads.inspect(|leads| *lines.entry(line(node)).or_default() |= leads);
        }
        let mut has_changed = false;
        for ((node, leads), waits) in automaton.nodes.iter().zip(leads_to_a_wait).zip(&mut waits) {
            let leads = leads.or_else(|| lines.get(&line(node)).copied());
            if leads == Some(false) && node.op().is_some_and(completes) {
                has_changed |= std::mem::take(waits);
            }
        }
        if !has_changed {
            break;
        }
    }
    past.iter().zip(waits).map(|(past, waits)| *past && waits).collect()
}

/// Whether an operation can neither block nor fail.
fn always_completes(op: &Op) -> bool {
    use Kind::*;
    match op.kind {
        Load | Store | Swap | Add | Sub | And | Nand | Or | Xor | Max | Min | Fence => true,
        Commit | WakeOne | WakeAll | Unpark | Post | Collect | Allocate | Free => true,
        Borrow | Read | Write | Record | Retire | Survey => true,
        Await => op.operand == 0 || !op.can_sleep(),
        Cas | WeakCas | Wait | Park | ParkBriefly | Choose => false,
    }
}

/// For each node, whether its thread can come to that line again without entering. Any other line
/// moves a counter on only once in a wait in which nobody enters.
fn can_come_again(automaton: &Automaton, graph: &Graph) -> Vec<bool> {
    let mut numbers = FxHashMap::default();
    let number = |node: &Node| {
        let next = numbers.len() as u32;
        let line = node.op().map(|op| (op.site, op.kind, op.glued));
        *numbers.entry((line, node.phase == Phase::Exit)).or_insert(next)
    };
    let lines: Vec<_> = automaton.nodes.iter().map(number).collect();
    let mut successors = vec![Vec::new(); numbers.len()];
    for (from, to) in graph.machine.edges_taken() {
        let (node, next) = (automaton.node(to), &mut successors[lines[from as usize] as usize]);
        if node.op().is_some()
            && node.phase != Phase::Remainder
            && !next.contains(&lines[to as usize])
        {
            next.push(lines[to as usize]);
        }
    }
    let mut loops = vec![false; successors.len()];
    let visit = |members: &[u32], _: &Components| {
        let is_a_loop = members.len() > 1 || successors[members[0] as usize].contains(&members[0]);
        members.iter().for_each(|&line| loops[line as usize] = is_a_loop);
    };
    let all = std::iter::repeat_n(true, successors.len());
    Components::find(all, |line| &successors[line as usize][..], Some, visit);
    let nodes = automaton.nodes.iter().zip(lines);
    nodes.map(|(node, line)| loops[line as usize] || node.method.mode.tries).collect()
}

/// The most times that `climbers` raise the level in a wait that runs into the bound, counting that as one.
fn longest_climb(
    graph: &Graph,
    victim: Victim,
    past: &[bool],
    climbers: &[bool],
    levels: &[usize],
) -> usize {
    let level = |id| levels[graph.state(id).memory() as usize];
    let waits = |id| {
        let is_past = |thread: usize| past[graph.state(id).node(thread) as usize];
        let status = graph.status(id);
        victim.waits(status)
            && match victim {
                Victim::Everyone => (0..8)
                    .any(|t| (status.acquiring | status.releasing) >> t & 1 == 1 && is_past(t)),
                Victim::Acquiring(thread)
                | Victim::Reading(thread)
                | Victim::Writing(thread)
                | Victim::Releasing(thread)
                | Victim::Trying(thread) => is_past(thread),
                Victim::Program => true,
            }
    };
    // Zero for a state from which the wait cannot reach the bound.
    let mut climbs = vec![0_u16; graph.len()];
    let visit = |members: &[StateId], _: &Components| {
        let mut climb = 0;
        for &id in members {
            climb = climb.max(graph.status(id).at_bound.into());
            for edge in graph.edges(id).iter().filter(|&&edge| victim.outlasts(edge)) {
                let rest = climbs[edge.to as usize];
                if rest != 0 && rest >= climb {
                    let mover = graph.state(id).node(edge.thread());
                    let rises = level(edge.to) > level(id)
                        && (climbers[mover as usize] || edge.by.kind == MoveKind::Drain);
                    climb = rest.saturating_add(rises.into());
                }
            }
        }
        members.iter().for_each(|&id| climbs[id as usize] = climb);
    };
    graph.components(waits, |edge| victim.outlasts(edge), visit);
    climbs.into_iter().max().unwrap_or(0).into()
}
