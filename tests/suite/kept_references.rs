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
#[ignore = "slow"]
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
        ("let d = self.data(); let item = &mut d.list[0];", "*item += 1;"),
        ("let d = self.data(); d.list[0] += 1; let item = &d.list[0];", "assert!(*item > 0);"),
        (
            "let d = self.data(); d.list[0] += 1; let pair = (1, &d.list[0]);",
            "assert!(*pair.1 > 0);",
        ),
        (
            "let d = self.data(); d.list[0] += 1; let last = d.list.last();",
            "match last { Some(&item) => assert!(item > 0), None => {} }",
        ),
        ("let d = self.data(); d.count += 1; let all = vec![&d.count];", "assert!(*all[0] > 0);"),
        ("let d = self.data(); d.count += 1; let c = (1, (2, &d.count));", "assert!(*c.1.1 > 0);"),
        ("let d = self.data(); d.count += 1; let c = &&d.count;", "assert!(true && **c > 0);"),
        ("let d = self.data(); d.count += 1;", "if false {} else if d.count == 0 { panic!() }"),
        ("let d = self.data(); d.count += 1;", "println!(\"{}\", d.count);"),
        (
            "let d = self.data(); d.list = vec![1]; let items = &d.list[..];",
            "assert!(items[0] < u32::MAX);",
        ),
        (
            "let d = self.data(); d.list[0] += 1;
            let items = unsafe { std::slice::from_raw_parts(d.list.as_ptr(), 1) };",
            "assert!(items[0] > 0);",
        ),
        (
            "let d = self.data(); d.list[0] += 1; let item = d.list.as_ptr();",
            "assert!(unsafe { *item } > 0);",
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
#[ignore = "slow"]
fn a_reference_that_may_be_used_after_the_unlock_never_passes() {
    let uses = [
        ("let items = d.list.iter().map(|item| item + 1);", "assert!(items.sum::<u32>() > 0);"),
        ("let items = std::borrow::Cow::Borrowed(&d.list[..]);", "assert!(items[0] > 0);"),
        ("let c = &d.count;", "println!(\"{c}\");"),
        ("let c = &d.count;", "assert!(matches!(c, 1..=2 if true));"),
        ("let c = &d.count; macro_rules! look { () => { assert!(*c > 0) } }", "look!();"),
        ("let c = std::cell::Cell::new(&d.count);", "assert!(*c.get() > 0);"),
        ("struct Any<T>(T); let c = Any(&d.count);", "assert!(*c.0 > 0);"),
        (
            "#[derive(Debug)] struct View<'a>(&'a u32); let c = View(&d.count);",
            "_ = format!(\"{c:?}\");",
        ),
    ];
    for_all(&uses, |(take, then)| {
        let take = format!("let d = self.data(); d.count += 1; d.list[0] += 1; {take}");
        let verdict = |body: String| finding(&program(&body), 2, RaceFreedom).verdict;
        let early = verdict(format!("{take} self.0.store(true, SeqCst); {then} self.unlock();"));
        match (early, verdict(format!("{take} self.unlock(); {then}"))) {
            (Verdict::Holds, Verdict::Violated | Verdict::Unknown) => Ok(()),
            found => Err(format!("{take} {then}: {found:?}")),
        }
    });
}

#[test]
#[ignore = "slow"]
fn an_unlock_within_a_statement_comes_before_the_rest_of_it() {
    let bodies = [
        "let d = self.data(); d.count += 1; _ = (self.unlock(), d.count);",
        "let d = self.data(); d.count += 1; _ = std::cmp::max(&d.count, { self.unlock(); &0 });",
        "fn last<R>(shared: &Shared, value: R) -> R { shared.unlock(); value }
        self.data().count += 1; assert!(*last(self, &self.data().count) > 0);",
    ];
    for_all(&bodies, |body| match finding(&program(body), 2, RaceFreedom).verdict {
        Verdict::Holds => Err(format!("{body} passes")),
        Verdict::Violated | Verdict::Unknown => Ok(()),
    });
}

#[test]
#[ignore = "slow"]
fn an_argument_is_followed_into_the_function_that_unlocks() {
    let body = "fn finish(shared: &Shared, count: &u32) -> u32 { shared.unlock(); *count }
        let d = self.data(); d.count += 1; finish(self, &d.count);";
    assert_eq!(finding(&program(body), 2, RaceFreedom).verdict, Verdict::Violated);
}

#[test]
#[ignore = "slow"]
fn what_no_other_thread_writes_may_be_used_after_the_unlock() {
    let bodies = [
        "let d = self.data(); d.count += 1; let seen = d.count; self.unlock(); assert!(seen > 0);",
        "let d = self.data(); d.count += 1; let item = &d.list[0]; self.unlock(); assert!(*item == 0);",
        "let d = self.data(); d.list[0] += 1; let items = &d.list[..]; self.unlock(); assert!(items.len() == 1);",
        "let mut mine = std::mem::replace(&mut self.data().list, vec![1]); self.unlock();
        let item = &mut mine[0]; *item += 1;",
        "let mut best = None; assert!(best.is_none()); best = Some(self.data().count); self.unlock(); assert!(best == Some(0));",
    ];
    for_all(&bodies, |body| match finding(&program(body), 2, RaceFreedom) {
        found if found.verdict == Verdict::Holds => Ok(()),
        found => Err(format!("{body}: {}", found.summary)),
    });
}

#[test]
#[ignore = "slow"]
fn a_box_may_not_go_out_of_scope_while_another_thread_reads_it() {
    let verdict = |inside: &str, outside: &str| {
        let text = format!(
            "fn main() {{
                let other;
                {{
                    let x = Box::new(0_u32);
                    let address = &raw const *x as usize;
                    other = std::thread::spawn(move || unsafe {{ *(address as *const u32) }});
                    {inside}
                }}
                {outside}
            }}"
        );
        finding(&text, 2, RaceFreedom).verdict
    };
    assert_eq!(verdict("other.join().unwrap();", ""), Verdict::Holds);
    assert_eq!(verdict("", "other.join().unwrap();"), Verdict::Violated);
}

