//! Memory that is not atomic: which accesses to it conflict, and what a read of it is told.
//!
//! Each range that has been written is a cell that holds a version. A write also clears the cells
//! within its range, so the cells that overlap a range together say what is in it.

use super::automaton::{Automaton, CellId};
use crate::abi::{Bytes, Kind, Op, Type};
use crate::execute::{Digest, place_of};

/// How an operation uses memory.
#[derive(Clone, Copy, PartialEq)]
enum Use {
    Atomic,
    Borrow,
    Read,
    Write,
    /// The memory is freed, or the object in it is dropped.
    End,
}

impl Op {
    /// The memory that a plain operation, or the end of something, is about.
    pub fn extent(&self) -> Bytes {
        Bytes { address: place_of(self.address), length: self.span as usize }
    }

    fn uses(&self) -> Option<(Use, Bytes)> {
        use Kind::*;
        let how = match self.kind {
            Load | Store | Swap | Add | Sub | And | Nand | Or | Xor | Max | Min | Cas | WeakCas => {
                return Some((Use::Atomic, Bytes { address: place_of(self.address), length: 1 }));
            }
            Borrow => Use::Borrow,
            Read => Use::Read,
            Write => Use::Write,
            Retire | Free => Use::End,
            Fence | Wait | WakeOne | WakeAll | Park | ParkBriefly | Unpark | Allocate => {
                return None;
            }
            Await | AwaitOne | Commit | Choose | Record | Survey => return None,
        };
        Some((how, self.extent()))
    }

    /// Whether it can race at all with an operation of the same kind or an atomic one.
    pub fn is_plain_access(&self) -> bool {
        self.uses().is_some_and(|uses| uses.0 != Use::Atomic)
    }

    /// Whether two threads race if nothing orders these operations of theirs.
    pub fn conflicts_with(&self, other: &Self) -> bool {
        let one_way = |writer: &Self, user: &Self| {
            let (Some((does, written)), Some((how, used))) = (writer.uses(), user.uses()) else {
                return false;
            };
            match (does, how) {
                (Use::End, Use::Atomic) if writer.is_on_an_object() => {
                    writer.address == user.address
                }
                // A reference to a struct is no access to the cells in it.
                (Use::Write, Use::Borrow) => writer.ty != Type::Cell && written.covers(used),
                (Use::Write | Use::End, _) => written.overlaps(used),
                (Use::Atomic | Use::Borrow | Use::Read, _) => false,
            }
        };
        // Two changes that were found in a cell's blocks have been judged, as accesses to the cell.
        let is_found = |op: &Self| op.ty == Type::Owned && op.glued;
        (one_way(self, other) || one_way(other, self)) && !(is_found(self) && is_found(other))
    }
}

impl Automaton {
    /// The reply to an operation on plain memory, given what each cell holds.
    pub fn plain_reply(&self, op: &Op, read: impl Fn(CellId) -> u64) -> u64 {
        let seen = |bytes: Bytes| match op.kind {
            Kind::Survey => true,
            _ => bytes.overlaps(op.extent()),
        };
        let learns = matches!(op.kind, Kind::Borrow | Kind::Read | Kind::Survey)
            || op.kind == Kind::Write && op.operand == 0;
        let cells = self
            .plain_cells
            .iter()
            .filter(|cell| learns && seen(cell.0))
            .map(|cell| (cell.1, read(cell.1)));
        let versions = cells
            .filter(|cell| cell.1 != 0)
            .map(|(cell, version)| Digest::START.with(cell.into()).with(version));
        versions.fold(0, |all, version| all ^ version.word())
    }

    /// The cells whose versions an operation wipes out.
    pub fn wiped_by(&self, op: &Op) -> Vec<CellId> {
        let wiped = |bytes: Bytes| match (op.kind, op.ty) {
            (Kind::Retire, Type::Cell) => bytes.address == op.address,
            (Kind::Retire, _) => bytes.overlaps(op.extent()),
            (Kind::Record | Kind::Free, _) => op.extent().covers(bytes),
            _ => false,
        };
        self.plain_cells.iter().filter(|cell| wiped(cell.0)).map(|cell| cell.1).collect()
    }
}
