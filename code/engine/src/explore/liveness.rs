//! Finds fair runs in which something that should happen never does.
//!
//! A run is fair if nobody stays obliged to move (see [`Machine::status`]) without ever moving, and
//! if only finitely many things happen spuriously. Progress is given more: a thread that finds a
//! `std` lock free again and again gets it in the end, so that polling under a mutex is no livelock.
//!
//! [`Machine::status`]: crate::machine::Machine::status

use super::graph::Graph;
use super::transitions::{Edge, StateId, Transitions};
use crate::components::Components;
use crate::machine::state::{Actors, Status};

/// A run that takes a shortest way to a state, and then goes round a loop for ever.
/// With no loop, nothing need move.
#[derive(Clone)]
pub struct Lasso {
    pub at: StateId,
    pub cycle: Vec<Edge>,
}

/// Who is kept waiting.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Victim {
    /// Some thread is acquiring, and none enters.
    Everyone,
    /// This thread is acquiring, and does not enter.
    Acquiring(usize),
    /// The same, as a reader, or as a writer.
    Reading(usize),
    Writing(usize),
    /// This thread is releasing, and does not finish.
    Releasing(usize),
    /// This thread's try does not return, and nobody enters.
    Trying(usize),
    /// A program does not end.
    Program,
}

impl Victim {
    /// Those whom a lock that makes progress never keeps waiting.
    pub fn of_progress(threads: usize) -> Vec<Self> {
        let each = (0..threads).flat_map(|thread| [Self::Releasing(thread), Self::Trying(thread)]);
        std::iter::once(Self::Everyone).chain(each).collect()
    }

    #[inline]
    pub fn waits(self, status: Status) -> bool {
        match self {
            Self::Everyone => status.acquiring != 0,
            Self::Acquiring(thread) => status.acquiring >> thread & 1 == 1,
            Self::Reading(thread) => status.reading >> thread & 1 == 1,
            Self::Writing(thread) => (status.acquiring & !status.reading) >> thread & 1 == 1,
            Self::Releasing(thread) => status.releasing >> thread & 1 == 1,
            Self::Trying(thread) => status.trying >> thread & 1 == 1,
            Self::Program => status.running,
        }
    }

    /// Whether any thread's entry ends the wait. Otherwise it ends only when [`Self::waits`] does.
    #[inline]
    pub(crate) fn is_served_by_any_entry(self) -> bool {
        matches!(self, Self::Everyone | Self::Trying(_))
    }

    /// The thread that waits, if only its own entry can end the wait.
    pub fn starving(self) -> Option<usize> {
        match self {
            Self::Acquiring(thread) | Self::Reading(thread) | Self::Writing(thread) => Some(thread),
            Self::Everyone | Self::Releasing(_) | Self::Trying(_) | Self::Program => None,
        }
    }

    /// Whether a thread that finds a `std` lock free again and again is taken to get it in the end.
    pub fn is_owed_free_locks(self) -> bool {
        self.starving().is_none()
    }

    /// Whether the wait can go on along `edge`, if it does in the state that follows.
    #[inline]
    pub(crate) fn outlasts(self, edge: Edge) -> bool {
        !(edge.enters && self.is_served_by_any_entry())
    }
}

/// The components in which a fair run can keep a victim waiting for ever.
pub struct Traps {
    /// The nearest state of each, nearest first.
    pub nearest: Vec<StateId>,
    pub components: Components,
}

pub fn traps(graph: &Transitions, victim: Victim) -> Traps {
    let usable = |edge: Edge| !edge.is_spurious() && victim.outlasts(edge);
    let mut avoided = Vec::new();
    loop {
        let (mut nearest, mut to_avoid) = (Vec::new(), Vec::<StateId>::new());
        let visit = |members: &[StateId], components: &Components| {
            // A run can visit all of a component, so it is fair unless somebody is obliged in every
            // state of it and has no move within it.
            let (mut always, mut moving) = (Actors::MAX, 0);
            for &id in members {
                always &= graph.status(id).obliged;
                for &edge in graph.edges(id) {
                    if usable(edge) && components.together(id, edge.to) {
                        moving |= edge.by.actor();
                    }
                }
            }
            if always & !moving != 0 {
                return;
            }
            // Such a run can stay only where those that never move are blocked.
            let before = to_avoid.len();
            if victim.is_owed_free_locks() {
                to_avoid
                    .extend(members.iter().filter(|&&id| graph.status(id).obliged & !moving != 0));
            }
            if to_avoid.len() == before {
                nearest.extend(members.iter().min());
            }
        };
        let waits =
            |id: StateId| victim.waits(graph.status(id)) && avoided.get(id as usize) != Some(&true);
        let components = graph.components(waits, usable, visit);
        if to_avoid.is_empty() {
            nearest.sort_unstable();
            return Traps { nearest, components };
        }
        avoided.resize(graph.len(), false);
        to_avoid.into_iter().for_each(|id| avoided[id as usize] = true);
    }
}

/// A short fair run that keeps `victim` waiting for ever, with a shortest stem.
pub fn find(graph: &Transitions, victim: Victim) -> Option<Lasso> {
    graph.ids().find(|&id| victim.waits(graph.status(id)))?;
    let Traps { nearest, components } = traps(graph, victim);
    let at = *nearest.first()?;
    let usable = |edge: Edge| {
        components.together(at, edge.to) && !edge.is_spurious() && victim.outlasts(edge)
    };
    let excused = |id| if victim.is_owed_free_locks() { 0 } else { !graph.status(id).obliged };
    let settled_by = |edge: Edge| edge.by.actor() | excused(edge.to);
    let (mut owed, mut served) = (graph.status(at).obliged, excused(at));
    let mut cycle: Vec<Edge> = Vec::new();
    loop {
        let here = cycle.last().map_or(at, |edge| edge.to);
        if owed == 0 && here == at {
            return Some(Lasso { at, cycle });
        }
        let goal =
            |edge: Edge| if owed == 0 { edge.to == at } else { owed & settled_by(edge) != 0 };
        let leg = graph.path(here, &usable, &goal)?;
        for &edge in &leg {
            served |= settled_by(edge);
            owed = (owed | graph.status(edge.to).obliged) & !served;
        }
        cycle.extend(leg);
    }
}

/// A shortest run to a state in which a program has not ended, and no thread can move.
pub fn standstill(graph: &Transitions) -> Option<Lasso> {
    let at = graph.ids().find(|&id| graph.status(id).running && graph.status(id).obliged == 0)?;
    Some(Lasso { at, cycle: Vec::new() })
}

/// Such a run for each of `victims` that has one, shortest first.
pub fn find_each(graph: &Graph, victims: &[Victim]) -> Vec<(Victim, Lasso)> {
    let found = graph.for_each(victims, |&victim| Some((victim, find(graph, victim)?)));
    let mut found: Vec<_> = found.into_iter().flatten().collect();
    found.sort_by_key(|(_, lasso)| graph.stem(lasso.at).len() + lasso.cycle.len());
    found
}
