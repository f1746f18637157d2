/// Runs a `Program` many times, and counts how often each outcome comes up.
fn main() {
    use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
    use std::time::{Duration, Instant};

    const RUNS: usize = 20_000;
    const TIME: Duration = Duration::from_secs(2);
    const PATIENCE: Duration = Duration::from_secs(1);

    /// A program's own `finally` takes precedence over this one.
    #[allow(dead_code)]
    trait NoFinally {
        fn finally(&self) -> &'static str {
            ""
        }
    }
    impl NoFinally for Program {}

    let (sender, outcomes) = std::sync::mpsc::channel();
    let runner = std::thread::spawn(move || {
        let start = Instant::now();
        for _ in (0..RUNS).take_while(|_| start.elapsed() < TIME) {
            let (program, ready) = (Program::new(HARNESS_THREADS), AtomicUsize::new(0));
            let run = |me| {
                // The threads set off together, or the first would finish before the next began.
                ready.fetch_add(1, SeqCst);
                let arrived = Instant::now();
                while ready.load(SeqCst) < HARNESS_THREADS {
                    if arrived.elapsed() > Duration::from_micros(200) {
                        std::thread::yield_now();
                    }
                }
                (program.run(me) as isize).to_string()
            };
            let results = std::thread::scope(|scope| {
                let threads = (0..HARNESS_THREADS).map(|me| scope.spawn(move || run(me)));
                let joined = std::vec::Vec::from_iter(threads).into_iter().map(|one| one.join());
                let results =
                    joined.map(|result| result.unwrap_or_else(|_| std::process::exit(101)));
                std::vec::Vec::from_iter(results).join(", ")
            });
            let last = program.finally().to_string();
            _ = sender.send(if last.is_empty() {
                results
            } else {
                format!("{results}; finally {last}")
            });
        }
    });

    let mut counts = std::collections::BTreeMap::new();
    let is_stuck = loop {
        match outcomes.recv_timeout(PATIENCE) {
            Ok(outcome) => *counts.entry(outcome).or_insert(0_usize) += 1,
            Err(why) => break why == std::sync::mpsc::RecvTimeoutError::Timeout,
        }
    };
    if !is_stuck && runner.join().is_err() {
        std::process::exit(101);
    }
    let runs: usize = counts.values().sum();
    println!("What the {HARNESS_THREADS} threads returned, in {runs} runs:");
    for (outcome, count) in counts {
        println!("{count:>7} times  {outcome}");
    }
    if is_stuck {
        println!("In run {}, a thread got stuck: it did not return within a second.", runs + 1);
    }
}
