//! What operations do to a value.

use crate::abi::{Kind, Look, Op, Order, Reply, Type};

/// One place can hold several objects in turn, so the top bits of an address tell those apart.
pub(crate) const VARIANT_SHIFT: u32 = usize::BITS - usize::BITS / 4;

/// Where an object was first used.
pub fn place_of(object: usize) -> usize {
    object & ((1 << VARIANT_SHIFT) - 1)
}

/// What Rust's orderings promise about an operation, beside the order of its own location.
#[derive(Clone, Copy, PartialEq)]
pub enum Visibility {
    /// What it tells a thread of another, it acquires.
    Synchronised,
    /// It is in the single total order.
    SeqCst,
    /// It can be out of date, or tell a thread something without ordering it.
    Weak,
}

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
            Kind::Allocate | Kind::Free | Kind::Await | Kind::Choose => return None,
            Kind::Post | Kind::Collect => return None,
            Kind::Borrow | Kind::Read | Kind::Write => return None,
            Kind::Record | Kind::Retire | Kind::Survey => return None,
        };
        Some(new & if self.ty == Type::Bool { 1 } else { u64::MAX >> (64 - 8 * self.bytes) })
    }

    pub(crate) fn is_read_modify_write(&self) -> bool {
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
    pub(crate) fn has_values(&self) -> bool {
        self.is_access() || self.kind == Kind::Wait
    }

    pub fn visibility(&self) -> Visibility {
        use Kind::*;
        let by_order = |is_seq_cst| if is_seq_cst { Visibility::SeqCst } else { Visibility::Weak };
        let is_seq_cst = self.order == Order::SeqCst;
        match self.kind {
            Load | Store | Swap | Add | Sub | And | Nand | Or | Xor | Max | Min => {
                by_order(is_seq_cst)
            }
            Cas | WeakCas => by_order(is_seq_cst && self.failure == Order::SeqCst),
            Await if self.look == Look::Try => by_order(is_seq_cst),
            // A wait may return for no reason, so returning tells a thread nothing.
            Wait | WakeOne | WakeAll | Park | ParkBriefly | Unpark => Visibility::Synchronised,
            Await | Commit | Post | Collect | Fence | Choose => Visibility::Synchronised,
            // These are ordered by the others, or else they race.
            Allocate | Free | Borrow | Read | Write | Record | Retire | Survey => {
                Visibility::Synchronised
            }
        }
    }

    pub fn is_a_try(&self) -> bool {
        self.kind == Kind::Await && self.look == Look::Try
    }

    /// Whether it is a try that fails on this word.
    pub(crate) fn fails_on(&self, word: u64) -> bool {
        self.is_a_try() && (self.operand == 0 || word & self.operand != 0)
    }

    pub fn can_sleep(&self) -> bool {
        matches!(self.kind, Kind::Wait | Kind::Park)
            || self.kind == Kind::Await
                && self.look == Look::Wait
                && self.operand | self.expected != 0
    }

    /// Whether it is on the word of one of `std`'s primitives.
    pub fn is_on_a_word(&self) -> bool {
        matches!(self.kind, Kind::Await | Kind::Commit | Kind::Post | Kind::Collect)
    }

    pub fn locks_a_mutex(&self) -> bool {
        self.kind == Kind::Await && self.ty == Type::Mutex && self.can_sleep()
    }

    /// Whether its address is that of an atomic or a primitive.
    pub fn is_on_an_object(&self) -> bool {
        self.is_access()
            || self.is_on_a_word()
            || matches!(self.kind, Kind::Wait | Kind::WakeOne | Kind::WakeAll)
            || self.kind == Kind::Retire
                && !matches!(self.ty, Type::Plain | Type::Cell | Type::Variable)
    }

    /// Whether the thread may use real memory that other threads have written, once it is done.
    pub(crate) fn entangles(&self) -> bool {
        self.is_on_a_word()
            || matches!(
                self.kind,
                Kind::Borrow | Kind::Read | Kind::Write | Kind::Survey | Kind::Free
            )
    }

    /// The replies that a wait on a primitive can get when its word is `word`, lucky ones last.
    pub(crate) fn replies_to_await(&self, word: u64) -> impl Iterator<Item = Reply> + use<> {
        let (common, is_delayed, rest) =
            (word & self.operand, word & self.expected != 0, word & !self.operand);
        let (mut picks, plain, lucky) = match self.look {
            Look::Pick if common != 0 => (common, false, false),
            Look::Pick | Look::Try | Look::Blind => (0, true, false),
            Look::Wait => (0, common == 0 && !is_delayed, common == 0 && is_delayed),
            Look::Timed => (0, true, is_delayed),
        };
        let picked = std::iter::from_fn(move || {
            let bit = 1_u64.checked_shl(picks.trailing_zeros())?;
            picks &= !bit;
            Some(Reply { value: rest | bit, spurious: false })
        });
        let whole = |spurious| Reply { value: word, spurious };
        picked.chain(plain.then(|| whole(false))).chain(lucky.then(|| whole(true)))
    }
}

impl Order {
    /// Relaxed counts 0, Acquire and Release 1, AcqRel 2 and SeqCst 3.
    pub fn strength(self) -> u32 {
        u32::from(self.acquires()) + u32::from(self.releases()) + u32::from(self == Self::SeqCst)
    }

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
