//! A file in a Cargo package is read as Cargo would read it, or else the checker says why not.

use crate::support::{for_all, run, write};

/// Deadlocks before edition 2024, since the guard of an `if let` lives through its `else`.
const RELOCKS: &str = "#[test] fn relocks() {
    let slot = std::sync::Mutex::new(None::<u8>);
    if let Some(_) = *slot.lock().unwrap() {} else { drop(slot.lock()) };
}";

/// A test with a thread, which asserts `condition`.
fn asserts(condition: &str) -> String {
    format!("#[test] fn it() {{ std::thread::spawn(|| assert!({condition})).join().unwrap() }}\n")
}

/// The end of a manifest, the other files, and the status and words that the first of those gets.
type Case<'a> = (&'a str, &'a [(&'a str, &'a str)], i32, &'a str);

fn confirm(cases: &[Case<'_>]) {
    for_all(cases, |&(manifest, files, status, words)| {
        let folder = tempfile::tempdir().unwrap();
        let package = folder.path().join("a");
        write(package.join("Cargo.toml"), format!("\u{feff}[package]\nname = 'a'\n{manifest}"));
        files.iter().for_each(|(name, text)| write(package.join(name), text));
        let ran = run(&package, ["check", files[0].0]);
        let said = Vec::from_iter(ran.out.split_whitespace().chain(ran.err.split_whitespace()));
        let agrees = ran.status == status && said.join(" ").contains(words);
        agrees.then_some(()).ok_or(format!("{manifest} {files:?}: {ran:?}"))
    });
}

#[test]
#[ignore = "slow"]
fn a_file_has_the_edition_of_its_target() {
    let (old, root) = ("edition = '2021'", "mod part; fn main() {}");
    let main = [("src/main.rs", RELOCKS)];
    confirm(&[
        (old, &[("src/bin/x/main.rs", RELOCKS)], 1, "edition 2021"),
        (old, &[("src/bin/x/part.rs", RELOCKS), ("src/bin/x/main.rs", root)], 1, "edition 2021"),
        (old, &[("tests/part/mod.rs", RELOCKS), ("tests/x.rs", root)], 1, "edition 2021"),
        (old, &[("src/part.rs", RELOCKS), ("src/lib.rs", "by_macro!(part);")], 1, "edition 2021"),
        (old, &[("notes/part.rs", RELOCKS), ("src/lib.rs", "")], 0, "not in the older edition"),
        (
            "edition = '2021'\n[[bin]]\nname = 'x'\npath = 'tool/x.rs'",
            &[("tool/part.rs", RELOCKS), ("tool/x.rs", root)],
            1,
            "edition 2021",
        ),
        ("edition = '2024'\n[[bin]]\nname = 'a'\nedition = '2021'", &main, 1, "edition 2021"),
        ("edition = '2021'\n[lib]\nedition = '2024'", &[("src/lib.rs", RELOCKS)], 0, "2024"),
        (
            "edition.workspace = true\nworkspace = '../w'",
            &[main[0], ("../w/Cargo.toml", "[workspace.package]\nedition = '2024'")],
            0,
            "edition 2024",
        ),
        ("edition.workspace = true", &main, 2, "cannot tell which edition"),
        ("edition = '2021", &main, 2, "does not parse"),
    ]);
}

#[test]
#[ignore = "slow"]
fn a_file_has_the_features_that_it_needs_and_no_others() {
    let (has_b, lacks_b) = (asserts("cfg!(feature = \"b\")"), asserts("!cfg!(feature = \"b\")"));
    let features = "edition = '2024'\n[features]\ndefault = ['a']\na = []\nb = []\nc = []";
    let either = "#[cfg(any(feature = \"b\", feature = \"a\"))] mod part;";
    let only_b = "#[cfg(all(feature = \"b\", not(feature = \"c\")))] mod outer { mod part; }";
    let required = format!("{features}\n[[test]]\nname = 'x'\nrequired-features = ['b']");
    let wraps = "edition = '2024'\n[profile.dev]\noverflow-checks = false";
    confirm(&[
        (features, &[("src/part.rs", &has_b), ("src/lib.rs", either)], 1, "are on: `a`."),
        (features, &[("src/outer/part.rs", &lacks_b), ("src/lib.rs", only_b)], 1, "`a`, `b`."),
        (&required, &[("tests/x.rs", &lacks_b)], 1, "`a`, `b`."),
        (wraps, &[("src/lib.rs", &lacks_b)], 0, "whatever its profile says"),
    ]);
}

#[test]
#[ignore = "slow"]
fn a_module_is_the_file_that_rustc_would_take() {
    let (new, lib) = ("edition = '2024'", ("src/lib.rs", "mod part;"));
    let (yes, no) = ("pub const OK: bool = true;", "pub const OK: bool = false;");
    let parent = asserts("inner::OK") + "mod inner;";
    let chosen = asserts("inner::OK")
        + "#[cfg(any())] #[path = \"yes.rs\"] mod inner; #[path = \"no.rs\"] mod inner;";
    let switched = asserts("inner::OK") + "#[cfg_attr(all(), path = \"no.rs\")] mod inner;";
    let by_path = asserts("part::inner::OK") + "#[path = \"x/y.rs\"] mod part;";
    let drops = asserts("{ drop(Guard); true }") + "pub struct Guard;";
    let dropped = "mod part; impl Drop for part::Guard { fn drop(&mut self) { panic!() } }";
    let shadows = "macro_rules! line { () => { 0 } } mod part;";
    let listing = asserts("crate::OK") + "use mutex_locks::two_threads::peterson::Lock as _;";
    confirm(&[
        (
            new,
            &[("src/part.rs", &parent), lib, ("src/inner.rs", yes), ("src/part/inner.rs", no)],
            1,
            "panics",
        ),
        (new, &[("src/lib.rs", &chosen), ("src/yes.rs", yes), ("src/no.rs", no)], 2, "cannot tell"),
        (
            new,
            &[("src/lib.rs", &switched), ("src/inner.rs", yes), ("src/no.rs", no)],
            2,
            "cannot tell",
        ),
        (
            new,
            &[
                ("src/lib.rs", &by_path),
                ("src/x/y.rs", "pub mod inner;"),
                ("src/x/y/inner.rs", yes),
                ("src/x/inner.rs", no),
            ],
            1,
            "panics",
        ),
        (new, &[("src/part.rs", &drops), ("src/lib.rs", dropped)], 1, "panics"),
        (new, &[("src/part.rs", &asserts("line!() > 0")), ("src/lib.rs", shadows)], 1, "panics"),
        (
            new,
            &[("src/part.rs", &listing), ("src/lib.rs", &format!("mod part; {yes}"))],
            0,
            "holds",
        ),
    ]);
}
