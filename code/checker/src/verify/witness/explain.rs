//! Says in words what went wrong in an execution, and what would fix it.

use engine::abi::{Kind, Type};
use engine::automaton::Automaton;
use engine::weak::event::{Mode, THREADS, WeakEvent};
use engine::weak::request::{Orderings, Variable};
use engine::weak::witness::{WeakEnding, Witness};

use super::execution::Shown;
use super::names::{Names, threads};
use super::stall;
use crate::findings::{Advice, Cause, Failure, Finding, Step};
use crate::verify::witness::advice::Change;

/// The finding for a witness of a failure.
pub fn finding(
    automaton: &mut Automaton,
    names: &Names,
    witness: &Witness,
    changes: &[Change],
) -> Finding {
    let shown = Shown::new(automaton, names, witness, changes);
    let (kind, what) = failure(&shown);
    let sentences =
        [Some(what), missing_link(&shown), disorder(&shown, changes), remedy(names, changes)];
    let summary = sentences.into_iter().flatten().collect::<Vec<_>>().join(" ");
    let advice = |change: &Change| {
        let (place, operation) =
            (names.place(change.from.site)?, method(change.from.kind).to_owned());
        let nth = names.nth_call(change.from.site, &operation);
        Some(Advice { place, operation, nth, from: spelt(&change.from), to: spelt(&change.to) })
    };
    let mut finding = Finding::violated(kind, summary, shown.schedule());
    finding.advice = changes.iter().filter_map(advice).collect();
    finding.causes = vec![Cause {
        cause: "This failure needs Rust's orderings. It does not show if each step is seen by all threads at once, so a test may never meet it.".into(),
        help: match changes {
            [] => "Learn that data is ready only from an Acquire load of a Release store, a lock that was taken, or a `join`.",
            _ => "Make the change of ordering that is named above.",
        }.into(),
    }];
    finding.execution = Some(shown.into_execution());
    finding
}

fn failure(shown: &Shown<'_>) -> (Failure, String) {
    if let Some([first, second]) = shown.execution.race {
        let what = if shown.variable(first) == Some(Variable::Protected) {
            let [one, other] = [first, second].map(|row| shown.thread(row));
            format!(
                "The critical sections of thread {one} and thread {other} race on the protected data"
            )
        } else {
            let [one, other] = [first, second].map(|row| access(shown, row));
            format!("There is a data race between {one} and {other}")
        };
        return (Failure::DataRace, format!("{what}: neither happens before the other."));
    } else if let Some(Step { thread, action, .. }) = shown.panic() {
        let what = format!("With values that the orderings allow, thread {thread} {action}.");
        return (Failure::Panic, what);
    }
    let witness = shown.witness;
    let WeakEnding::Stuck { loop_start, waiting } = witness.ending else {
        unreachable!("a race has its rows, a panic has its step, and returning is no failure")
    };
    let among = |mask: u8| threads((0..THREADS).filter(|thread| mask >> thread & 1 == 1));
    let parks = |thread: usize| {
        let op = witness.threads.nodes[thread].and_then(|node| shown.automaton.node(node).op());
        op.is_some_and(|op| op.kind == Kind::Park || op.ty == Type::Condvar)
    };
    let asleep =
        (0..THREADS).fold(witness.threads.asleep, |mask, t| mask | u8::from(parks(t)) << t);
    let mut looped = (loop_start..witness.steps.len()).flat_map(|step| witness.events_of(step));
    let (kind, who, what) = if looped.any(WeakEvent::has_effect) {
        (Failure::Livelock, waiting, "keep taking steps for ever without finishing")
    } else if asleep != 0 {
        (Failure::LostWakeup, asleep, "sleep for ever")
    } else {
        (Failure::Deadlock, waiting, "wait for ever, even once every store has been seen")
    };
    (kind, stall::summary(kind, &format!("{} can {what}", among(who))))
}

