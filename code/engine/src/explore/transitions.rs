//! The moves between numbered states, with what fairness needs to know of each state.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;
use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::components::Components;
use crate::machine::state::{Move, Status};

pub type StateId = u32;

/// The fewest states for which starting a thread saves time.
const WORTH_A_THREAD: usize = 20_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edge {
    pub to: StateId,
    pub by: Move,
    /// Whether the move enters the critical section.
    pub enters: bool,
}

impl Edge {
    #[inline]
    pub fn thread(self) -> usize {
        self.by.thread.into()
    }

    #[inline]
    pub fn is_spurious(self) -> bool {
        self.by.is_spurious()
    }
}

/// State 0 is the start.
pub struct Transitions {
    pub(crate) statuses: Vec<Status>,
    pub(crate) edges: Vec<Edge>,
    /// Where each state's edges start, and then where the last state's end.
    pub(crate) first_edge: Vec<u32>,
}

impl Transitions {
    pub(crate) fn new() -> Self {
        Self { statuses: Vec::new(), edges: Vec::new(), first_edge: vec![0] }
    }

    /// Adds the state whose edges are those that have been added since the last.
    pub(crate) fn close_state(&mut self, status: Status) {
        self.statuses.push(status);
        self.first_edge.push(self.edges.len() as u32);
    }

    #[expect(clippy::len_without_is_empty, reason = "there is always a start")]
    pub fn len(&self) -> usize {
        self.statuses.len()
    }

    /// The components of the states that are `inside`, along `usable` edges.
    pub(crate) fn components(
        &self,
        inside: impl Fn(StateId) -> bool,
        usable: impl Fn(Edge) -> bool,
        visit: impl FnMut(&[StateId], &Components),
    ) -> Components {
        let target = |edge: Edge| usable(edge).then_some(edge.to);
        Components::find(self.ids().map(inside), |id| self.edges(id), target, visit)
    }

    pub fn ids(&self) -> Range<StateId> {
        0..self.len() as StateId
    }

    #[inline]
    pub fn status(&self, id: StateId) -> Status {
        self.statuses[id as usize]
    }

    /// There are none from a state that the search did not get to.
    #[inline]
    pub fn edges(&self, id: StateId) -> &[Edge] {
        &self.edges
            [self.first_edge[id as usize] as usize..self.first_edge[id as usize + 1] as usize]
    }

    /// Does some `work` on this graph for each of `items`, on two processors if the graph is large.
    /// More would each need memory of their own.
    pub(crate) fn for_each<T: Sync, R: Send>(
        &self,
        items: &[T],
        work: impl Fn(&T) -> R + Sync,
    ) -> Vec<R> {
        let (first, second) = items.split_at(items.len() / 2);
        let do_all = |items: &[T]| Vec::from_iter(items.iter().map(&work));
        std::thread::scope(|scope| {
            let spawn = || std::thread::Builder::new().spawn_scoped(scope, || do_all(second)).ok();
            let helper = (self.len() >= WORTH_A_THREAD && items.len() > 1).then(spawn).flatten();
            let mut results = do_all(first);
            let rest = helper.map_or_else(|| Ok(do_all(second)), |helper| helper.join());
            results.extend(rest.unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            results
        })
    }

    /// A shortest path from `from` along `usable` edges that ends with a `goal` edge.
    pub fn path(
        &self,
        from: StateId,
        usable: &dyn Fn(Edge) -> bool,
        goal: &dyn Fn(Edge) -> bool,
    ) -> Option<Vec<Edge>> {
        let mut came_by = FxHashMap::<_, Option<(StateId, Edge)>>::from_iter([(from, None)]);
        let mut queue = VecDeque::from([from]);
        while let Some(id) = queue.pop_front() {
            for &edge in self.edges(id).iter().filter(|&&edge| usable(edge)) {
                if goal(edge) {
                    let back = std::iter::successors(Some((id, edge)), |step| came_by[&step.0]);
                    let mut path: Vec<_> = back.map(|step| step.1).collect();
                    path.reverse();
                    return Some(path);
                }
                if let Entry::Vacant(unseen) = came_by.entry(edge.to) {
                    unseen.insert(Some((id, edge)));
                    queue.push_back(edge.to);
                }
            }
        }
        None
    }
}
