//! Which searches are run on a `main` or a test, and in what order.
//!
//! A little sampling comes first, and then a small exhaustive search. Most programs need no more.
//! For the rest, each is tried again with a larger budget.

use engine::execute::Detail;
use engine::explore::graph::{Cutoff, Graph};
use engine::machine::plan::{MAX_STATES, Memory, Plan};
use engine::machine::state::MAX_SEARCHED_THREADS;
use engine::sample::program::Sampler;

use super::probes::{Failures, sampling};
use super::prove::examine::{Examiner, cannot_race};
use super::prove::weak;
use super::{CompiledFile, Draft, Subject, confirm, operations};
use crate::Error;
use crate::findings::Property::{self, *};
use crate::findings::{Finding, Limit, Reason, Verdict};
use crate::frontend::driver::Target;

pub const PROPERTIES: &[Property] = &[Assertions, RaceFreedom, Progress, ProgressWeak];

/// Those that one step at a time can refute.
const INTERLEAVED: [Property; 3] = [Assertions, RaceFreedom, Progress];

/// Up to this many threads, the first search tries each moment at which a thread can start, so a
/// failure that it finds is a shortest one.
const FEW_THREADS: usize = 5;

/// A program that needs more steps than this to fail is too large for a search to add anything soon.
const LONG_FAILURE: usize = 100;

/// The part of the time that is left which sampling may take, if a search is to follow.
const SAMPLING_SHARE: f64 = 0.4;

#[derive(Clone, Copy)]
pub struct Budget {
    schedules: usize,
    sampled_steps: usize,
    states: usize,
    replays: usize,
}

const FIRST: Budget =
    Budget { schedules: 48, sampled_steps: 100_000, states: 300_000, replays: 1_000_000 };
const FULL: Budget =
    Budget { schedules: 5_000, sampled_steps: 20_000_000, states: MAX_STATES, replays: usize::MAX };

/// A search can then only find a shorter schedule, or decide the other properties.
const AFTER_A_FAILURE: Budget = Budget { states: 30_000, replays: 60_000, ..FIRST };

pub const ALONE: &[Budget] = &[FIRST, FULL];

/// A test beside a lock is often meant to run millions of rounds.
pub const BESIDE_A_LOCK: &[Budget] = &[Budget { states: 30_000, ..FIRST }];

/// Returns false if there was nothing to check: the program has been configured away, or uses no
/// thread and no lock.
pub fn verify(
    file: &CompiledFile,
    target: &Target,
    draft: &mut Draft<'_>,
    budgets: &[Budget],
    seed: u64,
) -> Result<bool, Error> {
    let Some(mut direct) = file.direct(target)? else { return Ok(false) };
    // A failure of a property that was not asked about is no reason to stop.
    let is_wanted = |property: &Property| {
        draft.wants(*property) || *property == Progress && draft.wants(ProgressWeak)
    };
    let wanted = INTERLEAVED.each_ref().map(is_wanted);
    let failures = Failures::of(INTERLEAVED.into_iter().filter(is_wanted).collect());
    let found = [(); 3].map(|()| Finding::unknown(Reason::Pending));
    let (detail, sampler) = (file.detail.get(), Sampler::new(seed));
    let mut inquiry = Inquiry { file, draft, detail, sampler, failures, found };
    let mut searched = None::<Subject>;
    for &budget in budgets {
        let mut is_final = false;
        if inquiry.sample(&mut direct, budget)? {
            searched.take_if(|subject| subject.automaton.threads() != inquiry.threads());
            if searched.is_none() {
                searched = file.subject_of(target, inquiry.threads())?;
            }
            let Some(subject) = &mut searched else { return Ok(false) };
            is_final = inquiry.search(subject, budget)?;
        }
        let mut found = inquiry.found.iter().zip(wanted);
        let is_refuted = found.any(|(it, is_wanted)| is_wanted && it.verdict == Verdict::Violated);
        if is_final || is_refuted || !inquiry.failures.is_empty() {
            break;
        }
    }
    searched.map_or(Ok(true), |mut subject| inquiry.conclude(&mut subject))
}

/// What is known of a program so far.
struct Inquiry<'a, 'd> {
    file: &'a CompiledFile,
    draft: &'a mut Draft<'d>,
    /// As it was at the start.
    detail: Detail,
    sampler: Sampler,
    /// What sampling has found.
    failures: Failures,
    /// What the last search has found of [`INTERLEAVED`].
    found: [Finding; 3],
}

impl Inquiry<'_, '_> {
    fn threads(&self) -> usize {
        self.sampler.threads.max(self.detail.threads)
    }

