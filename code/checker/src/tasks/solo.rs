//! What a lock costs a thread that has it to itself.

use engine::abi::{Kind, Reply};
use engine::explore::state::{Event, Move};
use engine::subject::automaton::{Action, Automaton, CellId, MAX_CALL_STEPS, NodeId, Phase};
use engine::subject::history::History;
use serde::{Deserialize, Serialize};

use super::{CompiledFile, Subject, Task, conduct};
use crate::findings::{Operation, Step};
use crate::telling::narrate;
use crate::{Error, MAX_CROWD};

/// Asks for the steps of thread 0 as it enters and leaves, in a lock made for `threads` threads.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Solo {
    /// From 1 to [`MAX_CROWD`].
    pub threads: usize,
}

/// Follows one schedule, for any number of threads, with nobody ever staying asleep.
#[derive(Default)]
pub(crate) struct Walker {
    memory: rustc_hash::FxHashMap<CellId, u64>,
    allocations: usize,
    history: History,
}

impl Walker {
    /// Moves the thread at `node` on by one step, unless one of `std`'s locks blocks it.
    pub fn step(&mut self, automaton: &mut Automaton, node: &mut NodeId) -> Option<Event> {
        let event = self.act(automaton, node)?;
        for _ in 0..MAX_CALL_STEPS {
            if !automaton.node(*node).is_glued() {
                return Some(event);
            }
            self.act(automaton, node)?;
        }
        None
    }

    fn read(&self, automaton: &Automaton, cell: CellId) -> u64 {
        self.memory.get(&cell).copied().unwrap_or(automaton.cells[cell as usize].initial)
    }

    fn act(&mut self, automaton: &mut Automaton, node: &mut NodeId) -> Option<Event> {
        let mut event = Event::new(Move::step(automaton.node(*node).thread), *node);
        let mut reply = Reply::default();
        match automaton.node(*node).action {
            Action::Op(op, _) if op.kind == Kind::Allocate => {
                self.allocations += 1;
                let block = automaton.block_for(*node, &op, self.allocations);
                reply.value = automaton.blocks[block].range.start as u64;
            }
            Action::Op(op, cell) => {
                event.word = self.read(automaton, cell);
                if matches!(op.kind, Kind::Await | Kind::AwaitOne) {
                    let Some(&first) = op.replies_to_await(event.word).first() else {
                        return Some(event);
                    };
                    reply = first;
                } else {
                    reply.value = if op.reads() {
                        event.word
                    } else {
                        automaton.plain_reply(&op, |cell| self.read(automaton, cell))
                    };
                }
                for ended in automaton
                    .wiped_by(&op)
                    .into_iter()
                    .chain((op.kind == Kind::Retire).then_some(cell))
                {
                    self.memory.remove(&ended);
                }
                event.wrote = op
                    .written(event.word)
                    .or((op.kind == Kind::Record).then_some(op.operand))
                    .map(|new| (cell, new));
                self.memory.extend(event.wrote);
            }
            Action::Enter | Action::Leave => {}
            Action::Finished(_) | Action::Panic(..) | Action::Endless(_) | Action::TooDeep(_) => {
                return None;
            }
        }
        *node = automaton.next(&mut self.history, *node, reply);
        Some(Event { reply: Some(reply), next: *node, ..event })
    }
}

impl Task for Solo {
    /// Each step, with the kind of its operation if it has one.
    type Answer = Vec<(Step, Option<Operation>)>;
    const NAME: &str = "solo";

    fn threads(&self) -> (usize, std::ops::RangeInclusive<usize>) {
        (self.threads, 1..=MAX_CROWD)
    }

    fn answer(
        &self,
        file: &CompiledFile,
        _: &dyn Fn(&Self::Answer),
    ) -> Result<Self::Answer, Error> {
        let mut subject = file.subject(self.threads)?;
        let Subject { automaton, names, .. } = &mut subject;
        let (mut walker, mut node, mut steps) =
            (Walker::default(), automaton.starts[0], Vec::new());
        while steps.len() < 100_000
            && let Some(event) = walker.step(automaton, &mut node)
        {
            let operation = automaton.node(event.node).op().and_then(conduct::operation);
            steps.push((narrate::step(automaton, names, &event), operation));
            if automaton.node(node).phase == Phase::Remainder {
                return subject.vouch_for(steps);
            }
        }
        subject.vouch_for(())?;
        Err(Error::new("thread 0 cannot enter and leave on its own"))
    }
}
