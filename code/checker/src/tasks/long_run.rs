//! Runs one thread alone for long enough to wrap sixteen bits, which no search from the beginning
//! gets to, and offers the lock for searching as it is shortly before anything may go wrong.

use std::any::Any;

use engine::execute::{Executor, HeadStart};

use super::{CompiledFile, Subject};
use crate::driver::Target;
use crate::findings::{Finding, Step};

const WRAP_AROUND: usize = 1 << 16;

/// A search starts this many rounds before the one of interest.
pub const MARGIN: usize = 3;

/// A number in the file may be a modulus or a limit. A search from the beginning gets past smaller ones.
const SMALLEST_NUMBER: usize = 200;
const MOST_NUMBERS: usize = 4;

/// The start of a run, in which one thread enters and leaves again and again.
#[derive(Clone, Copy)]
pub struct LeadIn {
    pub thread: usize,
    pub rounds: usize,
}

impl LeadIn {
    /// A failure that was found after this, as one of the whole run.
    pub fn before(self, mut finding: Finding) -> Finding {
        let Self { thread, rounds } = self;
        // An execution refers to its steps by number, and has an event for each.
        if finding.execution.is_some() {
            finding.summary = format!(
                "First thread {thread} enters and leaves {rounds} times, alone. {}",
                finding.summary
            );
        } else if !finding.schedule.trace.is_empty() {
            let action = format!("enters and leaves {rounds} times, alone");
            finding.schedule.trace.insert(0, Step { thread, action, place: None });
            finding.schedule.loop_start = finding.schedule.loop_start.map(|start| start + 1);
        }
        finding
    }
}

/// Looks at the lock after a lead-in, and says whether there is anything left to look for.
type Visit<'a> = &'a mut dyn FnMut(&mut Subject, LeadIn) -> bool;

/// Makes further values of the lock that is being checked.
#[derive(Clone, Copy)]
pub struct LongRun<'a> {
    pub file: &'a CompiledFile,
    pub target: &'a Target,
}

impl LongRun<'_> {
    /// Takes each way in, for the first thread that moves something on by itself.
    pub fn visit_late_rounds(self, subject: &mut Subject, visit: Visit<'_>) {
        let threads = subject.automaton.threads();
        let numbers = subject.names.named_numbers();
        let is_a_round = |number: &usize| (SMALLEST_NUMBER..WRAP_AROUND).contains(number);
        let numbers = numbers.into_iter().filter_map(|number| usize::try_from(number).ok());
        let mut rounds: Vec<_> = numbers.filter(is_a_round).rev().take(MOST_NUMBERS).collect();
        rounds.extend([WRAP_AROUND / 2, WRAP_AROUND]);

        // The other values of the lock use the same statics.
        subject.automaton.start_over();
        let (mut thread, mut way, mut has_moved_on) = (0, 0, false);
        while thread < threads {
            let mut run = HeadStart::new(thread, way);
            if !self.visit_rounds(&mut run, threads, rounds.clone(), visit) {
                return;
            }
            let is_new =
                |round: &usize| !rounds.iter().any(|known| known.abs_diff(*round) < MARGIN);
            let surprises: Vec<_> = run.surprises.iter().copied().filter(is_new).collect();
            has_moved_on |= run.rounds > SMALLEST_NUMBER;
            if !self.visit_rounds(&mut HeadStart::new(thread, way), threads, surprises, visit) {
                return;
            }
            way += 1;
            if way >= run.ways {
                (thread, way) = (if has_moved_on { threads } else { thread + 1 }, 0);
            }
        }
    }

    /// Stops just short of each of `rounds` that `run` gets to. Returns what `visit` last said.
    fn visit_rounds(
        self,
        run: &mut HeadStart,
        threads: usize,
        mut rounds: Vec<usize>,
        visit: Visit<'_>,
    ) -> bool {
        rounds.retain(|&round| round > MARGIN);
        rounds.sort_unstable();
        rounds.dedup_by(|later, earlier| *later - *earlier < MARGIN);
        if rounds.is_empty() {
            return true;
        }
        let Ok(Some(mut executor)) = self.file.executor(self.target, threads) else { return true };
        for round in rounds {
            if !executor.extend_head_start(run, round - MARGIN, &self.file.clock) {
                break;
            }
            let mut subject = self.file.subject_from(executor, self.target);
            if !visit(&mut subject, LeadIn { thread: run.thread, rounds: run.rounds }) {
                return false;
            }
            let code: Box<dyn Any> = subject.automaton.into_code();
            executor = code.downcast::<Executor>().expect("it was made of an executor");
        }
        true
    }
}
