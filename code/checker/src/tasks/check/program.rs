//! Which searches are run on a `main` or a test.

use engine::clock::Clock;
use engine::explore::graph::Graph;
use engine::explore::plan::Memory;
use engine::explore::plan::Plan;

use super::Draft;
use crate::Error;
use crate::findings::Property::{self, *};
use crate::findings::{Finding, Verdict};
use crate::search::rehearse::rehearse;
use crate::tasks::Subject;
use crate::tasks::verdicts::Examiner;
use crate::tasks::weak;

pub const PROPERTIES: &[Property] = &[Assertions, RaceFreedom, Progress, ProgressWeak];

/// No counter is bounded, since a bound could keep the program from ever reaching its assertions.
pub(super) fn verify(
    subject: &mut Subject,
    draft: &mut Draft<'_>,
    max_states: usize,
    clock: &Clock,
) -> Result<(), Error> {
    let graph = Graph::search(
        &mut subject.automaton,
        Plan { max_states, ..Plan::exact(Memory::Sc) },
        clock,
    );
    subject.vouch_for(())?;
    let mut examiner = Examiner::new(subject, &graph, None, clock);
    let [assertions, race_freedom, progress] =
        [Assertions, RaceFreedom, Progress].map(|property| examiner.finding(property));
    refuse_an_expected_panic(subject, &assertions)?;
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

/// A file that panics on purpose and then looks at the damage has not failed, but cannot be followed.
fn refuse_an_expected_panic(subject: &Subject, assertions: &Finding) -> Result<(), Error> {
    const SIGNS: [&str; 6] = [
        "catch_unwind",
        "is_poisoned",
        "clear_poison",
        "join().is_err",
        "join().unwrap_err",
        "join().expect_err",
    ];
    let source = &subject.names.source;
    let text: String = source.text().split_whitespace().collect();
    let place = assertions.schedule.trace.last().and_then(|step| step.place.as_ref());
    match place
        .filter(|place| place.file == source.files[0].name && place.source.contains("panic!("))
    {
        Some(place) if SIGNS.iter().any(|sign| text.contains(sign)) => Err(Error::unmodelled(
            source,
            0,
            place.line as usize,
            "going on after a panic",
            "Test that part with `cargo test`, and check the rest without it",
        )),
        _ => Ok(()),
    }
}
