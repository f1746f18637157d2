//! What the searches saw a lock do, for the rules of exercises.

use std::collections::{HashMap, HashSet};

use engine::abi::{Kind, Op, Type};
use engine::automaton::{Action, Role};

use super::Subject;
use crate::findings::{Conduct, Operation};

/// What the rules call an operation, if they have a name for it.
pub(crate) fn operation(op: &Op) -> Option<Operation> {
    use Kind::*;
    Some(match op.kind {
        Load => Operation::Load,
        Store => Operation::Store,
        Swap => Operation::Swap,
        Cas | WeakCas => Operation::CompareExchange,
        Add | Sub => Operation::FetchAdd,
        And | Nand | Or | Xor | Max | Min => Operation::FetchOther,
        Fence => Operation::Fence,
        ParkBriefly if op.glued => return None,
        Wait | WakeOne | WakeAll | Park | ParkBriefly | Unpark => Operation::Sleep,
        Allocate | Free => Operation::Allocate,
        Post | Collect => return None,
        Await | Commit => match op.ty {
            Type::Thread | Type::Scope | Type::Hidden => return None,
            // These stand for imported listings, whose steps are not those of their caller.
            Type::Semaphore | Type::WaitQueue => return None,
            Type::Counts if op.glued => return None,
            // An exercise that allows only loads and stores must not be solved with one of these.
            Type::Counts => Operation::FetchAdd,
            Type::Once if op.kind == Commit && op.operand | op.expected != 0 => {
                Operation::CompareExchange
            }
            Type::Once => Operation::Load,
            _ => Operation::Sleep,
        },
        Choose | Borrow | Read | Write | Record | Retire | Survey => return None,
    })
}

pub(crate) fn record(Subject { automaton, names, .. }: &Subject, conduct: &mut Conduct) {
    let mut sites = HashMap::<_, HashSet<_>>::new();
    let mut writers = HashMap::<_, HashSet<_>>::new();
    for node in automaton.specimens() {
        if let Action::Op(op, cell) = node.action
            && let Some(operation) = operation(&op)
        {
            if op.is_access() && op.kind != Kind::Load {
                writers.entry(cell).or_default().insert(node.thread);
            }
            let orders = sites.entry((op.site, op.kind, operation)).or_default();
            orders.extend((!op.is_on_a_word()).then_some((op.order, op.failure)));
        }
    }
    for ((site, _, operation), orders) in sites {
        // An operation whose place is unknown must still count against the rules.
        conduct.operations.insert((operation, names.place(site).unwrap_or_default()));
        conduct.ordering_strength += orders
            .iter()
            .map(|&(order, failure)| order.strength() + failure.strength())
            .sum::<u32>();
    }
    for (cell, known) in (0..).zip(&automaton.cells) {
        // Plain memory that threads share is a variable like any other.
        let op = match known.role {
            Role::Atomic(op, _) if operation(&op).is_some() => op,
            Role::Plain(op) if op.ty == Type::Cell => op,
            Role::Atomic(..) | Role::Plain(_) | Role::Token(_) | Role::Live(_) | Role::Remains => {
                continue;
            }
        };
        let name = names.cell(automaton, cell);
        conduct.wider_than_a_bit.extend((op.ty != Type::Bool).then(|| name.clone()));
        conduct
            .written_by_several
            .extend(writers.get(&cell).filter(|threads| threads.len() > 1).map(|_| name.clone()));
        conduct.atomics.insert(name);
    }
}
