//! The explorer, on locks and programs that are easy to misjudge.

use std::collections::BTreeMap;

use mutex_book_checker::findings::{Failure, Finding, Property, Report};
use mutex_book_checker::{Count, Memory, OutcomeTable, Outcomes, Source, Verdict, Verify};
use mutex_locks::catalog::{Standing, entries};

use crate::support::{checker, for_all, read, root};

fn verify(text: &str, threads: usize, properties: &[Property]) -> Report {
    let source = Source::from_text("lock.rs", text, &[]).unwrap();
    checker().ask(&source, &Verify::only(threads, properties.iter().copied())).unwrap()
}

pub fn finding(text: &str, threads: usize, property: Property) -> Finding {
    verify(text, threads, &[property]).properties.remove(&property).unwrap()
}

pub fn case(name: &str) -> String {
    read(format!("tests/cases/{name}.rs"))
}

/// Whether a check takes more than a second or two.
fn is_slow(name: &str, threads: usize) -> bool {
    let large = [
        "counts_waiters_in_its_word",
        "never_wakes",
        "rings_a_bell",
        "spins_a_hundred_times",
        "szymanski",
    ];
    threads > 2 && large.contains(&name)
}

fn check_the_table(slow: bool) {
    let table = read("tests/cases/hard/verdicts.tsv");
    let mut checks = BTreeMap::<_, Vec<(Property, &str)>>::new();
    for row in table.lines().skip(1) {
        let [name, threads, property, verdicts] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("`{row}` does not have four columns")
        };
        let rows = checks.entry((name, threads.parse().unwrap())).or_default();
        rows.push((property.parse().unwrap(), verdicts));
    }
    checks.retain(|&(name, threads), _| is_slow(name, threads) == slow);
    for_all(&Vec::from_iter(checks), |((name, threads), rows)| {
        let properties: Vec<_> = rows.iter().map(|row| row.0).collect();
        let report = verify(&case(&format!("hard/{name}")), *threads, &properties);
        rows.iter().try_for_each(|(property, verdicts)| {
            let found = &report.properties[property];
            match verdicts.split('|').any(|verdict| verdict == found.verdict.key()) {
                true => Ok(()),
                false => Err(format!(
                    "{name}, {threads} threads: {property} should be {verdicts}. {}",
                    found.summary
                )),
            }
        })
    });
}

#[test]
#[ignore = "slow"]
fn the_quick_rows_of_the_table() {
    check_the_table(false);
}

#[test]
#[ignore = "slow"]
fn the_slow_rows_of_the_table() {
    check_the_table(true);
}

#[test]
#[ignore = "slow"]
fn every_sound_lock_gets_its_verdicts_at_four_threads() {
    use Property::*;
    let mut locks = entries();
    locks.retain(|entry| entry.standing == Standing::Sound && entry.max_threads >= 4);
    for_all(&locks, |entry| {
        let source = Source::read(&root().join("code/locks/src").join(entry.file()), &[]).unwrap();
        let report =
            checker().ask(&source, &Verify::only(4, [Exclusion, Progress, StarvationFreedom]));
        let verdicts: Vec<_> =
            report.unwrap().properties.values().map(|found| found.verdict).collect();
        match verdicts[..] {
            [Verdict::Holds, Verdict::Holds, Verdict::Holds | Verdict::Violated] => Ok(()),
            _ => Err(format!("{}: {verdicts:?}", entry.name)),
        }
    });
}

#[test]
#[ignore = "slow"]
fn a_failure_is_still_found_with_another_thread() {
    let failures = [
        ("tricky/breaks_on_the_hundredth", 2..=4, Property::Exclusion),
        ("known/bakery_no_choosing", 2..=4, Property::Exclusion),
        ("known/futex_drops_mark", 3..=4, Property::Progress),
        ("hard/carry_between_halves", 2..=3, Property::Progress),
    ];
    for_all(&failures, |(name, threads, property)| {
        let missed = |&threads: &usize| {
            finding(&case(name), threads, *property).verdict != Verdict::Violated
        };
        threads.clone().find(missed).map_or(Ok(()), |threads| Err(format!("{name} at {threads}")))
    });
}

#[test]
#[ignore = "slow"]
fn a_release_that_never_returns_fails_progress_although_others_get_in() {
    let lock = case("hard/exit_waits").replace(
        "while !self.wants[1 - me].load(SeqCst) {}\n        self.held.store(false, SeqCst);",
        "self.held.store(false, SeqCst);\n        while !self.wants[me].load(SeqCst) {}",
    );
    let found = finding(&lock, 2, Property::Progress);
    assert_eq!(found.kind, Some(Failure::Deadlock));
    assert!(found.summary.contains("can never finish releasing"), "{}", found.summary);
}

