//! Enumerates the executions that Rust allows, each once.
//!
//! Program order and reads-from have no cycle, and a prefix of an allowed execution is allowed. So
//! each can be built forwards, and one order of building is enough: always extend the lowest
//! thread that can go on. A write takes any coherent place in the modification order. A read takes
//! any coherent write that exists, or else is postponed and must take one that comes later.
//!
//! A round of a loop that has no effect can be cut out of any execution, and what is left orders
//! no more than before. Executions with such a round are dropped. Waiting for ever is left to
//! `settle`, which takes over whenever every thread has come to rest.

use std::ops::ControlFlow::{self, Break, Continue};

use super::event::{EventId, LocationId, THREADS};
use super::moves::{self, MoveSet, WeakMove};
use super::request::Variable;
use super::run::WeakRun;
use super::settle::{Settled, TooMany};
use super::witness::{Outcome, Witnesses};
use crate::abi::{Kind, Type};
use crate::automaton::{Action, NodeId};
use crate::clock::Clock;

/// A thread that looks at one location this often in a row, in vain and never from the same local
/// state, is counting its tries.
const LOOKS_OF_A_COUNTED_SPIN: usize = 6;

/// Steps cost more as an execution grows. Beyond this many events, they are counted as several.
const SHORT_EXECUTION: usize = 96;

/// The search recurses for each step, and its stack has room for this many events.
const LONGEST_EXECUTION: usize = 40_000;

/// Which executions one pass covers.
#[derive(Clone, Copy)]
pub(super) struct Scope {
    /// How often the threads leave their remainders, in all.
    pub entries: usize,
    /// Threads from this number on stay there.
    pub threads: usize,
    /// How often a call may act from one local state, with an effect in between.
    pub rounds: u8,
}

/// What is being looked for.
#[derive(Clone, Copy)]
pub struct Goal {
    /// A race or a panic.
    pub safety: bool,
    /// A thread that waits for ever.
    pub progress: bool,
    /// Every way to end, so that no finding ends the search.
    pub outcomes: bool,
    /// How many steps to spend on finding smaller witnesses, once there is one for each.
    pub patience: usize,
}

pub const EVERY_OUTCOME: Goal = Goal { safety: true, progress: true, outcomes: true, patience: 0 };

/// Why a pass did not finish.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum WeakCutoff {
    GoalMet,
    Steps,
    Time,
    /// A thread counts its spins, and the search was asked to say so.
    CountedSpin,
}

/// What the search knows of a thread, beyond where it stands.
#[derive(Clone, Copy, Default)]
struct Progress {
    /// It takes no more steps.
    stopped: bool,
    /// Its next step must read a write with at least this id.
    postponed: Option<EventId>,
    /// How many calls it has begun, how many of its steps had an effect, and how many could have
    /// been postponed.
    calls: u32,
    effects: u32,
    rests: u32,
}

/// A thread's progress when it was last at a node.
#[derive(Clone, Copy, Default)]
struct Visit {
    progress: Progress,
    times: u8,
}

pub(super) struct WeakSearch<'a> {
    pub run: WeakRun<'a>,
    pub witnesses: Witnesses,
    /// The work done in all passes, in moves of a short execution.
    pub steps: usize,
    /// Whether the last pass stopped a thread for going round a loop too often.
    pub rounds_ran_out: bool,
    /// None once it has been given up, so that nothing is known of progress.
    pub settled: Option<Settled>,
    /// A write in the wait for whose sake `settled` was given up.
    pub restless: Option<NodeId>,
    /// Whether to stop on meeting a counted spin.
    pub stops_at_spins: bool,
    goal: Goal,
    clock: &'a Clock,
    scope: Scope,
    last_step: usize,
    /// How many events there were when the pass began, and how many moves have been made.
    first_event: usize,
    moves_made: usize,
    /// Once the goal is met, the length of an execution that is too long to be of interest.
    longest: usize,
    entries: usize,
    progress: [Progress; THREADS],
    visits: Vec<[Visit; THREADS]>,
    /// For each location, the threads that have been seen to write it.
    writers: Vec<u8>,
    found_writer: bool,
    /// A stack of the moves that are still to be tried.
    moves: Vec<WeakMove>,
}

impl<'a> WeakSearch<'a> {
    pub fn new(run: WeakRun<'a>, goal: Goal, clock: &'a Clock) -> Self {
        let mut search = Self {
            run,
            witnesses: Witnesses::default(),
            steps: 0,
            rounds_ran_out: false,
            settled: goal.progress.then(Settled::default),
            restless: None,
            stops_at_spins: false,
            goal,
            clock,
            scope: Scope { entries: 0, threads: 0, rounds: 0 },
            last_step: 0,
            first_event: 0,
            moves_made: 0,
            longest: usize::MAX,
            entries: 0,
            progress: [Progress { calls: 1, ..Progress::default() }; THREADS],
            visits: Vec::new(),
            writers: Vec::new(),
            found_writer: false,
            moves: Vec::new(),
        };
        // Knowing the writers from the start saves making passes again.
        for node in 0..search.run.automaton.nodes.len() {
            let node = &search.run.automaton.nodes[node];
            let (thread, Action::Op(op, cell)) = (node.thread, node.action) else { continue };
            let variable = match op.kind {
                Kind::Wait | Kind::WakeOne | Kind::WakeAll => Variable::Sleepers(op.address),
                Kind::Load => continue,
                _ if op.kind == Kind::Commit || op.is_access() => Variable::Cell(cell),
                _ => continue,
            };
            let location = search.run.location(variable);
            search.add_writer(thread, location);
        }
        search
    }

