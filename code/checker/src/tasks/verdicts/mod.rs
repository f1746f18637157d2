//! Turns what a search found into a verdict, with its bounds or its schedule.

mod exclusion;
mod liveness;
mod safety;
mod waiting;

use std::cell::OnceCell;
use std::rc::Rc;

use engine::abi::{Kind, Op, Order};
use engine::clock::Clock;
use engine::explore::graph::{Cutoff, Graph};
use engine::explore::liveness::Victim;
use engine::explore::replay::Claim;
use engine::explore::{counters, doorway, spinning};
use engine::subject::Shape;
use indexmap::IndexSet;

use super::Subject;
use super::long_run::LeadIn;
use crate::findings::{Failure, Finding, Property, Schedule};
use crate::search::growth::{self, Growth};
use crate::telling::narrate::Narrator;

const UNREPLAYED: &str = "The search found a failure that the real code did not repeat.";

/// Reads the verdicts off one graph.
pub(super) struct Examiner<'a> {
    pub subject: &'a mut Subject,
    graph: &'a Graph,
    /// What comes before the start of the graph, if that is not the beginning.
    pub lead_in: Option<LeadIn>,
    clock: &'a Clock,
    past_doorway: OnceCell<Vec<bool>>,
    wrapped: OnceCell<Option<Rc<Graph>>>,
}

impl Subject {
    /// Whether x86-TSO can differ from sequential consistency for this code.
    pub(super) fn buffers_stores(&self) -> bool {
        self.automaton.performs(|op| op.kind == Kind::Store && op.order != Order::SeqCst)
    }
}

impl<'a> Examiner<'a> {
    pub fn new(
        subject: &'a mut Subject,
        graph: &'a Graph,
        lead_in: Option<LeadIn>,
        clock: &'a Clock,
    ) -> Self {
        Self {
            subject,
            graph,
            lead_in,
            clock,
            past_doorway: OnceCell::new(),
            wrapped: OnceCell::new(),
        }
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
            Property::Assertions => self.assertions(),
            Property::RaceFreedom => self.race_freedom(),
            Property::ProgressWeak => {
                Finding::unknown(format!("This search says nothing of {property}."))
            }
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
        let thread = self.graph.fault?.1.thread;
        let (schedule, site, message) = self.narrator(self.graph).fault()?;
        let line = self.subject.names.line(site);
        let summary =
            format!("Thread {thread} panics at {line}: {}.", message.trim_end_matches('.'));
        Some(Finding::violated(Failure::Panic, summary, schedule))
    }

    /// A waiter going round a loop while another thread is inside.
    pub fn spinning(&mut self) -> Option<Schedule> {
        let lasso = spinning::while_held(&self.subject.automaton, self.graph)?;
        Some(self.narrator(self.graph).lasso(&lasso, Claim::Repeats)?.0)
    }

    fn narrator<'n>(&'n mut self, graph: &'n Graph) -> Narrator<'n> {
        let Subject { automaton, names, .. } = &mut *self.subject;
        Narrator { automaton, names, graph }
    }

    fn past_doorway(&self) -> &[bool] {
        self.past_doorway.get_or_init(|| doorway::past_in(&self.subject.automaton, self.graph))
    }

    /// Whether the search came to its end, yet its bound may have hidden how a wait ends. A search
    /// after a lead-in is there only to find failures.
    fn wait_outlasts_bound(&self, victims: &[Victim]) -> bool {
        self.graph.is_bounded()
            && self.graph.cutoff.is_none()
            && self.lead_in.is_none()
            && counters::wait_outlasts_bound(
                &self.subject.automaton,
                self.graph,
                victims,
                self.past_doorway(),
            )
    }

    fn wrapped(&mut self) -> Option<Rc<Graph>> {
        let search =
            || counters::wrapped(&mut self.subject.automaton, self.graph, self.clock).map(Rc::new);
        self.wrapped.get_or_init(search).clone()
    }

