//! Tells apart the ways in which a run can fail to make progress.

use engine::abi::{Kind, Type};
use engine::automaton::{Automaton, Phase};
use engine::explore::graph::Graph;
use engine::explore::liveness::Victim;
use engine::explore::transitions::{Edge, StateId};
use engine::machine::state::State;

use super::names::capitalise;
use crate::findings::Failure;

/// The sentence for a run that is stuck in this way. `what` is a clause that says how.
pub fn summary(kind: Failure, what: &str) -> String {
    format!("{}: {what}.", capitalise(&kind.to_string()))
}

/// Whether a thread that cannot move is one that could wake for no reason.
pub fn sleeps(automaton: &Automaton, state: &State, thread: usize) -> bool {
    let op = automaton.node(state.node(thread)).op();
    state.is_asleep(thread) || op.is_some_and(|op| op.kind == Kind::Await && op.ty == Type::Condvar)
}

/// The name for `victim`'s being caught at `at`, going by what could still end its wait.
/// What threads in the background change makes no livelock.
pub fn classify(
    automaton: &Automaton,
    graph: &Graph,
    victim: Victim,
    at: StateId,
    has_background: bool,
) -> Failure {
    let state = graph.state(at);
    let phase = |thread: usize| automaton.node(state.node(thread)).phase;
    let present = |edge: Edge| phase(edge.thread()) != Phase::Remainder;
    let ends_wait = |edge: Edge| match victim == Victim::Everyone || victim.starving().is_some() {
        true => edge.enters && phase(edge.thread()) == Phase::Entry,
        false => !victim.waits(graph.status(edge.to)),
    };
    let can_end = |usable: &dyn Fn(Edge) -> bool| graph.path(at, usable, &ends_wait).is_some();
    if can_end(&|edge| present(edge) && !edge.is_spurious()) {
        return Failure::Livelock;
    }
    let sleepers: Vec<_> =
        (0..automaton.threads()).filter(|&t| sleeps(automaton, state, t)).collect();
    if !sleepers.is_empty() && (can_end(&present) || released_meanwhile(graph, at, &sleepers)) {
        return Failure::LostWakeup;
    }
    if can_end(&|edge| !edge.is_spurious()) {
        return Failure::AbsentThread;
    }
    let busy = graph.path(at, &|edge| present(edge) && !edge.is_spurious(), &|edge| {
        graph.state(edge.to).memory() != state.memory() && !graph.edges(edge.to).is_empty()
    });
    if busy.is_some() && !has_background { Failure::Livelock } else { Failure::Deadlock }
}

/// Whether, on the way to `at`, a whole exit code finished after a sleeper had begun to acquire,
/// and every thread now sleeps or has gone. That exit was the sleeper's chance.
fn released_meanwhile(graph: &Graph, at: StateId, sleepers: &[usize]) -> bool {
    let (mut here, mut missed) = (0, 0);
    for Edge { to: next, .. } in graph.stem(at) {
        let (before, after) = (graph.status(here), graph.status(next));
        let released = before.releasing & !after.releasing != 0;
        missed = after.acquiring & if released { u8::MAX } else { missed };
        here = next;
    }
    graph.status(at).obliged == 0 && sleepers.iter().any(|sleeper| missed >> sleeper & 1 == 1)
}
