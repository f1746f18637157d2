//! Turns moves into steps that a reader can follow.

use engine::abi::{GIVES_UP, Kind, Op, Site};
use engine::automaton::{Action, Automaton, CellId};
use engine::explore::replay::Replayed;
use engine::machine::state::{Event, Halt, Move, MoveKind};

use super::names::{Names, text, threads};
use super::primitives;
use crate::findings::{Failure, Finding, Schedule, Step};

pub fn schedule(automaton: &Automaton, names: &Names, run: &Replayed) -> Schedule {
    let trace = run.events.iter().map(|event| step(automaton, names, event));
    Schedule { trace: trace.collect(), loop_start: run.loop_start }
}

/// The finding for a schedule whose last event races.
pub fn race(
    automaton: &Automaton,
    names: &Names,
    mut schedule: Schedule,
    last: &Event,
) -> Option<Finding> {
    let [first, second] = last.race?.map(|node| {
        let thread = automaton.node(node).thread;
        let access = primitives::access(automaton, names, node);
        if node != last.node {
            let next = step(automaton, names, &Event::new(Move::step(thread), node));
            schedule.trace.push(Step { action: format!("is about to {access}"), ..next });
        }
        let line = names.line(automaton.site(node).unwrap_or_default());
        format!("thread {thread} can {access} ({line})")
    });
    let summary = format!("Data race: {first} at the same moment as {second}.");
    Some(Finding::violated(Failure::DataRace, summary, schedule))
}

fn verb(message: &str) -> &'static str {
    if message.starts_with(GIVES_UP) { "fails" } else { "panics" }
}

/// The step in which a thread panics, or ends the program with a failure.
pub fn fault(names: &Names, thread: usize, site: Site, message: &str) -> Step {
    Step { thread, action: format!("{}: {message}", verb(message)), place: names.place(site) }
}

/// The finding for a schedule after which the move `by` comes to `halt`.
pub fn panic(names: &Names, mut schedule: Schedule, by: Move, halt: Halt) -> Option<Finding> {
    let (thread, Halt::Fault(site, message)) = (usize::from(by.thread), halt) else { return None };
    let (verb, line) = (verb(&message), names.line(site));
    schedule.trace.push(fault(names, thread, site, &message));
    let summary = format!("Thread {thread} {verb} at {line}: {}.", message.trim_end_matches('.'));
    Some(Finding::violated(Failure::Panic, summary, schedule))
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

fn action(automaton: &Automaton, names: &Names, event: &Event) -> String {
    if let (MoveKind::Drain, Some((cell, bits))) = (event.by.kind, event.wrote) {
        let (name, value) = (names.cell(automaton, cell), names.value(automaton, cell, bits));
        return format!("drains {name} = {value} to memory");
    }
    let node = automaton.node(event.node);
    match node.action {
        Action::Op(op, cell) if event.reply.is_none() && event.by.kind == MoveKind::Step => {
            primitives::words(automaton, names, &op, cell)
        }
        _ if event.reply.is_none() => "wakes for no reason".to_owned(),
        Action::Op(op, cell) => operation(automaton, names, event, &op, cell),
        Action::Enter if node.method.mode.shared => {
            "enters the critical section, to read".to_owned()
        }
        Action::Enter => "enters the critical section".to_owned(),
        Action::Leave => "leaves the critical section".to_owned(),
        Action::Finished(_) | Action::Panic(..) | Action::Endless(_) | Action::TooDeep(_) => {
            "goes no further".to_owned()
        }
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
            let woken = (0..automaton.threads()).filter(|thread| event.woke >> thread & 1 == 1);
            format!("wakes {}", threads(woken))
        }
        Kind::Allocate => format!("allocates box{}", block(reply.value as usize)),
        Kind::Free => format!("frees box{}", block(op.address)),
        Kind::Await | Kind::Commit => primitives::action(automaton, names, event),
        Kind::Choose if op.words.length > 0 => text(op.words),
        Kind::Choose => format!("calls {}", text(automaton.node(event.next).method.name)),
        Kind::Borrow if op.is_a_mention() => "uses a variable".to_owned(),
        Kind::Borrow | Kind::Read => format!("reads {}", names.plain(automaton, op)),
        Kind::Write | Kind::Record => format!("writes {}", names.plain(automaton, op)),
        Kind::Retire => format!("drops {}", names.plain(automaton, op)),
        Kind::Survey | Kind::Post | Kind::Collect => "goes on".to_owned(),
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
