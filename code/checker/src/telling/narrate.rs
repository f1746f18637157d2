//! Turns moves into steps that a reader can follow.

use engine::abi::{Kind, Op, Site};
use engine::explore::graph::{Graph, StateId};
use engine::explore::liveness::Lasso;
use engine::explore::replay::{Claim, Replay, Replayed};
use engine::explore::state::{Event, Halt, Move, MoveKind};
use engine::subject::automaton::{Action, Automaton, CellId, NodeId};

use super::names::{Names, text};
use super::primitives;
use crate::findings::{Schedule, Step};
use crate::search::far_rounds::keep_to_the_loop;

/// Tells of the runs in one graph. There is no schedule for a run that the real code does not repeat.
pub struct Narrator<'a> {
    pub automaton: &'a mut Automaton,
    pub names: &'a Names,
    pub graph: &'a Graph,
}

impl Narrator<'_> {
    fn replay(&mut self) -> Replay<'_> {
        Replay::new(self.automaton, self.graph)
    }

    /// A shortest schedule to a state.
    pub fn path_to(&mut self, at: StateId) -> Option<Schedule> {
        let stem = self.graph.stem(at);
        let (run, state) = self.replay().path(&stem)?;
        let collides = self.graph.state(at).has_collision(self.automaton);
        (state.has_collision(self.automaton) == collides).then(|| self.schedule(&run))
    }

    /// The schedule of a loop, and how often the real code was run round it if no state came again.
    pub fn lasso(&mut self, lasso: &Lasso, claim: Claim) -> Option<(Schedule, Option<usize>)> {
        let names = self.names;
        let run = self.replay().lasso(lasso, claim, &|automaton, looped| {
            names.numbers().is_some_and(|numbers| keep_to_the_loop(automaton, looped, &numbers))
        })?;
        Some((self.schedule(&run), run.rounds))
    }

    /// The schedule that ends in the graph's nearest race, and the nodes of its two accesses.
    pub fn race(&mut self) -> Option<(Schedule, [NodeId; 2])> {
        let (at, last) = self.graph.race?;
        let stem = [self.graph.stem(at), vec![last]].concat();
        let (run, _) = self.replay().path(&stem)?;
        let (pair, mut schedule) = (run.events.last()?.race?, self.schedule(&run));
        let shown = run.events.last()?.node;
        for node in pair.into_iter().filter(|&node| node != shown) {
            let by = Move::step(self.automaton.node(node).thread);
            let action =
                format!("is about to {}", primitives::access(self.automaton, self.names, node));
            schedule
                .trace
                .push(Step { action, ..step(self.automaton, self.names, &Event::new(by, node)) });
        }
        Some((schedule, pair))
    }

    /// The schedule that ends in the graph's nearest panic, with its place and message.
    pub fn fault(&mut self) -> Option<(Schedule, Site, String)> {
        let (at, last) = self.graph.fault?;
        let stem = self.graph.stem(at);
        let (run, Halt::Fault(site, message)) = self.replay().fault(&stem, last)? else {
            return None;
        };
        let mut schedule = self.schedule(&run);
        schedule.trace.push(Step {
            thread: last.thread.into(),
            action: format!("panics: {message}"),
            place: self.names.place(site),
        });
        Some((schedule, site, message))
    }

    fn schedule(&self, run: &Replayed) -> Schedule {
        let trace = run.events.iter().map(|event| step(self.automaton, self.names, event));
        Schedule { trace: trace.collect(), loop_start: run.loop_start }
    }
}

pub fn step(automaton: &Automaton, names: &Names, event: &Event) -> Step {
    let site = automaton.site(event.node).filter(|_| event.by.kind != MoveKind::Drain);
    let printed = event.reply.and_then(|reply| automaton.printed.get(&(event.node, reply)));
    let printed =
        printed.map(|text| format!(", and prints “{}”", text.trim_end().replace('\n', " ⏎ ")));
    Step {
        thread: event.by.thread.into(),
        action: action(automaton, names, event) + &printed.unwrap_or_default(),
        place: site.and_then(|site| names.place(site)),
    }
}