/// Such as ``thread 1's read of `held` at line 19 (Acquire)``.
fn access(shown: &Shown<'_>, row: usize) -> String {
    let (thread, op) = (shown.thread(row), shown.op(row));
    let line = op.map(|op| format!(" at {}", shown.names.line(op.site))).unwrap_or_default();
    if let Some(op) = op.filter(|op| op.is_plain_access() && op.kind != Kind::Free) {
        let what = match op.kind {
            Kind::Write => "write to",
            Kind::Retire => "dropping of",
            _ => "read of",
        };
        let name = shown.names.plain(shown.automaton, &op);
        return format!("thread {thread}'s {what} `{name}`{line}");
    }
    let (Some(event), Some(Variable::Cell(cell))) = (shown.access(row), shown.variable(row)) else {
        return format!("thread {thread}'s step {}{line}", row + 1);
    };
    let name = shown.names.cell(shown.automaton, cell);
    let what = match op.map(|op| op.kind) {
        Some(Kind::Allocate) => "allocation of a box".to_owned(),
        Some(Kind::Free) => "freeing of a box".to_owned(),
        Some(Kind::Wait) => format!("wait on `{name}`"),
        _ if !event.writes() => format!("read of `{name}`"),
        _ if event.label.reads => format!("update of `{name}`"),
        _ => format!("write to `{name}`"),
    };
    let order = match event.label.mode {
        Mode::Atomic(order) if op.is_some_and(|op| op.is_access()) => format!(" ({order:?})"),
        Mode::Atomic(_) | Mode::Plain | Mode::Fence(_) => String::new(),
    };
    format!("thread {thread}'s {what}{line}{order}")
}

fn missing_link(shown: &Shown<'_>) -> Option<String> {
    let [write, read] = shown.execution.missing_link?;
    Some(format!(
        "A link is missing: {} takes its value from {}, but the two do not synchronise.",
        access(shown, read),
        access(shown, write)
    ))
}

/// The step that best shows how the execution differs from one step at a time.
fn disorder(shown: &Shown<'_>, changes: &[Change]) -> Option<String> {
    let is_changed =
        |row| shown.op(row).is_some_and(|op| changes.iter().any(|change| change.from.is_for(&op)));
    let events = shown.execution.events.iter().enumerate();
    let late = events.filter_map(|(row, it)| Some((row, it.misses.or(it.overwritten_by)?)));
    let (row, newer) = late.max_by_key(|&(row, newer)| is_changed(row) || is_changed(newer))?;
    let (late, newer) = (access(shown, row), access(shown, newer));
    Some(match shown.execution.events[row].misses {
        Some(_) => format!("Nothing obliges {late} to see {newer}."),
        None => format!("Nothing keeps {late} from being overwritten by {newer}."),
    })
}

fn remedy(names: &Names, changes: &[Change]) -> Option<String> {
    let one = |change: &Change| {
        let Orderings { site, kind, .. } = change.to;
        let to = spelt(&change.to);
        let to = if to.contains(',') { format!("({to})") } else { to };
        let (method, line) = (method(kind), names.line(site));
        match names.nth_call(site, method) {
            None => format!("the `{method}` at {line} {to}"),
            Some(nth @ 1..=3) => {
                format!("the {} `{method}` at {line} {to}", ["first", "second", "third"][nth - 1])
            }
            Some(nth) => format!("`{method}` number {nth} at {line} {to}"),
        }
    };
    let all: Vec<_> = changes.iter().map(one).collect();
    let (last, rest) = all.split_last()?;
    let (list, those) = match rest {
        [] => (last.clone(), "that change"),
        _ => (format!("{} and {last}", rest.join(", ")), "those changes"),
    };
    Some(format!("Make {list}: with {those}, the same search finds nothing."))
}

fn spelt(orderings: &Orderings) -> String {
    if matches!(orderings.kind, Kind::Cas | Kind::WeakCas) {
        format!("{:?}, {:?}", orderings.order, orderings.failure)
    } else {
        format!("{:?}", orderings.order)
    }
}

fn method(kind: Kind) -> &'static str {
    const METHODS: [(Kind, &str); 14] = [
        (Kind::Load, "load"),
        (Kind::Store, "store"),
        (Kind::Swap, "swap"),
        (Kind::Add, "fetch_add"),
        (Kind::Sub, "fetch_sub"),
        (Kind::And, "fetch_and"),
        (Kind::Nand, "fetch_nand"),
        (Kind::Or, "fetch_or"),
        (Kind::Xor, "fetch_xor"),
        (Kind::Max, "fetch_max"),
        (Kind::Min, "fetch_min"),
        (Kind::Cas, "compare_exchange"),
        (Kind::WeakCas, "compare_exchange_weak"),
        (Kind::Fence, "fence"),
    ];
    METHODS.iter().find(|method| method.0 == kind).map_or("operation", |method| method.1)
}
