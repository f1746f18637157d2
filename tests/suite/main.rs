//! The tests of the tools that span crates. They are one program, so that they are linked once.

mod autograder;
mod check_command;
mod downloads;
mod exercises;
mod faults;
mod format_1;
mod grading;
mod groups;
mod hard_locks;
mod kept_references;
mod layers;
mod long_runs;
mod machine;
mod measurements;
mod monitors;
mod ordinary;
mod packages;
mod plans;
mod plug_in;
mod policy;
mod programs;
mod quiz;
mod real_std;
mod released_api;
mod rewrites;
mod rosters;
mod sealed;
mod server;
mod summaries;
#[path = "../common/support.rs"]
mod support;
mod verdict_boxes;
mod verdicts;
mod weak_memory;
