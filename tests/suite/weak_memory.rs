//! The search of Rust's orderings, on compiled files. The checker's own tests hold it to the axioms.

use mutex_book_checker::findings::Property::{ProgressWeak, RaceFreedom};
use mutex_book_checker::findings::{Failure, Finding, Property, Verdict};
use mutex_book_checker::{Outcomes, Source, Verify};
use serde_json::json;

use crate::support::{call, checker, for_all, known, read, root};

fn ask(text: &str, task: &Verify) -> Finding {
    let report = checker().ask(&Source::from_text("lock.rs", text, &[]).unwrap(), task).unwrap();
    report.properties.into_values().next().unwrap()
}

fn finding(text: &str, threads: usize, property: Property) -> Finding {
    ask(text, &Verify::only(threads, [property]))
}

fn hard(name: &str) -> String {
    read(format!("tests/cases/hard/{name}.rs"))
}

/// The text with each piece of advice taken.
fn mended(text: &str, finding: &Finding) -> String {
    let mut lines: Vec<_> = text.lines().map(String::from).collect();
    for advice in &finding.advice {
        let line = &mut lines[advice.place.line as usize - 1];
        let nth = line.match_indices(&advice.operation).nth(advice.nth.unwrap_or(1) - 1);
        let (before, call) = line.split_at(nth.unwrap().0);
        let to: Vec<_> = advice
            .to
            .split(", ")
            .map(|order| format!("std::sync::atomic::Ordering::{order}"))
            .collect();
        *line = before.to_owned() + &call.replacen(&advice.from, &to.join(", "), 1);
    }
    lines.join("\n")
}

#[test]
#[ignore = "slow"]
fn failures_are_found_and_their_advice_mends_the_real_file() {
    let cases = [
        (hard("anderson_relaxed_ticket"), 3, RaceFreedom, Failure::DataRace, "AcqRel"),
        (hard("flags_read_by_update"), 2, RaceFreedom, Failure::DataRace, "SeqCst SeqCst"),
        (hard("relaxed_after_spurious_failure"), 2, RaceFreedom, Failure::DataRace, "Acquire"),
        (hard("relay_between_fences"), 3, RaceFreedom, Failure::DataRace, "Acquire Release"),
        (hard("mcs_relaxed_link"), 2, ProgressWeak, Failure::Deadlock, "Release Acquire"),
        (hard("store_then_look_for_waiters"), 2, ProgressWeak, Failure::LostWakeup, "SeqCst"),
        (
            read("tests/cases/tricky/races_after_a_long_spin.rs"),
            2,
            RaceFreedom,
            Failure::DataRace,
            "Acquire",
        ),
    ];
    for_all(&cases, |(text, threads, property, kind, advice)| {
        let found = finding(text, *threads, *property);
        let given: Vec<_> = found.advice.iter().map(|advice| advice.to.as_str()).collect();
        let mends = finding(&mended(text, &found), *threads, *property).verdict == Verdict::Holds;
        (found.kind == Some(*kind) && given.join(" ") == *advice && mends)
            .then_some(())
            .ok_or(found.summary)
    });
}

#[test]
#[ignore = "slow"]
fn small_sound_locks_are_followed_through_five_entries() {
    let cases = [
        (hard("mcs"), 3),
        (hard("peterson_acquire_turn"), 2),
        (hard("store_then_look_seq_cst"), 2),
        (known("ticket"), 3),
        (read("code/locks/src/fast_path/fast_fenced.rs"), 2),
    ];
    for_all(&cases, |(text, threads)| {
        let found = finding(text, *threads, ProgressWeak);
        let entries = found
            .bound
            .as_ref()
            .and_then(|bound| bound.strip_prefix("up to ")?.split(' ').next()?.parse().ok());
        (found.verdict == Verdict::Holds && entries >= Some(5))
            .then_some(())
            .ok_or(format!("{found:?}"))
    });
}

#[test]
#[ignore = "slow"]
fn a_failure_on_the_fourth_entry_is_still_found_with_another_thread() {
    let lock = read("tests/cases/tricky/fourth_exit_has_no_fence.rs");
    for threads in [2, 3] {
        assert_eq!(finding(&lock, threads, ProgressWeak).kind, Some(Failure::LostWakeup));
    }
}

#[test]
#[ignore = "slow"]
fn a_race_shows_its_missing_link() {
    let found = finding(&known("tas_relaxed_release"), 2, RaceFreedom);
    let (trace, execution) = (&found.schedule.trace, found.execution.as_ref().unwrap());
    let [write, read] = execution.missing_link.unwrap();
    assert_eq!([write, read].map(|step| trace[step].place.as_ref().unwrap().line), [25, 19]);
    assert_eq!(execution.events[read].reads_from, Some(write));
    assert!(trace[read].action.contains(&format!("from step {}, no link", write + 1)));
    assert!(execution.race.unwrap().iter().all(|&step| trace[step].action.starts_with("enters")));
    assert!(found.summary.contains("Make the `store` at line 25 Release"), "{}", found.summary);
    assert!(found.html(2, "lock.rs").contains("the missing link</text>"));
}

#[test]
#[ignore = "slow"]
fn the_missing_link_is_one_that_the_advice_makes() {
    // A failed compare-and-swap also reads the swap, but would not synchronise with it.
    let found = finding(&hard("mcs").replace("me, AcqRel", "me, Acquire"), 2, ProgressWeak);
    let link = found.execution.as_ref().and_then(|execution| execution.missing_link).unwrap();
    let is_swap = |step: usize| {
        found.schedule.trace[step].place.as_ref().unwrap().source.contains("tail.swap")
    };
    assert!(link.into_iter().all(is_swap), "{}", found.summary);
}

