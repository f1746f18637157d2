//! The tests that span crates. They are one program, so that they are linked once.

mod anchors;
mod book;
mod check_command;
mod downloads;
mod exercises;
mod faults;
mod format_1;
mod grading;
mod hard_locks;
mod kept_references;
mod locks;
mod long_runs;
mod loom_chapter;
mod machine;
mod measurements;
mod monitors;
mod ordinary;
mod plug_in;
mod released_api;
mod rosters;
mod sealed;
mod summaries;
mod support;
mod verdict_boxes;
mod verdicts;
mod weak_memory;