/// Such as `threads 0 and 2`.
pub fn threads(which: impl IntoIterator<Item = usize>) -> String {
    let all: Vec<_> = which.into_iter().map(|thread| thread.to_string()).collect();
    match all.split_last() {
        None => "nobody".to_owned(),
        Some((only, [])) => format!("thread {only}"),
        Some((last, rest)) => format!("threads {} and {last}", rest.join(", ")),
    }
}

fn action(automaton: &Automaton, names: &Names, event: &Event) -> String {
    let is = |cell, value| {
        format!("{} = {}", names.cell(automaton, cell), names.value(automaton, cell, value))
    };
    match (event.by.kind, event.wrote, automaton.node(event.node).action) {
        (MoveKind::Drain, Some((cell, value)), _) => {
            format!("drains {} to memory", is(cell, value))
        }
        (MoveKind::Step, _, Action::Op(op, cell)) if event.reply.is_none() => {
            text(op.words).replace("{}", &names.cell(automaton, cell))
        }
        _ if event.reply.is_none() => "wakes for no reason".to_owned(),
        (_, _, Action::Op(op, cell)) => operation(automaton, names, event, &op, cell),
        (_, _, Action::Enter) if automaton.node(event.node).way.entrance.shared => {
            "enters the critical section, to read".to_owned()
        }
        (_, _, Action::Enter) => "enters the critical section".to_owned(),
        (_, _, Action::Leave) => "leaves the critical section".to_owned(),
        (
            _,
            _,
            Action::Finished(_) | Action::Panic(..) | Action::Endless(_) | Action::TooDeep(_),
        ) => "goes no further".to_owned(),
    }
}

fn operation(automaton: &Automaton, names: &Names, event: &Event, op: &Op, cell: CellId) -> String {
    let name = names.cell(automaton, cell);
    let value = |bits| names.value(automaton, cell, bits);
    let reply = event.reply.unwrap_or_default();
    let block = |address| automaton.block_at(address).unwrap_or_default();
    match op.kind {
        Kind::Fence => format!("fence ({:?})", op.order),
        Kind::Wait if event.slept => format!("sleeps on {name}"),
        Kind::Wait => format!("does not stay asleep on {name}"),
        Kind::Park if event.slept => "parks".to_owned(),
        Kind::Park | Kind::ParkBriefly => "returns from park".to_owned(),
        Kind::Unpark => format!("unparks thread {cell}"),
        Kind::WakeOne | Kind::WakeAll => {
            format!(
                "wakes {}",
                threads((0..automaton.threads()).filter(|t| event.woke >> t & 1 == 1))
            )
        }
        Kind::Allocate => format!("allocates box{}", block(reply.value as usize)),
        Kind::Free => format!("frees box{}", block(op.address)),
        Kind::Await | Kind::AwaitOne | Kind::Commit => primitives::action(automaton, names, event),
        Kind::Choose if op.words.length > 0 => text(op.words),
        Kind::Choose => format!("calls {}", text(automaton.node(event.next).way.name)),
        Kind::Borrow | Kind::Read => format!("reads {}", names.plain(automaton, op)),
        Kind::Write | Kind::Record => format!("writes {}", names.plain(automaton, op)),
        Kind::Retire => format!("drops {}", names.plain(automaton, op)),
        Kind::Survey => "goes on".to_owned(),
        Kind::Load => {
            let source = if event.buffered { " from its buffer" } else { "" };
            format!("reads {name} = {}{source}", value(reply.value))
        }
        Kind::Store => {
            let verb = if event.buffered { "buffers" } else { "writes" };
            format!("{verb} {name} = {}", value(event.wrote.map_or(op.operand, |wrote| wrote.1)))
        }
        Kind::Swap
        | Kind::Add
        | Kind::Sub
        | Kind::And
        | Kind::Nand
        | Kind::Or
        | Kind::Xor
        | Kind::Max
        | Kind::Min
        | Kind::Cas
        | Kind::WeakCas => match event.wrote {
            None if reply.spurious => format!("fails to change {name}, for no reason"),
            None => format!("fails to change {name}: finds {}", value(reply.value)),
            Some((_, new)) if new == reply.value => {
                format!("finds {name} = {}, and leaves it so", value(new))
            }
            Some((_, new)) => format!("changes {name}: {} → {}", value(reply.value), value(new)),
        },
    }
}
