//! Race freedom and progress under Rust's orderings, with their bounds or their executions.

mod outcomes;

pub use outcomes::{Listed, outcomes};

use engine::abi::{Kind, Op, Order, Type};
use engine::clock::Clock;
use engine::subject::automaton::{Action, Automaton};
use engine::weak::deepen::{Answer, Coverage, Query, Searcher};
use engine::weak::search::{Goal, Stop};
use engine::weak::witness::{Outcome, Witness};

use super::Subject;
use super::long_run::MARGIN;
use crate::findings::{Failure, Finding, Verdict};
use crate::search::advice;
use crate::telling::explain;
use crate::telling::names::Names;

/// How many steps go into finding a smaller execution, once a failure is certain.
const PATIENCE: usize = 20_000;

const RACE_FREE: &str = "Each critical section happens before the next.";
const PROGRESSES: &str = "No thread waits for ever, whatever values the orderings allow.";

/// What the explorer found, for each property that is wanted.
pub struct Explored {
    /// Exclusion, under the weakest memory that it tried.
    pub exclusion: Option<Finding>,
    pub progress: Option<Finding>,
}

/// Which of the two properties are to be judged.
#[derive(Clone, Copy)]
pub struct Wanted {
    pub race_freedom: bool,
    pub progress: bool,
}

#[derive(Default)]
pub struct Verdicts {
    pub race_freedom: Option<Finding>,
    pub progress: Option<Finding>,
}

/// `head_start` is how often one thread enters alone before another tries.
pub fn judge(
    automaton: &mut Automaton,
    names: &Names,
    explored: Explored,
    head_start: usize,
    clock: &Clock,
) -> Verdicts {
    // A program whose accesses are all SeqCst either behaves as under sequential consistency, or
    // has a race there too (the DRF-SC theorem). The explorer's verdicts then stand as they are.
    let settled = is_all_seq_cst(automaton);
    let progresses =
        explored.progress.as_ref().is_some_and(|found| found.verdict == Verdict::Holds);
    let goal = Goal {
        safety: !settled && explored.exclusion.is_some(),
        progress: !settled && progresses,
        outcomes: false,
        patience: PATIENCE,
    };
    let query = Query { head_start, ..Query::new(goal) };
    let mut judge = (goal.safety || goal.progress).then(|| {
        let mut searcher = Searcher::new(automaton, clock);
        Judge { answer: searcher.search(&query), searcher, names, query, advice: None }
    });
    let race_freedom =
        explored.exclusion.map(|exclusion| match judge.as_mut().filter(|_| goal.safety) {
            Some(judge) => judge.race_freedom(exclusion),
            None => as_race(exclusion),
        });
    let progress =
        explored.progress.map(|progress| match judge.as_mut().filter(|_| goal.progress) {
            Some(judge) => judge.progress(),
            None if progress.verdict == Verdict::Holds => {
                Finding { summary: PROGRESSES.to_owned(), ..progress }
            }
            None => progress,
        });
    Verdicts { race_freedom, progress }
}

/// The failures within a few entries of where a lead-in has left a lock, but for those `known`.
pub fn after_a_lead_in(
    subject: &mut Subject,
    wanted: Wanted,
    known: &Verdicts,
    clock: &Clock,
) -> Verdicts {
    let Subject { automaton, names } = subject;
    let goal = Goal {
        safety: wanted.race_freedom && known.race_freedom.is_none(),
        progress: wanted.progress && known.progress.is_none(),
        outcomes: false,
        patience: PATIENCE,
    };
    if is_all_seq_cst(automaton) || !(goal.safety || goal.progress) {
        return Verdicts::default();
    }
    let query = Query { entries: 2, head_start: 2 * MARGIN, ..Query::new(goal) };
    let mut searcher = Searcher::new(automaton, clock);
    let mut judge = Judge { answer: searcher.search(&query), searcher, names, query, advice: None };
    let verdicts = Verdicts {
        race_freedom: goal.safety.then(|| judge.race()).flatten(),
        progress: goal.progress.then(|| judge.stall()).flatten(),
    };
    subject.vouch_for(verdicts).unwrap_or_default()
}

/// The findings on a program.
pub struct OfAProgram {
    pub assertions: Finding,
    pub race_freedom: Finding,
    pub progress: Finding,
}

