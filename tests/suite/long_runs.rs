//! Failures that come only after thousands of entries, or that never repeat a state.

use mutex_book_checker::findings::{Failure, Property::*};
use mutex_book_checker::{Source, Verdict, Verify};

use crate::hard_locks::{case, finding};
use crate::support::{checker, for_all};

/// The monitor's tickets go round as `next` says, in which `N` stands for the ticket before.
fn monitor(ty: &str, next: &str) -> String {
    let serving = next.replace('N', "now.serving");
    case("tricky/tickets_in_a_mutex")
        .replace("u64", ty)
        .replace("tickets.next += 1", &format!("tickets.next = {}", next.replace('N', "mine")))
        .replace(
            "self.tickets.lock().unwrap().serving += 1",
            &format!("let mut now = self.tickets.lock().unwrap(); now.serving = {serving}"),
        )
}

#[test]
#[ignore = "slow"]
fn a_count_inside_a_mutex_is_taken_round_sixteen_bits() {
    let counts = [
        ("u16", "N.wrapping_add(1)", 65_533),
        ("i16", "N.wrapping_add(1)", 32_765),
        ("u32", "(N + 1) % 40_000", 39_997),
        ("u32", "(N + 1) % (100 * 123)", 12_297),
    ];
    for_all(&counts, |(ty, next, lead_in)| {
        let lock = monitor(ty, next);
        let wrong = finding(&lock.replace("serving != mine", "serving < mine"), 2, Exclusion);
        let start = wrong.schedule.trace.first().map(|step| step.action.clone());
        let is_right = finding(&lock, 2, Exclusion).verdict == Verdict::Holds
            && wrong.kind == Some(Failure::TwoInside)
            && start == Some(format!("enters and leaves {lead_in} times, alone"));
        is_right.then_some(()).ok_or(format!("{ty}, {next}: {wrong:?}"))
    });
}

#[test]
#[ignore = "slow"]
fn an_overflow_on_a_late_entry_is_a_panic() {
    for next in ["N + 1", "N + 3"] {
        let found = finding(&monitor("u16", next), 2, Progress);
        assert_eq!(found.kind, Some(Failure::Panic), "{next}");
        assert!(found.summary.contains("overflow"), "{}", found.summary);
    }
}

/// Tickets of sixteen bits, with this in `release`.
fn tickets(release: &str) -> String {
    format!(
        "use std::cell::Cell;
        use std::sync::atomic::{{AtomicU16, Ordering::*}};
        thread_local! {{ static EXITS: Cell<u16> = const {{ Cell::new(0) }}; }}
        pub struct Lock {{ next: AtomicU16, serving: AtomicU16 }}
        impl Lock {{
            pub fn new(_: usize) -> Self {{ Self {{ next: 0.into(), serving: 0.into() }} }}
            pub fn acquire(&self, _: usize) {{
                let mine = self.next.fetch_add(1, Relaxed);
                while self.serving.load(Acquire) != mine {{}}
            }}
            pub fn release(&self, _: usize) {{
                let now = self.serving.load(Relaxed);
                {release}
            }}
        }}"
    )
}

#[test]
#[ignore = "slow"]
fn a_failure_at_the_wrap_has_a_short_schedule() {
    let found =
        finding(&tickets("self.serving.store(now.saturating_add(1), Release);"), 2, Progress);
    assert_eq!(found.kind, Some(Failure::Deadlock));
    assert!(found.schedule.trace.len() < 60, "{} steps", found.schedule.trace.len());
}

#[test]
#[ignore = "slow"]
fn an_ordering_that_only_the_wrap_uses_is_judged() {
    let lock = tickets(
        "if now == u16::MAX { self.serving.store(0, Relaxed) } else { self.serving.store(now + 1, Release) }",
    );
    let found = finding(&lock, 2, RaceFreedom);
    assert_eq!(found.kind, Some(Failure::DataRace));
    assert!(found.summary.contains("65533 times"), "{}", found.summary);
    assert_eq!(Vec::from_iter(found.advice.iter().map(|advice| &advice.to)), ["Release"]);
}

#[test]
#[ignore = "slow"]
fn a_thread_keeps_its_thread_locals_from_its_head_start() {
    let lock = tickets(
        "EXITS.set(EXITS.get().wrapping_add(1));
        if EXITS.get() != 0 { self.serving.store(now.wrapping_add(1), Release) }",
    );
    assert_eq!(finding(&lock, 2, Progress).kind, Some(Failure::Deadlock));
}

/// Two threads raise a ballot until theirs `stands`.
fn ballots(stands: &str) -> String {
    format!(
        "use std::sync::atomic::{{AtomicU64, Ordering::SeqCst}};
        fn main() {{
            let ballot = AtomicU64::new(0);
            let propose = || loop {{
                let mine = ballot.fetch_add(1, SeqCst) + 1;
                if {stands} {{ break }}
            }};
            std::thread::scope(|scope| {{
                scope.spawn(propose);
                scope.spawn(propose);
            }});
        }}"
    )
}

#[test]
#[ignore = "slow"]
fn a_program_whose_threads_outbid_each_other_for_ever_is_not_passed() {
    // No state comes up twice, so there is neither a witness nor an end to the search.
    let source =
        Source::from_text("ballots.rs", &ballots("ballot.load(SeqCst) == mine"), &[]).unwrap();
    let hasty = checker().time_limit(std::time::Duration::from_secs(5));
    let report = hasty.ask(&source, &Verify::only(2, [Progress])).unwrap();
    assert_eq!(report.properties[&Progress].verdict, Verdict::Unknown);
}

#[test]
#[ignore = "slow"]
fn one_in_which_the_bidding_has_an_end_does_not() {
    let found = finding(&ballots("ballot.load(SeqCst) == mine || mine > 100"), 2, Progress);
    assert_eq!(found.verdict, Verdict::Holds);
}

#[test]
#[ignore = "slow"]
fn a_release_that_waits_for_ever_while_others_count_is_not_passed() {
    let lock = monitor("u64", "N + 1").replace(
        "self.moved.notify_all();",
        "self.moved.notify_all(); drop(now); while self.tickets.lock().unwrap().next > 0 {}",
    );
    assert_eq!(finding(&lock, 2, Progress).verdict, Verdict::Violated);
}

#[test]
#[ignore = "slow"]
fn a_counter_of_sixteen_bits_is_followed_all_the_way_round() {
    let text = case("known/ticket_u8").replace("U8", "U16").replace("u8", "u16");
    let found = finding(&text, 2, Exclusion);
    assert_eq!((found.verdict, found.bound), (Verdict::Holds, None));
}
