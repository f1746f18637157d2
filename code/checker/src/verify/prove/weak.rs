//! Race freedom and progress under Rust's orderings, with their bounds or their executions.

use engine::abi::{Kind, Op, Type};
use engine::automaton::{Action, Automaton};
use engine::clock::Clock;
use engine::code::{Shape, Visibility};
use engine::weak::deepen::{Depth, Query, Searcher, WeakAnswer};
use engine::weak::event::THREADS;
use engine::weak::search::{Goal, WeakCutoff};
use engine::weak::witness::Outcome;

use crate::findings::{Assumption, Failure, Finding, Limit, Verdict};
use crate::source::Optimisation;
use crate::verify::Subject;
use crate::verify::witness::names::Names;
use crate::verify::witness::{advice, explain};

/// How many steps go into finding a smaller execution, once a failure is certain.
const PATIENCE: usize = 20_000;

const RACE_FREE: &str = "Each critical section happens before the next.";
const PROGRESSES: &str = "No thread waits for ever, whatever values the orderings allow.";

/// The steps for a program that is already known to fail.
const EFFORT_AFTER_A_FAILURE: usize = 300_000;

/// Whether every execution that Rust allows is also one of sequential consistency, or has a race
/// that shows there. The explorer's verdicts then stand as they are.
fn adds_nothing(Subject { automaton, names }: &Subject) -> bool {
    let loose = || automaton.operations().filter(|op| op.visibility() != Visibility::Synchronised);
    // This is the DRF-SC theorem. A try that fails orders nothing, so a race may hide behind it.
    let is_strong =
        |op: &Op| op.visibility() == Visibility::SeqCst && !(op.is_a_try() && automaton.can_race);
    // With one such location, and nothing to race on, coherence gives the single order.
    let first = loose().next().map(|op| op.address);
    let has_one_location = loose().all(|op| Some(op.address) == first);
    // A write that is found after the fact is part of the step before it, even if that is an unlock.
    let is_late = |op: &Op| {
        let counts = op.ty == Type::Cell || automaton.shape == Shape::Main;
        op.kind == Kind::Write && op.glued && counts
            || op.kind == Kind::Retire && op.ty == Type::Variable
    };
    if automaton.can_race && automaton.performs(is_late)
        || !names.source.uses(Optimisation::WeakSkip)
    {
        return false;
    }
    loose().all(is_strong)
        || automaton.shape == Shape::Main && !automaton.can_race && has_one_location
}

fn query(safety: bool, progress: bool) -> Query<'static> {
    Query::new(Goal { safety, progress, outcomes: false, patience: PATIENCE })
}

/// Revises what the explorer found of a lock's exclusion, under the weakest memory that it tried, and
/// of its progress. `head_start` is how often one thread enters alone before another tries.
pub fn judge_lock(
    subject: &mut Subject,
    [exclusion, progress]: [Option<Finding>; 2],
    head_start: usize,
    clock: &Clock,
) -> [Option<Finding>; 2] {
    let progresses = progress.as_ref().is_some_and(|found| found.verdict == Verdict::Holds);
    if adds_nothing(subject) || exclusion.is_none() && !progresses {
        let reword =
            |it| if progresses { Finding { summary: PROGRESSES.into(), ..it } } else { it };
        return [exclusion.map(as_race), progress.map(reword)];
    }
    let query = Query { head_start, ..query(exclusion.is_some(), progresses) };
    let mut judge = Judge::new(subject, query, clock);
    let race_freedom = exclusion.map(|exclusion| match judge.race() {
        Some(race) => race,
        None if exclusion.verdict != Verdict::Holds => as_race(exclusion),
        None => judge.nothing_found(RACE_FREE, None),
    });
    [race_freedom, if progresses { Some(judge.progress()) } else { progress }]
}

/// A race and a stall, where they are `wanted`, within two entries of where the lock stands.
pub fn failures_nearby(
    subject: &mut Subject,
    wanted: [bool; 2],
    head_start: usize,
    clock: &Clock,
) -> [Option<Finding>; 2] {
    if adds_nothing(subject) || wanted == [false; 2] {
        return [None, None];
    }
    let query = Query { entries: 2, head_start, ..query(wanted[0], wanted[1]) };
    let mut judge = Judge::new(subject, query, clock);
    [wanted[0].then(|| judge.race()).flatten(), judge.violation(Outcome::Stuck)]
}

/// Revises what the explorer found of a program's assertions, races and progress.
pub fn judge_program(
    subject: &mut Subject,
    mut found: [Finding; 3],
    clock: &Clock,
) -> [Finding; 3] {
    let [asserts, races, progresses] =
        found.each_ref().map(|finding| finding.verdict == Verdict::Holds);
    let open = [asserts, races && subject.automaton.can_race, progresses];
    if adds_nothing(subject) || open == [false; 3] {
        return found;
    } else if subject.automaton.threads() > THREADS {
        let open = found.iter_mut().zip(open).filter(|pair| pair.1);
        open.for_each(|(finding, _)| *finding = Finding::cut_short(Limit::WeakThreads(THREADS)));
        return found;
    }
    let mut query = query(open[0] || open[1], open[2]);
    if found.iter().any(|finding| finding.verdict == Verdict::Violated) {
        query.effort = EFFORT_AFTER_A_FAILURE;
    }
    let mut judge = Judge::new(subject, query, clock);
    let has_raced = judge.answer.witnesses.found.contains_key(&Outcome::Race);
    for (index, outcome) in [Outcome::Panic, Outcome::Race].into_iter().enumerate() {
        let promise = &found[index].summary;
        found[index] = match open[index].then(|| judge.violation(outcome)) {
            None => continue,
            Some(Some(violation)) => violation,
            Some(None) if has_raced => Finding::holds(promise, vec![Assumption::NoRace]),
            Some(None) => judge.nothing_found(promise, None),
        };
    }
    if open[2] {
        found[2] = judge.progress();
    }
    found
}

