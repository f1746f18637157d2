//! The one-step semaphore and wait queue end in just the ways that their listings do.

use std::collections::BTreeSet;

use mutex_book_checker::{Memory, OutcomeTable, Source, Verify};

use crate::support::{checker, for_all, read};

const LISTINGS: [&str; 2] = ["semaphores/semaphore.rs", "sleeping/wait_queue.rs"];

/// Each letter of a thread's script is a call, which adds a digit to the thread's result.
const PROGRAM: &str = "
    use mutex_locks::semaphores::semaphore::Semaphore;
    use mutex_locks::sleeping::wait_queue::WaitQueue;
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
    pub struct Program(Semaphore, WaitQueue, AtomicUsize);
    impl Program {
        pub fn new(threads: usize) -> Self {
            Self(Semaphore::new(PERMITS, threads), WaitQueue::new(threads), AtomicUsize::new(0))
        }
        pub fn run(&self, me: usize) -> usize {
            let (semaphore, queue, data) = (&self.0, &self.1, &self.2);
            let call = |letter| match letter {
                'p' => { semaphore.p(me); 0 }
                'v' => { semaphore.v(); 0 }
                't' => semaphore.try_p().into(),
                'n' => semaphore.value(),
                'l' => { queue.lock(); 0 }
                'u' => { queue.unlock(); 0 }
                's' => { queue.sleep(me); 0 }
                'w' => queue.wakeup().into(),
                'a' => { queue.wakeup_all(); 0 }
                '+' => { let seen = data.load(Relaxed); data.store(seen + 1, Relaxed); seen }
                _ => unreachable!(),
            };
            SCRIPTS[me].chars().fold(1, |digits, letter| 10 * digits + call(letter))
        }
    }";

fn source(text: &str) -> Source {
    let texts = LISTINGS.map(|path| read(format!("code/locks/src/{path}")));
    let library: Vec<_> = LISTINGS.into_iter().zip(texts.iter().map(String::as_str)).collect();
    Source::from_text("program.rs", text, &library).unwrap()
}

#[test]
#[ignore = "slow"]
fn outcomes_are_the_same_with_and_without_the_summaries() {
    let programs: [(usize, &[&str]); 7] = [
        (0, &["+v", "p+"]),
        (1, &["p+v", "t+n"]),
        (0, &["p+v", "p+", "vt"]),
        (2, &["pp", "tvn"]),
        (0, &["l+s+", "+lwu"]),
        (0, &["l+s+", "l+s+", "lau"]),
        (0, &["l+slwu", "l+slwu", "lwu"]),
    ];
    for_all(&programs, |(permits, scripts)| {
        let text = PROGRAM
            .replace("PERMITS", &permits.to_string())
            .replace("SCRIPTS", &format!("{scripts:?}"));
        // Rust's orderings are slow to search on the listings themselves with three threads.
        let memories =
            [Some(Memory::Sc), None].into_iter().take(if scripts.len() > 2 { 1 } else { 2 });
        let task = OutcomeTable::new(scripts.len(), memories);
        let endings = |source: Source| {
            let columns =
                checker().ask(&source, &task).unwrap().into_iter().map(|column| column.endings);
            let found = columns.inspect(|endings| assert_eq!(endings.unfinished, None));
            found
                .map(|endings| {
                    (
                        BTreeSet::from_iter(endings.outcomes.into_keys()),
                        endings.conduct.atomics.len(),
                    )
                })
                .unzip::<_, _, Vec<_>, Vec<_>>()
        };
        let (short, long) = (endings(source(&text)), endings(source(&text).without_summaries()));
        if short.0 == long.0 && short.1 < long.1 {
            Ok(())
        } else {
            Err(format!("{scripts:?}: {short:?} against {long:?}"))
        }
    });
}

#[test]
#[ignore = "slow"]
fn four_philosophers_with_a_footman_take_few_states() {
    let dinner = |seats: usize| {
        let text = format!(
            "use mutex_locks::semaphores::semaphore::Semaphore;
             fn main() {{
                 let (footman, forks) = (Semaphore::new({seats}, 4), [(); 4].map(|()| Semaphore::new(1, 4)));
                 std::thread::scope(|scope| for me in 0..4 {{
                     let (footman, left, right) = (&footman, &forks[me], &forks[(me + 1) % 4]);
                     scope.spawn(move || {{ footman.p(me); left.p(me); right.p(me); left.v(); right.v(); footman.v(); }});
                 }});
             }}"
        );
        let report = checker().ask(&source(&text), &Verify::all(2)).unwrap();
        assert!(report.states < 200_000, "{report}");
        report.properties.values().find_map(|found| found.kind).map(|kind| kind.key())
    };
    assert_eq!((dinner(3), dinner(4)), (None, Some("deadlock")));
}
