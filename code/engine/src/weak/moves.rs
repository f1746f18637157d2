//! The ways in which a thread's next step can go.

use super::event::{EventId, Label, LocationId, Mode, Rank, THREADS};
use super::graph::ExecutionGraph;
use super::request::{LocatedAction, Variable};
use super::run::WeakRun;
use crate::abi::{Kind, Op, Order, Reply};
use crate::automaton::{Action, CellId};

/// One way to take a step.
#[derive(Clone, Copy, Default)]
pub struct WeakMove {
    /// Its events, each with the rank of the write that it reads or follows.
    pub events: [Option<(Label, Rank)>; 2],
    pub reply: Reply,
    pub sleeps: bool,
    /// One bit for each thread that it wakes.
    pub wakes: u8,
}

/// Which moves are wanted.
#[derive(Clone, Copy, PartialEq)]
pub enum MoveSet {
    /// All that coherence and atomicity allow.
    Any,
    /// Those of them that read a write whose id is at least this.
    Since(EventId),
    /// Those of sequential consistency, without the spurious ones.
    Newest,
}

impl MoveSet {
    fn wants(self, graph: &ExecutionGraph, location: LocationId, rank: Rank) -> bool {
        let Self::Since(since) = self else { return true };
        graph.write_at(location, rank).is_some_and(|id| id >= since)
    }
}

/// The moves that `thread` can make under sequential consistency.
pub fn newest(run: &mut WeakRun<'_>, thread: usize) -> Vec<WeakMove> {
    let mut moves = Vec::new();
    list(run, thread, MoveSet::Newest, &mut moves);
    moves
}

/// Adds the moves that `thread` can make to `moves`, those that read the newest values first.
pub fn list(run: &mut WeakRun<'_>, thread: usize, choice: MoveSet, moves: &mut Vec<WeakMove>) {
    let LocatedAction { action, location, block, watched } = *run.request(thread);
    let (location, address) = match action {
        Action::Op(op, _) if op.kind == Kind::Allocate => unused_block(run, thread, &op),
        Action::Op(op, cell) if matches!(op.kind, Kind::Post | Kind::Collect) => {
            (place_in_channel(run, &op, cell), 0)
        }
        _ => (location, 0),
    };
    let mut menu = Menu { graph: &run.graph, thread, choice, block, moves };
    let (op, cell) = match (action, location) {
        (Action::Op(op, cell), _) => (op, cell),
        (Action::Enter, Some(data)) => {
            let writes = !run.automaton.node(run.node(thread)).method.mode.shared;
            return menu.plain(data, writes.then_some(0), 0);
        }
        (Action::Leave, _) => return menu.answer(Reply::default()),
        _ => return,
    };
    match (op.kind, location) {
        (Kind::Fence, _) => menu.unlocated(Mode::Fence(op.order), 0),
        (Kind::Choose, _) => (0..op.operand).for_each(|value| menu.answer(told(value))),
        (
            Kind::Borrow | Kind::Read | Kind::Write | Kind::Record | Kind::Retire | Kind::Survey,
            _,
        ) => {
            // A reference that is only taken has no effect, so a spin through a pointer still folds.
            let has_effect = op.kind != Kind::Borrow && op.is_plain_access();
            let mode = if has_effect { Mode::Plain } else { Mode::Fence(Order::Relaxed) };
            menu.unlocated(mode, run.automaton.plain_reply(&op, |cell| run.newest(cell)));
        }
        // There is no box at the address, or no post to collect.
        (Kind::Free | Kind::Collect | Kind::Post, None) => menu.answer(Reply::default()),
        (Kind::Store, Some(at)) => menu.store(at, &op),
        (_, Some(at)) if op.reads() => menu.read(at, &op, run.ignored.contains(&cell)),
        (Kind::Park | Kind::ParkBriefly, Some(at)) => {
            // It may return without the token for no reason, and is sure to if it can time out.
            let is_blocked = !menu.update(at, Order::Acquire, |token| (token == 1).then_some(0));
            let times_out = op.kind == Kind::ParkBriefly && is_blocked;
            if choice == MoveSet::Any || choice == MoveSet::Newest && times_out {
                menu.answer(Reply::default());
            }
        }
        (Kind::Unpark, Some(at)) => _ = menu.update(at, Order::Release, |_| Some(1)),
        (Kind::Wait, Some(at)) => menu.wait(watched[1].expect("it has sleepers"), at, op.expected),
        (Kind::WakeOne | Kind::WakeAll, Some(at)) => menu.wake(at, op.kind == Kind::WakeAll),
        (Kind::Await, Some(at)) => menu.look(at, &op),
        (Kind::Commit, Some(at)) => menu.commit(at, &op),
        (Kind::Post, Some(at)) => menu.latest(Label::atomic(at, Order::Release, false, Some(0)), 0),
        (Kind::Collect, Some(at)) => menu.latest(Label::atomic(at, Order::Acquire, true, None), 0),
        (Kind::Allocate, Some(live)) => menu.plain(live, Some(1), address),
        (Kind::Free, Some(live)) => menu.plain(live, Some(0), 0),
        (kind, _) => unreachable!("{kind:?} was not given its location"),
    }
}

