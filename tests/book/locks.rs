//! Holds every registered lock to its standing, with the checker.

use libtest_mimic::Trial;
use mutex_book_checker::findings::{Failure, Property, Report, Verdict};
use mutex_book_checker::{Solo, Source, Verify};
use mutex_locks::catalog::{Entry, Standing, entries};

use crate::places::Place;
use crate::support::{checker, root};

fn source(entry: &Entry) -> Source {
    Source::read(&root().join("code/locks/src").join(entry.file()), &[]).unwrap()
}

pub fn tests() -> Vec<Trial> {
    let mut tests = vec![crate::whole("no_two_locks_share_a_name", no_two_locks_share_a_name)];
    for entry in entries() {
        let test = |name: &str, test: fn(&Entry) -> Result<(), String>| {
            let name = format!("{}::{name}", entry.name);
            Place::of_listing(&entry.file()).test(&name, move || test(&entry))
        };
        match entry.standing {
            Standing::Sound => tests.extend([
                test("is_sound", is_sound),
                test("needs_its_release", races_once_its_release_is_relaxed)
                    .with_ignored_flag(true),
            ]),
            Standing::Stalls => tests.push(test("stalls", excludes_but_stalls)),
            Standing::Broken => tests.push(test("is_broken", races)),
        }
    }
    tests
}

fn report(entry: &Entry, threads: usize) -> Report {
    checker().ask(&source(entry), &Verify::all(threads)).unwrap()
}

fn is(report: &Report, verdict: Verdict, property: Property) -> bool {
    report.properties[&property].verdict == verdict
}

fn unless(fine: bool, report: &Report) -> Result<(), String> {
    if fine { Ok(()) } else { Err(format!("this is not what the lock is registered as: {report}")) }
}

fn is_sound(entry: &Entry) -> Result<(), String> {
    use Property::*;
    (2..=entry.max_threads.min(3)).try_for_each(|threads| {
        let report = &report(entry, threads);
        let holds = [Exclusion, ExclusionTso, Progress, RaceFreedom, ProgressWeak]
            .into_iter()
            .all(|property| is(report, Verdict::Holds, property));
        unless(holds, report)
    })
}

fn excludes_but_stalls(entry: &Entry) -> Result<(), String> {
    let report = &report(entry, 2);
    unless(
        is(report, Verdict::Holds, Property::Exclusion)
            && is(report, Verdict::Violated, Property::ProgressWeak),
        report,
    )
}

fn races(entry: &Entry) -> Result<(), String> {
    let report = &report(entry, 2);
    unless(report.properties[&Property::RaceFreedom].kind == Some(Failure::DataRace), report)
}

fn races_once_its_release_is_relaxed(entry: &Entry) -> Result<(), String> {
    let source = source(entry);
    let steps = checker().ask(&source, &Solo { threads: 2 }).unwrap();
    let exit = steps.iter().skip_while(|step| !step.0.action.starts_with("leaves"));
    let places: Vec<_> = exit.filter_map(|step| step.0.place.as_ref()).collect();
    let names: Vec<_> = source.files().map(|file| file.0).collect();
    let relaxed = source.edited(|file, text| {
        let relax = |(line, code): (u32, &str)| match places
            .iter()
            .any(|place| place.file == names[file] && place.line == line)
        {
            true => {
                ["Release", "AcqRel", "SeqCst"].iter().fold(code.to_owned(), |code, ordering| {
                    code.replace(ordering, "std::sync::atomic::Ordering::Relaxed")
                })
            }
            false => code.to_owned(),
        };
        (1..).zip(text.lines()).map(relax).collect::<Vec<_>>().join("\n")
    });
    let report = checker()
        .ask(&relaxed, &Verify::only(2, [Property::RaceFreedom]))
        .map_err(|error| error.to_string())?;
    let race = &report.properties[&Property::RaceFreedom];
    if race.kind == Some(Failure::DataRace) { Ok(()) } else { Err(format!("no race in {report}")) }
}

fn no_two_locks_share_a_name() {
    let names: std::collections::BTreeSet<_> = entries().iter().map(|entry| entry.name).collect();
    assert_eq!(names.len(), entries().len());
}
