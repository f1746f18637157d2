//! The threads' automata, and the execution that they have made so far.

use std::ops::Range;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::event::{EventId, Label, Rank, THREADS};
use super::graph::ExecutionGraph;
use super::moves::{self, WeakMove};
use super::psc::Psc;
use super::request::{LocatedAction, Orderings, Variable};
use super::symmetry::Replies;
use crate::abi::{Kind, Op, Order, Reply};
use crate::automaton::history::History;
use crate::automaton::{Action, Automaton, CellId, MAX_THREAD_STEPS, NodeId, Phase};
use crate::code::Shape;
use crate::reduce::{Reduction, Values};

/// One step of one thread.
#[derive(Clone)]
pub struct WeakStep {
    pub thread: usize,
    pub node: NodeId,
    pub reply: Reply,
    /// The node after it. After a look at a word, that is the change which is part of this step.
    pub next: NodeId,
    pub events: Range<EventId>,
    pub slept: bool,
    /// One bit for each thread that it woke.
    pub woke: u8,
}

/// Where the threads stand. The sets have one bit a thread.
#[derive(Clone, Copy, Default)]
pub struct Threads {
    /// None for a thread that has not been started.
    pub nodes: [Option<NodeId>; THREADS],
    /// A sleeper is already at the node that follows its wait.
    pub asleep: u8,
    /// Those in their remainder that have not decided to go round again.
    pub idle: u8,
}

/// A point to which a run can be taken back.
#[derive(Clone, Copy)]
pub struct Savepoint {
    threads: Threads,
    events: usize,
    steps: usize,
    history: usize,
}

/// What came of a move.
pub enum Taken {
    /// Rust does not allow it. The run must be taken back.
    Forbidden,
    Allowed,
    /// It is allowed, and these two events race.
    Race([EventId; 2]),
    /// It is allowed, and misuses a box in this way. The thread has not moved on.
    Fault(&'static str),
}

/// What each location stands for.
pub type Variables = IndexSet<Variable, FxBuildHasher>;

pub struct WeakRun<'a> {
    pub automaton: &'a mut Automaton,
    /// These replace the orderings in the source.
    pub overrides: &'a [Orderings],
    /// The cells that were taken for counts that nothing looks at.
    pub ignored: &'a [CellId],
    /// If there is one, the threads go by its representatives.
    reduction: Option<&'a Reduction>,
    /// The values that were read although the reduction was not made for them.
    pub uncovered: Values,
    /// Those of the nodes that a thread has come to.
    requests: Vec<Option<LocatedAction>>,
    pub variables: Variables,
    pub graph: ExecutionGraph,
    psc: Psc,
    pub threads: Threads,
    /// In the order in which they were taken, which has every write before its readers.
    pub steps: Vec<WeakStep>,
    pub history: History,
    /// Kept for as long as the threads are taken to run the same code.
    pub replies: Option<Replies>,
}

impl<'a> WeakRun<'a> {
    pub fn new(
        automaton: &'a mut Automaton,
        overrides: &'a [Orderings],
        ignored: &'a [CellId],
        reduction: Option<&'a Reduction>,
    ) -> Self {
        let starts = automaton.starts.clone();
        let mut run = Self {
            automaton,
            overrides,
            ignored,
            reduction,
            uncovered: Values::new(),
            requests: Vec::new(),
            variables: Variables::default(),
            graph: ExecutionGraph::default(),
            psc: Psc::default(),
            threads: Threads::default(),
            steps: Vec::new(),
            history: History::default(),
            replies: None,
        };
        starts.into_iter().enumerate().for_each(|(thread, node)| run.place(thread, node));
        run
    }

    /// Whether a thread has come to the node.
    pub fn knows(&self, node: NodeId) -> bool {
        self.requests.get(node as usize).is_some_and(Option::is_some)
    }

    pub fn representative(&self, node: NodeId) -> NodeId {
        self.reduction.map_or(node, |reduction| reduction.representative(node))
    }

    /// Starts a thread at `node`, or moves it there.
    #[inline]
    pub fn place(&mut self, thread: usize, node: NodeId) {
        if !self.knows(node) {
            self.requests.resize(self.requests.len().max(node as usize + 1), None);
            self.requests[node as usize] = Some(self.translate(node));
        }
        self.threads.nodes[thread] = Some(node);
        let idle = self.automaton.node(node).phase == Phase::Remainder;
        self.threads.idle = self.threads.idle & !(1 << thread) | u8::from(idle) << thread;
    }

    #[inline]
    pub fn node(&self, thread: usize) -> NodeId {
        self.threads.nodes[thread].expect("the thread has been started")
    }

