//! Which accesses to memory conflict.

use super::place_of;
use crate::abi::{Bytes, Kind, Op, Type};

impl Bytes {
    pub(crate) fn range(self) -> std::ops::Range<usize> {
        self.address..self.address + self.length
    }

    pub(crate) fn overlaps(self, other: Self) -> bool {
        self.address < other.range().end && other.address < self.range().end
    }

    pub(crate) fn covers(self, other: Self) -> bool {
        self.address <= other.address && other.range().end <= self.range().end
    }
}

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
    pub(crate) fn extent(&self) -> Bytes {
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
            Await | Commit | Post | Collect | Choose | Record | Survey => return None,
        };
        Some((how, self.extent()))
    }

    /// Whether it stands for a use of a variable that may get at any part of the memory, or none.
    pub fn is_a_mention(&self) -> bool {
        self.kind == Kind::Borrow && self.ty == Type::Variable
    }

    /// Whether it can race at all with an operation of the same kind or an atomic one.
    pub fn is_plain_access(&self) -> bool {
        self.uses().is_some_and(|uses| uses.0 != Use::Atomic)
    }

    /// Whether two threads race if nothing orders these operations of theirs.
    pub(crate) fn conflicts_with(&self, other: &Self) -> bool {
        let one_way = |writer: &Self, user: &Self| {
            let (Some((does, written)), Some((how, used))) = (writer.uses(), user.uses()) else {
                return false;
            };
            match (does, how) {
                (Use::End, Use::Atomic) if writer.is_on_an_object() => {
                    writer.address == user.address
                }
                (Use::Write, Use::Borrow) if user.is_a_mention() => written.overlaps(used),
                // A reference to a struct is no access to the cells in it.
                (Use::Write, Use::Borrow) => writer.ty != Type::Cell && written.covers(used),
                (Use::Write | Use::End, _) => written.overlaps(used),
                // Safe code cannot race with safe code, unless one of them is seen to write.
                (Use::Borrow, Use::Borrow | Use::Read)
                    if writer.operand == 1 && user.ty != Type::Variable =>
                {
                    if how == Use::Read {
                        written.overlaps(used)
                    } else {
                        written.covers(used)
                    }
                }
                (Use::Atomic | Use::Borrow | Use::Read, _) => false,
            }
        };
        // Two changes that were found in a cell's blocks have been judged, as accesses to the cell.
        let is_found = |op: &Self| op.ty == Type::Owned && op.glued;
        (one_way(self, other) || one_way(other, self)) && !(is_found(self) && is_found(other))
    }
}
