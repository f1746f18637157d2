//! What each action of an automaton asks of memory.

use super::event::LocationId;
use super::run::WeakRun;
use crate::abi::{Kind, Op, Order, Site, Type};
use crate::automaton::{Action, CellId, NodeId, Role};

/// What a location stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Variable {
    Cell(CellId),
    /// One bit for each thread that sleeps on this address.
    Sleepers(usize),
    /// A place in a channel, by its direction and its number.
    Message(CellId, u64, usize),
    /// The data that a lock protects.
    Protected,
    /// Whether this thread has ended.
    Ended(usize),
}

/// An action, with the orderings that are being tried and the locations that it is on.
#[derive(Clone, Copy)]
pub(super) struct LocatedAction {
    pub action: Action,
    /// There is none if the action has no location, or one that depends on the execution.
    pub location: Option<LocationId>,
    /// For an atomic, the location that says whether the box around it is allocated.
    pub block: Option<LocationId>,
    /// The locations at which a write by another thread gives the request more to choose from.
    pub watched: [Option<LocationId>; 2],
}

impl LocatedAction {
    pub fn is(&self, kind: Kind) -> bool {
        matches!(&self.action, Action::Op(op, _) if op.kind == kind)
    }
}

/// The orderings of the operations of one kind at one place in the source.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Orderings {
    pub site: Site,
    pub kind: Kind,
    pub order: Order,
    /// That of a compare-and-swap that fails.
    pub failure: Order,
}

impl Orderings {
    pub fn of(op: &Op) -> Self {
        Self { site: op.site, kind: op.kind, order: op.order, failure: op.failure }
    }

    pub fn is_for(&self, op: &Op) -> bool {
        (self.site, self.kind) == (op.site, op.kind)
    }
}

impl WeakRun<'_> {
    pub fn location(&mut self, variable: Variable) -> LocationId {
        let (location, is_new) = self.variables.insert_full(variable);
        if is_new {
            self.graph.add_location(match variable {
                Variable::Cell(cell) => self.automaton.cells[cell as usize].initial,
                _ => 0,
            });
        }
        location as LocationId
    }

    /// What a cell holds at the end of the execution so far.
    pub fn newest(&self, cell: CellId) -> u64 {
        let location = self.variables.get_index_of(&Variable::Cell(cell));
        let initial = self.automaton.cells[cell as usize].initial;
        location.map_or(initial, |at| self.graph.newest_value(at as LocationId))
    }

    #[cold]
    pub(super) fn translate(&mut self, node: NodeId) -> LocatedAction {
        let action = self.automaton.node(node).action;
        let Action::Op(mut op, cell) = action else {
            let location = (action == Action::Enter).then(|| self.location(Variable::Protected));
            return LocatedAction { action, location, block: None, watched: [None; 2] };
        };
        if let Some(changed) = self.overrides.iter().find(|changed| changed.is_for(&op)) {
            (op.order, op.failure) = (changed.order, changed.failure);
        }
        let automaton = &*self.automaton;
        let live = |block: usize| Variable::Cell(automaton.blocks[block].live);
        let (object, sleepers) = (Some(Variable::Cell(cell)), Some(Variable::Sleepers(op.address)));
        // Only a try can tell a lock that is about to be unlocked from one that has been.
        let is_tried = || automaton.performs(|it| it.is_a_try() && it.address == op.address);
        let (variable, is_watched) = match op.kind {
            Kind::Commit if matches!(op.ty, Type::Mutex | Type::Thread) => (object, is_tried()),
            Kind::Commit => (object, !op.glued),
            Kind::Await | Kind::Wait | Kind::Park | Kind::ParkBriefly | Kind::Unpark => {
                (object, true)
            }
            Kind::WakeOne | Kind::WakeAll => (sleepers, true),
            Kind::Free => (automaton.block_at(op.address).map(live), false),
            _ => (object.filter(|_| op.is_access()), op.reads()),
        };
        let block = match automaton.cells[cell as usize].role {
            Role::Atomic(_, block) if op.has_values() => block.map(live),
            _ => None,
        };
        let [location, block, sleepers] =
            [variable, block, sleepers.filter(|_| op.kind == Kind::Wait)]
                .map(|variable| Some(self.location(variable?)));
        let watched = [location.filter(|_| is_watched), sleepers];
        LocatedAction { action: Action::Op(op, cell), location, block, watched }
    }
}
