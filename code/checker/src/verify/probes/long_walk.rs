//! One long run on a seeded random schedule, for locks whose threads share more than atomics.
//!
//! A search learns each step of such a lock by running the whole schedule before it, so it cannot
//! go deep. A run that seldom turns back can: it takes a byte round many times, with contention.

use engine::automaton::{Action, Automaton};
use engine::clock::Clock;
use engine::explore::graph::{Cutoff, Graph};
use engine::machine::Machine;
use engine::machine::plan::{Memory, Plan};
use engine::machine::state::Halt;
use engine::sample::walk::Walk;

use super::Failures;
use crate::verify::Subject;

const STEPS: usize = 25_000;

/// If nobody enters for this many steps, or a thread panics, the run goes back by a few entries. The
/// same flaw may let two threads in on another schedule.
const STEPS_WITHOUT_AN_ENTRY: usize = 200;
const ENTRIES_TAKEN_BACK: usize = 6;

const STEPS_AT_ONE_PACE: usize = 50;

/// The most steps that are run again, and the most states of the graph.
const REPLAYS: usize = 20 * STEPS;
const STATES: usize = 300_000;

/// Searches the states that can be reached by the steps which the run took, in any order.
pub fn refute(subject: &mut Subject, failures: &mut Failures, seed: u64, clock: &Clock) {
    if subject.automaton.is_entangled && !failures.open.is_empty() {
        let mut machine = walk(&mut subject.automaton, seed, clock);
        machine.repeats_only = true;
        let mut graph = Graph::search_with(&mut subject.automaton, machine, clock);
        graph.cutoff.get_or_insert(Cutoff::Decided);
        failures.examine(subject, &graph, &|found| found);
    }
}

fn walk(automaton: &mut Automaton, seed: u64, clock: &Clock) -> Machine {
    let mut walk =
        Walk::new(automaton, Plan { max_states: STATES, ..Plan::exact(Memory::Sc) }, seed);
    let most_replays = automaton.replayed + REPLAYS;
    let (mut entries, mut last_entry) = (vec![walk.run.checkpoint()], 0);
    for step in 0..STEPS {
        if step % STEPS_AT_ONE_PACE == 0 {
            walk.change_pace();
        }
        match walk.step(automaton) {
            Ok(event) if automaton.node(event.node).action == Action::Enter => {
                last_entry = step;
                entries.push(walk.run.checkpoint());
            }
            Ok(_) | Err(Halt::Blocked) if step <= last_entry + STEPS_WITHOUT_AN_ENTRY => {}
            _ => {
                entries.truncate(entries.len().saturating_sub(ENTRIES_TAKEN_BACK).max(1));
                walk.run.back_to(&entries[entries.len() - 1]);
                last_entry = step;
            }
        }
        if automaton.replayed > most_replays
            || clock.expired(|| format!("making a long run: {step} steps"))
        {
            break;
        }
    }
    walk.run.machine
}
