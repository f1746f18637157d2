//! Each kind of fault in a chapter stops the build, with its chapter and line.

use mutex_book_preprocessor::Page;

use crate::support::book_at;
use crate::support::{known, write};

/// Renders a chapter whose third line starts with `text`.
fn render(text: &str) -> Result<String, String> {
    let project = tempfile::tempdir().unwrap();
    write(project.path().join("book/other.rs"), "fn f() {}");
    write(project.path().join("code/locks/src/a/tas.rs"), known("tas"));
    write(
        project.path().join("code/locks/src/a/parts.rs"),
        "// ANCHOR: whole\nfn f() {}\n// ANCHOR_END: whole\n// ANCHOR: open\nfn g() {}\n",
    );
    let page = Page {
        path: "one.md".into(),
        number: Some(1),
        text: format!("# The `first` chapter\n\n{text}\n"),
    };
    book_at(project.path(), vec![page])
        .render()
        .map(|mut pages| pages.remove(0).markdown)
        .map_err(|error| error.to_string())
}

fn listing(target: &str) -> String {
    format!("```rust title=\"T\"\n{{{{#include {target}}}}}\n```")
}

#[test]
fn a_sound_chapter_renders() {
    let text = format!(
        "{}\n\n$a_1 * b_2$ costs \\$5, [here](#the-first-chapter).\n\n{{{{#verdicts a/tas.rs progress=holds}}}}",
        listing("../code/locks/src/a/parts.rs:whole")
    );
    let page = render(&text).unwrap();
    assert!(
        ["Listing 1.1", "fn f() {}", "<math", "class=\"schedule\""]
            .iter()
            .all(|part| page.contains(part)),
        "{page}"
    );
    assert!(!page.contains("fn g") && !page.contains("ANCHOR"), "{page}");
}

#[test]
fn every_fault_is_an_error() {
    let faults = [
        (listing("../code/locks/src/a/none.rs"), 4, "cannot include"),
        (listing("../code/locks/src/a/parts.rs:absent"), 4, "no anchor `absent`"),
        (listing("../code/locks/src/a/parts.rs:open"), 4, "is not closed"),
        (listing("other.rs"), 3, "nothing compiles it"),
        ("```rust\nlet x = 1;\n```".into(), 3, "must be one include"),
        ("```rust,ignore\nfn main() {}\n```".into(), 3, "cannot be `rust,ignore`"),
        ("```\nfn main() {}\n```".into(), 3, "language is missing"),
        ("$\\nonsense x$".into(), 3, "KaTeX cannot read"),
        ("$\\frac{1}{2$".into(), 3, "formula"),
        ("an open $x".into(), 3, "not closed"),
        ("[a](two.md)".into(), 3, "leads nowhere"),
        ("[a](one.md#second)".into(), 3, "leads nowhere"),
        ("![a](https://example.org/a.png)".into(), 3, "network"),
        ("{{#cite nobody}}".into(), 3, "nobody.md"),
        ("{{#verdict a/tas.rs}}".into(), 3, "no directive"),
        ("{{#verdicts a/tas.rs starvation_freedom=holds}}".into(), 3, "the code gives starvation"),
        ("{{#verdicts a/tas.rs exclusoin=holds}}".into(), 3, "not one of"),
        ("{{#count a/tas.rs accesses=3}}".into(), 3, "the code makes 2"),
        ("{{#schedule a/tas.rs exclusion}}".into(), 3, "not violated"),
        (
            "{{#weaken a/tas.rs \"false, Release\" \"false, SeqCst\" race_freedom=violated}}"
                .into(),
            3,
            "the code gives holds",
        ),
        ("{{#weaken a/tas.rs exclusion=holds}}".into(), 3, "text to replace is missing"),
        ("{{#weaken a/tas.rs Release exclusion=holds}}".into(), 3, "replacement for `Release`"),
        ("{{#weaken a/tas.rs true 1 zebra 2 exclusion=holds}}".into(), 3, "`zebra` is not in"),
        ("{{#weaken a/tas.rs a b c d nth=2 exclusion=holds}}".into(), 3, "exactly one edit"),
    ];
    for (text, line, words) in faults {
        let error = render(&text).expect_err(&text);
        assert!(
            error.starts_with(&format!("book/one.md:{line}: ")) && error.contains(words),
            "{text}: {error}"
        );
    }
}
