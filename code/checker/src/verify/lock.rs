//! Which searches are run on a lock, and in what order.

use engine::abi::{Kind, Op, Order};
use engine::machine::plan::Memory;

use super::probes::lone_run::LateRounds;
use super::probes::{Failures, long_walk};
use super::prove::interleavings::{Explored, explore};
use super::prove::strategy::Strategy;
use super::prove::weak;
use super::{CompiledFile, Draft, confirm, operations};
use crate::Error;
use crate::findings::Property::{self, *};
use crate::findings::{Finding, Limit, Verdict};
use crate::frontend::driver::Target;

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

/// Returns false if the lock has been configured away.
pub fn verify(
    file: &CompiledFile,
    target: &Target,
    draft: &mut Draft<'_>,
    head_start: usize,
    seed: u64,
) -> Result<bool, Error> {
    let Some(subject) = &mut file.subject_of(target, draft.report.threads)? else {
        return Ok(false);
    };
    let (clock, strategy) = (&file.clock, &mut Strategy::default());
    let mut properties = vec![Exclusion];
    properties.extend((draft.wants(Progress) || draft.wants(ProgressWeak)).then_some(Progress));
    properties.extend(draft.report.properties.keys().filter(|property| property.is_fairness()));
    let note = |subject: &_, property, finding: &_| draft.note(subject, property, finding);
    let mut sc = explore(subject, strategy, Memory::Sc, &properties, clock, note)?;
    let weak_properties = [RaceFreedom, ProgressWeak].into_iter().filter(|&it| draft.wants(it));
    let mut late = Failures::of(sc.unrefuted().into_iter().chain(weak_properties).collect());
    if sc.is_partial && !sc.unrefuted().is_empty() {
        long_walk::refute(subject, &mut late, seed, clock);
        if sc.has_counter {
            LateRounds { file, target }.refute(subject, &mut late);
        }
        revise(&mut sc, &late);
        // Its schedule for a failure at the wrap would spell out every one of the entries.
        if late.is_empty() {
            sc.follow_all_the_way_round(subject, clock);
        }
    }
    for (&property, finding) in &sc.findings {
        draft.note(subject, property, finding)?;
    }
    confirm::on_random_schedules(&mut subject.automaton);
    let report = &mut draft.report;
    (report.states, report.panic, report.conduct.spinning) = (sc.states, sc.panic, sc.spinning);
    report.readers_share = sc.readers_share;

    // Each model allows all that the one before it does, so a violation carries over.
    let mut strongest = sc.findings[&Exclusion].clone();
    if draft.wants(ExclusionTso) || draft.wants(RaceFreedom) && strongest.verdict == Verdict::Holds
    {
        // Without such a store, x86-TSO does not differ from sequential consistency.
        let is_buffered = |op: &Op| op.kind == Kind::Store && op.order != Order::SeqCst;
        let differs = subject.automaton.performs(is_buffered);
        if sc.complete && differs && strongest.verdict != Verdict::Violated {
            let mut tso =
                explore(subject, strategy, Memory::Tso, &[Exclusion], clock, |_, _, _| Ok(()))?;
            if late.is_empty() {
                tso.follow_all_the_way_round(subject, clock);
            }
            draft.report.states = draft.report.states.max(tso.states);
            draft.report.panic = draft.report.panic.take().or(tso.panic);
            strongest = tso.findings[&Exclusion].clone();
        }
        draft.note(subject, ExclusionTso, &strongest)?;
    }
    // No ordering fixes a lock that lets two threads in, or races, one step at a time. But a
    // doubt about a counter is no reason not to look for a race.
    let excludes = sc.race.is_none()
        && match sc.findings[&Exclusion].verdict {
            Verdict::Holds => true,
            Verdict::Unknown => sc.complete,
            Verdict::Violated => false,
        };
    let explored = [
        (draft.wants(RaceFreedom) && excludes).then(|| strongest.clone()),
        draft.wants(ProgressWeak).then(|| sc.findings[&Progress].clone()),
    ];
    let [race_freedom, progress] = weak::judge_lock(subject, explored, head_start, clock);
    let race_freedom = race_freedom.or(sc.race).unwrap_or_else(|| weak::as_race(strongest));
    for (property, early) in [(RaceFreedom, Some(race_freedom)), (ProgressWeak, progress)] {
        // A failure early in a run is the easier one to read.
        let Some(early) = early else { continue };
        let late = late.get(property).filter(|_| early.verdict != Verdict::Violated);
        draft.note(subject, property, late.unwrap_or(&early))?;
    }
    operations::record(subject, &mut draft.report.conduct);
    subject.vouch_for(true)
}

/// A failure replaces any other finding. After a panic, nothing is known to hold.
fn revise(explored: &mut Explored, failures: &Failures) {
    explored.panic = explored.panic.take().or(failures.panic().cloned());
    for (&property, finding) in &mut explored.findings {
        if let Some(failure) = failures.get(property) {
            finding.clone_from(failure);
        } else if failures.panic().is_some() && finding.verdict == Verdict::Holds {
            *finding = Finding::cut_short(Limit::Panic);
        }
    }
}
