//! The explorer's verdicts on a lock, from all the searches that they need.
//!
//! One search settles everything if it sees every state. If it was too big, or bounded a counter,
//! it may have missed a failure that a smaller search goes deep enough for. Those leave some
//! threads in their remainders, which any thread may do, so what they find is a failure of the whole.

use std::collections::BTreeMap;

use engine::clock::Clock;
use engine::explore::graph::{Cutoff, Graph};
use engine::explore::plan::{Memory, Plan};

use super::Subject;
use super::long_run::{LeadIn, LongRun};
use super::verdicts::Examiner;
use super::weak;
use crate::Error;
use crate::findings::{Finding, Property, Schedule, Verdict};
use crate::search::strategy::{Scope, Strategy, all_the_way_round};
use crate::search::wander;

/// The most states of a search in which only some threads take part.
const FEWER_THREADS_STATES: usize = 2_000_000;

/// The part of the time that the search of all the threads may take. The rest is for fewer.
const MAIN_SEARCH_SHARE: f64 = 0.8;

/// After a lead-in: how many new values a wide cell may take with two threads and with more, and
/// how many states there may be.
const LATE_VALUES: [usize; 2] = [32, 12];
const LATE_STATES: usize = 100_000;

pub struct Explored {
    pub findings: BTreeMap<Property, Finding>,
    pub panic: Option<Finding>,
    /// A race on memory of the lock's own.
    pub race: Option<Finding>,
    pub readers_share: Option<bool>,
    /// A waiter going round a loop while another thread is inside.
    pub spinning: Option<Schedule>,
    /// How many states the largest search visited.
    pub states: usize,
    /// Whether the search of all the threads came to its end.
    pub complete: bool,
    /// What fails under Rust's orderings after a long run.
    pub late: weak::Verdicts,
}

impl Explored {
    fn unrefuted(&self) -> Vec<Property> {
        let open = self.findings.iter().filter(|found| found.1.verdict != Verdict::Violated);
        open.map(|found| *found.0).collect()
    }

    fn failures(&self) -> usize {
        self.findings.len() - self.unrefuted().len() + usize::from(self.panic.is_some())
    }

    /// Takes what a further search has to say against the findings so far.
    fn revise(&mut self, examiner: &mut Examiner<'_>, graph: &Graph, trust_doubts: bool) {
        self.states = self.states.max(graph.len());
        let lead_in = examiner.lead_in;
        // A refusal ends the check, unless it is of something that only a lead-in did.
        let whole = |examiner: &Examiner<'_>, found: Finding| match lead_in {
            None => Some(found),
            Some(lead_in) => examiner.subject.vouch_for(lead_in.before(found)).ok(),
        };
        self.panic =
            self.panic.take().or_else(|| examiner.panic().and_then(|found| whole(examiner, found)));
        self.race =
            self.race.take().or_else(|| examiner.race().and_then(|found| whole(examiner, found)));
        for property in self.unrefuted() {
            let found = examiner.finding(property);
            let Some(finding) = whole(examiner, found) else { continue };
            let doubts = finding.verdict == Verdict::Unknown
                && self.findings[&property].verdict == Verdict::Holds
                && (trust_doubts || graph.cutoff == Some(Cutoff::Fault));
            if doubts || finding.verdict == Verdict::Violated {
                self.findings.insert(property, finding);
            }
        }
    }
}

pub struct Explorer<'a> {
    strategy: Strategy,
    long_run: LongRun<'a>,
    /// The properties to look at under Rust's orderings after that.
    late_goal: weak::Wanted,
    clock: &'a Clock,
}

impl<'a> Explorer<'a> {
    pub fn new(long_run: LongRun<'a>, late_goal: weak::Wanted) -> Self {
        Self { strategy: Strategy::default(), long_run, late_goal, clock: &long_run.file.clock }
    }

