//! Turns what a search found into a verdict, with its bounds or its schedule.

mod bypass;
mod exclusion;
mod liveness;

use std::cell::OnceCell;

use engine::abi::Op;
use engine::automaton::{Automaton, MAX_CALL_STEPS, MAX_THREAD_STEPS};
use engine::code::Shape;
use engine::explore::graph::{Cutoff, Graph};
use engine::explore::liveness::{Lasso, Victim};
use engine::explore::replay::{self, Claim};
use engine::explore::transitions::StateId;
use engine::explore::{counters, spinning};
use indexmap::IndexSet;

use super::growth;
use crate::findings::{Assumption, Finding, Limit, Property, Reason, Schedule};
use crate::verify::Subject;
use crate::verify::witness::names::Names;
use crate::verify::witness::narrate;

/// Reads the verdicts off one graph.
pub(crate) struct Examiner<'a> {
    pub subject: &'a mut Subject,
    graph: &'a Graph,
    /// The graph is only a part that a probe has found, so only its failures mean anything.
    pub is_a_probe: bool,
    past_doorway: OnceCell<Vec<bool>>,
}

impl<'a> Examiner<'a> {
    pub fn new(subject: &'a mut Subject, graph: &'a Graph) -> Self {
        Self { subject, graph, is_a_probe: false, past_doorway: OnceCell::new() }
    }

    pub fn finding(&mut self, property: Property) -> Finding {
        let threads = self.subject.automaton.threads().min(self.graph.plan().active_threads);
        let each = |victim: fn(usize) -> Victim| (0..threads).map(victim).collect::<Vec<_>>();
        match property {
            Property::Exclusion | Property::ExclusionTso => self.exclusion(),
            Property::Progress if self.is_a_program() => {
                self.liveness(&[Victim::Program], "The program always ends.")
            }
            Property::Progress => self.liveness(
                &Victim::of_progress(threads),
                "Whenever a thread wants to enter, some thread does.",
            ),
            Property::StarvationFreedom => {
                self.liveness(&each(Victim::Acquiring), "Every thread that wants to enter does.")
            }
            Property::BoundedWaiting => self.bounded_waiting(threads),
            Property::ReaderStarvationFreedom => {
                self.liveness(&each(Victim::Reading), "Every reader that wants to enter does.")
            }
            Property::WriterStarvationFreedom => {
                self.liveness(&each(Victim::Writing), "Every writer that wants to enter does.")
            }
            Property::Assertions if self.graph.fault.is_some() => {
                self.panic().unwrap_or_else(unrepeated)
            }
            Property::Assertions => self.nothing_found("No schedule makes it panic.", Vec::new()),
            Property::RaceFreedom if !self.subject.automaton.can_race => cannot_race(),
            Property::RaceFreedom => self
                .race()
                .unwrap_or_else(|| self.nothing_found("No two accesses race.", Vec::new())),
            Property::ProgressWeak => Finding::unknown(Reason::Pending),
        }
    }

    /// A thread is not yet taken to wait while others hold such a mutex for moments at a time.
    fn begins_by_locking(&self) -> bool {
        let automaton = &self.subject.automaton;
        let mut first_steps =
            automaton.starts.iter().filter_map(|&start| automaton.node(start).op());
        first_steps.any(Op::locks_a_mutex) || automaton.nodes.iter().any(|node| node.is_at_the_door)
    }

    fn is_a_program(&self) -> bool {
        self.subject.automaton.shape == Shape::Main
    }

    pub fn panic(&mut self) -> Option<Finding> {
        let ((at, last), Subject { automaton, names }) = (self.graph.fault?, &mut *self.subject);
        let mut replayed = replay::path(automaton, self.graph, at)?;
        let halt = replayed.run.step(automaton, last).err()?;
        narrate::panic(names, narrate::schedule(automaton, names, &replayed), last, halt)
    }

    /// Two threads that are about to make conflicting accesses.
    pub fn race(&mut self) -> Option<Finding> {
        let ((at, last), Subject { automaton, names }) = (self.graph.race?, &mut *self.subject);
        let found = replay::path(automaton, self.graph, at).and_then(|mut replayed| {
            let last = *replayed.events.push_mut(replayed.run.step(automaton, last).ok()?);
            automaton.confirm(&replayed.run.history);
            narrate::race(automaton, names, narrate::schedule(automaton, names, &replayed), &last)
        });
        Some(found.unwrap_or_else(unrepeated))
    }

    /// A waiter going round a loop while another thread is inside, or a program's thread doing so at all.
    pub fn spinning(&mut self) -> Option<Schedule> {
        let lasso = match self.is_a_program() {
            true => spinning::anywhere(self.graph),
            false => spinning::while_held(&self.subject.automaton, self.graph),
        };
        self.schedule_of(&lasso?, Claim::Repeats)
    }

    /// There is none unless the real code bears out `claim`.
    pub fn schedule_of(&mut self, lasso: &Lasso, claim: Claim) -> Option<Schedule> {
        let Subject { automaton, names } = &mut *self.subject;
        let replayed = replay::lasso(automaton, self.graph, lasso, claim)?;
        Some(narrate::schedule(automaton, names, &replayed))
    }