    fn add_writer(&mut self, thread: usize, location: LocationId) {
        self.writers.resize(self.writers.len().max(location as usize + 1), 0);
        self.found_writer |= self.writers[location as usize] >> thread & 1 == 0;
        self.writers[location as usize] |= 1 << thread;
    }

    /// Goes through every execution in `scope` that extends the run, in at most `steps` steps.
    pub fn pass(&mut self, scope: Scope, steps: usize) -> Result<(), WeakCutoff> {
        (self.scope, self.last_step) = (scope, self.steps.saturating_add(steps));
        self.first_event = self.run.graph.events.len();
        // Reads are postponed only for known writers, so a pass that meets a new one is not whole.
        // Nor is one that took the threads to be alike, and finds that they are not.
        loop {
            (self.found_writer, self.rounds_ran_out) = (false, false);
            self.moves.clear();
            let flow = self.extend();
            if self.goal_size().is_some() {
                return Err(WeakCutoff::GoalMet);
            } else if let Break(stop) = flow {
                return Err(stop);
            } else if !self.run.drops_symmetry() && !self.found_writer {
                return Ok(());
            }
        }
    }

    /// If all that is wanted has been found, the number of steps in the longest witness.
    fn goal_size(&self) -> Option<usize> {
        let Goal { safety, progress, outcomes, .. } = self.goal;
        let safety = if safety { self.witnesses.unsafe_one()?.steps.len() } else { 0 };
        let progress = match progress && self.settled.is_some() {
            true => self.witnesses.steps_to(&Outcome::Stuck)?,
            false => 0,
        };
        (!outcomes).then_some(safety.max(progress))
    }

    fn count_step(&mut self) -> ControlFlow<WeakCutoff> {
        let length = self.run.graph.events.len() - self.first_event;
        // A program has no smaller scope to fall back on, so its length is not held against it.
        let excess =
            if self.scope.entries == 0 { 0 } else { length.saturating_sub(SHORT_EXECUTION) };
        self.steps += 1 + excess / 16;
        self.moves_made += 1;
        if self.moves_made.is_multiple_of(64) {
            if let Some(size) = self.goal_size() {
                self.longest = size;
                self.last_step = self.last_step.min(self.steps + self.goal.patience);
            }
            let status = || format!("trying Rust's orderings: {} steps", self.steps);
            if self.moves_made.is_multiple_of(4096)
                && (self.clock.expired(status) || self.run.automaton.unmodelled.is_some())
            {
                return Break(WeakCutoff::Time);
            }
        }
        if self.steps > self.last_step || length > LONGEST_EXECUTION {
            return Break(WeakCutoff::Steps);
        }
        Continue(())
    }

    /// Whether the thread may take another step in this execution.
    fn has_future(&self, thread: usize) -> bool {
        self.run.is_alive(thread)
            && !self.progress[thread].stopped
            && (!self.run.is_idle(thread)
                || self.entries < self.scope.entries && thread < self.scope.threads)
    }

    fn is_ready(&self, thread: usize) -> bool {
        let has_news = |since| {
            let mut watched = self.run.request(thread).watched.into_iter().flatten();
            watched.any(|location| self.run.graph.is_written_since(location, since))
        };
        self.has_future(thread)
            && !self.run.is_asleep(thread)
            && self.progress[thread].postponed.is_none_or(has_news)
            // Threads that are alike may as well take their first steps in order.
            && !(self.run.replies.is_some() && thread > 0 && self.run.graph.threads[thread - 1].is_empty())
    }

    fn may_be_written_by_another(&self, thread: usize, location: LocationId) -> bool {
        let writers = self.writers.get(location as usize).map_or(0, |&writers| writers);
        (0..THREADS)
            .any(|other| other != thread && writers >> other & 1 == 1 && self.has_future(other))
    }

    fn extend(&mut self) -> ControlFlow<WeakCutoff> {
        if self.run.steps.len() >= self.longest {
            return Continue(());
        }
        let Some(thread) = (0..THREADS).find(|&thread| self.is_ready(thread)) else {
            self.settle();
            return Continue(());
        };
        let before = self.progress[thread];
        let flow = if self.run.is_idle(thread) {
            self.enter_or_stop(thread)
        } else {
            self.step_or_rest(thread)
        };
        self.progress[thread] = before;
        flow
    }

