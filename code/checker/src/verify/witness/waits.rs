//! Works out, from a run that is stuck, who waits for whom and why.

use std::collections::BTreeSet;

use engine::abi::{Kind, Op, Site, Type, field};
use engine::automaton::{Action, Automaton, CellId, Phase};
use engine::code::place_of;
use engine::machine::state::{Event, MoveKind, State};
use indexmap::IndexMap;

use super::names::{Names, capitalise, threads};
use super::primitives::{holder, words_with};
use crate::findings::{Cause, Failure, Finding};
use crate::source::guards::keeper_at;

#[derive(Clone, Copy)]
struct Guard {
    lock: CellId,
    thread: usize,
    site: Site,
    is_shared: bool,
}

/// Where each lock was last taken, in the steps of a run so far.
#[derive(Clone, Default)]
pub struct Guards(Vec<Guard>);

impl Guards {
    pub fn note(&mut self, automaton: &Automaton, event: &Event) {
        let (Some(op), Some((lock, word))) = (automaton.node(event.node).op(), event.wrote) else {
            return;
        };
        let (Type::Mutex | Type::RwLock) = op.ty else { return };
        let (thread, is_shared) = (event.by.thread.into(), holder(word).is_none());
        let (readers, before) = (word & field::READERS, event.word & field::READERS);
        if readers < before {
            let is_own = |it: &Guard| it.is_shared && (it.lock, it.thread) == (lock, thread);
            let own = self.0.iter().rposition(is_own);
            own.map(|index| self.0.remove(index));
        } else if readers > before || !is_shared && holder(event.word).is_none() {
            self.0.retain(|it| it.is_shared || it.lock != lock);
            self.0.push(Guard { lock, thread, site: op.site, is_shared });
        }
    }
}

pub struct Waits<'a> {
    automaton: &'a Automaton,
    names: &'a Names,
    state: &'a State,
    guards: Vec<Guard>,
    /// What each thread that cannot move is blocked in.
    blocked: IndexMap<usize, (Op, CellId)>,
}

fn quoted(name: &str) -> String {
    format!("`{name}`")
}

impl<'a> Waits<'a> {
    pub fn new(
        automaton: &'a Automaton,
        names: &'a Names,
        machine: &engine::machine::Machine,
        state: &'a State,
        guards: &Guards,
    ) -> Self {
        let word = |cell| machine.memories.read(&automaton.cells, state.memory(), cell);
        let is_held =
            |guard: &Guard| guard.is_shared || holder(word(guard.lock)) == Some(guard.thread);
        let moves = machine.moves(automaton, state);
        let block = |thread: usize| {
            let node = automaton.node(state.node(thread));
            let can_move = moves
                .iter()
                .any(|by| usize::from(by.thread) == thread && by.kind != MoveKind::Spurious);
            let Action::Op(op, cell) = node.action else { return None };
            (!can_move && !node.is_idle() && node.phase != Phase::Remainder)
                .then_some((thread, (op, cell)))
        };
        let guards = guards.0.iter().copied().filter(is_held).collect();
        let blocked = state.threads().filter_map(block).collect();
        Self { automaton, names, state, guards, blocked }
    }

    fn name(&self, cell: CellId) -> String {
        quoted(&self.names.cell(self.automaton, cell))
    }

    /// The guards that keep a thread from the lock that it waits for.
    fn obstacles(&self, thread: usize) -> impl Iterator<Item = &Guard> {
        let wanted = self.blocked.get(&thread).map(|wait| wait.1);
        self.guards.iter().filter(move |guard| wanted == Some(guard.lock))
    }

    /// What a blocked thread waits for and who has it, such as ``waits to lock `a`, held by thread 1``.
    pub fn of(&self, thread: usize) -> Option<String> {
        let &(op, cell) = self.blocked.get(&thread)?;
        let waits =
            |quote| words_with(self.names, &op, &self.names.cell(self.automaton, cell), quote);
        let holders = BTreeSet::from_iter(self.obstacles(thread).map(|guard| guard.thread));
        let only_readers = self.obstacles(thread).all(|guard| guard.is_shared);
        Some(match op.kind {
            Kind::Wait => format!("sleeps on {}", self.name(cell)),
            Kind::Park => "is parked".to_owned(),
            _ if op.ty == Type::Thread => waits(str::to_owned),
            _ if op.expected != 0 && op.ty == Type::RwLock && only_readers => {
                format!("{}, behind a waiting writer", waits(quoted))
            }
            _ if holders.is_empty() => waits(quoted),
            _ if holders == [thread].into() => format!("{} again", waits(quoted)),
            _ => format!("{}, held by {}", waits(quoted), threads(holders)),
        })
    }