/// The verdict on races that follows from one on exclusion.
pub fn as_race(exclusion: Finding) -> Finding {
    match exclusion.verdict {
        Verdict::Holds => Finding { summary: RACE_FREE.to_owned(), ..exclusion },
        Verdict::Violated => Finding {
            kind: Some(Failure::DataRace),
            summary: format!("{} Their accesses to the protected data race.", exclusion.summary),
            ..exclusion
        },
        Verdict::Unknown => exclusion,
    }
}

struct Judge<'a> {
    searcher: Searcher<'a>,
    names: &'a Names,
    query: Query<'a>,
    answer: WeakAnswer,
    /// What fixes every failure, once that has been looked for.
    advice: Option<Vec<advice::Change>>,
}

impl<'a> Judge<'a> {
    fn new(subject: &'a mut Subject, query: Query<'a>, clock: &'a Clock) -> Self {
        let Subject { automaton, names } = subject;
        let mut searcher = Searcher::new(automaton, clock);
        Self { answer: searcher.search(&query), searcher, names, query, advice: None }
    }

    /// In a lock, a panic counts as one.
    fn race(&mut self) -> Option<Finding> {
        self.violation(Outcome::Race).or_else(|| self.violation(Outcome::Panic))
    }

    fn progress(&mut self) -> Finding {
        // A panic is one way for a program to end, but leaves the users of a lock waiting.
        let panics = self.searcher.automaton.shape == Shape::Lock
            && self.answer.witnesses.found.contains_key(&Outcome::Panic);
        match self.violation(Outcome::Stuck) {
            Some(stall) => stall,
            None if panics => Finding::cut_short(Limit::Panic),
            None if !self.answer.settled => {
                Finding::cut_short(unsettled(self.searcher.automaton, self.names, &self.answer))
            }
            None => self.nothing_found(PROGRESSES, Some(Assumption::StoresAreSeen)),
        }
    }

    /// Advice that prevents only this `outcome`, and leaves the other property broken, is the second best.
    fn violation(&mut self, outcome: Outcome) -> Option<Finding> {
        let (searcher, query) = (&mut self.searcher, self.query);
        let witness = self.answer.witnesses.found.get(&outcome)?;
        let mut changes =
            self.advice.get_or_insert_with(|| advice::find(searcher, &query, witness)).clone();
        if changes.is_empty() && query.goal.safety && query.goal.progress {
            let progress = outcome == Outcome::Stuck;
            let goal = Goal { safety: !progress, progress, ..query.goal };
            changes = advice::find(searcher, &Query { goal, ..query }, witness);
        }
        Some(explain::finding(searcher.automaton, self.names, witness, &changes))
    }

    fn nothing_found(&self, promise: &str, assumption: Option<Assumption>) -> Finding {
        let bounds = bounds(self.searcher.automaton, self.names, &self.answer);
        bounds.map_or_else(Finding::cut_short, |bounds| {
            Finding::holds(promise, bounds.into_iter().chain(assumption).collect())
        })
    }
}

/// Why it is not known how some wait ends.
pub fn unsettled(automaton: &Automaton, names: &Names, answer: &WeakAnswer) -> Limit {
    let what = match answer.restless.map(|node| automaton.node(node).action) {
        Some(Action::Op(op, cell)) => {
            format!("`{}` at {}", names.cell(automaton, cell), names.line(op.site))
        }
        _ => "memory".to_owned(),
    };
    Limit::RestlessWait(what)
}

/// What a search that finds nothing rests on, or why it covered too little.
pub fn bounds(
    automaton: &Automaton,
    names: &Names,
    answer: &WeakAnswer,
) -> Result<Vec<Assumption>, Limit> {
    if let Some(node) = answer.witnesses.unfollowed {
        return Err(Limit::WeakLongCall(names.line(automaton.site(node).unwrap_or_default())));
    } else if let Some(limit) = super::examine::untried(automaton, names) {
        return Err(limit);
    }
    let Depth { entries, fewer_threads, rounds, one_round_beyond, head_start } =
        answer.coverage.map_err(|stop| match stop {
            WeakCutoff::Steps | WeakCutoff::GoalMet | WeakCutoff::CountedSpin => {
                Limit::WeakSteps(answer.steps)
            }
            WeakCutoff::Time => Limit::WeakTime,
        })?;
    let bounds = [
        (entries > 0).then_some(Assumption::Entries {
            count: entries,
            by_fewer: fewer_threads,
            after_alone: head_start,
        }),
        rounds.map(|count| Assumption::Rounds { count, one_beyond: one_round_beyond }),
        may_buffer_loads(automaton).then_some(Assumption::NoLoadBuffering),
    ];
    Ok(bounds.into_iter().flatten().collect())
}

/// Whether leaving out load buffering could matter. A cycle of program order and reads-from needs
/// a read that does not acquire or a write that does not release.
fn may_buffer_loads(automaton: &Automaton) -> bool {
    automaton.performs(|op| {
        let can_fail = matches!(op.kind, Kind::Cas | Kind::WeakCas);
        op.reads() && (!op.order.acquires() || can_fail && !op.failure.acquires())
            || op.is_access() && op.kind != Kind::Load && !op.order.releases()
    })
}
