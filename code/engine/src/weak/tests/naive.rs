//! Compares the search with the axioms themselves, on seeded random programs.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::straight::{Straight, append, op};
use crate::abi::{Kind, Op, Order, Reply};
use crate::weak::axioms::is_consistent;
use crate::weak::event::{Label, Mode, WeakEvent};
use crate::weak::graph::ExecutionGraph;
use crate::weak::psc::Psc;

fn random_order(random: &mut Rng, kind: Kind) -> Order {
    use Order::{AcqRel, Acquire, Relaxed, Release, SeqCst};
    let orders: &[Order] = match kind {
        Kind::Load => &[Relaxed, Acquire, SeqCst],
        Kind::Store => &[Relaxed, Release, SeqCst],
        Kind::Fence => &[Acquire, Release, AcqRel, SeqCst, SeqCst, SeqCst],
        _ => &[Relaxed, Acquire, Release, AcqRel, SeqCst],
    };
    orders[random.usize(..orders.len())]
}

pub(crate) fn random_program(seed: u64) -> Straight {
    use Kind::{Cas, Fence, Load, Or, Store, Swap, WeakCas};
    let mut random = Rng::with_seed(seed);
    let mut threads = vec![Vec::new(); random.usize(2..=3)];
    for index in 0..random.usize(4..=6) {
        let kind =
            random.choice([Load, Load, Load, Store, Store, Store, Swap, Or, Cas, WeakCas]).unwrap();
        let count = threads.len();
        let thread: &mut Vec<Op> = &mut threads[index % count];
        if !thread.is_empty() && random.usize(..4) == 0 {
            thread.push(op(Fence, 0, 0, random_order(&mut random, Fence)));
        }
        let (variable, operand) = (random.usize(..2), random.u64(..4));
        let access = op(kind, variable, operand, random_order(&mut random, kind));
        thread.push(Op {
            expected: random.u64(..2),
            failure: random_order(&mut random, Load),
            ..access
        });
    }
    Straight(threads)
}

/// Calls `visit` with every list whose `n`th number is below `limits[n]`.
pub(crate) fn each_list(limits: &[usize], list: &mut Vec<usize>, visit: &mut dyn FnMut(&[usize])) {
    let Some(&limit) = limits.get(list.len()) else { return visit(list) };
    for number in 0..limit {
        list.push(number);
        each_list(limits, list, visit);
        list.pop();
    }
}

/// Guesses which compare-and-swaps fail, every modification order and every source, and keeps the
/// guesses whose values add up and that the axioms allow.
pub fn enumerate(program: &Straight) -> BTreeSet<Vec<u64>> {
    let places = program
        .0
        .iter()
        .enumerate()
        .flat_map(|(thread, ops)| (0..).zip(ops).map(move |(index, op)| (thread, index, *op)));
    let places: Vec<(usize, u32, Op)> = places.collect();
    let can_fail: Vec<_> = places
        .iter()
        .map(|place| 1 + usize::from(matches!(place.2.kind, Kind::Cas | Kind::WeakCas)))
        .collect();
    let mut outcomes = BTreeSet::new();
    each_list(&can_fail, &mut Vec::new(), &mut |fails| {
        let event = |(&(thread, index, op), &fails): (&(usize, u32, Op), &usize)| {
            let order = if fails == 1 { op.failure } else { op.order };
            let label = Label {
                mode: if op.is_access() { Mode::Atomic(order) } else { Mode::Fence(order) },
                location: op.is_access().then_some(op.address as u32),
                block: None,
                reads: op.reads(),
                written: (op.is_access() && op.kind != Kind::Load && fails == 0).then_some(0),
            };
            WeakEvent { label, thread, index, ..WeakEvent::default() }
        };
        let mut events: Vec<_> = places.iter().zip(fails).map(event).collect();
        let rivals = |event: &WeakEvent| {
            (0..)
                .zip(&events)
                .filter(|(_, other)| other.writes() && other.shares_location(event))
                .map(|found| found.0)
                .collect()
        };
        let writes: Vec<Vec<u32>> = events.iter().map(rivals).collect();
        let ranks: Vec<_> = events
            .iter()
            .zip(&writes)
            .map(|(event, all)| if event.writes() { all.len() } else { 1 })
            .collect();
        let sources: Vec<_> = events
            .iter()
            .zip(&writes)
            .map(|(event, all)| if event.label.reads { all.len() + 1 } else { 1 })
            .collect();
        each_list(&ranks, &mut Vec::new(), &mut |ranks| {
            let distinct = |all: &Vec<u32>| {
                all.iter().map(|&id| ranks[id as usize]).collect::<BTreeSet<_>>().len() == all.len()
            };
            if !writes.iter().all(distinct) {
                return;
            }
            each_list(&sources, &mut Vec::new(), &mut |sources| {
                for (id, event) in events.iter_mut().enumerate() {
                    event.rank = ranks[id] as u32 + 1;
                    event.source = sources[id].checked_sub(1).map(|nth| writes[id][nth]);
                }
                let outcome = evaluate(program, &places, &events)
                    .filter(|outcome| !outcomes.contains(outcome));
                outcomes.extend(outcome.filter(|_| is_consistent(&events)));
            });
        });
    });
    outcomes
}

