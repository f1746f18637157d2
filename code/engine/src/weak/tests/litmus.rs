//! Litmus tests with all their outcomes.
//!
//! In `litmus.tsv`, threads are parted by `|`. `sc` has the outcomes under sequential consistency,
//! and `rust_adds` the further ones that herd7 7.57 gives for RC11 with C++20's release sequences.
//! `load_buffering_adds` has those that the language allows and RC11 does not.

use std::collections::BTreeSet;

use super::straight::{Straight, op};
use crate::abi::{Kind, Op, Order};

fn parse(access: &str) -> Op {
    let words: Vec<_> = access.split_whitespace().collect();
    let [kind, arguments @ .., order] = &words[..] else { panic!("`{access}` is too short") };
    let kinds = [
        ("load", Kind::Load),
        ("store", Kind::Store),
        ("swap", Kind::Swap),
        ("add", Kind::Add),
        ("fence", Kind::Fence),
    ];
    let orders = [
        ("rlx", Order::Relaxed),
        ("acq", Order::Acquire),
        ("rel", Order::Release),
        ("ar", Order::AcqRel),
        ("sc", Order::SeqCst),
    ];
    op(
        kinds.iter().find(|known| known.0 == *kind).unwrap().1,
        arguments.first().map_or(0, |name| name.as_bytes()[0].into()),
        arguments.get(1).map_or(0, |operand| operand.parse().unwrap()),
        orders.iter().find(|known| known.0 == *order).unwrap().1,
    )
}

#[test]
fn every_litmus_test_has_exactly_its_outcomes() {
    let rows: Vec<Vec<_>> =
        include_str!("litmus.tsv").lines().skip(1).map(|row| row.split('\t').collect()).collect();
    assert_eq!(rows.len(), 200);
    for row in rows {
        let program = Straight(
            row[1].split('|').map(|thread| thread.split(',').map(parse).collect()).collect(),
        );
        let numbers = |outcome: &str| {
            outcome.split([',', ';']).map(|number| number.parse().unwrap()).collect()
        };
        let expected: BTreeSet<Vec<u64>> =
            row[2].split_whitespace().chain(row[3].split_whitespace()).map(numbers).collect();
        assert_eq!(program.outcomes(), expected, "{}: {}", row[0], row[1]);
    }
}
