//! Compares the explorer with a naive search on seeded random locks.
//!
//! The naive side shares nothing with it but the locks. It keeps explicit program counters, and
//! decides liveness from plain reachability instead of from components.

use std::collections::{BTreeSet, HashMap, VecDeque};

use super::bypass;
use super::graph::Graph;
use super::liveness::{self, Victim};
use crate::abi::{Kind, Op, Order, Reply, Site};
use crate::automaton::Automaton;
use crate::automaton::scripted::{Next, Routine, Script, Scripted};
use crate::clock::Clock;
use crate::code::Shape;
use crate::machine::plan::{Memory, Plan};
use crate::machine::run::Run;

/// An access to one of three cells. If it reads 1, the code goes on at `jump`.
#[derive(Clone, Copy, Debug)]
struct Instruction {
    kind: Kind,
    cell: usize,
    operand: u64,
    jump: usize,
}

/// Each thread's entry code and exit code.
#[derive(Clone, Debug)]
struct RandomLock(Vec<[Vec<Instruction>; 2]>);

impl RandomLock {
    fn new(seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut code = |kinds: &[Kind], longest| {
            let length = random.usize(1..=longest);
            let instruction = |_| Instruction {
                kind: kinds[random.usize(..kinds.len())],
                cell: random.usize(..3),
                operand: random.u64(..2),
                jump: random.usize(..=length),
            };
            (0..length).map(instruction).collect::<Vec<_>>()
        };
        let (entry, exit) =
            (code(&[Kind::Load, Kind::Store, Kind::Swap], 4), code(&[Kind::Store], 2));
        // Thread 1 runs the same code with cells 0 and 1 exchanged, as in a lock with a flag each.
        let mirror = |code: &[Instruction]| {
            code.iter().map(|&i| Instruction { cell: [1, 0, 2][i.cell], ..i }).collect()
        };
        Self(vec![[entry.clone(), exit.clone()], [mirror(&entry), mirror(&exit)]])
    }
}