    /// Adds the state of each blocked thread to a finding, and then the causes.
    pub fn explain(&self, finding: &mut Finding) {
        let mut alike = IndexMap::<_, Vec<_>>::new();
        for (&thread, (op, _)) in &self.blocked {
            let held = self.guards.iter().filter(|guard| guard.thread == thread);
            let holds = String::from_iter(
                held.map(|guard| format!("holds {} and ", self.name(guard.lock))),
            );
            let waits = self.of(thread).unwrap_or_default();
            alike
                .entry(format!("{holds}{waits} ({})", self.names.line(op.site)))
                .or_default()
                .push(thread);
            finding.stuck.extend(self.names.place(op.site).map(|place| (thread, place)));
        }
        for (state, who) in alike {
            let each = if who.len() > 1 { "each of " } else { "" };
            finding.summary +=
                &format!(" {} {state}.", capitalise(&format!("{each}{}", threads(who))));
        }
        let wanted = Vec::from_iter(self.blocked.keys().flat_map(|&thread| self.obstacles(thread)));
        let of_locks =
            self.cycle().or_else(|| wanted.iter().find_map(|guard| self.kept_too_long(guard)));
        finding.causes.extend(of_locks);
        finding.causes.extend(wanted.iter().find_map(|guard| self.temporary(guard)));
        finding.causes.extend(self.blocked.values().find_map(|(op, cell)| self.channel(op, *cell)));
        if finding.causes.is_empty() && finding.kind == Some(Failure::LostWakeup) {
            finding.causes.extend(self.blocked.values().find(|wait| wait.0.ty == Type::Condvar).map(|wait| Cause {
                cause: format!("No thread notifies this waiter on {} after it begins to wait, and a notification is not remembered.", self.name(wait.1)),
                help: "Change the condition with the mutex held, and notify after every change that a waiter may need. Use `notify_all` if the waiters wait for different things.".into(),
            }));
        }
    }

    fn cycle(&self) -> Option<Cause> {
        let next = |guard: &&Guard| {
            self.obstacles(guard.thread).find(|it| self.blocked.contains_key(&it.thread))
        };
        let cycle = self.guards.iter().find_map(|first| {
            let chain =
                Vec::from_iter(std::iter::successors(next(&first), next).take(self.guards.len()));
            let last = chain.iter().position(|&guard| std::ptr::eq(guard, first))?;
            Some([&[first], &chain[..last]].concat())
        })?;
        let link = |guard: &&Guard| {
            let ((op, wanted), line) = (self.blocked[&guard.thread], |site| self.names.line(site));
            let (lock, wanted) = (self.name(guard.lock), self.name(wanted));
            format!(
                "thread {} took {lock} at {} and wants {wanted} at {}",
                guard.thread,
                line(guard.site),
                line(op.site)
            )
        };
        let links = Vec::from_iter(cycle.iter().map(link)).join("; ");
        Some(match cycle.len() {
            1 => Cause {
                cause: format!("A thread waits for a lock that it holds itself: {links}."),
                help: "Drop the first guard before locking again, or pass the guard to the code that needs it.".into(),
            },
            _ => Cause {
                cause: format!("The locks form a cycle: {links}."),
                help: "Have every thread take these locks in the same order.".into(),
            },
        })
    }

    /// A guard whose thread has ended, or waits for something other than a lock.
    fn kept_too_long(&self, guard: &Guard) -> Option<Cause> {
        let Guard { thread, lock, site, .. } = *guard;
        let took = format!("Thread {thread} took {} at {}", self.name(lock), self.names.line(site));
        let node = self.automaton.node(self.state.node(thread));
        if node.is_idle()
            || node.phase == Phase::Remainder
            || matches!(node.action, Action::Finished(_))
        {
            return Some(Cause {
                cause: format!("{took}, and returned without unlocking it."),
                help: "A guard unlocks only when it is dropped. Look for one that is leaked, forgotten or stored.".into(),
            });
        }
        let (op, _) = self
            .blocked
            .get(&thread)
            .filter(|wait| !matches!(wait.0.ty, Type::Mutex | Type::RwLock))?;
        // A thread that locks a receiver in order to wait on it is doing what it should.
        (op.ty != Type::Channel || op.site.line != site.line).then(|| Cause {
            cause: format!(
                "{took}, and still holds it while it waits at {}.",
                self.names.line(op.site)
            ),
            help: "Drop the guard before waiting for another thread.".into(),
        })
    }

    fn temporary(&self, guard: &Guard) -> Option<Cause> {
        let waits_at = self.blocked.get(&guard.thread)?.0.site;
        let text = self.names.source.files().nth(guard.site.file as usize)?.1;
        let keeper = keeper_at(text, guard.site.line as usize)
            .filter(|_| waits_at.line != guard.site.line)?;
        Some(Cause {
            cause: format!(
                "The guard of {} is made in the head of the `{keeper}` at {}, so it lives to the end of that `{keeper}`.",
                self.name(guard.lock),
                self.names.line(guard.site)
            ),
            help: "Take the value out in a `let` statement of its own, which drops the guard at its semicolon.".into(),
        })
    }

    fn channel(&self, op: &Op, cell: CellId) -> Option<Cause> {
        let (labels, name) = (self.names.labels.borrow(), self.name(cell));
        if op.ty != Type::Channel {
            return None;
        } else if op.operand != field::EMPTY {
            return Some(Cause {
                cause: format!("The channel has no room, and no thread is receiving from {name}."),
                help: "Receive the messages before waiting for the senders, or give the channel more room.".into(),
            });
        }
        let alive =
            labels.senders.iter().flatten().filter(|sender| sender.channel == place_of(op.address));
        let told = alive.take(3).map(|it| {
            format!("thread {} has the one made at {}", it.owner, self.names.line(it.made_at))
        });
        Some(Cause {
            cause: format!("A receive on {name} ends only when every sender has been dropped, and {}.", Vec::from_iter(told).join(", and ")),
            help: "Drop that sender before waiting, as with `drop(sender)`. If it is a field, keep it in an `Option` and `take` it first.".into(),
        })
    }
}
