//! `mutex-book check`, `run` and `new`, as a user calls them.

use crate::support::{call, known, root, run, utf16, write};

#[test]
#[ignore = "slow"]
fn the_status_follows_the_required_properties() {
    let cases = root().join("tests/cases");
    call(&cases, "check known/tas.rs").expect(0, "starvation");
    call(
        &cases,
        "check known/tas.rs --only exclusion,starvation_freedom --require starvation_freedom",
    )
    .expect(1, "repeat for ever");
    call(&cases, "check known/two_flags.rs --only exclusion").expect(0, "holds");
    call(&cases, "check tricky/panics_when_contended.rs --only exclusion")
        .expect(1, "panics: busy");
    call(&cases, "check tricky/endless_loop.rs --only exclusion").expect(3, "the loop at line 15");
    call(&cases, "check tricky/type_error.rs").expect(2, "expected `bool`, found integer");
}

#[test]
fn a_bad_call_says_what_is_wrong() {
    let cases = root().join("tests/cases");
    call(&cases, "check absent.rs").expect(2, "cannot read absent.rs");
    call(&cases, "check known").expect(2, "not a file");
    call(&cases, "check known/tas.rs --threads 5").expect(2, "from 2 to 4");
    call(&cases, "check known/tas.rs --only speed").expect(2, "not one of: exclusion");
    call(&cases, "check known/tas.rs --only exclusion --require progress")
        .expect(2, "--only leaves out");
    call(&cases, "check known/tas.rs --only assertions").expect(2, "does not apply to tas.rs");
    call(&cases, "check known/tas.rs --type Nonesuch").expect(2, "Nonesuch");
    call(&cases, "run counter --lock nonesuch --threads 2").expect(2, "parking_lot");
    call(&cases, "run counter --lock tas --threads 3").expect(2, "even");
    call(&cases, "run fairness --lock peterson --threads 3").expect(2, "peterson");
}

#[test]
fn how_a_file_was_saved_changes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let text = known("flag").replacen("Waits", "Café: waits", 1);
    let latin1: Vec<u8> = text.chars().map(|c| c as u8).collect();
    let forms = [
        text.clone().into_bytes(),
        format!("\u{feff}{}", text.replace('\n', "\r\n")).into_bytes(),
        utf16(&text),
        latin1,
    ];
    let report = |(index, bytes)| {
        let path = folder.path().join(format!("my locks {index}/a é.rs"));
        write(path.clone(), bytes);
        run(folder.path(), ["check", &path.to_string_lossy(), "--only", "exclusion", "--json"])
            .expect(1, "")
            .json()
    };
    let reports: Vec<_> = forms.into_iter().enumerate().map(report).collect();
    assert!(reports.iter().all(|report| *report == reports[0]));
    let exclusion = &reports[0]["properties"]["exclusion"];
    assert_eq!((&reports[0]["threads"], &exclusion["verdict"]), (&2.into(), &"violated".into()));
    assert_eq!(exclusion["trace"].as_array().unwrap().len(), 6);
    assert_eq!(exclusion["trace"][0]["source"], "while self.held.load(SeqCst) {");
}

#[test]
#[ignore = "slow"]
fn a_loop_that_the_checker_cannot_see_ends_at_the_time_limit() {
    let folder = tempfile::tempdir().unwrap();
    write(
        folder.path().join("stuck.rs"),
        known("tas").replace("spin_loop();", "std::iter::repeat(1).for_each(drop);"),
    );
    // On a very slow machine the limit can fall while rustc is still at work.
    let ran = call(folder.path(), "check stuck.rs --time-limit 2");
    assert!(
        [2, 3].contains(&ran.status) && (ran.out.clone() + &ran.err).contains("time limit"),
        "{ran:?}"
    );
}

#[test]
fn new_refuses_a_folder_that_is_not_empty() {
    let folder = tempfile::tempdir().unwrap();
    write(folder.path().join("course/book.toml"), "mine");
    call(folder.path(), "new course").expect(2, "not an empty folder");
    assert_eq!(std::fs::read_to_string(folder.path().join("course/book.toml")).unwrap(), "mine");
}

