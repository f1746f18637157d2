//! The explorer's verdicts on a lock, from all the searches that they need.
//!
//! One search settles everything if it sees every state. If it was too big, or bounded a counter,
//! it may have missed a failure that a smaller search goes deep enough for. Those leave some
//! threads in their remainders, which any thread may do, so what they find is a failure of the whole.

use std::collections::BTreeMap;

use engine::clock::Clock;
use engine::explore::graph::Graph;
use engine::machine::plan::{Memory, Plan};

use super::examine::Examiner;
use super::strategy::{Strategy, all_the_way_round};
use crate::Error;
use crate::findings::{Finding, Property, Schedule, Verdict};
use crate::verify::Subject;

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
    /// Whether it left some states out, and whether that was for the sake of a counter.
    pub is_partial: bool,
    pub has_counter: bool,
    /// A search with no bound, if the counters are short enough to be followed all the way round.
    unbounded: Option<Plan>,
}

impl Explored {
    pub fn unrefuted(&self) -> Vec<Property> {
        let open = self.findings.iter().filter(|found| found.1.verdict != Verdict::Violated);
        open.map(|found| *found.0).collect()
    }

    /// Lifts the bound from the findings, if that fits.
    pub fn follow_all_the_way_round(&mut self, subject: &mut Subject, clock: &Clock) {
        if let Some(plan) = self.unbounded.take().filter(|_| !self.unrefuted().is_empty()) {
            let graph = Graph::search(&mut subject.automaton, plan, clock);
            self.revise(subject, &graph);
        }
    }

    /// Takes what a further search has to say against the findings so far, or its word if it saw everything.
    fn revise(&mut self, subject: &mut Subject, graph: &Graph) {
        let has_all = graph.plan().active_threads >= subject.automaton.threads();
        let is_whole = has_all && graph.cutoff.is_none() && !graph.is_bounded();
        let mut examiner = Examiner::new(subject, graph);
        self.states = self.states.max(graph.len());
        self.panic = self.panic.take().or_else(|| examiner.panic());
        self.race = self.race.take().or_else(|| examiner.race());
        for property in self.unrefuted() {
            let finding = examiner.finding(property);
            let doubts = !graph.is_too_big()
                && finding.verdict == Verdict::Unknown
                && self.findings[&property].verdict == Verdict::Holds;
            if is_whole || doubts || finding.verdict == Verdict::Violated {
                self.findings.insert(property, finding);
            }
        }
    }
}

/// A finding that no further search can change is passed to `settled` at once.
pub fn explore(
    subject: &mut Subject,
    strategy: &mut Strategy,
    memory: Memory,
    properties: &[Property],
    clock: &Clock,
    mut settled: impl FnMut(&Subject, Property, &Finding) -> Result<(), Error>,
) -> Result<Explored, Error> {
    let (threads, exclusion_only) =
        (subject.automaton.threads(), properties == [Property::Exclusion]);
    let scope = Plan { active_threads: threads, exclusion_only, ..Plan::exact(memory) };
    let share = clock.share(if threads > 2 { MAIN_SEARCH_SHARE } else { 1.0 });
    let graph = strategy.search(&mut subject.automaton, &scope, &share);
    subject.vouch_for(())?;
    let mut examiner = Examiner::new(subject, &graph);
    let mut explored = Explored {
        findings: BTreeMap::new(),
        panic: examiner.panic(),
        race: examiner.race(),
        readers_share: examiner.readers_share(),
        spinning: if exclusion_only { None } else { examiner.spinning() },
        states: graph.len(),
        complete: graph.cutoff.is_none(),
        is_partial: graph.is_too_big() || graph.is_bounded(),
        unbounded: all_the_way_round(&examiner.subject.automaton, &graph),
        has_counter: !graph.bounded_cells.is_empty()
            || graph.is_too_big() && !graph.plan().counters.is_empty(),
    };
    for &property in properties {
        let finding = examiner.finding(property);
        if !explored.is_partial || finding.verdict != Verdict::Holds {
            settled(examiner.subject, property, &finding)?;
        }
        explored.findings.insert(property, finding);
    }
    drop(graph);
    for active_threads in 2..threads {
        if explored.is_partial && !explored.unrefuted().is_empty() {
            let scope = Plan { active_threads, max_states: FEWER_THREADS_STATES, ..scope.clone() };
            let graph = strategy.search(&mut subject.automaton, &scope, clock);
            explored.revise(subject, &graph);
        }
    }
    Ok(explored)
}