fn told(value: u64) -> Reply {
    Reply { value, spurious: false }
}

/// The nth collection is of the nth post, less its lag.
fn place_in_channel(run: &mut WeakRun<'_>, op: &Op, cell: CellId) -> Option<LocationId> {
    let is_alike = |other: &&Op| {
        (other.kind, other.address, other.operand) == (op.kind, op.address, op.operand)
    };
    let earlier =
        run.steps.iter().filter_map(|step| run.automaton.node(step.node).op()).filter(is_alike);
    let number = earlier.count().checked_sub(op.expected as usize)?;
    Some(run.location(Variable::Message(cell, op.operand, number)))
}

/// The location and the address of a box that this execution has never allocated.
fn unused_block(run: &mut WeakRun<'_>, thread: usize, op: &Op) -> (Option<LocationId>, u64) {
    let mut instance = 0;
    loop {
        let block = run.automaton.block_for(run.node(thread), op, instance);
        let block = &run.automaton.blocks[block];
        let (live, address) = (block.live, block.range.start as u64);
        let live = run.location(Variable::Cell(live));
        if run.graph.newest(live) == 0 {
            return (Some(live), address);
        }
        instance += 1;
    }
}

struct Menu<'a> {
    graph: &'a ExecutionGraph,
    thread: usize,
    choice: MoveSet,
    /// See [`LocatedAction::block`].
    block: Option<LocationId>,
    moves: &'a mut Vec<WeakMove>,
}

/// The event of a sleep or a wakeup.
fn sleepers_fence(sleepers: LocationId, written: Option<u64>) -> Label {
    let access = Label::atomic(sleepers, Order::SeqCst, true, written);
    Label { mode: Mode::Fence(Order::SeqCst), ..access }
}

impl<'a> Menu<'a> {
    fn visible(&self, location: LocationId) -> impl Iterator<Item = Rank> + use<> {
        let newest = self.graph.newest(location);
        let oldest = match self.choice {
            MoveSet::Newest => newest,
            MoveSet::Any | MoveSet::Since(_) => self.graph.oldest_visible(self.thread, location),
        };
        (oldest..newest + 1).rev()
    }