#[test]
fn serve_says_when_its_port_is_taken() {
    let taken = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    call(root(), &format!("serve --port {}", taken.local_addr().unwrap().port()))
        .expect(2, "--port");
}

#[test]
fn html_replaces_only_a_page_of_its_own() {
    let folder = tempfile::tempdir().unwrap();
    let text = |name| std::fs::read_to_string(folder.path().join(name)).unwrap();
    let check = |options| call(folder.path(), &format!("check lock.rs --only exclusion {options}"));
    write(folder.path().join("lock.rs"), known("flag"));
    check("--html lock.rs").expect(2, "did not write it");
    assert_eq!(text("lock.rs"), known("flag"));
    check("--html .").expect(2, "not a file");
    check("--html absent/page.html").expect(2, "no such folder");

    assert_eq!(check("--html page.html --json").expect(1, "").json()["file"], "lock.rs");
    assert!(text("page.html").contains("Violated: mutual exclusion"));
    write(folder.path().join("lock.rs"), known("peterson"));
    check("--html page.html").expect(0, "holds");
    let page = text("page.html");
    assert!(!page.contains("Violated:") && page.contains("id=\"play-sc\" data-game="));

    write(folder.path().join("lock.rs"), "pub struct");
    check("--html page.html").expect(2, "lock.rs");
    assert_eq!(text("page.html"), page);
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 2);
}

/// Before edition 2024, the guard of an `if let` lives through its `else`.
#[test]
fn a_file_is_read_in_its_crates_edition() {
    const RELOCKS: &str = "fn main() {
        let slot = std::sync::Mutex::new(None::<u8>);
        if let Some(_) = *slot.lock().unwrap() {} else { drop(slot.lock()) };
    }";
    let workspace = tempfile::tempdir().unwrap();
    let file = |path: &str| workspace.path().join(path);
    write(file("Cargo.toml"), "[workspace.package]\nedition = '2021'");
    write(file("old/Cargo.toml"), "[package]\nname = 'old'\nedition.workspace = true");
    write(file("new/Cargo.toml"), "[package]\nname = 'new'\nedition = '2024'");
    for (path, status, edition) in
        [("old/src/main.rs", 1, 2021), ("old/src/bin/a.rs", 1, 2021), ("new/src/main.rs", 0, 2024)]
    {
        write(file(path), RELOCKS);
        run(workspace.path(), ["check", path]).expect(status, &format!("edition {edition}"));
    }
}

#[test]
fn asking_for_one_property_still_runs_the_program_beside_a_lock() {
    const STUCK: &str = "use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
        #[derive(Default)]
        pub struct Spin(AtomicBool);
        impl Spin {
            pub fn lock(&self) { while self.0.swap(true, SeqCst) {} }
            pub fn unlock(&self) { self.0.store(false, SeqCst) }
        }
        fn main() { std::thread::spawn(|| { let spin = Spin::default(); spin.lock(); spin.lock() }).join().unwrap() }";
    let folder = tempfile::tempdir().unwrap();
    write(folder.path().join("stuck.rs"), STUCK);
    call(folder.path(), "check stuck.rs --only progress").expect(1, "In `main`");
}

#[test]
#[ignore = "slow"]
fn a_program_beside_a_lock_is_named_as_skipped_if_the_worker_dies_in_it() {
    const ENDLESS: &str = "use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
        #[derive(Default)]
        pub struct Spin(AtomicBool);
        impl Spin {
            pub fn lock(&self) { while self.0.swap(true, SeqCst) {} }
            pub fn unlock(&self) { self.0.store(false, SeqCst) }
        }
        fn main() { std::thread::spawn(|| ()); std::iter::repeat(()).for_each(drop) }";
    let folder = tempfile::tempdir().unwrap();
    write(folder.path().join("endless.rs"), ENDLESS);
    call(folder.path(), "check endless.rs --only progress --time-limit 3").expect(0, "skipped");
}
