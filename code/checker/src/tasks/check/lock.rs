//! Which searches are run on a lock, and in what order.

use engine::explore::plan::Memory;

use super::Draft;
use crate::Error;
use crate::findings::Property::{self, *};
use crate::findings::{Finding, Verdict};
use crate::search::rehearse::rehearse;
use crate::tasks::Subject;
use crate::tasks::interleavings::Explorer;
use crate::tasks::long_run::LongRun;
use crate::tasks::weak;

/// The properties of a lock that one thread holds at a time.
pub const OF_A_MUTEX: &[Property] = &[
    Exclusion,
    Progress,
    StarvationFreedom,
    BoundedWaiting,
    ExclusionTso,
    RaceFreedom,
    ProgressWeak,
];

/// Those of a readers-writer lock.
pub const WITH_READERS: &[Property] = &[
    Exclusion,
    Progress,
    ReaderStarvationFreedom,
    WriterStarvationFreedom,
    ExclusionTso,
    RaceFreedom,
    ProgressWeak,
];

pub(super) fn verify(
    subject: &mut Subject,
    draft: &mut Draft<'_>,
    head_start: usize,
    long_run: LongRun<'_>,
) -> Result<(), Error> {
    let clock = &long_run.file.clock;
    let wanted = weak::Wanted {
        race_freedom: draft.wants(RaceFreedom),
        progress: draft.wants(ProgressWeak),
    };
    let mut explorer = Explorer::new(long_run, wanted);
    let mut properties = vec![Exclusion];
    properties.extend((draft.wants(Progress) || draft.wants(ProgressWeak)).then_some(Progress));
    properties.extend(draft.report.properties.keys().filter(|property| property.is_fairness()));
    let sc = explorer.explore(subject, Memory::Sc, &properties, |subject, property, finding| {
        draft.note(subject, property, finding)
    })?;
    rehearse(&mut subject.automaton);
    let report = &mut draft.report;
    (report.states, report.panic, report.conduct.spinning) = (sc.states, sc.panic, sc.spinning);
    report.readers_share = sc.readers_share;

    // Each model allows all that the one before it does, so a violation carries over.
    let mut strongest = sc.findings[&Exclusion].clone();
    if draft.wants(ExclusionTso) || draft.wants(RaceFreedom) && strongest.verdict == Verdict::Holds
    {
        if sc.complete && subject.buffers_stores() && strongest.verdict != Verdict::Violated {
            let tso = explorer.explore(subject, Memory::Tso, &[Exclusion], |_, _, _| Ok(()))?;
            draft.report.states = draft.report.states.max(tso.states);
            draft.report.panic = draft.report.panic.take().or(tso.panic);
            strongest = tso.findings[&Exclusion].clone();
        }
        draft.note(subject, ExclusionTso, &strongest)?;
    }
    // No ordering mends a lock that lets two threads in, or races, one step at a time. But a
    // doubt about a counter is no reason not to look for a race.
    let excludes = sc.race.is_none()
        && match sc.findings[&Exclusion].verdict {
            Verdict::Holds => true,
            Verdict::Unknown => sc.complete,
            Verdict::Violated => false,
        };
    let explored = weak::Explored {
        exclusion: (draft.wants(RaceFreedom) && excludes).then(|| strongest.clone()),
        progress: draft.wants(ProgressWeak).then(|| sc.findings[&Progress].clone()),
    };
    let found = weak::judge(&mut subject.automaton, &subject.names, explored, head_start, clock);
    // A failure early in a run is the easier one to read.
    let graver = |early: Finding, late: Option<Finding>| {
        late.filter(|_| early.verdict != Verdict::Violated).unwrap_or(early)
    };
    let race_freedom = found.race_freedom.or(sc.race).unwrap_or_else(|| weak::as_race(strongest));
    draft.note(subject, RaceFreedom, &graver(race_freedom, sc.late.race_freedom))?;
    let progress = found.progress.map(|progress| graver(progress, sc.late.progress));
    progress.map_or(Ok(()), |finding| draft.note(subject, ProgressWeak, &finding))
}
