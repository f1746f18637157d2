//! One long run on a seeded random schedule, for locks whose threads share more than atomics.
//!
//! A search learns each step of such a lock by running the whole schedule before it, so it cannot
//! go deep. A run that seldom turns back can: it takes a byte round many times, with contention.

use engine::clock::Clock;
use engine::explore::graph::{Cutoff, Graph};
use engine::explore::machine::Machine;
use engine::explore::plan::{Memory, Plan};
use engine::explore::state::{Halt, MoveKind};
use engine::subject::automaton::{Action, Automaton};
use engine::subject::history::History;

const STEPS: usize = 25_000;

/// If nobody enters for this many steps, or a thread panics, the run goes back by a few entries. The
/// same flaw may let two threads in on another schedule.
const STEPS_WITHOUT_AN_ENTRY: usize = 200;
const ENTRIES_TAKEN_BACK: usize = 6;

/// How readily threads are switched is chosen afresh after this many steps.
const STEPS_OF_A_TEMPO: usize = 50;

/// The most steps that are run again, and the most states of the graph.
const REPLAYS: usize = 20 * STEPS;
const STATES: usize = 300_000;

/// The states that can be reached by the steps which the run took, in any order. Whatever fails
/// there fails in the lock, but its finding nothing means nothing.
pub fn search(automaton: &mut Automaton, clock: &Clock) -> Graph {
    let mut machine = Machine::new(Plan { max_states: STATES, ..Plan::exact(Memory::Sc) });
    run(&mut machine, automaton, clock);
    machine.repeats_only = true;
    let mut graph = Graph::search_with(automaton, machine, clock);
    graph.cutoff.get_or_insert(Cutoff::Decided);
    graph
}

fn run(machine: &mut Machine, automaton: &mut Automaton, clock: &Clock) {
    let mut random = fastrand::Rng::with_seed(0);
    let (mut state, mut history) = (Machine::start(automaton), History::default());
    let most_replays = automaton.replayed + REPLAYS;
    let (mut running, mut burst, mut last_entry) = (0, 1, 0);
    let mut entries = vec![(state, 0)];
    for step in 0..STEPS {
        if step % STEPS_OF_A_TEMPO == 0 {
            burst = 1 << random.u8(..4);
        }
        let mut moves = machine.moves(automaton, &state);
        moves.retain(|by| by.kind != MoveKind::Spurious || random.u8(..8) == 0);
        if random.u8(..burst) != 0 && moves.iter().any(|by| by.thread == running) {
            moves.retain(|by| by.thread == running);
        }
        let mut is_stuck = step > last_entry + STEPS_WITHOUT_AN_ENTRY;
        if let Some(by) = random.choice(moves) {
            running = by.thread;
            match machine.apply_after(automaton, &mut history, &state, by) {
                Ok((next, event)) => {
                    state = next;
                    if automaton.node(event.node).action == Action::Enter {
                        last_entry = step;
                        entries.push((state, history.len()));
                    }
                }
                Err(Halt::Blocked) => {}
                Err(_) => is_stuck = true,
            }
        }
        if is_stuck {
            entries.truncate(entries.len().saturating_sub(ENTRIES_TAKEN_BACK).max(1));
            let (earlier, steps) = entries[entries.len() - 1];
            (state, last_entry) = (earlier, step);
            history.truncate(steps);
        }
        if automaton.replayed > most_replays
            || clock.expired(|| format!("making a long run: {step} steps"))
        {
            return;
        }
    }
}