/// Revises what the explorer found of a program.
pub fn judge_program(
    automaton: &mut Automaton,
    names: &Names,
    explored: OfAProgram,
    clock: &Clock,
) -> OfAProgram {
    let OfAProgram { mut assertions, mut race_freedom, mut progress } = explored;
    let holds = |finding: &Finding| finding.verdict == Verdict::Holds;
    let (asserts, races) = (holds(&assertions), holds(&race_freedom) && automaton.can_race);
    let hides_a_race = automaton.can_race && automaton.performs(learns_without_ordering);
    if is_all_seq_cst(automaton) && !hides_a_race
        || has_one_atomic(automaton)
        || !(asserts || races || holds(&progress))
    {
        return OfAProgram { assertions, race_freedom, progress };
    }
    let goal = Goal {
        safety: asserts || races,
        progress: holds(&progress),
        outcomes: false,
        patience: PATIENCE,
    };
    let (query, mut searcher) = (Query::new(goal), Searcher::new(automaton, clock));
    let mut judge = Judge { answer: searcher.search(&query), searcher, names, query, advice: None };
    let has_raced = judge.answer.witnesses.found.contains_key(&Outcome::Race);
    for (open, outcome, finding) in
        [(asserts, Outcome::Panic, &mut assertions), (races, Outcome::Race, &mut race_freedom)]
    {
        match judge.answer.witnesses.found.get(&outcome).cloned() {
            _ if !open => {}
            Some(witness) => *finding = judge.violation(&witness, Goal { progress: false, ..goal }),
            None if has_raced => {
                finding.bound = Some(
                    "sequential consistency, since after a race anything can happen".to_owned(),
                )
            }
            None => *finding = judge.nothing_found(&finding.summary, None),
        }
    }
    if goal.progress {
        progress = judge.progress();
    }
    OfAProgram { assertions, race_freedom, progress }
}

/// Whether an operation on one of `std`'s primitives tells a thread something of another, and
/// does not synchronise with it. A `try_lock` that fails does, and so does `Arc::strong_count`.
fn learns_without_ordering(op: &Op) -> bool {
    let only_looks =
        op.operand | op.expected == 0 && op.words.length > 0 || op.ty == Type::Counts && !op.glued;
    op.kind == Kind::Commit && only_looks && !op.order.acquires()
}

/// Whether coherence alone orders all that is not ordered by a lock that blocks.
fn has_one_atomic(automaton: &Automaton) -> bool {
    let first = automaton
        .specimens()
        .filter_map(|node| node.op())
        .find(|op| op.is_access())
        .map(|op| op.address);
    let is_more = |op: &Op| {
        op.is_access() && Some(op.address) != first
            || matches!(op.kind, Kind::Park | Kind::ParkBriefly)
            || learns_without_ordering(op)
    };
    !automaton.can_race && !automaton.performs(is_more)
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

fn is_all_seq_cst(automaton: &Automaton) -> bool {
    automaton.specimens().all(|node| {
        let Action::Op(op, _) = node.action else { return true };
        let can_fail = matches!(op.kind, Kind::Cas | Kind::WeakCas);
        let parks = matches!(op.kind, Kind::Park | Kind::ParkBriefly);
        !parks
            && (!op.is_access()
                || op.order == Order::SeqCst && (!can_fail || op.failure == Order::SeqCst))
    })
}

struct Judge<'a> {
    searcher: Searcher<'a>,
    names: &'a Names,
    query: Query<'a>,
    answer: Answer,
    /// What mends every failure, once that has been looked for.
    advice: Option<Vec<advice::Change>>,
}

