//! Turns a witness into steps that a reader can follow, once the real code has repeated it.

use engine::abi::{Kind, Op, Order};
use engine::automaton::{Action, Automaton};
use engine::machine::state::{self, Move};
use engine::weak::axioms;
use engine::weak::event::{Mode, WeakEvent};
use engine::weak::request::Variable;
use engine::weak::witness::{WeakEnding, Witness};

use super::names::Names;
use super::narrate;
use crate::findings::{self, Execution, Schedule, Step};
use crate::verify::witness::advice::Change;

/// The axioms take cubic time, so a longer execution is not put to them.
const MOST_EVENTS_FOR_AXIOMS: usize = 400;

/// Whether a write releases its own thread's work, by its ordering or through an earlier fence.
fn releases(write: &WeakEvent) -> bool {
    write.label.mode.order().is_some_and(Order::releases) || write.fenced.0[write.thread] > 0
}

/// A witness, row by row.
pub struct Shown<'a> {
    pub automaton: &'a Automaton,
    pub names: &'a Names,
    pub witness: &'a Witness,
    /// The index of the step in each row.
    pub rows: Vec<usize>,
    pub execution: Execution,
}

impl<'a> Shown<'a> {
    /// If the real code strays from the witness, that is recorded in the automaton. `advice` helps
    /// to tell which link is the missing one.
    pub fn new(
        automaton: &'a mut Automaton,
        names: &'a Names,
        witness: &'a Witness,
        advice: &[Change],
    ) -> Self {
        assert!(
            witness.events.len() > MOST_EVENTS_FOR_AXIOMS || axioms::is_consistent(&witness.events),
            "the search built an execution that the axioms forbid"
        );
        automaton.confirm(&witness.history);
        let races = |step| matches!(witness.ending, WeakEnding::Race(pair) if pair.map(|event| witness.step_of(event)).contains(&step));
        let mut rows = witness.layout();
        rows.retain(|&step| !automaton.node(witness.steps[step].node).is_glued() || races(step));
        let mut this = Self { automaton, names, witness, rows, execution: Execution::default() };
        this.execution.events = (0..this.rows.len()).map(|row| this.describe(row)).collect();
        if let WeakEnding::Race(pair) = witness.ending
            && let [Some(first), Some(second)] = pair.map(|event| this.row_of(event))
        {
            this.execution.race = Some([first.min(second), first.max(second)]);
        }
        this.execution.missing_link = this.missing_link(advice);
        this
    }

    fn row_of(&self, event: u32) -> Option<usize> {
        let (steps, step) = (&self.witness.steps, self.witness.step_of(event));
        // A step that has no row is part of the one before it.
        let mut own =
            (0..=step).rev().filter(|&earlier| steps[earlier].thread == steps[step].thread);
        let whole = own.find(|&part| {
            self.rows.contains(&part) || !self.automaton.node(steps[part].node).is_glued()
        })?;
        self.rows.iter().position(|&shown| shown == whole)
    }

    pub fn thread(&self, row: usize) -> usize {
        self.witness.steps[self.rows[row]].thread
    }

    pub fn op(&self, row: usize) -> Option<Op> {
        self.automaton.node(self.witness.steps[self.rows[row]].node).op().copied()
    }

