//! Locks that keep their state in a `Mutex`, where the number of values says little about depth.

use mutex_book_checker::findings::{Failure, Property::*};
use mutex_book_checker::{Count, Verdict};

use crate::hard_locks::{case, finding};

/// With this in a file, the checker goes by the bytes of a queue and not by its items.
const UNSAFE: &str = "unsafe impl Sync for Lock {}";

#[test]
#[ignore = "slow"]
fn a_queue_is_followed_through_all_its_values() {
    let found = finding(&case("tricky/queue_in_a_mutex"), 3, BoundedWaiting);
    assert_eq!(found.verdict, Verdict::Holds);
    assert!(!found.bound.unwrap().contains("values"));
    assert_eq!(found.bypass.unwrap().after_doorway, Count::AtMost(2));
}

#[test]
#[ignore = "slow"]
fn waking_one_of_a_line_can_wake_the_wrong_one() {
    for name in ["tricky/queue_in_a_mutex", "tricky/tickets_in_a_mutex"] {
        for extra in ["", UNSAFE] {
            let lock = case(name).replace("notify_all", "notify_one") + extra;
            assert_eq!(finding(&lock, 2, Progress).verdict, Verdict::Holds, "{name} {extra}");
            assert_eq!(
                finding(&lock, 3, Progress).kind,
                Some(Failure::LostWakeup),
                "{name} {extra}"
            );
        }
    }
}

#[test]
#[ignore = "slow"]
fn a_line_that_is_served_from_the_back_starves() {
    for extra in ["", UNSAFE] {
        let lock =
            case("tricky/queue_in_a_mutex").replace("pop_front()", "swap_remove_back(0)") + extra;
        assert_eq!(finding(&lock, 3, StarvationFreedom).kind, Some(Failure::Starvation), "{extra}");
    }
}

#[test]
#[ignore = "slow"]
fn a_failure_that_needs_a_full_line_is_found() {
    for extra in ["", UNSAFE] {
        let lock = case("tricky/queue_in_a_mutex")
            .replace("line[0] != me", "line[0] != me && line.len() < 3")
            + extra;
        assert_eq!(finding(&lock, 3, Exclusion).kind, Some(Failure::TwoInside), "{extra}");
    }
}

#[test]
#[ignore = "slow"]
fn a_bound_on_values_that_branch_is_stated_in_entries() {
    let bound = finding(&case("tricky/tickets_in_a_mutex"), 3, Exclusion).bound.unwrap();
    let entries = bound.split_once("last for ").unwrap().1.trim_end_matches(" entries");
    assert!(entries.parse::<usize>().unwrap() >= 5, "{bound}");
}

#[test]
#[ignore = "slow"]
fn a_wait_that_counts_inside_the_mutex_is_neither_passed_nor_refused() {
    let lock = case("tricky/tickets_in_a_mutex").replace(
        "tickets = self.moved.wait(tickets).unwrap();",
        "tickets.next += 1; drop(tickets); tickets = self.tickets.lock().unwrap();",
    );
    assert_ne!(finding(&lock, 2, Progress).verdict, Verdict::Holds);
}

#[test]
#[ignore = "slow"]
fn a_thread_that_is_blocked_at_its_first_step_is_waiting() {
    let lock = case("tricky/lends_a_std_guard").replace(
        "MutexGuard<'_, ()> {\n        self.0.lock().unwrap()",
        "Kept {\n        std::mem::forget(self.0.lock());\n        Kept",
    ) + "pub struct Kept; impl Drop for Kept { fn drop(&mut self) {} }";
    assert_eq!(finding(&lock, 2, Progress).kind, Some(Failure::Deadlock));
}

#[test]
#[ignore = "slow"]
fn a_count_inside_the_mutex_is_taken_round() {
    for modulus in [32, 256, 500] {
        let lock = case("tricky/tickets_in_a_mutex")
            .replace("tickets.next += 1", &format!("tickets.next = (mine + 1) % {modulus}"))
            .replace(
                "self.tickets.lock().unwrap().serving += 1",
                &format!("let mut now = self.tickets.lock().unwrap(); now.serving = (now.serving + 1) % {modulus}"),
            );
        assert_eq!(finding(&lock, 2, Exclusion).verdict, Verdict::Holds, "{modulus}");
        let compares = lock.replace("serving != mine", "serving < mine");
        assert_eq!(finding(&compares, 2, Exclusion).kind, Some(Failure::TwoInside), "{modulus}");
    }
}

#[test]
#[ignore = "slow"]
fn an_item_that_is_pushed_after_an_atomic_store_is_seen() {
    let lock = case("tricky/queue_in_a_cell");
    assert_eq!(finding(&lock, 3, Exclusion).verdict, Verdict::Holds);
    let forgets = lock.replace("None => line.is_held = false,", "None => {}").replace(
        "match line.waiters.pop_front()",
        "line.is_held = line.waiters.len() == 1; match line.waiters.pop_front()",
    );
    assert_eq!(finding(&forgets, 3, Exclusion).kind, Some(Failure::TwoInside));
}
