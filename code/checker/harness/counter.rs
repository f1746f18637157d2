/// The counter experiment: each thread adds to a counter, with a load and a store under the lock.
fn main() {
    use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
    use std::time::{Duration, Instant};

    // Long enough for the threads to meet, even on a busy machine.
    const TIME: Duration = Duration::from_secs(1);
    const PATIENCE: Duration = Duration::from_secs(1);

    /// On a cache line of its own, so that counting disturbs no other thread.
    #[repr(align(128))]
    struct Count(AtomicU64);

    static COUNTER: Count = Count(AtomicU64::new(0));
    static ADDED: [Count; HARNESS_THREADS] = [const { Count(AtomicU64::new(0)) }; HARNESS_THREADS];
    static START: std::sync::Barrier = std::sync::Barrier::new(HARNESS_THREADS);
    static STOP: AtomicBool = AtomicBool::new(false);

    let lock = &*std::boxed::Box::leak(std::boxed::Box::new(harness_lock(HARNESS_THREADS)));
    let work = move |me: usize| {
        START.wait();
        for round in (1..u64::MAX).take_while(|_| !STOP.load(Relaxed)) {
            harness_pass(lock, me, || {
                let seen = COUNTER.0.load(Relaxed);
                ADDED[me].0.store(round, Relaxed);
                COUNTER.0.store(seen + 1, Relaxed);
            });
        }
    };
    let threads = std::vec::Vec::from_iter(
        (0..HARNESS_THREADS).map(|me| std::thread::spawn(move || work(me))),
    );

    let total = || ADDED.iter().map(|added| added.0.load(Relaxed)).sum::<u64>();
    let running = || threads.iter().filter(|thread| !thread.is_finished()).count();
    let start = Instant::now();
    let mut last_change = (start, 0);
    while running() > 0 && last_change.0.elapsed() < PATIENCE {
        std::thread::sleep(Duration::from_millis(5));
        STOP.store(start.elapsed() > TIME, Relaxed);
        if total() != last_change.1 {
            last_change = (Instant::now(), total());
        }
    }

    let (stuck, expected, counter) = (running(), total(), COUNTER.0.load(Relaxed));
    if threads.into_iter().any(|thread| thread.is_finished() && thread.join().is_err()) {
        std::process::exit(101);
    }
    if stuck > 0 {
        println!("{stuck} of the threads got stuck: no thread has entered for a second.");
    }
    match expected.abs_diff(counter) {
        0 if stuck > 0 => {}
        0 => println!("No update was lost in this run."),
        lost => println!("Updates were lost: {lost}."),
    }
    println!("Each of {HARNESS_THREADS} threads kept taking the lock, and adding 1 to a counter.");
    println!("The counter should be {expected}, and is {counter}.");
}
