//! Runs what a search found on the unreduced automata, with no bound on any value, and then on the
//! real code. Nothing is reported that does not survive this.

use super::graph::Graph;
use super::liveness::{Lasso, Victim};
use super::transitions::{Edge, StateId};
use crate::automaton::{Action, Automaton};
use crate::machine::run::Run;
use crate::machine::state::{Actors, Event, Move, MoveKind, Status};

/// How many rounds of a loop the real threads are given to come back to a state.
const SETTLING_ROUNDS: usize = 8;

/// How often the real code is then taken round it.
const CONFIRMED_ROUNDS: usize = 3;

/// What every round of a loop must show.
#[derive(Clone, Copy)]
pub enum Claim {
    /// The victim waits throughout, and the round is fair.
    FairWait(Victim),
    /// The thread waits throughout, and another enters.
    Overtaken(usize),
    /// Only that it can be repeated.
    Repeats,
}

/// A run that the real code has been through.
pub struct Replayed {
    /// The stem and one round of the loop.
    pub events: Vec<Event>,
    pub loop_start: Option<usize>,
    /// As it stands after the stem, or after some rounds of the loop.
    pub run: Run,
}

/// The run along a shortest way to a state.
pub fn path(automaton: &mut Automaton, graph: &Graph, at: StateId) -> Option<Replayed> {
    lasso(automaton, graph, &Lasso { at, cycle: Vec::new() }, Claim::Repeats)
}

/// The run along `lasso`, if round after round of it runs the same lines and bears out `claim`.
pub fn lasso(
    automaton: &mut Automaton,
    graph: &Graph,
    lasso: &Lasso,
    claim: Claim,
) -> Option<Replayed> {
    let [stem, cycle] = unreduced(automaton, graph, lasso)?;
    let mut run = Run::new(automaton, graph.plan().memory);
    let events = stem.into_iter().map(|by| run.step(automaton, by).ok());
    let mut events = events.collect::<Option<Vec<_>>>()?;
    let rounds = (0..CONFIRMED_ROUNDS).map(|_| round(automaton, &mut run, &cycle, claim));
    let rounds = rounds.collect::<Option<Vec<_>>>()?;
    let line =
        |event: &Event| (automaton.site(event.node), automaton.node(event.node).phase, event.slept);
    let repeats = |round: &Vec<Event>| round.iter().map(line).eq(rounds[0].iter().map(line));
    rounds.iter().all(repeats).then_some(())?;
    automaton.confirm(&run.history);
    let loop_start = (!cycle.is_empty()).then_some(events.len());
    events.extend(&rounds[0]);
    Some(Replayed { events, loop_start, run })
}

fn round(
    automaton: &mut Automaton,
    run: &mut Run,
    cycle: &[Move],
    claim: Claim,
) -> Option<Vec<Event>> {
    let (mut statuses, mut events) = (vec![run.status(automaton)], Vec::new());
    for &by in cycle {
        events.push(run.step(automaton, by).ok()?);
        statuses.push(run.status(automaton));
    }
    let entered = events
        .iter()
        .any(|event| event.reply.is_some() && automaton.node(event.node).action == Action::Enter);
    let waits = |victim: Victim| statuses.iter().all(|&status| victim.waits(status));
    let borne_out = match claim {
        Claim::FairWait(victim) => {
            waits(victim)
                && !(entered && victim.is_served_by_any_entry())
                && neglected(&statuses, cycle) == 0
        }
        Claim::Overtaken(thread) => entered && waits(Victim::Acquiring(thread)),
        Claim::Repeats => true,
    };
    borne_out.then_some(events)
}

/// The moves of a stem and a loop, with the rounds put back that a reduction left out of spins.
fn unreduced(automaton: &mut Automaton, graph: &Graph, lasso: &Lasso) -> Option<[Vec<Move>; 2]> {
    let (plan, stem, cycle) = (graph.plan(), &graph.stem(lasso.at), &lasso.cycle);
    let Some(reduction) = plan.reduction.as_ref().filter(|reduction| reduction.shortens()) else {
        return Some([stem, cycle].map(|path| path.iter().map(|edge| edge.by).collect()));
    };
    let mut run = Run::new(automaton, plan.memory);
    run.machine.plan.ignored.clone_from(&plan.ignored);
    let mut made = Vec::new();
    let mut follow = |run: &mut Run, path: &[Edge]| {
        for edge @ &Edge { to, by, .. } in path {
            let Some(reply) = run.step(automaton, *made.push_mut(by)).ok()?.reply else { continue };
            let [real, reduced] = [&*run.state, graph.state(to)].map(|it| it.node(edge.thread()));
            for again in reduction.catch_up(automaton, real, reduced, reply)? {
                let kind = if again.spurious { MoveKind::Spurious } else { MoveKind::Step };
                run.step(automaton, *made.push_mut(Move { kind, ..by })).ok()?;
            }
        }
        Some(made.len())
    };
    let mut steps = follow(&mut run, stem)?;
    // The real threads may start the loop in another round of a spin than they later come back to.
    let mut starts = Vec::new();
    let start = loop {
        starts.push((Vec::from_iter(run.state.nodes()), steps));
        steps = follow(&mut run, cycle)?;
        let same = starts.iter().find(|start| run.state.nodes().eq(start.0.iter().copied()));
        if let Some(start) = same.or(starts.get(SETTLING_ROUNDS)) {
            break start.1;
        }
    };
    let cycle = made.split_off(start);
    Some([made, cycle])
}

/// Those that are obliged to move all the way round a loop, and never do.
pub fn neglected(statuses: &[Status], moves: &[Move]) -> Actors {
    let obliged = statuses.iter().fold(Actors::MAX, |all, status| all & status.obliged);
    moves.iter().fold(obliged, |left, by| left & !by.actor())
}