/// The outcome of a guess, unless its values depend on themselves or contradict it.
fn evaluate(
    program: &Straight,
    places: &[(usize, u32, Op)],
    events: &[WeakEvent],
) -> Option<Vec<u64>> {
    let (mut found, mut written) = (vec![None; events.len()], vec![None; events.len()]);
    for _ in events {
        for (id, event) in events.iter().enumerate() {
            found[id] = event.source.map_or(Some(0), |source| written[source as usize]);
            written[id] = found[id].and_then(|old| places[id].2.written(old));
        }
    }
    let mut results = vec![0; program.0.len() + 1];
    for (id, (thread, _, op)) in places.iter().enumerate().filter(|(_, place)| place.2.reads()) {
        let spurious = written[id].is_some() != events[id].writes();
        if spurious && (op.kind != Kind::WeakCas || events[id].writes()) {
            return None;
        }
        results[*thread] = append(results[*thread], Reply { value: found[id]?, spurious });
    }
    for address in program.addresses() {
        let writes =
            (0..events.len()).filter(|&id| events[id].writes() && places[id].2.address == address);
        let value =
            writes.max_by_key(|&id| events[id].rank).map_or(Some(0), |last| written[last])?;
        results[program.0.len()] = 10 * results[program.0.len()] + value;
    }
    Some(results)
}

#[test]
fn the_search_finds_the_outcomes_that_the_axioms_allow() {
    let mut weak = 0;
    for seed in 0..400 {
        let program = random_program(seed);
        let outcomes = program.outcomes();
        assert_eq!(outcomes, enumerate(&program), "seed {seed}: {program:?}");
        let strongest = |op: &Op| Op { order: Order::SeqCst, failure: Order::SeqCst, ..*op };
        let strong =
            Straight(program.0.iter().map(|ops| ops.iter().map(strongest).collect()).collect());
        weak += usize::from(strong.outcomes() != outcomes);
    }
    assert!(weak >= 10, "only {weak} programs of the sample can tell Rust's orderings from SeqCst");
}

/// Longer executions than can be enumerated, with more threads, and with lists of sleepers.
#[test]
fn each_event_is_accepted_just_if_the_axioms_allow_it() {
    let mut refused_by_psc = 0;
    for seed in 0..1200 {
        let mut random = Rng::with_seed(seed);
        let (mut graph, mut psc, threads) =
            (ExecutionGraph::default(), Psc::default(), random.usize(2..=5));
        (0..4).for_each(|_| graph.add_location(0));
        for _ in 0..24 {
            let thread = random.usize(..threads);
            let kind = random
                .choice([
                    Kind::Load,
                    Kind::Load,
                    Kind::Store,
                    Kind::Store,
                    Kind::Swap,
                    Kind::Fence,
                    Kind::Wait,
                ])
                .unwrap();
            let order = if random.usize(..3) == 0 {
                Order::SeqCst
            } else {
                random_order(&mut random, kind)
            };
            let (mode, location) = match kind {
                Kind::Fence => (Mode::Fence(order), None),
                Kind::Wait => (Mode::Fence(Order::SeqCst), Some(3)),
                _ => (Mode::Atomic(order), Some(random.u32(..3))),
            };
            let writes =
                matches!(kind, Kind::Store | Kind::Swap) || kind == Kind::Wait && random.bool();
            let label = Label {
                mode,
                location,
                block: None,
                reads: location.is_some() && kind != Kind::Store,
                written: writes.then_some(1),
            };
            let after = location.map_or(0, |at| random.u32(..=graph.newest(at)));
            let coherent = location.is_none_or(|at| {
                after >= graph.oldest_visible(thread, at)
                    && (!writes || graph.can_follow(at, after))
            });
            graph.push(thread, label, after);
            let ordered = psc.push(&graph);
            assert_eq!(
                coherent && ordered,
                is_consistent(&graph.events),
                "seed {seed}: {:#?}",
                graph.events
            );
            refused_by_psc += usize::from(coherent && !ordered);
            if !(coherent && ordered) {
                psc.pop(&graph);
                graph.pop();
            }
        }
    }
    assert!(refused_by_psc > 200, "the order of SeqCst events refused only {refused_by_psc}");
}
