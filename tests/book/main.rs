//! Verifies the book. Each test is named for its page, so `cargo test peterson` verifies one chapter.

mod anchors;
mod exercises;
mod locks;
mod loom_chapter;
mod pages;
#[path = "../common/places.rs"]
mod places;
#[path = "../common/support.rs"]
#[allow(dead_code, reason = "the tools' tests use the rest")]
mod support;

use libtest_mimic::{Arguments, Trial};

/// A test of the book as a whole, which fails by panicking.
fn whole(name: &str, test: fn()) -> Trial {
    Trial::test(format!("whole-book::{name}"), move || {
        test();
        Ok(())
    })
}

fn main() -> std::process::ExitCode {
    pages::run_an_example_if_asked();
    let mut tests =
        [pages::tests, locks::tests, exercises::tests, loom_chapter::tests, anchors::tests]
            .into_iter()
            .flat_map(|tests| tests())
            .collect::<Vec<_>>();
    // Chapter by chapter, and then what needs them all.
    tests.sort_by_key(|test| {
        let is_its_page = |page: &mutex_book_preprocessor::Page| {
            test.name().split("::").next() == page.path.strip_suffix(".md")
        };
        pages::BOOK.pages.iter().position(is_its_page).unwrap_or(usize::MAX)
    });
    libtest_mimic::run(&Arguments::from_args(), tests).exit_code()
}
