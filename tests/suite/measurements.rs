//! The book's remarks on measurements, against the shipped record and against other people's.

use std::fs;
use std::path::{Path, PathBuf};

use mutex_book_experiments::record::Record;
use mutex_book_preprocessor::{Book, Page};

use crate::support::book_at;
use crate::support::root;

const NOTE: &str = "record-note";

/// `measure` keeps the record that came with the book as its first copy.
fn shipped() -> PathBuf {
    let copy = root().join("book/measurements.json.1.bak");
    if copy.exists() { copy } else { root().join("book/measurements.json") }
}

/// A record in format 1 with no processor times, and none of the studies that need them.
fn without_processor_times() -> PathBuf {
    root().join("tests/fixtures/measurements.json")
}

/// What each directive puts on a page, given the record at `path`.
fn render(path: &Path, directives: &[&str]) -> anyhow::Result<Vec<String>> {
    let project = tempfile::tempdir()?;
    fs::create_dir(project.path().join("book"))?;
    fs::copy(path, project.path().join("book/measurements.json"))?;
    let page = |(index, &text): (usize, &&str)| Page {
        path: format!("{index}.md"),
        number: None,
        text: text.to_owned(),
    };
    let book = book_at(project.path(), directives.iter().enumerate().map(page).collect());
    Ok(book.render()?.into_iter().map(|page| page.markdown).collect())
}

/// Every directive of the book that reads the record: its place, and what it makes of `path`.
fn render_the_books(path: &Path) -> Vec<(String, String)> {
    let pages = Book::read_pages(root()).unwrap();
    let (mut places, mut directives) = (Vec::new(), Vec::new());
    for page in &pages {
        for (number, line) in (1..).zip(page.text.lines()) {
            let openings = ["{{#measured ", "{{#figure-of ", "{{#compare "];
            for (start, _) in openings.iter().flat_map(|opening| line.match_indices(opening)) {
                if !line[..start].ends_with('\\') {
                    places.push(format!("book/{}:{number}", page.path));
                    directives.extend(line[start..].split_inclusive("}}").next());
                }
            }
        }
    }
    assert!(!directives.is_empty());
    places.into_iter().zip(render(path, &directives).unwrap()).collect()
}

#[test]
fn the_shipped_record_bears_out_every_remark() {
    let notes: Vec<_> = render_the_books(&shipped())
        .into_iter()
        .filter(|(_, html)| html.contains(NOTE))
        .map(|(place, html)| format!("{place}: {}", html.trim()))
        .collect();
    assert!(notes.is_empty(), "{}", notes.join("\n"));
}

#[test]
fn a_record_without_processor_times_opens_whole_and_builds_the_book() {
    let path = without_processor_times();
    let in_file: serde_json::Value = serde_json::from_slice(&fs::read(&path).unwrap()).unwrap();
    assert_eq!(serde_json::to_value(Record::load(&path).unwrap()).unwrap(), in_file);

    render_the_books(&path);
    let directives = [
        "{{#measured mutex}}",
        "{{#measured blocking}}",
        "{{#figure-of mutex.std.2.processor}}",
        "{{#compare list.one_lock.2.rate list.hand_over_hand.2.rate at_least=1}}",
    ];
    let pages = render(&path, &directives).unwrap();
    let noted: Vec<_> = pages.iter().map(|html| html.contains(NOTE)).collect();
    assert_eq!(noted, [false, true, true, true], "{pages:?}");

    let twice = render(&path, &[&[directives[3]; 2].join("\n\n")]).unwrap();
    assert_eq!(twice[0].matches(NOTE).count(), 1);
}

#[test]
fn a_record_from_another_kind_of_machine_builds_the_book() {
    let mut record = Record::load(&shipped()).unwrap();
    record.machine.cores = 12;
    record.fairness.retain(|run| run.lock != "pthread");
    for readings in record.studies.values_mut() {
        readings.retain(|reading| reading.cell.lock != "pthread" && reading.cell.load.threads != 3);
        for reading in readings {
            (reading.processor_ns, reading.cores, reading.cell.spread) = (None, None, 0.0);
            reading.cell.per_second.median = 0.0;
        }
    }
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("other.json");
    record.save(&path).unwrap();
    assert!(render_the_books(&path).iter().any(|(_, html)| html.contains(NOTE)));

    let lists = [
        "{{#compare mutex.std,pthread.1.rate at_most=1}}",
        "{{#compare mutex.pthread.1.rate at_most=1}}",
    ];
    let noted = render(&path, &lists).unwrap().into_iter().map(|html| html.contains(NOTE));
    assert_eq!(noted.collect::<Vec<_>>(), [false, true]);
}

#[test]
fn a_comparison_is_silent_unless_the_record_disagrees() {
    // Alone, in millions of entries a second: mutex 203, std 208, parking_lot 207, pthread 132.
    for (directive, expected) in [
        ("compare mutex.mutex.1.rate mutex.std,parking_lot.1.rate at_least=0.9 at_most=1.1", ""),
        (
            "compare mutex.mutex.1.rate mutex.std,pthread.1.rate at_most=1.1",
            "at most 1.10 times the throughput of <code>pthread</code> with 1 thread, and they are \
             203 million and 132 million",
        ),
        ("compare mutex.std.most.time at_least=1000", "with 6 threads to be at least 1.00 µs"),
        ("compare unfenced-peterson.peterson.2.lost at_most=0", ""),
        ("compare mutex.mean-ratio at_least=2", "at least 2.00"),
        ("figure-of mutex.mutex.1.rate over=mutex.pthread.1.rate", "1.54"),
        ("figure-of workloads.std.cores.inside-100.outside-100.rate", "5.62 million"),
    ] {
        let html =
            &render(&without_processor_times(), &[&format!("{{{{#{directive}}}}}")]).unwrap()[0];
        assert!(html.contains(expected) && html.is_empty() == expected.is_empty(), "{html}");
    }
}

#[test]
fn a_slip_in_a_directive_stops_the_build_whatever_the_record() {
    for (directive, cause) in [
        ("compare mutex.std.1.rate mutex.std.2.rate", "needs `at_least=`"),
        ("compare mutex.std.1.rate at_least=2 at_most=1", "no measurement can meet"),
        ("compare mutex.std.1.rate at_least=NaN", "no measurement can meet"),
        ("compare mutex.std.1.rate mutex.std.1.time at_least=1", "different units"),
        ("compare mutexx.std.1.rate at_least=1", "no study `mutexx`"),
        ("compare mutex.std,tas.1.rate at_least=1", "`mutex` does not run `tas`"),
        ("figure-of list.one_lock.1.speed", "a lock has only these"),
        ("figure-of workloads.std.2.within-100.rate", "`within-100` is not"),
        ("figure-of workloads.std.2.inside-100.rate", "several loads"),
        ("measured lists", "nothing measured is called `lists`"),
    ] {
        let result = render(&without_processor_times(), &[&format!("{{{{#{directive}}}}}")]);
        let message = format!("{:#}", result.expect_err(directive));
        assert!(message.contains(cause), "{message}");
    }
}