#[test]
#[ignore = "slow"]
fn advice_does_not_ask_for_what_a_fence_gives() {
    let text = known("tas_relaxed_release").replace("true, Acquire", "true, Relaxed").replace(
        "self.held.store",
        "std::sync::atomic::fence(std::sync::atomic::Ordering::Release); self.held.store",
    );
    let advice = finding(&text, 2, RaceFreedom).advice;
    assert!(
        matches!(&advice[..], [only] if only.operation == "swap" && only.to == "Acquire"),
        "{advice:?}"
    );
}

#[test]
#[ignore = "slow"]
fn advice_tells_apart_two_calls_on_a_line() {
    let text = known("tas").replace(
        "while self.held.swap(true, Acquire)",
        "use std::sync::atomic::Ordering::Relaxed; let spare = AtomicBool::new(false);
         while spare.swap(false, Relaxed) || self.held.swap(true, Relaxed)",
    );
    let found = finding(&text, 2, RaceFreedom);
    assert!(found.summary.contains("Make the second `swap` at line"), "{}", found.summary);
    assert_eq!(finding(&mended(&text, &found), 2, RaceFreedom).verdict, Verdict::Holds);
}

#[test]
#[ignore = "slow"]
fn a_head_start_finds_a_value_from_the_lap_before() {
    let race = |text: &str, head_start| {
        let mut task = Verify::only(2, [RaceFreedom]);
        task.head_start = head_start;
        ask(text, &task)
    };
    let (short, lap) = (race(&known("ticket_u8"), 255), race(&known("ticket_u8"), 256));
    assert!(short.bound.unwrap().contains("one after up to 255 by a thread alone"));
    assert_eq!((lap.kind, lap.advice[0].to.as_str()), (Some(Failure::DataRace), "AcqRel"));
    let ring = hard("anderson_relaxed_ticket").replace("% 4", "% 16").replace("; 4]", "; 16]");
    assert_eq!(finding(&ring, 2, RaceFreedom).kind, Some(Failure::DataRace));
}

#[test]
#[ignore = "slow"]
fn threads_that_differ_only_on_a_weak_path_are_not_taken_to_be_alike() {
    // Only a stale `second` reaches the test of `me`, and only for a thread that does not go first.
    let text = "use std::sync::atomic::{AtomicBool, Ordering::*};
        #[derive(Default)] pub struct Lock { held: AtomicBool, first: AtomicBool, second: AtomicBool }
        impl Lock {
            pub fn new(_: usize) -> Self { Self::default() }
            pub fn acquire(&self, me: usize) {
                if self.first.load(Relaxed) && !self.second.load(Relaxed) && me == 0 { return; }
                while self.held.swap(true, Acquire) {}
            }
            pub fn release(&self, me: usize) {
                self.second.store(true, Relaxed);
                self.first.store(true, Relaxed);
                self.held.store(false, Release);
            }
        }";
    assert_eq!(finding(text, 2, RaceFreedom).kind, Some(Failure::DataRace));
}

#[test]
#[ignore = "slow"]
fn a_program_can_be_stuck_under_rusts_orderings_alone() {
    let text = "use std::sync::atomic::{AtomicBool, Ordering::*};
        #[derive(Default)] pub struct Program { waiting: AtomicBool, asked: AtomicBool }
        impl Program {
            pub fn new(_: usize) -> Self { Self::default() }
            pub fn run(&self, me: usize) -> usize {
                if me == 0 {
                    self.waiting.store(true, Relaxed);
                    self.asked.store(true, Release);
                    while self.waiting.load(Relaxed) {}
                } else {
                    while !self.asked.load(Acquire) {}
                    self.waiting.store(false, Relaxed);
                }
                0
            }
        }";
    let outcomes = |text: &str| {
        let source = Source::from_text("hand_off.rs", text, &[]).unwrap();
        Vec::from_iter(
            checker()
                .ask(&source, &Outcomes { threads: 2, memory: None })
                .unwrap()
                .outcomes
                .into_keys(),
        )
    };
    assert_eq!(outcomes(text), ["0,0"]);
    assert_eq!(outcomes(&text.replace("Acquire", "Relaxed")), ["0,0", "stuck"]);
}

#[test]
#[ignore = "slow"]
fn the_outcomes_command_lists_each_model() {
    let folder = root().join("tests/cases");
    let (strong, all) = (["0,1", "1,0", "1,1"], ["0,0", "0,1", "1,0", "1,1"]);
    let listed = call(&folder, "outcomes litmus/sb.rs --json").expect(0, "").json();
    assert_eq!(listed, json!({ "sc": strong, "tso": all, "rust": all }));
    call(&folder, "outcomes litmus/mp.rs --show 0,10")
        .expect(0, "given no load buffering")
        .expect(0, "misses step");
    call(&folder, "outcomes known/tas.rs").expect(2, "Program");
}

#[test]
#[ignore = "slow"]
fn advice_counts_the_calls_that_the_file_has_and_not_those_that_its_marks_quote() {
    let found = ask(&read("tests/cases/ordinary/closure.rs"), &Verify::only(2, [RaceFreedom]));
    let advice = Vec::from_iter(found.advice.iter().map(|it| (&*it.operation, it.nth)));
    assert_eq!(advice, [("swap", None)]);
}
