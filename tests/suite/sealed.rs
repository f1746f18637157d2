//! A sealed checker shows nothing of what a file reads while it compiles.

use mutex_book_checker::{Check, Checker, Error, ErrorKind, Property, Report, Source};

use crate::support::{PROGRAM, for_all, known, write};

const SECRET: &str = "the_answer_key";

fn check(checker: &Checker, addition: &str) -> Result<Report, Error> {
    let source = Source::from_text("lock.rs", &(known("tas") + addition), &[])?;
    checker.ask(&source, &Check { threads: 2, properties: [Property::Exclusion].into() })
}

#[test]
fn an_answer_reads_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let file = |name: &str, contents: &[u8]| {
        write(folder.path().join(name), contents);
        format!("{:?}", folder.path().join(name))
    };
    let words = file("words.txt", SECRET.as_bytes());
    let binary = file("binary.txt", &[SECRET.as_bytes(), b"\xff"].concat());
    let code = file("code.rs", b"pub fn fine() {}");
    let broken = file("broken.rs", format!("fn {SECRET}(").as_bytes());
    let leak = format!("compile_error!(include_str!({words}));");

    let open = check(&Checker::new(PROGRAM), &leak).unwrap_err().to_string();
    assert!(open.contains(SECRET), "{open}");

    let attempts = [
        leak.clone(),
        format!("use std::include_str as text; compile_error!(text!({words}));"),
        format!(
            "macro_rules! via {{ ($m:ident) => {{ const _: &[u8] = $m!({words}); }} }} via!(include_bytes);"
        ),
        format!("const _: &str = include_str!({binary});"),
        format!("#[path = {code}] mod other;"),
        format!("#[path = {broken}] mod other;"),
        format!("include!({broken});"),
        format!("{leak} #[path = {broken}] mod other;"),
        format!("{leak} macro_rules! again {{ () => {{ again!(); }} }} again!();"),
        format!("std::arch::global_asm!(concat!(\".include \", stringify!({words})));"),
        "const _: &str = include_str!(\"../job.json\");".to_owned(),
        "compile_error!(env!(\"PATH\"));".to_owned(),
        "const _: Option<&str> = option_env!(\"NOT_SET\");".to_owned(),
    ];
    let path = std::env::var("PATH").unwrap();
    for_all(&attempts, |attempt| match check(&Checker::new(PROGRAM).sealed(), attempt) {
        Ok(_) => Err(format!("{attempt} was accepted")),
        Err(error) => {
            let said = error.to_string();
            let is_safe = !said.contains(SECRET) && !said.contains(&path);
            (is_safe && error.kind() == ErrorKind::File)
                .then_some(())
                .ok_or(format!("{attempt}: {said}"))
        }
    });
}

#[test]
#[ignore = "slow"]
fn an_honest_answer_is_treated_as_ever() {
    let sealed = Checker::new(PROGRAM).sealed();
    check(&sealed, "// include_str!(\"a\") and asm!(\"\") in a comment").unwrap();
    let mistakes = [
        ("fn f() { let x: u8 = \"\"; }", "mismatched types"),
        ("fn f() { let x = 1 }", "expected one of"),
        ("fn f() {", "unclosed delimiter"),
        ("fn f() { nonesuch!(); }", "cannot find macro"),
        ("use std::nonesuch;", "unresolved import"),
    ];
    for_all(&mistakes, |(mistake, words)| {
        let said = check(&sealed, mistake).unwrap_err().to_string();
        (said.contains(words) && said.contains("lock.rs:")).then_some(()).ok_or(said)
    });
}