    #[inline]
    pub(super) fn request(&self, thread: usize) -> &LocatedAction {
        self.requests[self.node(thread) as usize].as_ref().expect("the thread was placed there")
    }

    pub fn is_asleep(&self, thread: usize) -> bool {
        self.threads.asleep >> thread & 1 == 1
    }

    pub fn is_idle(&self, thread: usize) -> bool {
        self.threads.idle >> thread & 1 == 1
    }

    /// Whether the thread has been started and has not ended.
    #[inline]
    pub(crate) fn is_alive(&self, thread: usize) -> bool {
        self.threads.nodes[thread].is_some()
            && (self.is_asleep(thread)
                || !matches!(self.request(thread).action, Action::Finished(_)))
    }

    /// Whether the thread is in the middle of a call.
    pub fn is_busy(&self, thread: usize) -> bool {
        self.is_alive(thread) && (self.is_asleep(thread) || !self.is_idle(thread))
    }

    /// Whether the run is owed more steps. A process ends when its `main` does.
    pub(crate) fn is_unfinished(&self) -> bool {
        let threads = if self.automaton.shape == Shape::Main { 1 } else { THREADS };
        (0..threads).any(|thread| self.is_busy(thread))
    }

    pub fn mark(&self) -> Savepoint {
        Savepoint {
            threads: self.threads,
            events: self.graph.events.len(),
            steps: self.steps.len(),
            history: self.history.len(),
        }
    }

    pub fn back_to(&mut self, mark: &Savepoint) {
        while self.graph.events.len() > mark.events {
            self.psc.pop(&self.graph);
            self.graph.pop();
        }
        self.steps.truncate(mark.steps);
        self.history.truncate(mark.history);
        self.threads = mark.threads;
    }

    /// Adds an event, and says whether the SeqCst events can still be put in one order.
    fn push(&mut self, thread: usize, label: Label, after: Rank) -> bool {
        self.graph.push(thread, label, after);
        self.psc.push(&self.graph)
    }

    /// Makes a move, and then those that are glued to it.
    pub fn take(&mut self, thread: usize, chosen: &WeakMove) -> Taken {
        let mut taken = self.take_one(thread, chosen);
        for _ in 0..if self.automaton.is_entangled { MAX_THREAD_STEPS } else { 0 } {
            let (node, request) = (self.node(thread), self.request(thread));
            let is_a_look =
                |node| self.automaton.node(node).op().is_some_and(|op| op.kind == Kind::Await);
            let look = self.steps.last().filter(|last| last.next == node && is_a_look(last.node));
            // A try that has failed has had its one event.
            let (ends_a_look, has_failed) =
                (look.is_some(), look.is_some_and(|look| !look.events.is_empty()));
            // A change of a word is not put off if no thread can tell when it happens.
            let can_wait = request.is(Kind::Commit) && request.watched[0].is_some() && !ends_a_look;
            if matches!(taken, Taken::Forbidden | Taken::Fault(_))
                || !self.automaton.node(node).is_glued()
                || can_wait
                || self.is_asleep(thread)
            {
                break;
            }
            let next = moves::newest(self, thread).first().copied();
            let Some(only) = has_failed.then(WeakMove::default).or(next) else { break };
            match (self.take_one(thread, &only), &taken) {
                (Taken::Allowed, _) | (Taken::Race(_), Taken::Race(_)) => {}
                (worse, _) => taken = worse,
            }
            if ends_a_look
                && let Some(commit) = self.steps.pop_if(|step| step.node == node)
                && !has_failed
            {
                self.steps.last_mut().expect("the look is a step").events = commit.events;
            }
        }
        taken
    }

    /// Notes the versions of plain memory that an operation changes, or that an object has ended.
    fn remember(&mut self, thread: usize, op: &Op, cell: CellId) {
        let own = match op.kind {
            Kind::Record => Some((cell, op.operand)),
            Kind::Retire if op.is_on_an_object() => {
                Some((cell, self.automaton.cells[cell as usize].initial))
            }
            _ => None,
        };
        let wiped =
            self.automaton.wiped_by(op).into_iter().filter(|&other| other != cell || own.is_none());
        for (cell, value) in wiped.map(|cell| (cell, 0)).chain(own) {
            let location = self.location(Variable::Cell(cell));
            if self.graph.newest_value(location) != value
                || op.kind == Kind::Retire && self.graph.newest(location) > 0
            {
                let label = Label::atomic(location, Order::Relaxed, false, Some(value));
                self.push(thread, label, self.graph.newest(location));
            }
        }
    }

