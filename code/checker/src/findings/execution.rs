//! What a schedule cannot say about an execution under Rust's orderings.

use serde::{Deserialize, Serialize};

use super::Place;

/// How the steps of a schedule are related, when they did not simply happen one after another.
/// Steps are given by their indices in the schedule's trace.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Execution {
    /// One for each step.
    pub events: Vec<Event>,
    /// A write and a read of it that should synchronise, and do not.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub missing_link: Option<[usize; 2]>,
    /// The two steps that race.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub race: Option<[usize; 2]>,
}

/// One step of an [`Execution`].
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Event {
    /// What happens, without its ordering or its links to other steps.
    pub action: String,
    /// The ordering of an atomic access.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ordering: Option<String>,
    /// The write that it reads. A read with none gets the variable's first value.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reads_from: Option<usize>,
    /// Whether it reads another thread's write, and the two synchronise, if need be through fences.
    pub synchronises: bool,
    /// A write further up that is newer than the one that it reads.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub misses: Option<usize>,
    /// A write further up that comes after this write in the modification order.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub overwritten_by: Option<usize>,
}

/// A change of ordering that was tried, along with the rest of its list, and mended the failure.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Advice {
    /// Where.
    #[serde(flatten)]
    pub place: Place,
    /// Such as `load` or `fetch_add`.
    pub operation: String,
    /// Which of the calls of that name on the line, counting from 1, if there are several.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub nth: Option<usize>,
    /// Such as `Relaxed`, or `Acquire, Relaxed` for a compare-and-swap.
    pub from: String,
    /// What to put in its place.
    pub to: String,
}
