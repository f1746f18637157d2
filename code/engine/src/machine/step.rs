//! What one move does to a state, under sequential consistency or x86-TSO.

use super::Machine;
use super::memory::BufferedStore;
use super::plan::Memory;
use super::state::{Event, Halt, Move, MoveKind, State};
use crate::abi::{Kind, Op, Order, Reply};
use crate::automaton::history::History;
use crate::automaton::{Action, Automaton, CellId, MAX_THREAD_STEPS, NodeBlock, NodeId, Role};

impl Machine {
    /// Makes a move. If the `history` that leads to the state is at hand, the move is added to it.
    /// A move that halts may leave the state half changed.
    pub fn apply(
        &mut self,
        automaton: &mut Automaton,
        history: Option<&mut History>,
        state: &mut State,
        by: Move,
    ) -> Result<Event, Halt> {
        let (thread, steps) = (usize::from(by.thread), history.as_ref().map(|known| known.len()));
        let event = Event::new(by, state.node(thread));
        let mut step = Stepping { machine: self, automaton, history, state, event, thread };
        let made = step.make();
        if let (Err(_), Some(history), Some(steps)) = (&made, step.history, steps) {
            history.truncate(steps);
        }
        made
    }
}

/// Whether `op` can be performed while the thread's own stores are still in its buffer.
fn passes_buffer(op: &Op) -> bool {
    use Kind::*;
    match op.kind {
        Load | Allocate | Free => true,
        Store | Fence => op.order != Order::SeqCst,
        Swap | Add | Sub | And | Nand | Or | Xor | Max | Min | Cas | WeakCas => false,
        Wait | WakeOne | WakeAll | Park | ParkBriefly | Unpark => false,
        Await | Commit | Post | Collect => false,
        Choose | Borrow | Read | Write | Record | Retire | Survey => true,
    }
}

/// A move in the making.
struct Stepping<'a> {
    machine: &'a mut Machine,
    automaton: &'a mut Automaton,
    history: Option<&'a mut History>,
    state: &'a mut State,
    event: Event,
    thread: usize,
}

