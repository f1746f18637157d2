//! The optimistic tree. The shim's `Arc` reports a node that is read too early or freed too soon.

use std::rc::Rc;
use std::thread;

use crate::compare_and_swap::tree::Tree;
use crate::model::{Failure, MODEL, Model, test_of};

fn an_insert_races_a_rebalance() {
    let counted = Rc::new(());
    let key = |number: u8| (number, counted.clone());
    let tree = Tree::new();
    assert!(tree.insert(key(1)) && tree.insert(key(2)));
    thread::scope(|scope| {
        scope.spawn(|| assert!(tree.insert(key(3))));
        tree.rebalance();
        assert!(tree.contains(&key(2)));
    });
    assert_eq!(tree.keys(), [1, 2, 3].map(key));
    drop(tree);
    assert_eq!(Rc::strong_count(&counted), 1, "a key was leaked");
}

/// One searcher is about to tidy up when the other comes in, and the inserter then retires the
/// version that the newcomer is reading.
fn an_insert_races_two_searches() {
    let tree = Tree::new();
    assert!(tree.insert(1));
    thread::scope(|scope| {
        scope.spawn(|| assert!(tree.contains(&1)));
        scope.spawn(|| assert!(tree.contains(&1)));
        assert!(tree.insert(2));
    });
}

fn no_insert_is_lost_and_no_key_is_leaked() {
    MODEL.passes("two threads", an_insert_races_a_rebalance);
}

fn no_version_is_freed_while_a_newcomer_reads_it() {
    MODEL.passes("three threads", an_insert_races_two_searches);
}

fn it_takes_three_threads_to_need_the_second_count() {
    let always_alone = Model { zeroed_line: Some("let alone ="), ..MODEL };
    always_alone.passes("two threads", an_insert_races_a_rebalance);
    always_alone.fails("three threads", Failure::DataRace, an_insert_races_two_searches);
}

fn publishing_and_leaving_need_their_orderings() {
    for line in ["self.root.compare_exchange(", "visitors.fetch_sub("] {
        MODEL.relaxing(line).fails(line, Failure::DataRace, an_insert_races_a_rebalance);
    }
}

pub fn tests() -> Vec<libtest_mimic::Trial> {
    let tests = crate::named![
        no_insert_is_lost_and_no_key_is_leaked,
        no_version_is_freed_while_a_newcomer_reads_it,
        it_takes_three_threads_to_need_the_second_count,
        publishing_and_leaving_need_their_orderings,
    ];
    tests.map(|(name, test)| test_of("compare_and_swap/tree.rs", name, test)).into()
}