impl Judge<'_> {
    fn race(&mut self) -> Option<Finding> {
        let witness = self.answer.witnesses.unsafe_one().cloned()?;
        Some(self.violation(&witness, Goal { progress: false, ..self.query.goal }))
    }

    fn stall(&mut self) -> Option<Finding> {
        let witness = self.answer.witnesses.found.get(&Outcome::Stuck).cloned()?;
        Some(self.violation(&witness, Goal { safety: false, ..self.query.goal }))
    }

    fn race_freedom(&mut self, exclusion: Finding) -> Finding {
        match self.race() {
            Some(race) => race,
            None if exclusion.verdict != Verdict::Holds => as_race(exclusion),
            None => self.nothing_found(RACE_FREE, None),
        }
    }

    fn progress(&mut self) -> Finding {
        match self.stall() {
            Some(stall) => stall,
            None if !self.answer.settled => {
                let why = unsettled(self.searcher.automaton, self.names, &self.answer);
                Finding::unknown(format!("No failure was found, but {why}."))
            }
            None => self.nothing_found(PROGRESSES, Some("that every store is seen in the end")),
        }
    }

    /// Advice that meets only `goal`, and leaves the other property broken, is the second best.
    fn violation(&mut self, witness: &Witness, goal: Goal) -> Finding {
        let (searcher, query) = (&mut self.searcher, self.query);
        let mut changes =
            self.advice.get_or_insert_with(|| advice::find(searcher, &query, witness)).clone();
        if changes.is_empty() && query.goal.safety && query.goal.progress {
            changes = advice::find(searcher, &Query { goal, ..query }, witness);
        }
        explain::finding(searcher.automaton, self.names, witness, &changes)
    }

    fn nothing_found(&self, promise: &str, assumption: Option<&str>) -> Finding {
        match bounds(self.searcher.automaton, self.names, &self.answer) {
            Ok(mut bounds) => {
                bounds.extend(assumption.map(String::from));
                Finding::holds(promise, &bounds)
            }
            Err(why) => Finding::unknown(format!("No failure was found, but {why}.")),
        }
    }
}

/// Why it is not known how some wait ends, and what to try.
fn unsettled(automaton: &Automaton, names: &Names, answer: &Answer) -> String {
    let what = match answer.restless.map(|node| automaton.node(node).action) {
        Some(Action::Op(op, cell)) => {
            format!("`{}` at {}", names.cell(automaton, cell), names.line(op.site))
        }
        _ => "memory".to_owned(),
    };
    format!(
        "a wait keeps changing {what}, so the search cannot tell how it ends. Try a copy in which \
         that takes fewer values"
    )
}

/// What a search that finds nothing rests on, or why it covered too little.
pub fn bounds(
    automaton: &Automaton,
    names: &Names,
    answer: &Answer,
) -> Result<Vec<String>, String> {
    if let Some(node) = answer.witnesses.unfollowed {
        let line = names.line(automaton.site(node).unwrap_or_default());
        return Err(format!(
            "with values that the orderings allow, a call goes on too long to follow at {line}"
        ));
    }
    let Coverage { entries, fewer_threads, rounds, one_round_beyond, head_start } =
        answer.coverage.map_err(|stop| match stop {
            Stop::Steps | Stop::GoalMet | Stop::CountedSpin => format!(
                "the search of Rust's orderings stopped at its limit, after {} steps",
                answer.steps
            ),
            Stop::Time => "the search of Rust's orderings stopped at its time limit".to_owned(),
        })?;
    let alone =
        head_start.map(|entries| format!(", or one after up to {entries} by a thread alone"));
    let more = fewer_threads
        .map(|(entries, threads)| format!(", or {entries} by {threads} threads"))
        .unwrap_or_default();
    let fewer = one_round_beyond
        .map(|entries| format!(", or one beyond {entries} entries"))
        .unwrap_or_default();
    let bounds = [
        (entries > 0)
            .then(|| format!("up to {entries} entries in all{more}{}", alone.unwrap_or_default())),
        rounds.map(|rounds| format!("up to {rounds} rounds of a loop that writes{fewer}")),
        may_buffer_loads(automaton).then(|| "no load buffering".to_owned()),
    ];
    Ok(bounds.into_iter().flatten().collect())
}

/// Whether leaving out load buffering could matter. A cycle of program order and reads-from needs
/// a read that does not acquire or a write that does not release.
fn may_buffer_loads(automaton: &Automaton) -> bool {
    automaton.specimens().any(|node| {
        let Action::Op(op, _) = node.action else { return false };
        let can_fail = matches!(op.kind, Kind::Cas | Kind::WeakCas);
        op.reads() && (!op.order.acquires() || can_fail && !op.failure.acquires())
            || op.is_access() && op.kind != Kind::Load && !op.order.releases()
    })
}