impl Stepping<'_> {
    fn make(&mut self) -> Result<Event, Halt> {
        let (thread, kind) = (self.thread, self.event.by.kind);
        if kind == MoveKind::Drain {
            self.drain()?;
        } else if kind == MoveKind::Step && self.machine.arrives(self.automaton, self.state, thread)
        {
            self.event.next = self.automaton.in_entry(self.event.node);
            self.state.place(thread, self.event.next, false);
        } else if !self.state.is_asleep(thread) {
            self.act()?;
            self.finish()?;
        } else if kind == MoveKind::Spurious {
            self.wake(thread)?;
        } else {
            return Err(Halt::Blocked);
        }
        Ok(self.event)
    }

    fn read(&self, cell: CellId) -> u64 {
        self.machine.memories.read(&self.automaton.cells, self.state.memory(), cell)
    }

    fn write(&mut self, cell: CellId, value: u64) {
        let memory =
            self.machine.memories.write(&self.automaton.cells, self.state.memory(), cell, value);
        self.state.set_memory(memory);
    }

    fn edit_buffers(&mut self, edit: impl FnOnce(&mut Vec<BufferedStore>)) {
        self.state.set_buffers(self.machine.memories.edit_buffers(self.state.buffers(), edit));
    }

    fn pending(&self) -> impl DoubleEndedIterator<Item = &BufferedStore> {
        self.machine.memories.pending(self.state.buffers(), self.thread)
    }

    fn advance(&mut self, reply: Reply) -> Result<(), Halt> {
        let node = self.state.node(self.thread);
        let next = self.machine.follow(self.automaton, self.history.as_deref_mut(), node, reply)?;
        self.state.place(self.thread, next, false);
        Ok(())
    }

    /// Gives the cell that the thread has just used its first value again, if nobody can tell.
    fn forget_if_dead(&mut self) {
        if let Some(reduction) = &self.machine.plan.reduction
            && let Action::Op(_, cell) = self.automaton.node(self.event.node).action
            && reduction.is_dead(self.state.node(self.thread), cell)
        {
            self.write(cell, self.automaton.cells[cell as usize].initial);
        }
    }

    /// Performs the action at the thread's node.
    fn act(&mut self) -> Result<(), Halt> {
        let value = match self.automaton.node(self.state.node(self.thread)).action {
            Action::Op(op, cell) => self.perform(&op, cell)?,
            Action::Enter | Action::Leave => 0,
            Action::Finished(_) => return Err(Halt::Blocked),
            Action::Panic(site, message) => {
                return Err(Halt::Fault(site, self.automaton.messages[message].clone()));
            }
            Action::Endless(site) => return Err(Halt::Endless(site)),
            Action::TooDeep(site) => return Err(Halt::TooDeep(site)),
        };
        let reply = Reply { value, spurious: self.event.by.kind == MoveKind::Spurious };
        self.event.reply = Some(reply);
        if self.event.slept {
            self.state.place(self.thread, self.state.node(self.thread), true);
        } else {
            self.advance(reply)?;
            self.forget_if_dead();
        }
        self.event.next = self.state.node(self.thread);
        Ok(())
    }

    /// Performs the actions that are glued to the one before them.
    fn finish(&mut self) -> Result<(), Halt> {
        let mut first = self.event;
        for steps in 0.. {
            let node = self.state.node(self.thread);
            if !self.automaton.node(node).is_glued() || self.state.is_asleep(self.thread) {
                break;
            } else if steps == MAX_THREAD_STEPS {
                return Err(Halt::Endless(self.automaton.site(node).unwrap_or_default()));
            }
            self.event = Event::new(Move::step(self.thread), node);
            self.act()?;
            first.glued += 1;
            first.race = first.race.or(self.event.race);
            if self.event.node == first.next
                && self.automaton.node(first.node).op().is_some_and(Op::is_on_a_word)
            {
                first.wrote = first.wrote.or(self.event.wrote);
            }
        }
        self.event = first;
        Ok(())
    }

    fn wake(&mut self, sleeper: usize) -> Result<(), Halt> {
        self.event.woke |= 1 << sleeper;
        let waker = std::mem::replace(&mut self.thread, sleeper);
        self.advance(Reply::default())?;
        self.finish()?;
        self.thread = waker;
        Ok(())
    }

    /// The node at which another thread is about to do something that conflicts with `op`.
    fn rival(&self, op: &Op) -> Option<NodeId> {
        let others = (0..self.automaton.threads()).filter(|&other| other != self.thread);
        others.map(|other| self.state.node(other)).find(|&node| self.automaton.races(op, node))
    }

    fn wipe(&mut self, op: &Op) {
        self.automaton.wiped_by(op).into_iter().for_each(|cell| self.write(cell, 0));
    }

    /// Puts a cell back as it was before its first use.
    fn forget(&mut self, cell: CellId) {
        self.write(cell, self.automaton.cells[cell as usize].initial);
        if self.state.buffers() != 0 {
            self.edit_buffers(|entries| entries.retain(|entry| entry.cell != cell));
        }
    }

    fn drain(&mut self) -> Result<(), Halt> {
        let oldest = *self.pending().next().ok_or(Halt::Blocked)?;
        self.edit_buffers(|entries| {
            _ = entries.remove(entries.partition_point(|e| e.thread < oldest.thread))
        });
        self.write(oldest.cell, oldest.value);
        self.event.wrote = Some((oldest.cell, oldest.value));
        Ok(())
    }

    /// Returns the value that the thread's code is given.
    fn perform(&mut self, op: &Op, cell: CellId) -> Result<u64, Halt> {
        if self.state.buffers() != 0
            && !op.glued
            && !passes_buffer(op)
            && self.pending().next().is_some()
        {
            return Err(Halt::Blocked);
        }
        let (block, misuse) = match self.automaton.cells[cell as usize].role {
            Role::Atomic(_, block) => (block, "this atomic is used after its box was freed"),
            _ if matches!(op.kind, Kind::Borrow | Kind::Read | Kind::Write) => {
                (self.automaton.block_at(op.address), "this memory is used after its box was freed")
            }
            Role::Plain(_) | Role::Token(_) | Role::Live(_) | Role::Remains => (None, ""),
        };
        if block.is_some_and(|block| self.read(self.automaton.blocks[block].live) == 0) {
            return Err(Halt::Fault(op.site, misuse.into()));
        }
        if self.automaton.can_race && self.automaton.is_entangled && self.event.race.is_none() {
            self.event.race = self.rival(op).map(|rival| [self.state.node(self.thread), rival]);
            self.event.race.inspect(|_| self.automaton.note_race());
        }
        if self.machine.plan.keeps_remains && op.is_on_an_object() {
            let remains = self.automaton.remains_of(cell);
            let change = self.read(cell) ^ self.automaton.cells[cell as usize].initial;
            let kept = if op.kind == Kind::Retire { change | self.read(remains) } else { 0 };
            self.write(remains, kept);
        }
        let pick = if let MoveKind::Picking(pick) = self.event.by.kind { pick } else { 0 };
        match op.kind {
            Kind::Fence | Kind::Post | Kind::Collect => {}
            Kind::Wait => self.event.slept = self.read(cell) == op.expected,
            Kind::WakeOne | Kind::WakeAll => {
                let mut sleepers =
                    Vec::from_iter(Machine::sleepers(self.automaton, self.state, op.address));
                if let MoveKind::Picking(one) = self.event.by.kind {
                    sleepers.retain(|&sleeper| sleeper == one.into());
                }
                let most = if op.kind == Kind::WakeOne { 1 } else { usize::MAX };
                sleepers.into_iter().take(most).try_for_each(|sleeper| self.wake(sleeper))?;
            }
            Kind::Park | Kind::ParkBriefly => {
                self.event.slept = self.read(cell) == 0 && op.kind == Kind::Park;
                self.write(cell, 0);
            }
            // A parked thread sleeps on no address.
            Kind::Unpark
                if Machine::sleepers(self.automaton, self.state, 0).any(|s| s == cell as usize) =>
            {
                self.wake(cell as usize)?
            }
            Kind::Unpark => self.write(cell, 1),
            Kind::Allocate => return self.allocate(op),
            Kind::Free => self.free(op)?,
            Kind::Await => {
                self.event.word = self.read(cell);
                let is_lucky = self.event.by.kind == MoveKind::Spurious;
                let mut replies =
                    op.replies_to_await(self.event.word).filter(|reply| reply.spurious == is_lucky);
                return replies.nth(pick.into()).map(|reply| reply.value).ok_or(Halt::Blocked);
            }
            Kind::Commit | Kind::Record => {
                self.event.word = self.read(cell);
                let new = op.written(self.event.word).unwrap_or(op.operand);
                let value = self.machine.admit(self.automaton, cell, new)?;
                self.wipe(op);
                self.write(cell, value);
                self.event.wrote = Some((cell, value));
            }
            Kind::Choose => return Ok(pick.into()),
            Kind::Borrow | Kind::Read | Kind::Write | Kind::Survey => {
                return Ok(self.automaton.plain_reply(op, |cell| self.read(cell)));
            }
            Kind::Retire if op.is_on_an_object() => self.forget(cell),
            Kind::Retire => self.wipe(op),
            _ if op.is_access() => return self.access(op, cell),
            kind => unreachable!("{kind:?} has no step"),
        }
        Ok(0)
    }

    fn access(&mut self, op: &Op, cell: CellId) -> Result<u64, Halt> {
        let own = self.pending().rfind(|entry| entry.cell == cell).map(|entry| entry.value);
        let old = own.unwrap_or_else(|| self.read(cell));
        match (op.written(old), self.event.by.kind) {
            (None, MoveKind::Spurious) => return Err(Halt::Blocked),
            (None, _) | (_, MoveKind::Spurious) => self.event.buffered = own.is_some(),
            (Some(new), _) => {
                let value = self.machine.admit(self.automaton, cell, new)?;
                self.event.wrote = Some((cell, value));
                if self.machine.plan.memory == Memory::Tso
                    && op.kind == Kind::Store
                    && op.order != Order::SeqCst
                {
                    if self.pending().count() == self.machine.plan.buffer_entries {
                        return Err(Halt::BufferFull);
                    }
                    let thread = self.event.by.thread;
                    self.edit_buffers(|entries| {
                        let last = entries.partition_point(|entry| entry.thread <= thread);
                        entries.insert(last, BufferedStore { thread, cell, value });
                    });
                    self.event.buffered = true;
                } else if value != old {
                    self.write(cell, value);
                }
            }
        }
        Ok(if op.reads() { old } else { 0 })
    }

    fn allocate(&mut self, op: &Op) -> Result<u64, Halt> {
        let Automaton { blocks, cells, .. } = &*self.automaton;
        let is_new = |it: &&NodeBlock| self.read(it.live) > cells[it.live as usize].initial;
        if blocks.iter().filter(is_new).count() >= self.machine.plan.max_blocks {
            return Err(Halt::Leak);
        }
        for instance in 0.. {
            let block = self.automaton.block_for(self.state.node(self.thread), op, instance);
            let (live, address) =
                (self.automaton.blocks[block].live, self.automaton.blocks[block].range.start);
            if self.read(live) == 0 {
                self.write(live, 1);
                return Ok(address as u64);
            }
        }
        Err(Halt::Leak)
    }

    fn free(&mut self, op: &Op) -> Result<(), Halt> {
        let is_live = |&block: &usize| self.read(self.automaton.blocks[block].live) == 1;
        let Some(block) = self.automaton.block_at(op.address).filter(is_live) else {
            return Err(Halt::Fault(op.site, "a box is freed that is not allocated".into()));
        };
        self.write(self.automaton.blocks[block].live, 0);
        for cell in 0..self.automaton.cells.len() as CellId {
            let known = &self.automaton.cells[cell as usize];
            if matches!(known.role, Role::Atomic(_, Some(home)) if home == block) {
                self.forget(cell);
            }
        }
        self.wipe(op);
        Ok(())
    }
}
