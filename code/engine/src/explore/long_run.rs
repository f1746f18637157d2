//! Runs one thread alone for long enough to wrap sixteen bits, which no search of a wider counter
//! gets to. Two such counters in one word go wrong only then.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::machine::Machine;
use super::plan::{Memory, Plan};
use super::state::{Move, Snapshot, State};
use crate::clock::Clock;
use crate::subject::automaton::{Automaton, Phase};
use crate::subject::skim::{Route, Skimmed};

const WRAP_AROUND: usize = 1 << 16;

/// A search starts this many rounds before the wrap-around, and the run goes as many past it.
const MARGIN: usize = 3;
const CHECKPOINTS: [usize; 2] = [WRAP_AROUND / 2 - MARGIN, WRAP_AROUND - MARGIN];

/// A search also starts before each of so many routes, unless it is taken within the first rounds.
const MOST_ROUTES: usize = 8;
const FIRST_ROUNDS: usize = 8;

const ROUNDS_A_MACHINE: usize = 512;

/// A thread that is alone and takes more steps than this for a round is taken to be stuck.
const LONGEST_ROUND: usize = 2_000;

/// The most steps in all, and the most blocks that a lock may leave allocated.
const MAX_STEPS: usize = 40 * WRAP_AROUND;
const MAX_BLOCKS: usize = 64;

/// The start of a run, in which one thread enters and leaves again and again.
#[derive(Clone, Copy)]
pub struct LeadIn {
    pub thread: usize,
    pub rounds: usize,
    pub steps: usize,
}

/// The states that are worth searching on from: just before the sign and the wrap-around of sixteen
/// bits, and before any round in which `thread` goes a new way or cannot finish. The run ends early
/// if it repeats itself.
pub fn run_alone(
    automaton: &mut Automaton,
    thread: usize,
    clock: &Clock,
) -> Vec<(LeadIn, Snapshot)> {
    let mut lead_in = LeadIn { thread, rounds: 0, steps: 0 };
    let (mut checkpoints, mut start) = (Vec::new(), None);
    let (mut routes, mut latest) = (FxHashSet::default(), VecDeque::new());
    while lead_in.steps < MAX_STEPS
        && !clock.expired(|| format!("thread {thread} alone: {} rounds", lead_in.rounds))
    {
        // A machine keeps every memory that it has seen, and slows down as they mount up.
        let mut machine =
            Machine::new(Plan { start, max_blocks: MAX_BLOCKS, ..Plan::exact(Memory::Sc) });
        let mut state = machine.start(automaton);
        let mut memories = FxHashSet::default();
        for _ in 0..ROUNDS_A_MACHINE {
            if !memories.insert(state.memory) || lead_in.rounds == WRAP_AROUND + MARGIN {
                return checkpoints;
            }
            latest.push_back((lead_in, machine.snapshot(automaton, &state)));
            latest.drain(..latest.len().saturating_sub(MARGIN + 1));
            let finished = round(automaton, &mut machine, state, thread);
            if finished.is_none() || CHECKPOINTS.contains(&lead_in.rounds) {
                checkpoints.extend(latest.back().cloned());
            }
            let Some((next, steps, route)) = finished else { return checkpoints };
            if routes.insert(route) && routes.len() <= MOST_ROUTES && lead_in.rounds > FIRST_ROUNDS
            {
                checkpoints.extend(latest.front().cloned());
            }
            state = next;
            lead_in.rounds += 1;
            lead_in.steps += steps;
        }
        start = Some(skim(automaton, machine.snapshot(automaton, &state), &routes, &mut lead_in));
    }
    checkpoints
}

/// Goes on from `at` without the machine, as far as that can be done short of the next checkpoint.
fn skim(
    automaton: &mut Automaton,
    at: Snapshot,
    routes: &FxHashSet<Route>,
    lead_in: &mut LeadIn,
) -> Snapshot {
    if at.nodes != automaton.starts {
        return at;
    }
    let next = CHECKPOINTS.into_iter().find(|&rounds| rounds >= lead_in.rounds);
    let LeadIn { thread, rounds, steps } = *lead_in;
    let from = Skimmed { memory: at.values.iter().map(|value| value.1).collect(), rounds, steps };
    let Skimmed { memory, rounds, steps } =
        automaton.skim(thread, from, routes, (next.unwrap_or(0), MARGIN));
    *lead_in = LeadIn { thread, rounds, steps };
    Snapshot { values: (0..).zip(memory).collect(), ..at }
}

/// The state in which `thread` is next in its remainder, and the steps and the route to it.
fn round(
    automaton: &mut Automaton,
    machine: &mut Machine,
    mut state: State,
    thread: usize,
) -> Option<(State, usize, Route)> {
    let mut route = Route::default();
    for steps in 1..=LONGEST_ROUND {
        route = route.then(automaton.node(state.nodes[thread]).op());
        state = machine.apply(automaton, &state, Move::step(thread)).ok()?.0;
        if automaton.node(state.nodes[thread]).phase == Phase::Remainder {
            return Some((state, steps, route));
        }
    }
    None
}
