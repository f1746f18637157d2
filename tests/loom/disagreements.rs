//! Where loom and the book's checker give different answers, and why.

use std::path::Path;
use std::sync::atomic::Ordering::Relaxed;

use loom::cell::UnsafeCell;
use mutex_book_checker::findings::{self, Property, Verdict};
use mutex_book_checker::{Checker, Source, Verify};

use crate::locks::{CROWDED, as_printed, in_parallel};
use crate::model::{Failure, MODEL, Model, Spinning, StoreBySwap, test_at, test_of};
use crate::places::Place;
use crate::{attempts, compare_and_swap, fast_path, hardware, test_and_set, two_threads};

/// The locks in the catalog whose faults loom cannot find. Each has a test below.
pub const BEYOND_LOOM: &[&str] = &["cas_trusts_value", "peterson_naps", "polite"];

/// Spinning as loom has it.
const UNLIMITED: Spinning = Spinning::Explored { pauses: usize::MAX };

#[path = "../cases/known"]
#[allow(dead_code, reason = "nothing visits this list")]
mod known {
    crate::catalog::register! {
        tas_gives_up: Broken;
    }
}

/// How the checker says that `property` fails, or `None` if it holds.
fn checker_on(source: &Source, threads: usize, property: Property) -> Option<findings::Failure> {
    let checker = Checker::new(env!("CARGO_BIN_EXE_mutex-book"))
        .remembering(Path::new(env!("CARGO_MANIFEST_DIR")).join("target/checks"))
        .time_limit(std::time::Duration::from_secs(900));
    let report = checker.ask(source, &Verify::only(threads, [property])).unwrap();
    assert_ne!(report.properties[&property].verdict, Verdict::Unknown, "{report}");
    report.properties[&property].kind
}

fn listing(file: &str) -> Source {
    Source::read(&Path::new("code/locks/src").join(file), &[]).unwrap()
}

// Left to itself, loom rejects these correct locks. The shim makes up for it.

/// loom takes SeqCst loads and stores for Acquire and Release, which are too weak for Peterson.
fn without_fences_loom_rejects_peterson() {
    let plain = Model { fences_seq_cst: false, ..MODEL };
    plain.fails("peterson", Failure::DataRace, || {
        as_printed::<two_threads::peterson::Lock>(&[1, 1])
    });
    assert_eq!(checker_on(&listing("two_threads/peterson.rs"), 2, Property::RaceFreedom), None);
}

/// The waiter's swap wrote `true`, and loom does not order that before the holder's store of
/// `false`. So the next swap may read the `true` again, and so on for ever. The language puts each
/// swap straight after the store that it read.
fn with_a_plain_store_loom_never_frees_test_and_set() {
    let plain = Model { store_by_swap: StoreBySwap::Never, spinning: UNLIMITED, ..MODEL };
    let test = || as_printed::<test_and_set::tas::Lock>(&[1, 1]);
    plain.fails("by a store", Failure::Endless, test);
    Model { store_by_swap: StoreBySwap::AfterRmw, ..plain }.passes("by a swap", test);
    assert_eq!(checker_on(&listing("test_and_set/tas.rs"), 2, Property::Progress), None);
}

/// loom's scheduler is not fair. Two waiters may yield to each other, and the holder never run.
fn with_no_limit_on_pauses_loom_lets_two_spinners_shut_out_the_holder() {
    let short = Model { branches: 100, ..MODEL.preemptions(2) };
    let test = || as_printed::<test_and_set::tas_conditional::Lock>(&[1, 1, 1]);
    short.passes("with a limit", test);
    Model { spinning: UNLIMITED, ..short }.fails("with none", Failure::Endless, test);
    assert_eq!(
        checker_on(&listing("test_and_set/tas_conditional.rs"), 3, Property::Progress),
        None
    );
}

// The shim cannot make up for these faults of loom's own.

/// One thread stores 1 and then 2, so the variable cannot end as 1. But when another thread reads
/// the 1 after a store of its own, loom loses track of the 1 coming before the 2. With three
/// threads, that leaves the waiters of `fast_fenced` reading an old `y` for ever.
fn loom_can_forget_the_order_of_two_stores() {
    MODEL.fails("two stores", Failure::Panic("ends as 1"), || {
        let y = loom::sync::atomic::AtomicUsize::new(0);
        in_parallel(2, |me| {
            if me == 0 {
                y.store(1, Relaxed);
                y.store(2, Relaxed);
            } else {
                y.store(3, Relaxed);
                y.load(Relaxed);
            }
        });
        assert_ne!(y.load(Relaxed), 1, "it ends as 1");
    });
    let test = || as_printed::<fast_path::fast_fenced::Lock>(&[1, 1, 1]);
    CROWDED.preemptions(1).fails("fast_fenced", Failure::Endless, test);
    assert_eq!(checker_on(&listing("fast_path/fast_fenced.rs"), 3, Property::ProgressWeak), None);
}

/// The listing deadlocks where a second `read` waits behind a writer. loom's `RwLock` lets the
/// reader in, but counts each thread once, and is lost when the second guard is dropped.
fn looms_lock_cannot_be_read_twice_by_one_thread() {
    let lost = Failure::Panic("invalid internal loom state");
    MODEL.fails("reads_twice", lost, crate::readers_writers::reads_twice::main);
}

// loom passes these broken locks.

