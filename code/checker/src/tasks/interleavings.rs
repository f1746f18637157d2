//! The explorer's verdicts on a lock, from all the searches that they need.
//!
//! One search settles everything if it sees every state. If it was too big, or bounded a counter,
//! it may have missed a failure that a smaller search goes deep enough for. Those leave some
//! threads in their remainders, which any thread may do, so what they find is a failure of the whole.

use std::collections::BTreeMap;

use engine::clock::Clock;
use engine::explore::graph::{Cutoff, Graph};
use engine::explore::long_run;
use engine::explore::plan::Memory;

use super::Subject;
use super::verdicts::Examiner;
use crate::Error;
use crate::findings::{Finding, Property, Schedule, Verdict};
use crate::search::strategy::{Scope, Strategy};
use crate::search::{seeded, wander};

/// The most states of a search in which only some threads take part.
const FEWER_THREADS_STATES: usize = 2_000_000;

/// The part of the time that the search of all the threads may take. The rest is for fewer.
const MAIN_SEARCH_SHARE: f64 = 0.8;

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
}

impl Explored {
    fn unrefuted(&self) -> Vec<Property> {
        let open = self.findings.iter().filter(|found| found.1.verdict != Verdict::Violated);
        open.map(|found| *found.0).collect()
    }

    /// Takes what a further search has to say against the findings so far.
    fn revise(&mut self, examiner: &mut Examiner<'_>, graph: &Graph, trust_doubts: bool) {
        self.states = self.states.max(graph.len());
        self.panic = self.panic.take().or_else(|| examiner.panic());
        self.race = self.race.take().or_else(|| examiner.race());
        for property in self.unrefuted() {
            let finding = examiner.finding(property);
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
    clock: &'a Clock,
}

impl<'a> Explorer<'a> {
    pub fn new(clock: &'a Clock) -> Self {
        Self { strategy: Strategy::default(), clock }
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

        let mut examiner = Examiner::new(subject, &graph, None, self.clock);
        let mut explored = Explored {
            findings: BTreeMap::new(),
            panic: examiner.panic(),
            race: examiner.race(),
            readers_share: examiner.readers_share(),
            spinning: if exclusion_only { None } else { examiner.spinning() },
            states: graph.len(),
            complete: graph.cutoff.is_none(),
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
            if memory == Memory::Sc && subject.automaton.is_entangled {
                self.on_a_random_schedule(subject, &mut explored);
            } else if memory == Memory::Sc && has_counter {
                self.after_a_long_run(subject, &mut explored);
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

    /// Lets the first thread that moves a counter on by itself take it round sixteen bits, and
    /// searches on from there.
    fn after_a_long_run(&mut self, subject: &mut Subject, explored: &mut Explored) {
        if explored.unrefuted().is_empty() {
            return;
        }
        let threads = 0..subject.automaton.threads();
        let mut runs = threads.map(|t| long_run::run_alone(&mut subject.automaton, t, self.clock));
        for (lead_in, start) in runs.find(|checkpoints| !checkpoints.is_empty()).unwrap_or_default()
        {
            let active_threads = (lead_in.thread + 1).max(2);
            let graph = seeded::search(&mut subject.automaton, start, active_threads, self.clock);
            let mut examiner = Examiner::new(subject, &graph, Some(lead_in), self.clock);
            explored.revise(&mut examiner, &graph, false);
        }
    }
}