    /// Hands the run over to sequential consistency.
    pub fn settle(&mut self) {
        if let Some(settled) = &mut self.settled {
            let result = settled.search(&mut self.run, &mut self.witnesses);
            self.steps += std::mem::take(&mut settled.steps);
            if let Err(TooMany(write)) = result {
                (self.settled, self.restless) = (None, write);
            }
        } else if self.goal.outcomes {
            self.witnesses.note_return(&mut self.run);
        }
    }

    fn enter_or_stop(&mut self, thread: usize) -> ControlFlow<WeakCutoff> {
        let before = self.progress[thread];
        self.progress[thread].calls += 1;
        self.run.threads.idle &= !(1 << thread);
        self.entries += 1;
        let flow = self.arrive(thread);
        self.entries -= 1;
        self.run.threads.idle |= 1 << thread;
        flow?;
        self.progress[thread] = Progress { stopped: true, ..before };
        self.extend()
    }

    /// Whether a thread that has these `moves` might also wait for a write that is yet to come.
    fn may_rest(&self, thread: usize, moves: &[WeakMove]) -> bool {
        let request = self.run.request(thread);
        let Action::Op(op, _) = &request.action else { return false };
        match op.kind {
            Kind::Await if moves.iter().all(|only| only.reply.spurious) => true,
            // Nothing takes back the start or the end of a thread.
            Kind::Await if matches!(op.ty, Type::Thread | Type::Scope) && op.can_sleep() => false,
            Kind::Park | Kind::ParkBriefly | Kind::Unpark => true,
            _ if self.progress[thread].postponed.is_some() => true,
            _ => request
                .watched
                .iter()
                .flatten()
                .any(|&at| self.may_be_written_by_another(thread, at)),
        }
    }

    fn step_or_rest(&mut self, thread: usize) -> ControlFlow<WeakCutoff> {
        let before = self.progress[thread];
        if self.witnesses.halts(&self.run, thread) {
            return Continue(());
        }
        let first = self.moves.len();
        let choice = before.postponed.map_or(MoveSet::Any, MoveSet::Since);
        moves::list(&mut self.run, thread, choice, &mut self.moves);
        let may_rest = self.may_rest(thread, &self.moves[first..]);
        for index in first..self.moves.len() {
            self.count_step()?;
            self.progress[thread] =
                Progress { postponed: None, rests: before.rests + u32::from(may_rest), ..before };
            let (mark, chosen) = (self.run.mark(), self.moves[index]);
            let flow = self.step(thread, &chosen);
            self.run.back_to(&mark);
            flow?;
        }
        self.moves.truncate(first);
        if may_rest {
            self.progress[thread] =
                Progress { postponed: Some(self.run.graph.next_id()), ..before };
            self.extend()?;
        }
        Continue(())
    }

    fn step(&mut self, thread: usize, chosen: &WeakMove) -> ControlFlow<WeakCutoff> {
        let first = self.run.graph.next_id();
        if !self.witnesses.take(&mut self.run, thread, chosen) {
            return Continue(());
        }
        for id in first..self.run.graph.next_id() {
            let event = self.run.graph.event(id);
            self.progress[thread].effects += u32::from(event.has_effect());
            if let Some(location) = event.label.location.filter(|_| event.writes()) {
                self.add_writer(thread, location);
            }
        }
        if self.run.is_idle(thread) { self.extend() } else { self.arrive(thread) }
    }

    fn counts_its_spins(&self, thread: usize) -> bool {
        let graph = &self.run.graph;
        graph.threads[thread].last_chunk::<LOOKS_OF_A_COUNTED_SPIN>().is_some_and(|looks| {
            let first = graph.event(looks[0]);
            looks
                .iter()
                .map(|&id| graph.event(id))
                .all(|look| !look.has_effect() && look.shares_location(first))
        })
    }

    /// Goes on from a thread's new node, unless it has come round a loop for nothing or too often.
    fn arrive(&mut self, thread: usize) -> ControlFlow<WeakCutoff> {
        let node = self.run.local_state(thread) as usize;
        if node >= self.visits.len() {
            self.visits.resize(node + 1, Default::default());
        }
        let (last, now) = (self.visits[node][thread], self.progress[thread]);
        let times = if last.progress.calls == now.calls { last.times } else { 0 };
        if times > 0 && last.progress.effects == now.effects {
            // Another execution has the thread resting in the loop, if the loop has a place to rest.
            if last.progress.rests != now.rests {
                return Continue(());
            }
            self.progress[thread].stopped = true;
        } else if times == self.scope.rounds {
            (self.progress[thread].stopped, self.rounds_ran_out) = (true, true);
        }
        if self.stops_at_spins && self.counts_its_spins(thread) {
            return Break(WeakCutoff::CountedSpin);
        }
        self.visits[node][thread] = Visit { progress: now, times: times + 1 };
        let flow = self.extend();
        self.visits[node][thread] = last;
        flow
    }
}
