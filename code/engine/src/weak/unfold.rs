//! Puts back the rounds of counted spins that a search of reduced automata left out.

use super::event::{EventId, WeakEvent};
use super::moves::{self, MoveSet, WeakMove};
use super::run::{Taken, WeakRun, WeakStep};
use super::witness::{WeakEnding, Witness};
use crate::reduce::Reduction;

/// The same failure, as the real automata come to it. `run` is a new one, with no reduction.
pub fn unfold(mut run: WeakRun<'_>, reduction: &Reduction, short: &Witness) -> Option<Witness> {
    short.variables.iter().for_each(|&variable| _ = run.location(variable));
    // For each event, the one that now stands for it, and for each step, its new index.
    let (mut events, mut steps): (Vec<EventId>, Vec<usize>) = Default::default();
    for (index, step) in short.steps.iter().enumerate() {
        let WeakStep { thread, reply, slept, woke, .. } = *step;
        let mut chosen = WeakMove { events: [None; 2], reply, sleeps: slept, wakes: woke };
        for (slot, event) in chosen.events.iter_mut().zip(short.events_of(index)) {
            let earlier = &short.events[..step.events.start as usize];
            let after =
                follows(event, earlier).map_or(0, |write| run.graph.event(events[write]).rank);
            *slot = Some((event.label, after));
        }
        steps.push(run.steps.len());
        let first = run.graph.next_id();
        match run.take(thread, &chosen) {
            Taken::Forbidden => return None,
            Taken::Fault(_) => break,
            Taken::Allowed | Taken::Race(_) => events.extend(first..run.graph.next_id()),
        }
        let later = short.steps[index + 1..].iter().find(|later| later.thread == thread);
        let reduced = later.map(|later| later.node).or(short.threads.nodes[thread])?;
        let real = run.node(thread);
        for reply in reduction.catch_up(run.automaton, real, reduced, reply)? {
            let (mut choices, rank) = (Vec::new(), run.graph.last_of(thread)?.rank);
            moves::list(&mut run, thread, MoveSet::Any, &mut choices);
            let again = choices.iter().find(|again| {
                again.reply == reply && again.events[0].is_some_and(|event| event.1 == rank)
            })?;
            if matches!(run.take(thread, again), Taken::Forbidden) {
                return None;
            } else if run.graph.events.last()?.writes() {
                // Others now read the value from the last of the writes that put it back.
                let last = run.graph.next_id() - 1;
                let source = run.graph.event(last).source?;
                *events.iter_mut().rfind(|event| **event == source)? = last;
            }
        }
    }
    let ending = match short.ending {
        WeakEnding::Race(pair) => {
            let [first, second] = pair.map(|event| events[event as usize]);
            (!run.graph.event(second).view.contains(run.graph.event(first)))
                .then_some(WeakEnding::Race([first, second]))?
        }
        WeakEnding::Panic(thread, _) => WeakEnding::Panic(thread, run.node(thread)),
        WeakEnding::Stuck { loop_start, waiting } => WeakEnding::Stuck {
            loop_start: steps.get(loop_start).copied().unwrap_or(run.steps.len()),
            waiting,
        },
        WeakEnding::Fault(_) | WeakEnding::Returned(_) => short.ending.clone(),
    };
    Some(Witness::of(&run, ending))
}

/// Among the `earlier` events, the write that `event` reads or comes just after.
fn follows(event: &WeakEvent, earlier: &[WeakEvent]) -> Option<usize> {
    if event.label.reads {
        return event.source.map(|source| source as usize);
    }
    let below = earlier.iter().enumerate().filter(|(_, write)| {
        write.writes() && write.shares_location(event) && write.rank < event.rank
    });
    below.max_by_key(|(_, write)| write.rank).map(|found| found.0)
}