#[test]
#[ignore = "slow"]
fn safe_code_may_not_use_a_variable_until_the_thread_with_a_pointer_to_it_is_joined() {
    let cases = [
        ("let mut x = 0_u32; let p = &raw mut x;", "_ = x.pow(2);"),
        ("let mut x = 0_u32; let p = &raw mut x;", "println!(\"{x}\");"),
        ("let mut x = 0_u32; let p = &raw mut x;", "if x > 0 { println!() }"),
        ("let mut x = 0_u32; let p = &raw mut x;", "if true { println!(\"{x}\") }"),
        ("let mut x = 0_u32; let p = &raw mut x; let r = &x;", "_ = *r + 1;"),
        ("let mut x = 0_u32; let r = &mut x; let p = r as *mut u32;", "x += 1;"),
        ("let mut x = 0_u32; let p = same(&mut x);", "while x > 1 {}"),
        ("let mut x = [0_u32; 2]; let p = x.as_mut_ptr();", "(x[0], x[1]) = (1, 2);"),
        ("let mut x = [0_u32; 2]; let p = x.as_mut_ptr();", "let [ref a, _] = x; _ = *a + 1;"),
        ("let mut x = vec![0_u32; 2]; let p = x.as_mut_ptr();", "_ = x.iter().sum::<u32>();"),
        ("let mut x = vec![0_u32; 2]; let p = x.as_mut_ptr();", "x.fill(2);"),
        ("let mut x = Box::new(0_u32); let p = same(&mut *x);", "_ = *x + 1;"),
        ("let mut x = Box::new(0_u32); let p = same(&mut *x);", "x = Box::new(1);"),
        ("let mut x = vec![vec![0_u32]]; let p = x[0].as_mut_ptr();", "x.concat();"),
        ("let x = std::sync::Arc::new(0_u32); let p = &raw const *x;", "_ = x.pow(2);"),
        (
            "let x = std::sync::Mutex::new(0_u32); let p = same(&mut *x.lock().unwrap());",
            "*x.lock().unwrap() += 1;",
        ),
        (
            "let mut x = (0_u32, std::sync::atomic::AtomicU8::new(0)); let p = &raw mut x.0;",
            "_ = x.0.pow(2);",
        ),
        ("let mut x = 0_u32; let p = &raw mut x; let pair = (1, &x);", "_ = *pair.1 + 1;"),
        ("let mut x = (0_u32, std::cell::Cell::new(0)); let p = &raw mut x.0;", "_ = x.0.pow(2);"),
        (
            "let mut x = (vec![0_u32], std::sync::Mutex::new(0)); let p = x.0.as_mut_ptr();",
            "_ = x.0.iter().max();",
        ),
        ("let x = std::cell::UnsafeCell::new(0_u32); let p = x.get();", "_ = x.into_inner();"),
        (
            "let x = std::sync::Mutex::new(0_u32); let mut held = x.lock().unwrap(); let p = &raw mut *held;",
            "_ = *held + 1;",
        ),
    ];
    for_all(&cases, |(take, then)| {
        let verdict = |rest: String| {
            let text = format!(
                "fn same(p: *mut u32) -> *mut u32 {{ p }}
                fn main() {{
                    {take} let address = p as usize;
                    let other = std::thread::spawn(move || unsafe {{ *(address as *mut u32) = 1 }});
                    {rest}
                }}"
            );
            finding(&text, 2, RaceFreedom).verdict
        };
        let join = "other.join().unwrap();";
        match (verdict(format!("{join} {then}")), verdict(format!("{then} {join}"))) {
            (Verdict::Holds, Verdict::Violated | Verdict::Unknown) => Ok(()),
            found => Err(format!("{take} {then}: {found:?}")),
        }
    });
}

#[test]
#[ignore = "slow"]
fn safe_code_may_not_write_even_the_same_value_while_a_pointer_reads() {
    let cases = [
        ("let mut x = [0_u32; 2]; let p = x.as_mut_ptr();", "x.fill(0);"),
        (
            "let x = std::sync::Mutex::new(0_u32); let p = &raw mut *x.lock().unwrap();",
            "*x.lock().unwrap() += 1;",
        ),
    ];
    for_all(&cases, |(take, then)| {
        let text = format!(
            "fn main() {{
                {take} let address = p as usize;
                let other = std::thread::spawn(move || unsafe {{ *(address as *const u32) }});
                {then} other.join().unwrap();
            }}"
        );
        match finding(&text, 2, RaceFreedom).verdict {
            Verdict::Holds => Err(format!("{take} {then} passes")),
            Verdict::Violated | Verdict::Unknown => Ok(()),
        }
    });
}