    fn bounded_names(&self) -> String {
        let Subject { automaton, names, .. } = &*self.subject;
        let cells = self.graph.bounded_cells.iter();
        let cells = cells.map(|&cell| format!("`{}`", names.cell(automaton, cell)));
        let boxes = self.graph.leaks.then(|| "the count of boxes".to_owned());
        Vec::from_iter(cells.chain(boxes).collect::<IndexSet<_>>()).join(", ")
    }

    /// The verdict when a wait can outlast the bound on a counter, given the failure that wrapping
    /// it `found` and how many rounds of that the real code has run.
    fn beyond_the_bound(&self, found: Option<(Finding, Option<usize>)>) -> Finding {
        let counters = self.bounded_names();
        match found {
            Some((finding, None)) => finding,
            Some((finding, Some(rounds))) => Finding {
                bound: Some(format!(
                    "the loop moves {counters} on: the real code went round it {rounds} times, and \
                     kept to it at each power of two and each number in the file or the lock"
                )),
                ..finding
            },
            None => Finding::unknown(format!(
                "A thread can wait for as long as the search follows {counters}, so it cannot tell \
                 how the wait ends. Try a copy {}",
                match self.graph.bounds_only_numbers(&self.subject.automaton) {
                    true =>
                        "that counts in 8 bits, or modulo a small number, which is followed all the way round.",
                    false => "that keeps less there, and counts modulo a small number such as 4.",
                }
            )),
        }
    }

    /// The finding when nothing was found wrong.
    fn nothing_found(&self, promise: &str, assumption: Option<String>) -> Finding {
        let (graph, plan) = (self.graph, self.graph.plan());
        // A panic is one way for a program to end, but leaves the users of a lock waiting.
        if let Some(cutoff) =
            graph.cutoff.filter(|&cutoff| cutoff != Cutoff::Fault || !self.is_a_program())
        {
            let advice = match cutoff {
                Cutoff::States(_) | Cutoff::Time => self.advice(),
                Cutoff::Endless(_) | Cutoff::TooDeep(_) | Cutoff::Fault | Cutoff::Decided => {
                    String::new()
                }
            };
            let why = self.subject.explain(cutoff);
            return Finding::unknown(format!("No failure was found, but {why}.{advice}"));
        }
        let mut bounds = Vec::from_iter(assumption);
        if graph.is_bounded() {
            let values = if graph.leaks { plan.max_blocks } else { plan.counter_values() };
            let entries = graph.reach.map(|reach| reach.entries).filter(|&entries| entries > 1);
            let last = entries.map(|entries| format!(", which last for {entries} entries"));
            let (names, last) = (self.bounded_names(), last.unwrap_or_default());
            bounds.push(format!("the first {values} values of {names}{last}"));
        }
        if graph.buffer_filled {
            bounds.push(format!("store buffers of up to {} entries", plan.buffer_entries));
        }
        bounds.extend(graph.fault.map(|_| "that a panic ends the program".to_owned()));
        bounds.extend(self.subject.names.left_out());
        Finding::holds(promise, &bounds)
    }

    /// What made the search too big, and what to try.
    fn advice(&self) -> String {
        let Subject { automaton, names, .. } = &*self.subject;
        let or_fewer = if automaton.threads_used() > 2 { ", or fewer threads" } else { "" };
        match growth::cause(automaton, self.graph) {
            Growth::Loop(site, states) => format!(
                " One thread comes to {} in {states} different local states. Try fewer rounds of the \
                 loop there, or keep less from one round to the next{or_fewer}.",
                names.line(site)
            ),
            Growth::Variable(cell, values) => format!(
                " `{}` took {values} values. Try a copy in which it has fewer{or_fewer}.",
                names.cell(automaton, cell)
            ),
            Growth::Interleavings(site) if site.line != 0 => format!(
                " No one loop or variable stands out; the most local states are at {}. Try {}.",
                names.line(site),
                if self.graph.cutoff == Some(Cutoff::Time) {
                    "a longer time limit"
                } else {
                    "fewer threads"
                }
            ),
            Growth::Interleavings(_) => " Try a longer time limit.".to_owned(),
        }
    }
}

fn capitalise(text: &str) -> String {
    let mut characters = text.chars();
    characters.next().into_iter().flat_map(char::to_uppercase).chain(characters).collect()
}
