//! Which searches are run on a `main` or a test.

use engine::clock::Clock;
use engine::explore::graph::{Cutoff, Graph};
use engine::explore::plan::{Memory, Plan};

use super::Draft;
use crate::Error;
use crate::findings::Property::{self, *};
use crate::findings::{Finding, Verdict};
use crate::search::rehearse::rehearse;
use crate::tasks::Subject;
use crate::tasks::verdicts::Examiner;
use crate::tasks::weak;

pub const PROPERTIES: &[Property] = &[Assertions, RaceFreedom, Progress, ProgressWeak];

/// The first search stops at so many values of a cell, or states. Most programs need no other.
const FIRST_VALUES: usize = 24;
const FIRST_STATES: usize = 200_000;

/// A program that is known to count for ever is searched this far for its other failures.
const STATES_OF_AN_ENDLESS_PROGRAM: usize = 4_000;

pub(super) fn verify(
    subject: &mut Subject,
    draft: &mut Draft<'_>,
    max_states: usize,
    clock: &Clock,
) -> Result<(), Error> {
    let (graph, endless) = search(subject, max_states, clock);
    subject.vouch_for(())?;
    let mut examiner = Examiner::new(subject, &graph, None, clock);
    let [assertions, race_freedom, progress] =
        [Assertions, RaceFreedom, Progress].map(|property| examiner.finding(property));
    let progress = endless.filter(|_| progress.verdict != Verdict::Violated).unwrap_or(progress);
    (draft.report.states, draft.report.threads) = (graph.len(), subject.automaton.threads_used());
    drop(graph);
    rehearse(&mut subject.automaton);
    draft.note(subject, Progress, &progress)?;
    for (property, finding) in [(Assertions, &assertions), (RaceFreedom, &race_freedom)] {
        if finding.verdict == Verdict::Violated {
            draft.note(subject, property, finding)?;
        }
    }
    let explored = weak::OfAProgram { assertions, race_freedom, progress };
    let found = weak::judge_program(&mut subject.automaton, &subject.names, explored, clock);
    draft.note(subject, Assertions, &found.assertions)?;
    draft.note(subject, RaceFreedom, &found.race_freedom)?;
    draft.note(subject, ProgressWeak, &found.progress)
}

/// The graph has no bound on a counter, since one could keep the program from ever reaching its
/// assertions. With it comes any run that counts for ever, which no such graph can hold.
fn search(subject: &mut Subject, max_states: usize, clock: &Clock) -> (Graph, Option<Finding>) {
    let first = Plan::first_values(Memory::Sc, FIRST_VALUES);
    let first = Plan { max_states: max_states.min(FIRST_STATES), ..first };
    let graph = Graph::search(&mut subject.automaton, first, clock);
    let has_more_room =
        matches!(graph.cutoff, Some(Cutoff::States(_))) && max_states > FIRST_STATES;
    if !graph.is_bounded() && !has_more_room {
        return (graph, None);
    }
    let endless = graph
        .is_bounded()
        .then(|| Examiner::new(subject, &graph, None, clock).endless_count())
        .flatten();
    drop(graph);
    let max_states = if endless.is_some() { STATES_OF_AN_ENDLESS_PROGRAM } else { max_states };
    let plan = Plan { max_states, ..Plan::exact(Memory::Sc) };
    (Graph::search(&mut subject.automaton, plan, clock), endless)
}