    /// Returns whether a search is worth making.
    fn sample(&mut self, direct: &mut Subject, budget: Budget) -> Result<bool, Error> {
        let share = if self.threads() <= MAX_SEARCHED_THREADS { SAMPLING_SHARE } else { 0.9 };
        let (Budget { schedules, sampled_steps, .. }, clock) =
            (budget, self.file.clock.share(share));
        let trial = self.sampler.sample(&mut direct.automaton, schedules, sampled_steps, &clock);
        trial.iter().for_each(|trial| sampling::refute(direct, &mut self.failures, trial));
        let is_settled = trial.is_some_and(|trial| trial.moves.len() > LONG_FAILURE)
            && !self.failures.is_empty()
            && self.failures.get(RaceFreedom).is_none();
        let is_searchable = self.threads() <= MAX_SEARCHED_THREADS;
        // What is refused after a race is the race's doing, which the search can tell.
        if self.file.detail.get() != self.detail || !is_searchable || is_settled {
            direct.vouch_for(())?;
        }
        let limit = if is_searchable { Limit::Time } else { Limit::Threads(MAX_SEARCHED_THREADS) };
        let unknown = Finding::cut_short(limit);
        let races = if direct.automaton.can_race { unknown.clone() } else { cannot_race() };
        self.found = [unknown.clone(), races, unknown.clone()];
        self.draft.report.threads = self.sampler.threads;
        self.publish(&unknown);
        Ok(is_searchable && !is_settled)
    }

    /// Returns whether a larger budget would make no difference.
    fn search(&mut self, subject: &mut Subject, budget: Budget) -> Result<bool, Error> {
        let (budget, sampled) = match self.failures.is_empty() {
            true => (budget, format!("no failure in {} random schedules; ", self.sampler.finished)),
            false => (AFTER_A_FAILURE, "found a failure; ".to_owned()),
        };
        let is_large = subject.automaton.threads() > FEW_THREADS || budget.states == MAX_STATES;
        let plan = Plan {
            max_states: budget.states,
            max_replays: budget.replays,
            starts_at_once: is_large && !subject.automaton.is_unreduced,
            ..Plan::exact(Memory::Sc)
        };
        subject.automaton.start_over();
        let graph =
            Graph::search(&mut subject.automaton, plan, &self.file.clock.clone().saying(sampled));
        subject.vouch_for(())?;
        let (mut examiner, report) = (Examiner::new(subject, &graph), &mut self.draft.report);
        self.found = INTERLEAVED.map(|property| examiner.finding(property));
        report.conduct.spinning = examiner.spinning();
        report.states = graph.len();
        report.threads = subject.automaton.threads_used().max(self.sampler.threads);
        if graph.cutoff.is_none() {
            confirm::on_random_schedules(&mut subject.automaton);
        }
        let is_partial = graph.is_too_big() || subject.names.labels.borrow().incomplete.is_some();
        subject.vouch_for(!is_partial && !matches!(graph.cutoff, Some(Cutoff::TooDeep(_))))
    }

    /// Goes on under Rust's orderings. Returns whether there was anything to check.
    fn conclude(&mut self, subject: &mut Subject) -> Result<bool, Error> {
        let in_doubt = |finding: &Finding| match finding.verdict {
            Verdict::Holds => Finding::unknown(Reason::Pending),
            Verdict::Violated | Verdict::Unknown => finding.clone(),
        };
        let (found, progress) = (self.found.clone(), self.found[2].clone());
        self.found = [in_doubt(&found[0]), in_doubt(&found[1]), progress.clone()];
        self.publish(&in_doubt(&progress));
        let [assertions, race_freedom, progress_weak] =
            weak::judge_program(subject, found, &self.file.clock);
        self.found = subject.vouch_for([assertions, race_freedom, progress])?;
        self.publish(&progress_weak);
        operations::record(subject, &mut self.draft.report.conduct);
        Ok(self.threads() > 1
            || subject.automaton.performs(|op| op.can_sleep())
            || self.found.iter().any(|it| it.verdict != Verdict::Holds))
    }

    /// A search's own failure is shorter than a sampled one, and any failure outweighs what else was found.
    fn publish(&mut self, progress_weak: &Finding) {
        let has_failed = !self.failures.is_empty()
            || self.found.iter().any(|it| it.verdict == Verdict::Violated);
        for (&property, finding) in PROPERTIES.iter().zip(self.found.iter().chain([progress_weak]))
        {
            let Some(slot) = self.draft.report.properties.get_mut(&property) else { continue };
            let sampled =
                self.failures.get(if property == ProgressWeak { Progress } else { property });
            *slot = match (sampled, finding.reason.clone()) {
                (Some(sampled), _) if finding.verdict != Verdict::Violated => sampled.clone(),
                (_, Some(Reason::CutShort { .. })) if has_failed => {
                    Finding::unknown(Reason::AlreadyFailed)
                }
                (_, Some(Reason::CutShort { limit, growth, .. })) => {
                    let schedules = Some(self.sampler.finished);
                    Finding::unknown(Reason::CutShort { limit, growth, schedules })
                }
                _ => finding.clone(),
            };
        }
        (self.draft.so_far)(&self.draft.report);
    }
}
