//! Compares reduced searches with plain ones, on seeded random locks that count their tries.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{LearningBudget, Reduction, Values};
use crate::abi::{Kind, Op, Order, Reply, Site};
use crate::automaton::scripted::{Next, Routine, Script, Scripted};
use crate::automaton::{Automaton, CellId};
use crate::clock::Clock;
use crate::code::Shape;
use crate::explore::bypass;
use crate::explore::graph::Graph;
use crate::explore::liveness::{self, Victim};
use crate::explore::replay::{self, Claim};
use crate::machine::plan::Memory;
use crate::machine::plan::Plan;

const TRIES: usize = 5;

#[derive(Clone, Copy, Debug)]
enum Then {
    Go(usize),
    /// Go to the first if there are tries left, and otherwise to the second with the count reset.
    Retry(usize, usize),
}

/// The number of the cell of which each thread has its own.
const PRIVATE: usize = 2;

/// An access to a cell, and what follows from each value that it can find.
#[derive(Clone, Copy, Debug)]
struct Instruction {
    kind: Kind,
    cell: usize,
    operand: u64,
    then: [Then; 3],
}

/// The entry code and the exit code.
#[derive(Clone, Debug)]
struct CountingLock([Vec<Instruction>; 2]);

impl CountingLock {
    fn new(seed: u64) -> Self {
        use Kind::*;
        let mut random = fastrand::Rng::with_seed(seed);
        let mut code = |kinds: &[Kind], length: usize| {
            let start = random.usize(..length.min(2));
            let retry = Then::Retry(start, random.usize(start + 1..=length));
            let instruction = |at: usize| Instruction {
                kind: kinds[random.usize(..kinds.len())],
                cell: [0, 0, 0, 0, 0, 0, 1, PRIVATE][random.usize(..8)],
                operand: random.u64(..3),
                then: std::array::from_fn(|_| match random.u8(..8) {
                    0..4 if (start..start + 2).contains(&at) => retry,
                    0..6 => Then::Go(at + 1),
                    6 => Then::Go(length),
                    _ => Then::Go(random.usize(..=length)),
                }),
            };
            (0..length).map(instruction).collect::<Vec<_>>()
        };
        let entry = code(&[Load, Load, Load, Swap, Cas, WeakCas, Store], 2 + seed as usize % 3);
        let mut exit = code(&[Store, Swap], 1);
        exit[0].then = [Then::Go(1); 3];
        exit.push(Instruction { kind: Store, cell: PRIVATE, operand: 1, then: [Then::Go(2); 3] });
        Self([entry, exit])
    }
}

impl Script for CountingLock {
    fn run(&self, thread: usize, part: Routine, replies: &[Reply]) -> Next {
        let mut replies = replies.iter();
        let (mut at, mut tries, mut last_read) = (0, 0, 0);
        while let Some(&Instruction { kind, cell, operand, then }) =
            self.0[usize::from(part == Routine::Release)].get(at)
        {
            let site = Site { file: 0, line: at as u32 + 1, column: 0 };
            let op = Op {
                address: 8 + 8 * if cell == PRIVATE { cell + thread } else { cell },
                operand,
                order: Order::Relaxed,
                ..Op::bare(kind, site)
            };
            let Some(reply) = replies.next() else {
                // The last value read makes no difference to the future, as in many a real digest.
                return Next::Op(op, [(at * TRIES + tries) as u64, last_read + 1]);
            };
            last_read = reply.value;
            (at, tries) = match then[if reply.spurious { 1 } else { reply.value as usize }] {
                Then::Go(next) => (next, tries),
                Then::Retry(again, _) if tries + 1 < TRIES => (again, tries + 1),
                Then::Retry(_, give_up) => (give_up, 0),
            };
        }
        Next::Returned(0)
    }
}

/// All the verdicts, after checking that each failure replays on the unreduced automata.
fn verdicts(automaton: &mut Automaton, graph: &Graph) -> (Vec<bool>, Option<(u32, u32)>) {
    let mut failures = vec![graph.collision.is_some()];
    if let Some(at) = graph.collision {
        let replayed = replay::path(automaton, graph, at);
        assert!(replayed.unwrap().run.state.has_collision(automaton));
    }
    if graph.plan().memory == Memory::Tso {
        return (failures, None);
    }
    for victim in [Victim::Everyone, Victim::Acquiring(0)] {
        let lasso = liveness::find(graph, victim);
        failures.push(lasso.is_some());
        if let Some(lasso) = lasso {
            assert!(replay::lasso(automaton, graph, &lasso, Claim::FairWait(victim)).is_some());
        }
    }
    let counts = bypass::measure(graph, &graph.past_doorway(automaton));
    (failures, Some((counts.from_start, counts.after_doorway)))
}

#[test]
fn a_reduced_search_gives_the_same_verdicts() {
    let clock = Clock::stopped();
    let (mut shortened, mut forgetful, mut kinds) = (0, 0, BTreeSet::new());
    for seed in 0..2000 {
        let lock = CountingLock::new(seed);
        let mut automaton =
            Automaton::new(Scripted::new(lock.clone(), Shape::Lock), Shape::Lock, 2, &[]);
        let memory = if seed % 10 == 0 { Memory::Tso } else { Memory::Sc };
        let plan = Plan { buffer_entries: 1, ..Plan::exact(memory) };
        let plain = Graph::search(&mut automaton, plan.clone(), &clock);
        let mut values = Values::default();
        values.extend(plain.machine.values_read(&automaton));
        let reduction =
            Arc::new(Reduction::new(&mut automaton, &values, LearningBudget::FULL, &clock));
        shortened += usize::from(reduction.shortens());
        forgetful += usize::from(!reduction.dead.is_empty());
        let reduced =
            Graph::search(&mut automaton, Plan { reduction: Some(reduction), ..plan }, &clock);
        assert!(!reduced.machine.outran_reduction, "{lock:?}");
        let expected = verdicts(&mut automaton, &plain);
        assert_eq!(verdicts(&mut automaton, &reduced), expected, "seed {seed}: {lock:?}");
        kinds.insert(expected.0);
    }
    // The sample means little unless spins are cut, in locks that pass and fail in different ways.
    assert!(
        shortened > 200 && forgetful > 50 && kinds.len() >= 6,
        "{shortened} {forgetful} {kinds:?}"
    );
}

#[test]
fn a_search_notices_a_value_that_the_reduction_has_not_seen() {
    let clock = Clock::stopped();
    let swap = |operand, then| vec![Instruction { kind: Kind::Swap, cell: 0, operand, then }];
    let lock = CountingLock([swap(1, [1, 0, 0].map(Then::Go)), swap(0, [Then::Go(1); 3])]);
    let mut automaton = Automaton::new(Scripted::new(lock, Shape::Lock), Shape::Lock, 2, &[]);
    let cell = automaton.cells.len() as CellId - 1;
    let mut values = Values::default();
    for outruns in [true, false] {
        let reduction =
            Some(Arc::new(Reduction::new(&mut automaton, &values, LearningBudget::FULL, &clock)));
        let graph =
            Graph::search(&mut automaton, Plan { reduction, ..Plan::exact(Memory::Sc) }, &clock);
        assert_eq!(graph.machine.outran_reduction, outruns);
        values.insert((cell, 1));
    }
}