    /// The rank and the value of each write that the thread is to read.
    fn wanted(&self, at: LocationId) -> impl Iterator<Item = (Rank, u64)> + use<'a> {
        let Self { graph, choice, .. } = *self;
        let ranks = self.visible(at).filter(move |&rank| choice.wants(graph, at, rank));
        ranks.map(move |rank| (rank, graph.value(at, rank)))
    }

    /// Adds a move that has no event.
    fn answer(&mut self, reply: Reply) {
        self.moves.push(WeakMove { reply, ..WeakMove::default() });
    }

    /// Adds one with an event that reads or follows the write of this `rank`.
    fn offer(&mut self, label: Label, rank: Rank, reply: Reply) -> &mut WeakMove {
        let events = [Some((Label { block: self.block, ..label }, rank)), None];
        self.moves.push_mut(WeakMove { events, reply, ..WeakMove::default() })
    }

    /// The same after the newest write.
    fn latest(&mut self, label: Label, value: u64) {
        self.offer(label, label.location.map_or(0, |at| self.graph.newest(at)), told(value));
    }

    fn unlocated(&mut self, mode: Mode, value: u64) {
        let events = [Some((Label { mode, ..Label::default() }, 0)), None];
        self.moves.push(WeakMove { events, reply: told(value), ..WeakMove::default() });
    }

    /// A try that fails is a load. Any other look is part of a read-modify-write, and so gets the newest value.
    fn look(&mut self, at: LocationId, op: &Op) {
        let load = Label::atomic(at, Order::Relaxed, true, None);
        for (rank, value) in self.wanted(at) {
            if op.fails_on(value) && !self.is_needless(&load, rank, value) {
                self.offer(load, rank, told(value));
            } else if !op.fails_on(value) && rank == self.graph.newest(at) {
                let is_lucky = self.choice != MoveSet::Newest;
                let replies = op.replies_to_await(value).filter(|it| !it.spurious || is_lucky);
                replies.for_each(|reply| self.answer(reply));
            }
        }
    }

    /// The change of the word that a look has found.
    fn commit(&mut self, at: LocationId, op: &Op) {
        if self.choice.wants(self.graph, at, self.graph.newest(at)) {
            let written = op.written(self.graph.newest_value(at));
            self.latest(Label::atomic(at, op.order, true, written), 0);
        }
    }

    /// A plain access has no choice: any write but the newest would race with it.
    fn plain(&mut self, at: LocationId, written: Option<u64>, value: u64) {
        let reads = written.is_none();
        let label = Label { location: Some(at), reads, written, ..Label::default() };
        self.latest(label, if reads { self.graph.newest_value(at) } else { value });
    }

    fn store(&mut self, at: LocationId, op: &Op) {
        let (graph, label) = (self.graph, Label::atomic(at, op.order, false, op.written(0)));
        for rank in self.visible(at).filter(|&rank| graph.can_follow(at, rank)) {
            self.offer(label, rank, Reply::default());
        }
    }

    /// A load or a read-modify-write. A count that nothing looks at is `ignored`: it keeps its
    /// value, so that adding to it does not tell one round of a loop from the next.
    fn read(&mut self, at: LocationId, op: &Op, ignored: bool) {
        let may_fail = op.kind == Kind::WeakCas && self.choice != MoveSet::Newest;
        for (rank, value) in self.wanted(at) {
            let written = op.written(value).map(|new| if ignored { value } else { new });
            let can_follow = written.is_some() && self.graph.can_follow(at, rank);
            let mut offer = |label, spurious| {
                if !self.is_needless(&label, rank, value) {
                    self.offer(label, rank, Reply { value, spurious });
                }
            };
            if can_follow {
                offer(Label::atomic(at, op.order, true, written), false);
            }
            if written.is_none() || may_fail {
                let order = if op.kind == Kind::Load { op.order } else { op.failure };
                offer(Label::atomic(at, order, true, None), written.is_some());
            }
        }
    }

    /// Whether an access without effect repeats the thread's last one, but gets the same value
    /// from a different write. Taking it from the same write again orders less, and so allows
    /// whatever this would.
    fn is_needless(&self, label: &Label, rank: Rank, value: u64) -> bool {
        self.choice != MoveSet::Newest
            && self.graph.last_of(self.thread).is_some_and(|last| {
                (last.label.location, last.label.mode, last.label.written)
                    == (label.location, label.mode, label.written)
                    && !last.has_effect()
                    && last.found == value
                    && last.rank != rank
            })
    }

    /// A read-modify-write that waits until `change` accepts the value. Says whether it accepts any.
    fn update(&mut self, at: LocationId, order: Order, change: fn(u64) -> Option<u64>) -> bool {
        let before = self.moves.len();
        for (rank, value) in self.wanted(at) {
            if change(value).is_some() && self.graph.can_follow(at, rank) {
                self.offer(Label::atomic(at, order, true, change(value)), rank, Reply::default());
            }
        }
        self.moves.len() > before
    }

    /// A wait may always return at once, whatever the word holds. To sleep, it joins the sleepers
    /// and then finds the expected value, in one step.
    fn wait(&mut self, sleepers: LocationId, word: LocationId, expected: u64) {
        let Self { graph, choice, block, .. } = *self;
        let (before, last) = (self.moves.len(), graph.newest(sleepers));
        let joins = sleepers_fence(sleepers, Some(graph.value(sleepers, last) | 1 << self.thread));
        let looks = Label { block, ..Label::atomic(word, Order::Relaxed, true, None) };
        for rank in self.visible(word).filter(|&rank| graph.value(word, rank) == expected) {
            if choice.wants(graph, word, rank) || choice.wants(graph, sleepers, last) {
                let events = [Some((joins, last)), Some((looks, rank))];
                self.moves.push(WeakMove { events, sleeps: true, ..WeakMove::default() });
            }
        }
        if choice == MoveSet::Any || choice == MoveSet::Newest && self.moves.len() == before {
            self.unlocated(Mode::Fence(Order::SeqCst), 0);
        }
    }

    fn wake(&mut self, sleepers: LocationId, all: bool) {
        for (rank, asleep) in self.wanted(sleepers) {
            if asleep == 0 {
                self.offer(sleepers_fence(sleepers, None), rank, Reply::default());
            } else if self.graph.can_follow(sleepers, rank) {
                let each = (0..THREADS).map(|thread| asleep & 1 << thread).filter(|&one| one != 0);
                for woken in if all { vec![asleep] } else { each.collect() } {
                    let label = sleepers_fence(sleepers, Some(asleep & !woken));
                    self.offer(label, rank, Reply::default()).wakes = woken as u8;
                }
            }
        }
    }
}
