//! Programs with no branches but those of waiting loops, which need no compiler.

use std::collections::BTreeSet;

use crate::abi::{Kind, Op, Order, Reply, Site};
use crate::automaton::Automaton;
use crate::automaton::scripted::{Next, Routine, Script, Scripted};
use crate::clock::Clock;
use crate::code::Shape;
use crate::weak::axioms;
use crate::weak::deepen::{Query, Searcher};
use crate::weak::search::EVERY_OUTCOME;
use crate::weak::witness::Outcome;

/// Each thread's operations. A thread returns what it read, as digits, and `finally` returns the
/// variables' last values.
#[derive(Clone, Debug)]
pub struct Straight(pub Vec<Vec<Op>>);

pub fn op(kind: Kind, variable: usize, operand: u64, order: Order) -> Op {
    let address = if kind == Kind::Fence { 0 } else { 8 + 8 * variable };
    Op { address, operand, order, ..Op::bare(kind, Site::default()) }
}

/// Appends what a read found to a thread's result. A spurious failure shows as a 9.
pub(crate) fn append(result: u64, reply: Reply) -> u64 {
    10 * result + if reply.spurious { 9 } else { reply.value }
}

/// The load or compare-and-swap, made again and again until it finds what it expects.
pub(crate) fn awaited(op: Op) -> Op {
    Op { site: Site { line: 1, ..op.site }, ..op }
}

pub(crate) fn is_awaited(op: &Op) -> bool {
    op.site.line == 1
}

/// Whether a read's reply lets its thread go on.
pub fn passes(op: &Op, digit: u64) -> bool {
    !is_awaited(op) || digit == op.expected
}

impl Straight {
    pub fn addresses(&self) -> BTreeSet<usize> {
        self.0.iter().flatten().filter(|op| op.is_access()).map(|op| op.address).collect()
    }

    /// What the search finds: each thread's result, and then that of `finally`. `stuck` is empty.
    pub fn outcomes(&self) -> BTreeSet<Vec<u64>> {
        let mut automaton = Automaton::new(
            Scripted::new(self.clone(), Shape::Program),
            Shape::Program,
            self.0.len(),
            &[],
        );
        let clock = Clock::stopped();
        let answer = Searcher::new(&mut automaton, &clock).search(&Query::new(EVERY_OUTCOME));
        assert!(answer.coverage.is_ok_and(|coverage| coverage.rounds.is_none()), "{self:?}");
        let results = answer.witnesses.found.into_iter().map(|(outcome, witness)| {
            assert!(axioms::is_consistent(&witness.events), "{self:?}");
            assert_eq!(witness.layout().len(), witness.steps.len(), "{self:?}");
            match outcome {
                Outcome::Returned(results) => results,
                Outcome::Stuck => Vec::new(),
                Outcome::Race | Outcome::Panic => panic!("{outcome:?} in {self:?}"),
            }
        });
        results.collect()
    }
}

impl Script for Straight {
    fn run(&self, thread: usize, part: Routine, replies: &[Reply]) -> Next {
        let look = |address| Op { address, ..op(Kind::Load, 0, 0, Order::Relaxed) };
        let ops = if part == Routine::Finally {
            self.addresses().into_iter().map(look).collect()
        } else {
            self.0[thread].clone()
        };
        let (mut result, mut index, mut replies) = (0, 0, replies.iter());
        while let Some(&op) = ops.get(index) {
            let Some(&reply) = replies.next() else {
                return Next::Op(op, [result, index as u64 + 1]);
            };
            if passes(&op, append(0, reply)) {
                result = if op.reads() { append(result, reply) } else { result };
                index += 1;
            }
        }
        Next::Returned(result)
    }
}