    /// An earlier event whose access to memory conflicts with `op`, and does not happen before it.
    fn rival(&self, thread: usize, op: &Op) -> Option<EventId> {
        let view = self.graph.last_of(thread)?.view;
        let others =
            self.steps.iter().rev().filter(|step| step.thread != thread && !step.events.is_empty());
        let mut unordered =
            others.filter(|step| !view.contains(self.graph.event(step.events.start)));
        unordered.find(|step| self.automaton.races(op, step.node)).map(|step| step.events.start)
    }

    fn take_one(&mut self, thread: usize, chosen: &WeakMove) -> Taken {
        let first = self.graph.next_id();
        let (mut taken, request) = (Taken::Allowed, self.request(thread));
        let is_unallocated = |live| self.graph.newest_value(live) == 0;
        if request.is(Kind::Free) && request.location.is_none_or(is_unallocated) {
            taken = Taken::Fault("a box is freed that is not allocated");
        }
        for &(label, after) in chosen.events.iter().flatten() {
            // The step's earlier events may have put this one's write out of sight.
            let hidden = |at| after < self.graph.oldest_visible(thread, at);
            if self.graph.next_id() > first && label.location.is_some_and(hidden)
                || !self.push(thread, label, after)
            {
                return Taken::Forbidden;
            }
            if label.block.is_some_and(|live| self.graph.newest_value(live) == 0) {
                taken = Taken::Fault("this atomic is used after its box was freed");
            } else if let (Taken::Allowed, Some(rival)) = (&taken, self.graph.race()) {
                taken = Taken::Race([rival, self.graph.next_id() - 1]);
            }
        }
        let node = self.node(thread);
        if self.automaton.is_entangled
            && let Action::Op(op, cell) = self.automaton.node(node).action
        {
            if self.automaton.can_race
                && self.graph.next_id() > first
                && let (Taken::Allowed, Some(rival)) = (&taken, self.rival(thread, &op))
            {
                taken = Taken::Race([rival, first]);
                self.automaton.note_race();
            }
            if matches!(op.kind, Kind::Record | Kind::Retire | Kind::Free) {
                self.remember(thread, &op, cell);
            }
        }
        self.steps.push(WeakStep {
            thread,
            node,
            next: node,
            reply: chosen.reply,
            events: first..self.graph.next_id(),
            slept: chosen.sleeps,
            woke: chosen.wakes,
        });
        if !matches!(taken, Taken::Fault(_)) {
            self.threads.asleep =
                self.threads.asleep & !chosen.wakes | u8::from(chosen.sleeps) << thread;
            let next = self.advance();
            self.steps.last_mut().expect("it was just added").next = next;
            self.place(thread, next);
        }
        taken
    }

    /// Where the thread that took the last of `steps` goes next. Nothing else steps the automaton.
    #[inline]
    fn advance(&mut self) -> NodeId {
        let last = &self.steps[self.steps.len() - 1];
        if let Some(replies) = &mut self.replies {
            replies.note(last.node, last.reply);
        }
        if self.reduction.is_some_and(|reduction| !reduction.covers(last.node, last.reply))
            && let Action::Op(_, cell) = self.automaton.node(last.node).action
        {
            self.uncovered.insert((cell, last.reply.value));
        }
        let next = self.automaton.next(&mut self.history, last.node, last.reply);
        self.representative(next)
    }

    /// The node by which a thread's local state is known. A remainder stands for the first node of
    /// the entry code, which is learnt right after it.
    #[inline]
    pub(crate) fn local_state(&self, thread: usize) -> NodeId {
        let (node, nodes) = (self.node(thread), &self.automaton.nodes);
        let here = &nodes[node as usize];
        let is_first = here.phase == Phase::Remainder
            && nodes
                .get(node as usize + 1)
                .is_some_and(|next| (next.thread, next.action) == (here.thread, here.action));
        if is_first { self.representative(node + 1) } else { node }
    }

    /// Makes all that `ended` has done happen before whatever `thread` does next.
    pub fn join(&mut self, thread: usize, ended: usize) {
        let location = self.location(Variable::Ended(ended));
        self.push(ended, Label::atomic(location, Order::Release, false, Some(1)), 0);
        self.push(thread, Label::atomic(location, Order::Acquire, true, None), 1);
    }

    /// Writes out all that decides how the run can go on under sequential consistency.
    pub(crate) fn summarise(&self, into: &mut Vec<u64>) {
        into.clear();
        into.extend(self.threads.nodes.iter().map(|node| node.map_or(u64::MAX, u64::from)));
        into.push(u64::from(self.threads.asleep) << 8 | u64::from(self.threads.idle));
        for (at, location) in (0..).zip(&self.graph.locations) {
            let value = self.graph.newest_value(at);
            if value != location.initial {
                into.extend([at.into(), value]);
            }
        }
    }
}
