//! Checks a program again for each order of the objects to which it makes pointers.
//!
//! Locks that are taken in the order of their addresses must work in every order. Some of these
//! orders may be impossible, as they are for the items of an array, so a failure is only a doubt.

use engine::execute::Layout;

use super::CompiledFile;
use crate::findings::{Finding, Reason, Report, Verdict};

/// The most states of all those checks together.
const MOST_STATES: usize = 300_000;

/// Every way to rank so many objects. There are none if they are too many.
fn all(objects: usize) -> Vec<Layout> {
    let mut layouts = Vec::from_iter((objects <= size_of::<Layout>()).then(Layout::default));
    for object in 0..objects.min(size_of::<Layout>()) {
        let ranked = |layout: Layout| {
            (1..=objects as u8).filter(move |rank| !layout.contains(rank)).map(move |rank| {
                std::array::from_fn(|index| if index == object { rank } else { layout[index] })
            })
        };
        layouts = layouts.into_iter().flat_map(ranked).collect();
    }
    layouts
}

/// Revises the `report` on the real layout. `check` makes another, on the file's current layout.
/// Unless all of them agree, each `holds` is taken back or hedged.
pub fn revise(
    file: &CompiledFile,
    report: Report,
    so_far: &dyn Fn(&Report),
    check: &dyn Fn() -> Option<Report>,
) -> Report {
    let objects = file.most_addressed.get();
    if objects < 2 {
        return report;
    }
    let mut hedged = report.clone();
    for finding in hedged.properties.values_mut().filter(|it| it.verdict == Verdict::Holds) {
        // Only unsafe code has any other use for an address than to compare it.
        match file.compiled.options.has_unsafe_code {
            true => finding.summary += " Not every order of its addresses was tried.",
            false => {
                *finding = Finding::unknown(Reason::Stopped(format!(
                    "it takes the addresses of {objects} objects, and not every order of those was tried"
                )))
            }
        }
    }
    so_far(&hedged);
    let layouts = all(objects);
    let holds = |report: &Report| report.properties.values().all(|it| it.verdict == Verdict::Holds);
    let mut agree = holds(&report) && (1..=MOST_STATES).contains(&(layouts.len() * report.states));
    for layout in layouts {
        file.layout.set(layout);
        let Some(other) = agree.then(check).flatten() else {
            agree = false;
            break;
        };
        agree = holds(&other) && file.most_addressed.get() == objects;
        for (property, found) in other.properties {
            if found.verdict == Verdict::Violated {
                let why = format!(
                    "it depends on which of two addresses is lower. In another order: {}",
                    found.summary
                );
                hedged.properties.insert(property, Finding::unknown(Reason::Stopped(why)));
            }
        }
    }
    file.layout.take();
    if agree { report } else { hedged }
}