    /// The event by which a row's step touches memory.
    pub fn access(&self, row: usize) -> Option<&'a WeakEvent> {
        self.witness.events_of(self.rows[row]).iter().rfind(|event| !event.is_fence())
    }

    pub fn variable(&self, row: usize) -> Option<Variable> {
        Some(self.witness.variables[self.access(row)?.label.location? as usize])
    }

    fn describe(&self, row: usize) -> findings::Event {
        let mut shown = findings::Event { action: self.action(row), ..Default::default() };
        let Some(event @ WeakEvent { label, .. }) = self.access(row) else { return shown };
        let Mode::Atomic(order) = label.mode else { return shown };
        let op = self.op(row);
        if op.is_some_and(|op| op.is_plain_access() || op.is_on_a_word() && !order.acquires()) {
            return shown;
        }
        shown.ordering = op.is_some_and(|op| op.is_access()).then(|| format!("{order:?}"));
        shown.reads_from = event.source.and_then(|source| self.row_of(source));
        if let Some(source) = event.source.map(|source| &self.witness.events[source as usize]) {
            shown.synchronises =
                source.thread != event.thread && releases(source) && self.acquires(row);
        }
        // A store that merely brings back the same value is not missed.
        let value = label.written.unwrap_or(event.found);
        let newer =
            (0..row).filter_map(|above| Some((above, self.access(above)?))).filter(|(_, it)| {
                it.label.written.is_some_and(|written| written != value)
                    && it.shares_location(event)
                    && it.rank > event.rank
            });
        let newest = newer.max_by_key(|(_, other)| other.rank).map(|found| found.0);
        *if label.reads { &mut shown.misses } else { &mut shown.overwritten_by } = newest;
        shown
    }

    fn action(&self, row: usize) -> String {
        let (step, access) = (&self.witness.steps[self.rows[row]], self.access(row));
        let wrote = match (self.variable(row), access.and_then(|event| event.label.written)) {
            (Some(Variable::Cell(cell)), Some(value)) => Some((cell, value)),
            _ => None,
        };
        let event = state::Event {
            reply: Some(step.reply),
            wrote,
            slept: step.slept,
            woke: step.woke.into(),
            word: access.map_or(0, |event| event.found),
            next: step.next,
            ..state::Event::new(Move::step(step.thread), step.node)
        };
        match self.op(row).map(|op| op.kind) {
            Some(Kind::Park) if wrote.is_none() => "returns from park for no reason".to_owned(),
            _ => narrate::step(self.automaton, self.names, &event).action,
        }
    }

    /// Whether a row's read acquires, by its own ordering or through a fence that comes after it.
    fn acquires(&self, row: usize) -> bool {
        let mut later = self.rows[row..].iter().flat_map(|&step| self.witness.events_of(step));
        let acquires = |event: &WeakEvent| event.label.mode.order().is_some_and(Order::acquires);
        self.access(row).is_some_and(acquires)
            || later.any(|event| {
                event.thread == self.thread(row) && event.is_fence() && acquires(event)
            })
    }

    /// The ordering that the advice gives a row's access, if it is Acquire, Release or both.
    fn advised(&self, row: usize, advice: &[Change]) -> Option<Order> {
        let op = self.op(row)?;
        let to = advice.iter().find(|change| change.from.is_for(&op))?.to;
        let failed = op.kind != Kind::Load && !self.access(row)?.writes();
        Some(if failed { to.failure } else { to.order }).filter(|&order| order != Order::SeqCst)
    }

    /// The last read that the advice makes synchronise with its write. With no advice, the last
    /// one between two steps that race.
    fn missing_link(&self, advice: &[Change]) -> Option<[usize; 2]> {
        let mut links =
            self.execution.events.iter().enumerate().rev().filter_map(|(read, shown)| {
                let write = shown.reads_from.filter(|_| !shown.synchronises)?;
                self.op(read).filter(|op| !op.is_on_a_word())?;
                (!self.access(read)?.view.contains(self.access(write)?)).then_some([write, read])
            });
        links.find(|&[write, read]| match self.execution.race {
            Some([first, _]) if advice.is_empty() => write > first,
            Some(_) | None => {
                (self.access(write).is_some_and(releases)
                    || self.advised(write, advice).is_some_and(Order::releases))
                    && (self.acquires(read)
                        || self.advised(read, advice).is_some_and(Order::acquires))
            }
        })
    }

    /// A row, with its ordering and its links spelt out.
    fn step(&self, row: usize) -> Step {
        let Execution { events, missing_link, race } = &self.execution;
        let (event, link) = (&events[row], |how, to: usize| format!("{how} step {}", to + 1));
        let reads = self.op(row).is_none_or(|op| !op.is_on_a_word())
            && self.access(row).is_some_and(|it| it.label.reads && it.label.mode != Mode::Plain);
        let notes = [
            event.ordering.clone(),
            reads.then(|| event.reads_from.map_or("first value".into(), |it| link("from", it))),
            missing_link.filter(|pair| pair[1] == row).map(|_| "no link".to_owned()),
            event.misses.map(|write| link("misses", write)),
            event.overwritten_by.map(|write| link("overwritten by", write)),
            race.filter(|pair| pair[1] == row).map(|pair| link("races with", pair[0])),
        ];
        let mut action = event.action.clone();
        if notes.iter().any(Option::is_some) {
            action += &format!(" ({})", Vec::from_iter(notes.into_iter().flatten()).join(", "));
        }
        let site = self.automaton.site(self.witness.steps[self.rows[row]].node);
        Step { thread: self.thread(row), action, place: site.and_then(|it| self.names.place(it)) }
    }

    pub fn schedule(&self) -> Schedule {
        let trace = (0..self.rows.len()).map(|row| self.step(row)).chain(self.panic()).collect();
        let loop_start = match self.witness.ending {
            WeakEnding::Stuck { loop_start, .. } => {
                self.rows.iter().position(|&it| it >= loop_start)
            }
            _ => None,
        };
        Schedule { trace, loop_start }
    }

    /// The step in which a thread panics, which has no row of its own.
    pub fn panic(&self) -> Option<Step> {
        let (thread, node, message) = match self.witness.ending {
            WeakEnding::Panic(thread, node) => {
                let Action::Panic(_, message) = self.automaton.node(node).action else {
                    return None;
                };
                (thread, node, self.automaton.messages[message].as_str())
            }
            WeakEnding::Fault(what) => {
                self.witness.steps.last().map(|last| (last.thread, last.node, what))?
            }
            WeakEnding::Race(_) | WeakEnding::Stuck { .. } | WeakEnding::Returned(_) => {
                return None;
            }
        };
        let site = self.automaton.site(node).unwrap_or_default();
        Some(narrate::fault(self.names, thread, site, message))
    }

    /// The links between the steps of [`Self::schedule`].
    pub fn into_execution(mut self) -> Execution {
        let panic =
            self.panic().map(|step| findings::Event { action: step.action, ..Default::default() });
        self.execution.events.extend(panic);
        self.execution
    }
}
