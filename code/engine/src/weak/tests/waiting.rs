//! Compares the search with a naive enumeration on seeded random programs that wait.
//!
//! The naive side knows no loops. A wait that ends is its last round alone. A wait that does not
//! end is left out with all that follows it, and its variable's last value must not be the one
//! that it waits for.

use std::collections::BTreeSet;

use super::naive::{each_list, enumerate, random_program};
use super::straight::{Straight, awaited, is_awaited, passes};
use crate::abi::{Kind, Op};

/// The last `count` digits of `number`, in order.
fn digits(number: u64, count: usize) -> impl Iterator<Item = u64> {
    (0..count as u32).rev().map(move |place| number / 10_u64.pow(place) % 10)
}

fn naive_outcomes(program: &Straight) -> BTreeSet<Vec<u64>> {
    let mut outcomes = BTreeSet::new();
    let lengths: Vec<_> = program.0.iter().map(|ops| ops.len() + 1).collect();
    each_list(&lengths, &mut Vec::new(), &mut |ends| {
        let waits: Vec<&Op> =
            program.0.iter().zip(ends).filter_map(|(ops, &end)| ops.get(end)).collect();
        if !waits.iter().all(|op| is_awaited(op)) {
            return;
        }
        let cut =
            Straight(program.0.iter().zip(ends).map(|(ops, &end)| ops[..end].to_vec()).collect());
        for results in enumerate(&cut) {
            let got_there = cut.0.iter().zip(&results).all(|(ops, &result)| {
                let reads: Vec<_> = ops.iter().filter(|op| op.reads()).collect();
                reads.iter().zip(digits(result, reads.len())).all(|(op, digit)| passes(op, digit))
            });
            let last_value = |address| {
                let all = cut.addresses();
                let mut values = all.iter().zip(digits(results[cut.0.len()], all.len()));
                values.find(|found| *found.0 == address).map_or(0, |found| found.1)
            };
            if got_there && waits.iter().all(|op| last_value(op.address) != op.expected) {
                outcomes.insert(if waits.is_empty() { results } else { Vec::new() });
            }
        }
    });
    outcomes
}

#[test]
fn waits_end_or_last_for_ever_as_the_axioms_say() {
    let mut kinds = [0; 3];
    for seed in 1000..1400 {
        let mut program = random_program(seed);
        let mut random = fastrand::Rng::with_seed(!seed);
        for op in program.0.iter_mut().flatten() {
            op.operand %= 2;
            if matches!(op.kind, Kind::Load | Kind::Cas | Kind::WeakCas) && random.usize(..3) > 0 {
                *op = awaited(*op);
            }
        }
        let outcomes = program.outcomes();
        assert_eq!(outcomes, naive_outcomes(&program), "seed {seed}: {program:?}");
        let stuck = outcomes.contains(&Vec::new());
        kinds[usize::from(stuck) + usize::from(stuck && outcomes.len() == 1)] += 1;
    }
    assert!(kinds.iter().all(|&count| count >= 30), "never, sometimes and always stuck: {kinds:?}");
}
