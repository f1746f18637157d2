//! Runs one thread alone for long enough to wrap sixteen bits, which no search from the beginning
//! gets to, and offers the lock for searching as it is shortly before anything may go wrong.

use std::any::Any;
use std::collections::BTreeSet;

use engine::execute::{Executor, LoneRun};
use engine::explore::graph::Graph;
use engine::machine::plan::{Memory, Plan};

use super::Failures;
use crate::findings::Property::{ProgressWeak, RaceFreedom};
use crate::findings::{Finding, Step};
use crate::frontend::driver::Target;
use crate::verify::prove::weak;
use crate::verify::{CompiledFile, Subject};

const WRAP_AROUND: usize = 1 << 16;

/// A search starts this many rounds before the one of interest.
const MARGIN: usize = 3;

/// How many new values a wide cell may then take, with two threads and with more, and how many
/// states there may be.
const VALUES: [usize; 2] = [32, 12];
const STATES: usize = 100_000;

/// A number in the file may be a modulus or a limit. A search from the beginning gets past smaller ones.
const SMALLEST_NUMBER: usize = 200;
const MOST_NUMBERS: usize = 4;

/// The start of a run, in which one thread enters and leaves again and again.
#[derive(Clone, Copy)]
struct LeadIn {
    thread: usize,
    rounds: usize,
}

impl LeadIn {
    /// A failure that was found after this, as one of the whole run.
    fn before(self, mut finding: Finding) -> Finding {
        let Self { thread, rounds } = self;
        // An execution refers to its steps by number, and has an event for each.
        if finding.execution.is_some() {
            let first = format!("First thread {thread} enters and leaves {rounds} times, alone. ");
            finding.summary.insert_str(0, &first);
        } else if !finding.schedule.trace.is_empty() {
            let action = format!("enters and leaves {rounds} times, alone");
            finding.schedule.trace.insert(0, Step { thread, action, place: None });
            finding.schedule.loop_start = finding.schedule.loop_start.map(|start| start + 1);
        }
        finding
    }
}

/// Makes further values of the lock that is being checked.
#[derive(Clone, Copy)]
pub struct LateRounds<'a> {
    pub file: &'a CompiledFile,
    pub target: &'a Target,
}

impl LateRounds<'_> {
    /// Takes each way in, for the first thread that moves something on by itself.
    pub fn refute(self, subject: &mut Subject, failures: &mut Failures) {
        let threads = subject.automaton.threads();
        let numbers = subject.names.named_numbers();
        let is_a_round = |number: &usize| (SMALLEST_NUMBER..WRAP_AROUND).contains(number);
        let numbers = numbers.into_iter().filter_map(|number| usize::try_from(number).ok());
        let mut rounds: Vec<_> = numbers.filter(is_a_round).rev().take(MOST_NUMBERS).collect();
        rounds.extend([WRAP_AROUND / 2, WRAP_AROUND]);

        // The other values of the lock use the same statics.
        subject.automaton.start_over();
        let (mut thread, mut way, mut has_moved_on) = (0, 0, false);
        while thread < threads && !failures.open.is_empty() {
            let mut run = LoneRun::new(thread, way);
            self.visit_rounds(&mut run, threads, rounds.clone(), failures);
            let is_new =
                |round: &usize| !rounds.iter().any(|known| known.abs_diff(*round) < MARGIN);
            let surprises: Vec<_> = run.surprises.iter().copied().filter(is_new).collect();
            has_moved_on |= run.rounds > SMALLEST_NUMBER;
            self.visit_rounds(&mut LoneRun::new(thread, way), threads, surprises, failures);
            way += 1;
            if way >= run.ways {
                (thread, way) = (if has_moved_on { threads } else { thread + 1 }, 0);
            }
        }
    }

    /// Searches from just short of each of `rounds` that `run` gets to.
    fn visit_rounds(
        self,
        run: &mut LoneRun,
        threads: usize,
        mut rounds: Vec<usize>,
        failures: &mut Failures,
    ) {
        rounds.retain(|&round| round > MARGIN && !failures.open.is_empty());
        rounds.sort_unstable();
        rounds.dedup_by(|later, earlier| *later - *earlier < MARGIN);
        if rounds.is_empty() {
            return;
        }
        let made = self.file.executor(self.target, threads, self.file.compiled.options);
        let Ok(Some(mut executor)) = made else { return };
        for round in rounds {
            if !executor.extend_lone_run(run, round - MARGIN, &self.file.clock) {
                break;
            }
            let mut subject = self.file.subject_from(executor, self.target);
            self.search(&mut subject, LeadIn { thread: run.thread, rounds: run.rounds }, failures);
            let code: Box<dyn Any> = subject.automaton.into_code();
            executor = code.downcast::<Executor>().expect("it was made of an executor");
        }
    }

    fn search(self, subject: &mut Subject, lead_in: LeadIn, failures: &mut Failures) {
        let (fewest, all) = ((lead_in.thread + 1).max(2), subject.automaton.threads());
        let (open, mut is_sound, clock) = (failures.open.len(), true, &self.file.clock);
        for (active_threads, values) in BTreeSet::from([fewest, all]).into_iter().zip(VALUES) {
            let plan = Plan::first_values(Memory::Sc, values);
            let plan = Plan { active_threads, max_states: STATES, ..plan };
            let graph = Graph::search(&mut subject.automaton, plan, clock);
            failures.examine(subject, &graph, &|found| lead_in.before(found));
            is_sound &= failures.open.len() == open
                && graph.collision.or(graph.fault.map(|it| it.0)).is_none();
        }
        let properties = [RaceFreedom, ProgressWeak];
        let wanted = properties.map(|property| is_sound && failures.open.contains(&property));
        let found = weak::failures_nearby(subject, wanted, 2 * MARGIN, clock);
        let found = subject.vouch_for(found).unwrap_or_default();
        for (property, found) in properties.into_iter().zip(found) {
            failures.note(property, found.map(|found| lead_in.before(found)));
        }
    }
}