    /// A shortest schedule to a state, if the real code repeats it.
    pub fn path_to(&mut self, at: StateId) -> Option<Schedule> {
        let Subject { automaton, names } = &mut *self.subject;
        let replayed = replay::path(automaton, self.graph, at)?;
        let agrees = replayed.run.state.has_collision(automaton)
            == self.graph.state(at).has_collision(automaton);
        agrees.then(|| narrate::schedule(automaton, names, &replayed))
    }

    fn past_doorway(&self) -> &[bool] {
        self.past_doorway.get_or_init(|| self.graph.past_doorway(&self.subject.automaton))
    }

    fn bounded_names(&self) -> String {
        let Subject { automaton, names, .. } = &*self.subject;
        let cells = self.graph.bounded_cells.iter();
        let cells = cells.map(|&cell| format!("`{}`", names.cell(automaton, cell)));
        let boxes = self.graph.leaks.then(|| "the count of boxes".to_owned());
        Vec::from_iter(cells.chain(boxes).collect::<IndexSet<_>>()).join(", ")
    }

    /// The verdict if the search came to its end, yet its bound may have hidden how a wait ends. It
    /// shows a wait that can outlast the bound.
    fn beyond_the_bound(&mut self, victims: &[Victim]) -> Option<Finding> {
        let (graph, automaton) = (self.graph, &self.subject.automaton);
        let applies = graph.is_bounded() && graph.cutoff.is_none() && !self.is_a_probe;
        if !applies
            || !counters::wait_outlasts_bound(automaton, graph, victims, self.past_doorway())
        {
            return None;
        }
        let (counters, are_numbers) = (self.bounded_names(), graph.bounds_only_numbers(automaton));
        let is_suspect = |&id: &StateId| {
            graph.status(id).at_bound && victims.iter().any(|it| it.waits(graph.status(id)))
        };
        let schedule =
            graph.ids().find(is_suspect).and_then(|at| self.path_to(at)).unwrap_or_default();
        let reason = Reason::WaitOutlastsBound { counters, are_numbers };
        Some(Finding { schedule, ..Finding::unknown(reason) })
    }

    /// What kept the search from covering everything, if anything did.
    pub fn limit(&self) -> Option<Limit> {
        let names = &self.subject.names;
        let steps = if self.is_a_program() { MAX_THREAD_STEPS } else { MAX_CALL_STEPS };
        Some(match self.graph.cutoff {
            Some(Cutoff::States(states)) => Limit::States(states),
            Some(Cutoff::Time) => Limit::Time,
            Some(Cutoff::Endless(site)) => Limit::EndlessLoop(names.line(site)),
            Some(Cutoff::TooDeep(site)) => Limit::LongCall { at: names.line(site), steps },
            Some(Cutoff::Decided) => Limit::Early,
            // A panic is one way for a program to end, but leaves the users of a lock waiting.
            Some(Cutoff::Fault) if self.subject.automaton.shape == Shape::Lock => Limit::Panic,
            Some(Cutoff::Fault) | None => untried(&self.subject.automaton, names)?,
        })
    }

    /// The finding when nothing was found wrong.
    fn nothing_found(&self, promise: &str, mut assumptions: Vec<Assumption>) -> Finding {
        let (graph, plan) = (self.graph, self.graph.plan());
        if let Some(limit) = self.limit() {
            let growth = (graph.is_too_big() && !self.is_a_probe)
                .then(|| growth::cause(self.subject, graph));
            return Finding::unknown(Reason::CutShort { limit, growth, schedules: None });
        }
        assumptions.extend(graph.is_bounded().then(|| Assumption::FirstValues {
            count: graph.bound(),
            of: self.bounded_names(),
            entries: graph.reach.map(|reach| reach.entries).filter(|&entries| entries > 1),
        }));
        assumptions
            .extend(graph.buffer_filled.then_some(Assumption::StoreBuffers(plan.buffer_entries)));
        assumptions.extend(graph.fault.map(|_| Assumption::PanicEndsTheProgram));
        assumptions.extend(self.subject.names.left_out());
        Finding::holds(promise, assumptions)
    }
}

/// What the code does that no search can settle.
pub fn untried(automaton: &Automaton, names: &Names) -> Option<Limit> {
    const MENTION: &str = "the ways in which a variable is used, while another thread gets at it \
        through a raw pointer. The two may race. Join that thread first, or use the pointer here too";
    let doubt = || automaton.doubt.get().map(|site| (MENTION.to_owned(), site));
    let (what, site) = names.labels.borrow().incomplete.clone().or_else(doubt)?;
    Some(Limit::Choice { what, at: names.line(site) })
}

pub fn cannot_race() -> Finding {
    Finding::holds("The file has no unsafe code, so it cannot race.", Vec::new())
}

fn unrepeated() -> Finding {
    Finding::unknown(Reason::Unrepeated)
}