#[test]
#[ignore = "slow"]
fn a_long_run_is_shown_without_its_middle() {
    let found = finding(&case("hard/carry_between_halves"), 2, Property::Progress);
    let trace = &found.schedule.trace;
    assert!(trace.len() < 60 && found.schedule.loop_start.is_some(), "{trace:?}");
    assert!(trace.iter().any(|step| step.action.starts_with("enters and leaves 655")), "{trace:?}");
}

#[test]
#[ignore = "slow"]
fn a_failure_after_a_counted_spin_is_shown_with_all_its_rounds() {
    let lock = case("tricky/spins_a_thousand_times").replace("0..1000", "0..100");
    assert_eq!(finding(&lock, 3, Property::Progress).verdict, Verdict::Holds);
    let forgetful =
        lock.replace("swap(AWAITED, Acquire) != FREE", "swap(AWAITED, Acquire) == HELD");
    let found = finding(&forgetful, 3, Property::Exclusion);
    assert_eq!(found.kind, Some(Failure::TwoInside));
    let tries =
        found.schedule.trace.iter().filter(|step| step.action.starts_with("fails to change"));
    assert!(tries.count() >= 100, "{:?}", found.schedule);
}

#[test]
#[ignore = "slow"]
fn a_word_with_a_few_values_is_not_taken_for_a_counter() {
    let lock = case("tricky/breaks_on_the_hundredth").replace(
        "self.entries.fetch_add(1, Relaxed) != 100",
        "self.entries.swap((self.entries.load(Relaxed) + 1) % 40, Relaxed) != 100",
    );
    let found = finding(&lock, 3, Property::Exclusion);
    assert_eq!((found.verdict, found.bound), (Verdict::Holds, None));
}

#[test]
#[ignore = "slow"]
fn a_bypass_count_that_a_bound_may_have_kept_down_is_not_given() {
    let count =
        |threads| finding(&case("known/bakery"), threads, Property::BoundedWaiting).bypass.unwrap();
    assert_eq!(count(3).after_doorway, Count::AtMost(2));
    assert_eq!(count(4).from_start, Count::Unknown);
}

#[test]
#[ignore = "slow"]
fn an_unknown_names_the_loop_whose_states_grew() {
    // A round with a fence in it is not left out.
    let lock = case("tricky/spins_a_thousand_times")
        .replace("spin_loop();", "std::sync::atomic::fence(Acquire);");
    let found = finding(&lock, 3, Property::Exclusion);
    assert_eq!(found.verdict, Verdict::Unknown);
    assert!(found.summary.contains("Try fewer rounds of the loop"), "{}", found.summary);
}

#[test]
#[ignore = "slow"]
fn threads_that_can_retry_in_step_for_ever_are_stuck() {
    let polite = "
        use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
        pub struct Program([AtomicBool; 2]);
        impl Program {
            pub fn new(_: usize) -> Self { Self(Default::default()) }
            pub fn run(&self, me: usize) -> usize {
                self.0[me].store(true, SeqCst);
                while self.0[1 - me].load(SeqCst) {
                    self.0[me].store(false, SeqCst);
                    self.0[me].store(true, SeqCst);
                }
                self.0[me].store(false, SeqCst);
                me
            }
        }";
    // A thread may spin for any length of time here too, but only in a run that is not fair.
    let spins = "
        use std::sync::atomic::{AtomicBool, Ordering::*};
        pub struct Program(AtomicBool);
        impl Program {
            pub fn new(_: usize) -> Self { Self(AtomicBool::new(false)) }
            pub fn run(&self, me: usize) -> usize {
                while self.0.swap(true, Acquire) {}
                self.0.store(false, Release);
                me
            }
        }";
    for memory in [Memory::Sc, Memory::Tso] {
        let outcomes = |text: &str| {
            let source = Source::from_text("program.rs", text, &[]).unwrap();
            checker().ask(&source, &Outcomes { threads: 2, memory: Some(memory) }).unwrap().outcomes
        };
        let found = outcomes(polite);
        assert!(found.contains_key("0,1") && found["stuck"].loop_start.is_some());
        assert_eq!(Vec::from_iter(outcomes(spins).into_keys()), ["0,1"]);
    }
}

#[test]
#[ignore = "slow"]
fn outcomes_that_a_full_store_buffer_may_hide_come_with_that_bound() {
    // Both threads read 0 only if a buffer holds five stores.
    let text = "
        use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
        #[derive(Default)] pub struct Program([[AtomicUsize; 5]; 2]);
        impl Program {
            pub fn new(_: usize) -> Self { Self::default() }
            pub fn run(&self, me: usize) -> usize {
                self.0[me].iter().for_each(|flag| flag.store(1, Relaxed));
                self.0[1 - me][0].load(Relaxed)
            }
        }";
    let source = Source::from_text("program.rs", text, &[]).unwrap();
    let column =
        checker().ask(&source, &OutcomeTable::new(2, [Some(Memory::Tso)])).unwrap().remove(0);
    assert!(!column.endings.outcomes.contains_key("0,0"));
    assert_eq!(column.bound.as_deref(), Some("store buffers of up to 4 entries"));
}
