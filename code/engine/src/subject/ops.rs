//! What operations do to a value.

use arrayvec::ArrayVec;

use crate::abi::{Kind, Op, Order, Reply, Type};

impl Op {
    /// The value that this operation leaves in place of `old`, if it writes one.
    pub fn written(&self, old: u64) -> Option<u64> {
        let operand = self.operand;
        let smaller = || match self.ty {
            Type::Signed => signed(operand, self.bytes) < signed(old, self.bytes),
            _ => operand < old,
        };
        let new = match self.kind {
            Kind::Store | Kind::Swap => operand,
            Kind::Cas | Kind::WeakCas if old == self.expected => operand,
            Kind::Add => old.wrapping_add(operand),
            Kind::Sub => old.wrapping_sub(operand),
            Kind::And => old & operand,
            Kind::Nand => !(old & operand),
            Kind::Or => old | operand,
            Kind::Xor => old ^ operand,
            Kind::Max => {
                if smaller() {
                    old
                } else {
                    operand
                }
            }
            Kind::Min => {
                if smaller() {
                    operand
                } else {
                    old
                }
            }
            Kind::Commit => old & !self.expected | operand,
            Kind::Cas | Kind::WeakCas | Kind::Load | Kind::Fence => return None,
            Kind::Wait | Kind::WakeOne | Kind::WakeAll => return None,
            Kind::Park | Kind::ParkBriefly | Kind::Unpark => return None,
            Kind::Allocate | Kind::Free | Kind::Await | Kind::AwaitOne | Kind::Choose => {
                return None;
            }
            Kind::Borrow | Kind::Read | Kind::Write => return None,
            Kind::Record | Kind::Retire | Kind::Survey => return None,
        };
        Some(new & if self.ty == Type::Bool { 1 } else { u64::MAX >> (64 - 8 * self.bytes) })
    }

    pub fn is_read_modify_write(&self) -> bool {
        use Kind::*;
        matches!(self.kind, Swap | Add | Sub | And | Nand | Or | Xor | Max | Min | Cas | WeakCas)
    }

    /// Whether the thread learns the atomic's value.
    pub fn reads(&self) -> bool {
        self.kind == Kind::Load || self.is_read_modify_write()
    }

    pub fn is_access(&self) -> bool {
        self.kind == Kind::Store || self.reads()
    }

    /// Whether its operands are values of an atomic. Others name things, such as threads or versions.
    pub fn has_values(&self) -> bool {
        self.is_access() || self.kind == Kind::Wait
    }

    /// Whether it looks at a primitive without waiting for it.
    pub fn is_a_try(&self) -> bool {
        self.kind == Kind::Await && !self.glued && self.operand | self.expected == 0
    }

    pub fn can_sleep(&self) -> bool {
        matches!(self.kind, Kind::Wait | Kind::Park)
            || self.kind == Kind::Await && self.operand | self.expected != 0
    }

    /// Whether it is on the word of one of `std`'s primitives.
    pub fn is_on_a_word(&self) -> bool {
        matches!(self.kind, Kind::Await | Kind::AwaitOne | Kind::Commit)
    }

    pub fn locks_a_mutex(&self) -> bool {
        self.kind == Kind::Await && self.ty == Type::Mutex && self.operand != 0
    }

    /// Whether its address is that of an atomic or a primitive.
    pub fn is_on_an_object(&self) -> bool {
        self.is_access()
            || self.is_on_a_word()
            || matches!(self.kind, Kind::Wait | Kind::WakeOne | Kind::WakeAll)
            || self.kind == Kind::Retire && !matches!(self.ty, Type::Plain | Type::Cell)
    }

    /// Whether the thread may use real memory that other threads have written, once it is done.
    pub fn entangles(&self) -> bool {
        self.is_on_a_word()
            || matches!(
                self.kind,
                Kind::Borrow | Kind::Read | Kind::Write | Kind::Survey | Kind::Free
            )
    }

    /// The replies that a wait on a primitive can get when its word is `word`, lucky ones last.
    pub fn replies_to_await(&self, word: u64) -> ArrayVec<Reply, 8> {
        let mut replies = ArrayVec::new();
        if self.kind == Kind::AwaitOne && word & self.operand != 0 {
            let bits = (0..8).map(|bit| 1 << bit).filter(|bit| word & self.operand & bit != 0);
            replies.extend(
                bits.map(|bit| Reply { value: word & !self.operand | bit, spurious: false }),
            );
        } else if word & self.operand == 0 {
            replies.push(Reply { value: word, spurious: word & self.expected != 0 });
        }
        replies
    }
}

impl Order {
    pub fn acquires(self) -> bool {
        matches!(self, Self::Acquire | Self::AcqRel | Self::SeqCst)
    }

    pub fn releases(self) -> bool {
        matches!(self, Self::Release | Self::AcqRel | Self::SeqCst)
    }
}

pub fn signed(bits: u64, bytes: u8) -> i64 {
    let unused = 64 - 8 * u32::from(bytes);
    (bits << unused).cast_signed() >> unused
}

/// A zeroed block for a `Box::new`. It is never returned, since any later replay may use it.
pub fn allocate_block(op: &Op) -> usize {
    let align = (op.expected as usize).max(16);
    let block = vec![0_u8; op.operand as usize + align + 1].leak();
    block.as_mut_ptr().expose_provenance().next_multiple_of(align)
}
