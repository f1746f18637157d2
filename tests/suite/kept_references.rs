//! References to the inside of a cell that are used after the lock has been let go.

use mutex_book_checker::Verdict;
use mutex_book_checker::findings::Property::RaceFreedom;

use crate::hard_locks::finding;
use crate::support::for_all;

/// Two threads run `body`, in which `lock()` and `unlock()` guard the cell.
fn program(body: &str) -> String {
    format!(
        "use std::cell::UnsafeCell;
        use std::sync::atomic::{{AtomicBool, Ordering::*}};
        struct Data {{ count: u32, list: Vec<u32> }}
        struct Shared(AtomicBool, UnsafeCell<Data>);
        unsafe impl Sync for Shared {{}}
        impl Shared {{
            fn lock(&self) {{ while self.0.swap(true, Acquire) {{}} }}
            fn unlock(&self) {{ self.0.store(false, Release) }}
            fn data(&self) -> &mut Data {{ unsafe {{ &mut *self.1.get() }} }}
            fn work(&self) {{ self.lock(); {body} }}
        }}
        fn main() {{
            let shared = Shared(false.into(), Data {{ count: 0, list: vec![0] }}.into());
            std::thread::scope(|scope| {{
                scope.spawn(|| shared.work());
                shared.work();
            }});
        }}"
    )
}

#[test]
fn a_use_after_the_unlock_races_and_one_before_it_does_not() {
    let uses = [
        ("let d = unsafe { &mut *self.1.get() };", "d.list[0] += 1;"),
        ("let d = unsafe { &mut *self.1.get() };", "d.count = 0;"),
        ("let d = self.data(); d.count += 1;", "assert!(d.count > 0);"),
        ("let d = self.data(); let list = &mut d.list;", "list[0] = 1;"),
        (
            "self.data().count += 1; let d = unsafe { &*self.1.get() };",
            "if d.count == 0 { panic!() }",
        ),
        (
            "let d = self.data();",
            "for _ in 0..2 { d.list[0] += 1; self.0.fetch_or(false, Relaxed); }",
        ),
    ];
    for_all(&uses, |(take, then)| {
        let verdict = |body: String| finding(&program(&body), 2, RaceFreedom).verdict;
        let early = verdict(format!("{take} self.0.store(true, SeqCst); {then} self.unlock();"));
        match (early, verdict(format!("{take} self.unlock(); {then}"))) {
            (Verdict::Holds, Verdict::Violated) => Ok(()),
            found => Err(format!("{take} {then}: {found:?}")),
        }
    });
}

#[test]
fn a_copy_may_be_used_after_the_unlock() {
    let body =
        "let d = self.data(); d.count += 1; let seen = d.count; self.unlock(); assert!(seen > 0);";
    assert_eq!(finding(&program(body), 2, RaceFreedom).verdict, Verdict::Holds);
}