/// loom's weak compare-and-swap never fails for no reason, and only that breaks this lock.
fn loom_has_no_spurious_failures() {
    MODEL.passes("cas_trusts_value", || {
        as_printed::<compare_and_swap::cas_trusts_value::Lock>(&[2, 1])
    });
    let found =
        checker_on(&listing("compare_and_swap/cas_trusts_value.rs"), 2, Property::Exclusion);
    assert_eq!(found, Some(findings::Failure::TwoInside));
}

/// A livelock needs the threads to keep in step for ever. With few preemptions one soon gets in.
fn a_bound_on_preemptions_hides_a_livelock() {
    MODEL.passes("polite", || as_printed::<attempts::polite::Lock>(&[2, 1]));
    let found = checker_on(&listing("attempts/polite.rs"), 2, Property::Progress);
    assert_eq!(found, Some(findings::Failure::Livelock));
}

/// A yield makes the holder take a step, so it is gone long before the waiter's fiftieth try.
fn a_yield_hides_a_waiter_that_gives_up() {
    let test = || as_printed::<known::tas_gives_up::Lock>(&[1, 1]);
    MODEL.passes("yielding", test);
    Model { spinning: Spinning::Ignored, ..MODEL }.fails("not yielding", Failure::DataRace, test);
    let source = Source::read(Path::new("tests/cases/known/tas_gives_up.rs"), &[]).unwrap();
    assert_eq!(checker_on(&source, 2, Property::Exclusion), Some(findings::Failure::TwoInside));
}

/// With no atomic in the critical section, loom finds no order of steps in which the two sections
/// are unordered. `broken_locks_race` has one there, and catches this lock.
fn a_section_with_no_atomic_hides_the_gap_in_the_flag_lock() {
    MODEL.passes("flag", || {
        let (lock, data) = (attempts::flag::Lock::new(2), UnsafeCell::new(()));
        in_parallel(2, |me| {
            lock.acquire(me);
            data.with_mut(|_| ());
            lock.release(me);
        });
    });
    let found = checker_on(&listing("attempts/flag.rs"), 2, Property::Exclusion);
    assert_eq!(found, Some(findings::Failure::TwoInside));
}

/// This one is the shim's doing. The fence that it puts before the SeqCst store to `turn` also
/// orders the Relaxed store before it, which a SeqCst store does not do.
fn the_shims_fences_hide_a_relaxed_store_among_seq_cst_ones() {
    let test = || as_printed::<two_threads::peterson::Lock>(&[1, 1]);
    MODEL.relaxing("store(true, SeqCst)").passes("peterson", test);
    let relax = |_, text: &str| {
        text.replace("(true, SeqCst)", "(true, std::sync::atomic::Ordering::Relaxed)")
    };
    let source = listing("two_threads/peterson.rs").edited(relax);
    assert_eq!(checker_on(&source, 2, Property::RaceFreedom), Some(findings::Failure::DataRace));
}

/// This is why the shim does not make every store with a swap. The lock breaks only if the two
/// stores to `turn` take effect in the opposite order from that in which they were made.
fn stores_by_swap_hide_the_fault_of_one_fence() {
    let test = || as_printed::<hardware::peterson_one_fence::Lock>(&[1, 1]);
    Model { store_by_swap: StoreBySwap::Always, ..MODEL }.passes("by swaps", test);
    MODEL.fails("by stores", Failure::DataRace, test);
    let found = checker_on(&listing("hardware/peterson_one_fence.rs"), 2, Property::RaceFreedom);
    assert_eq!(found, Some(findings::Failure::DataRace));
}

/// The shim's doing again. The lock hangs because a Release store can be passed by the SeqCst load
/// after it, and the shim puts a fence between the two.
fn the_shims_fences_hide_a_nap_that_never_ends() {
    MODEL.passes("peterson_naps", || as_printed::<hardware::peterson_naps::Lock>(&[1, 1]));
    let source = listing("hardware/peterson_naps.rs");
    assert_eq!(checker_on(&source, 2, Property::Progress), None);
    assert!(checker_on(&source, 2, Property::ProgressWeak).is_some());
}

pub fn tests() -> Vec<libtest_mimic::Trial> {
    let tests = crate::named![
        without_fences_loom_rejects_peterson,
        with_a_plain_store_loom_never_frees_test_and_set,
        with_no_limit_on_pauses_loom_lets_two_spinners_shut_out_the_holder,
        loom_can_forget_the_order_of_two_stores,
        a_yield_hides_a_waiter_that_gives_up,
        a_section_with_no_atomic_hides_the_gap_in_the_flag_lock,
        the_shims_fences_hide_a_relaxed_store_among_seq_cst_ones,
        stores_by_swap_hide_the_fault_of_one_fence,
    ];
    let of_loom = tests
        .map(|(name, test)| test_at(|| Place { page: "loom".to_owned(), line: 1 }, name, test));
    // These listings have no other test under loom, so the tests belong to their chapters.
    let of_listings = [
        test_of(
            "readers_writers/reads_twice.rs",
            "cannot_be_modelled",
            looms_lock_cannot_be_read_twice_by_one_thread,
        ),
        test_of("compare_and_swap/cas_trusts_value.rs", "is_missed", loom_has_no_spurious_failures),
        test_of("attempts/polite.rs", "is_missed", a_bound_on_preemptions_hides_a_livelock),
        test_of(
            "hardware/peterson_naps.rs",
            "is_missed",
            the_shims_fences_hide_a_nap_that_never_ends,
        ),
    ];
    of_loom.into_iter().chain(of_listings).collect()
}
