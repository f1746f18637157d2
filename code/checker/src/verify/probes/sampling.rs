//! Shows, in a few lines, a seeded random schedule on which a program fails.

use engine::abi::{Kind, Site};
use engine::automaton::{Action, Automaton};
use engine::machine::run::Run;
use engine::machine::state::Move;
use engine::sample::program::{Trial, TrialEnding};

use super::Failures;
use crate::findings::{Failure, Finding, Property, Schedule, Step};
use crate::verify::Subject;
use crate::verify::witness::waits::{Guards, Waits};
use crate::verify::witness::{narrate, stall};

/// The most steps in a round that is folded, and the fewest rounds.
const LONGEST_ROUND: usize = 24;
const FEWEST_ROUNDS: usize = 3;

/// How many of its first and last rows are shown, if a schedule is long even when folded.
const ENDS: (usize, usize) = (18, 14);

pub fn refute(subject: &mut Subject, failures: &mut Failures, trial: &Trial) {
    let property = match trial.ending {
        TrialEnding::Panic => Property::Assertions,
        TrialEnding::Race => Property::RaceFreedom,
        TrialEnding::Stuck | TrialEnding::Finished | TrialEnding::Abandoned => Property::Progress,
    };
    failures.note(property, witness(subject, trial));
}

/// Some steps in a row, as they are shown.
#[derive(Clone, Copy)]
enum Stretch {
    Step,
    /// So many more rounds of the last so many steps.
    Rounds(usize, usize),
    Omitted(usize),
}

impl Stretch {
    fn steps(&self) -> usize {
        match *self {
            Self::Step => 1,
            Self::Rounds(rounds, length) => rounds * length,
            Self::Omitted(steps) => steps,
        }
    }
}

/// Shows only the first of several rounds that run the same lines. The last step is always shown.
fn fold<T: PartialEq>(lines: &[T]) -> Vec<Stretch> {
    let (mut rows, mut rest) = (Vec::new(), &lines[..lines.len().saturating_sub(1)]);
    while !rest.is_empty() {
        let rounds = |length: usize| {
            let alike = rest.chunks_exact(length).take_while(|round| **round == rest[..length]);
            (alike.count(), length)
        };
        let all = (1..=LONGEST_ROUND).rev().map(rounds).filter(|found| found.0 >= FEWEST_ROUNDS);
        let (rounds, length) =
            all.max_by_key(|(rounds, length)| (rounds - 1) * length).unwrap_or((1, 1));
        rows.extend(std::iter::repeat_n(Stretch::Step, length));
        rows.extend((rounds > 1).then_some(Stretch::Rounds(rounds - 1, length)));
        rest = &rest[rounds * length..];
    }
    rows.extend(lines.last().map(|_| Stretch::Step));
    if rows.len() > ENDS.0 + ENDS.1 + 4 {
        let hidden = ENDS.0..rows.len() - ENDS.1;
        let steps = rows[hidden.clone()].iter().map(Stretch::steps).sum();
        rows.splice(hidden, [Stretch::Omitted(steps)]);
    }
    rows
}

/// Where each of the moves is made.
fn lines(automaton: &mut Automaton, moves: &[Move]) -> Option<Vec<Option<(Site, Kind)>>> {
    let mut run = Run::direct(automaton, false);
    let line = |&by| {
        let node = run.step(automaton, by).ok()?.node;
        Some(automaton.node(node).op().map(|op| (op.site, op.kind)))
    };
    moves.iter().map(line).collect()
}

/// Runs the real code through the trial again. There is no finding if it does not fail as it did.
fn witness(Subject { automaton, names }: &mut Subject, trial: &Trial) -> Option<Finding> {
    let is_lost = trial.ending == TrialEnding::Stuck && trial.ends_if_woken(automaton);
    let made = trial.moves.len() - usize::from(trial.ending == TrialEnding::Panic);
    let rows = fold(&lines(automaton, &trial.moves[..made])?);
    let (mut run, mut moves) = (Run::direct(automaton, true), trial.moves.iter().copied());
    let (mut schedule, mut guards, mut last) = (Schedule::default(), Guards::default(), None);
    for row in rows {
        let (mut thread, mut who) = (None, "");
        for by in moves.by_ref().take(row.steps()) {
            let event = last.insert(run.step(automaton, by).ok()?);
            automaton.note_printed(event.node, event.reply.unwrap_or_default());
            guards.note(automaton, event);
            if *thread.get_or_insert(usize::from(by.thread)) != usize::from(by.thread) {
                who = ", by several threads";
            }
        }
        let note = |text: String| Some(Step { thread: thread?, action: text + who, place: None });
        schedule.trace.push(match row {
            Stretch::Step => narrate::step(automaton, names, last.as_ref()?),
            Stretch::Rounds(rounds, 1) => note(format!("… {rounds} more steps like the last"))?,
            Stretch::Rounds(rounds, length) => {
                note(format!("… {rounds} more rounds like the last {length} steps"))?
            }
            Stretch::Omitted(steps) => note(format!("… {steps} steps left out"))?,
        });
    }
    match trial.ending {
        TrialEnding::Panic => moves
            .next()
            .and_then(|by| narrate::panic(names, schedule, by, run.step(automaton, by).err()?)),
        TrialEnding::Race => narrate::race(automaton, names, schedule, last.as_ref()?),
        TrialEnding::Stuck | TrialEnding::Finished | TrialEnding::Abandoned => {
            let has_ended = matches!(automaton.node(run.state.node(0)).action, Action::Finished(_));
            (!has_ended && run.moves(automaton).iter().all(|by| by.is_spurious())).then_some(())?;
            let (kind, what) = match is_lost {
                true => {
                    (Failure::LostWakeup, "a wakeup has been missed, and no other is on its way")
                }
                false => (Failure::Deadlock, "the program can never finish, whatever happens next"),
            };
            let mut finding = Finding::violated(kind, stall::summary(kind, what), schedule);
            Waits::new(automaton, names, &run.machine, &run.state, &guards).explain(&mut finding);
            Some(finding)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn folding_accounts_for_every_step_in_few_rows() {
        let mut random = fastrand::Rng::with_seed(1);
        let regular = [vec![9], [1, 2].repeat(1000), [3, 4, 5].repeat(500), vec![8]].concat();
        let irregular = Vec::from_iter((0..5000).map(|_| random.u8(..)));
        for (lines, most) in [(regular, 9), (irregular, ENDS.0 + ENDS.1 + 1), (Vec::new(), 0)] {
            let rows = fold(&lines);
            assert_eq!((rows.len(), rows.iter().map(Stretch::steps).sum()), (most, lines.len()));
        }
    }
}