    /// Each finding is passed to `settled` as soon as no further search can change it.
    pub fn explore(
        &mut self,
        subject: &mut Subject,
        memory: Memory,
        properties: &[Property],
        mut settled: impl FnMut(&Subject, Property, &Finding) -> Result<(), Error>,
    ) -> Result<Explored, Error> {
        let exclusion_only = properties == [Property::Exclusion];
        let scope = Scope { exclusion_only, ..Scope::whole(&subject.automaton, memory) };
        let clock =
            self.clock.share(if scope.active_threads > 2 { MAIN_SEARCH_SHARE } else { 1.0 });
        let graph = self.strategy.search(&mut subject.automaton, scope, &clock);
        subject.vouch_for(())?;
        let partial = graph.is_too_big() || graph.is_bounded();
        let has_counter = !graph.bounded_cells.is_empty()
            || graph.is_too_big() && !graph.plan().counters.is_empty();
        let can_wrap = all_the_way_round(&subject.automaton, &graph).is_some();

        let mut examiner = Examiner::new(subject, &graph, None, self.clock);
        let mut explored = Explored {
            findings: BTreeMap::new(),
            panic: examiner.panic(),
            race: examiner.race(),
            readers_share: examiner.readers_share(),
            spinning: if exclusion_only { None } else { examiner.spinning() },
            states: graph.len(),
            complete: graph.cutoff.is_none(),
            late: weak::Verdicts::default(),
        };
        for &property in properties {
            let finding = examiner.finding(property);
            if !partial || finding.verdict != Verdict::Holds {
                settled(examiner.subject, property, &finding)?;
            }
            explored.findings.insert(property, finding);
        }
        drop(examiner);
        drop(graph);

        if partial {
            self.with_fewer_threads(subject, scope, &mut explored);
            let failures = explored.failures();
            if memory == Memory::Sc && subject.automaton.is_entangled {
                self.on_a_random_schedule(subject, &mut explored);
            }
            if memory == Memory::Sc && has_counter {
                self.after_a_long_run(subject, &mut explored);
            }
            // Its schedule for a failure at the wrap would spell out every one of the entries.
            if can_wrap && explored.failures() == failures {
                self.without_a_bound(subject, scope, &mut explored);
            }
            for (&property, finding) in &explored.findings {
                settled(subject, property, finding)?;
            }
        }
        Ok(explored)
    }

    fn with_fewer_threads(&mut self, subject: &mut Subject, whole: Scope, explored: &mut Explored) {
        for active_threads in 2..whole.active_threads {
            if explored.unrefuted().is_empty() {
                return;
            }
            let scope = Scope { active_threads, max_states: FEWER_THREADS_STATES, ..whole };
            let graph = self.strategy.search(&mut subject.automaton, scope, self.clock);
            let mut examiner = Examiner::new(subject, &graph, None, self.clock);
            explored.revise(&mut examiner, &graph, !graph.is_too_big());
        }
    }

    /// Goes far beyond the bound, on one schedule.
    fn on_a_random_schedule(&mut self, subject: &mut Subject, explored: &mut Explored) {
        if !explored.unrefuted().is_empty() {
            let graph = wander::search(&mut subject.automaton, self.clock);
            explored.revise(&mut Examiner::new(subject, &graph, None, self.clock), &graph, false);
        }
    }

    /// Lets one thread take a counter round sixteen bits, and searches on from there.
    fn after_a_long_run(&mut self, subject: &mut Subject, explored: &mut Explored) {
        if explored.unrefuted().is_empty() {
            return;
        }
        self.long_run.visit_late_rounds(subject, &mut |subject, lead_in| {
            self.after(lead_in, subject, explored);
            !explored.unrefuted().is_empty()
        });
    }

    fn after(&self, lead_in: LeadIn, subject: &mut Subject, explored: &mut Explored) {
        let (fewest, all) = ((lead_in.thread + 1).max(2), subject.automaton.threads());
        let mut is_sound = true;
        let counts = [fewest, all].into_iter().take(1 + usize::from(all > fewest));
        for (active_threads, values) in counts.zip(LATE_VALUES) {
            let plan = Plan {
                active_threads,
                max_states: LATE_STATES,
                ..Plan::first_values(Memory::Sc, values)
            };
            let graph = Graph::search(&mut subject.automaton, plan, self.clock);
            let failures = explored.failures();
            explored.revise(
                &mut Examiner::new(subject, &graph, Some(lead_in), self.clock),
                &graph,
                false,
            );
            is_sound &= explored.failures() == failures && graph.collision.is_none();
        }
        if is_sound {
            let found = weak::after_a_lead_in(subject, self.late_goal, &explored.late, self.clock);
            let late = &mut explored.late;
            for (slot, found) in
                [(&mut late.race_freedom, found.race_freedom), (&mut late.progress, found.progress)]
            {
                *slot = slot.take().or(found.map(|found| lead_in.before(found)));
            }
        }
    }

    /// Lifts the bound from the findings, if the counters can be followed all the way round.
    fn without_a_bound(&mut self, subject: &mut Subject, scope: Scope, explored: &mut Explored) {
        let scope = Scope { wraps: true, ..scope };
        let graph = self.strategy.search(&mut subject.automaton, scope, self.clock);
        let mut examiner = Examiner::new(subject, &graph, None, self.clock);
        if graph.cutoff.is_some() || graph.is_bounded() {
            return explored.revise(&mut examiner, &graph, false);
        }
        explored.states = explored.states.max(graph.len());
        for property in explored.unrefuted() {
            explored.findings.insert(property, examiner.finding(property));
        }
    }
}