impl Script for RandomLock {
    fn run(&self, thread: usize, part: Routine, replies: &[Reply]) -> Next {
        let mut replies = replies.iter();
        let mut at = 0;
        while let Some(&Instruction { kind, cell, operand, jump }) =
            self.0[thread][usize::from(part == Routine::Release)].get(at)
        {
            let site = Site { file: 0, line: at as u32 + 1, column: 0 };
            let op = Op {
                address: 8 + 8 * cell,
                operand,
                order: Order::Relaxed,
                ..Op::bare(kind, site)
            };
            let Some(reply) = replies.next() else {
                return Next::Op(op, [at as u64, 1]);
            };
            at = if reply.value == 1 { jump } else { at + 1 };
        }
        Next::Returned(0)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum At {
    Remainder,
    Entry(usize),
    Critical,
    Exit(usize),
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Shared {
    cells: [u64; 3],
    buffers: [Vec<(usize, u64)>; 2],
}

struct Naive {
    states: Vec<([At; 2], Shared)>,
    /// From, to, the thread, and whether it enters.
    edges: Vec<(usize, usize, usize, bool)>,
}

fn step(
    lock: &RandomLock,
    thread: usize,
    at: At,
    shared: &mut Shared,
    memory: Memory,
) -> Option<At> {
    let [entry, exit] = &lock.0[thread];
    let (instruction, index) = match at {
        At::Entry(index) if index == entry.len() => return Some(At::Critical),
        At::Critical => return Some(At::Exit(0)),
        At::Remainder => (entry[0], 0),
        At::Entry(index) => (entry[index], index),
        At::Exit(index) => (exit[index], index),
    };
    let Instruction { kind, cell, operand, jump } = instruction;
    let buffer = &mut shared.buffers[thread];
    let old =
        buffer.iter().rfind(|entry| entry.0 == cell).map_or(shared.cells[cell], |entry| entry.1);
    match (kind, memory) {
        (Kind::Load, _) => {}
        (Kind::Store, Memory::Tso) if buffer.len() < 4 => buffer.push((cell, operand)),
        _ if buffer.is_empty() => shared.cells[cell] = operand,
        _ => return None,
    }
    let next = if kind != Kind::Store && old == 1 { jump } else { index + 1 };
    Some(match at {
        At::Exit(_) if next == exit.len() => At::Remainder,
        At::Exit(_) => At::Exit(next),
        _ => At::Entry(next),
    })
}

impl Naive {
    fn new(lock: &RandomLock, memory: Memory) -> Self {
        let mut this =
            Self { states: vec![([At::Remainder; 2], Shared::default())], edges: Vec::new() };
        let mut known = HashMap::from([(this.states[0].clone(), 0)]);
        let mut stack = vec![0];
        while let Some(from) = stack.pop() {
            for (thread, drains) in [(0, false), (1, false), (0, true), (1, true)] {
                let (mut at, mut shared) = this.states[from].clone();
                if !drains {
                    let Some(next) = step(lock, thread, at[thread], &mut shared, memory) else {
                        continue;
                    };
                    at[thread] = next;
                } else if shared.buffers[thread].is_empty() {
                    continue;
                } else {
                    let (cell, value) = shared.buffers[thread].remove(0);
                    shared.cells[cell] = value;
                }
                let to = *known.entry((at, shared.clone())).or_insert_with(|| {
                    stack.push(this.states.len());
                    this.states.push((at, shared));
                    this.states.len() - 1
                });
                this.edges.push((from, to, thread, !drains && at[thread] == At::Critical));
            }
        }
        this
    }

    fn distance_to_collision(&self) -> Option<usize> {
        let mut successors = vec![Vec::new(); self.states.len()];
        self.edges.iter().for_each(|edge| successors[edge.0].push(edge.1));
        let (mut queue, mut seen) = (VecDeque::from([(0, 0)]), BTreeSet::from([0]));
        while let Some((state, distance)) = queue.pop_front() {
            if self.states[state].0 == [At::Critical; 2] {
                return Some(distance);
            }
            queue.extend(
                successors[state]
                    .iter()
                    .filter(|&&to| seen.insert(to))
                    .map(|&to| (to, distance + 1)),
            );
        }
        None
    }

    /// Whether some state can be come back to, with `waiter` waiting, nobody in `barred` entering,
    /// and every thread outside its remainder moving.
    fn has_fair_loop(&self, waiter: usize, barred: &[usize]) -> bool {
        let mut successors = vec![Vec::new(); self.states.len()];
        for &(from, to, thread, _) in
            self.edges.iter().filter(|edge| !(edge.3 && barred.contains(&edge.2)))
        {
            successors[from].push((to, thread));
        }
        (0..self.states.len())
            .filter(|&start| matches!(self.states[start].0[waiter], At::Entry(_)))
            .any(|start| {
                let (mut stack, mut seen) = (
                    vec![(start, self.states[start].0.map(|at| at == At::Remainder))],
                    BTreeSet::new(),
                );
                while let Some((state, moved)) = stack.pop() {
                    for &(to, thread) in &successors[state] {
                        let moved = [moved[0] || thread == 0, moved[1] || thread == 1];
                        stack.extend(seen.insert((to, moved)).then_some((to, moved)));
                    }
                }
                seen.contains(&(start, [true; 2]))
            })
    }

    /// The most entries by the other thread during one wait, counting up to `cap`.
    fn bypass(&self, cap: u32) -> u32 {
        let waits =
            |state: usize, thread: usize| matches!(self.states[state].0[thread], At::Entry(_));
        let count = |waiter| {
            let mut most = vec![0; self.states.len()];
            loop {
                let before = most.clone();
                for &(from, to, _, enters) in
                    self.edges.iter().filter(|edge| waits(edge.0, waiter) && waits(edge.1, waiter))
                {
                    most[to] = most[to].max(most[from] + u32::from(enters)).min(cap);
                }
                if most == before {
                    return most.into_iter().max().unwrap_or(0);
                }
            }
        };
        count(0).max(count(1))
    }
}

#[test]
fn the_search_agrees_with_a_naive_one() {
    let clock = Clock::stopped();
    let mut kinds = BTreeSet::new();
    for seed in 0..1500 {
        let lock = RandomLock::new(seed);
        let mut automaton =
            Automaton::new(Scripted::new(lock.clone(), Shape::Lock), Shape::Lock, 2, &[]);
        for memory in [Memory::Sc, Memory::Tso].into_iter().take(if seed < 40 { 2 } else { 1 }) {
            let naive = Naive::new(&lock, memory);
            let graph = Graph::search(&mut automaton, Plan::exact(memory), &clock);
            assert_eq!(graph.len(), naive.states.len(), "{lock:?}");
            let stem = graph.collision.map(|at| graph.stem(at));
            assert_eq!(stem.as_ref().map(Vec::len), naive.distance_to_collision(), "{lock:?}");
            if memory == Memory::Tso {
                continue;
            }
            let stalls = liveness::find(&graph, Victim::Everyone).is_some();
            assert_eq!(
                stalls,
                (0..2).any(|waiter| naive.has_fair_loop(waiter, &[0, 1])),
                "{lock:?}"
            );
            let starves = liveness::find(&graph, Victim::Acquiring(0));
            assert_eq!(starves.is_some(), naive.has_fair_loop(0, &[0]), "{lock:?}");
            if let Some(lasso) = &starves {
                let mut run = Run::new(&automaton, memory);
                graph
                    .stem(lasso.at)
                    .iter()
                    .for_each(|edge| _ = run.step(&mut automaton, edge.by).unwrap());
                let start = run.state.clone();
                lasso.cycle.iter().for_each(|edge| _ = run.step(&mut automaton, edge.by).unwrap());
                assert_eq!(run.state, start, "{lock:?}");
            }
            let counts = bypass::measure(&graph, &graph.past_doorway(&automaton));
            assert_eq!(counts.from_start.min(12), naive.bypass(12), "{lock:?}");
            kinds.insert((stem.is_some(), stalls, starves.is_some()));
        }
    }
    // The sample means little unless it has locks that pass and fail in different ways.
    assert!(kinds.len() >= 5, "{kinds:?}");
}
