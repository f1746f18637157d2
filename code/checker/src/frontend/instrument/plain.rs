//! Has unsafe code announce each use of memory through a raw pointer or a `static mut`.

use engine::abi::Touch;
use syn::spanned::Spanned;
use syn::visit::{self, Visit};
use syn::{Expr, UnOp};

use super::Marker;
use super::backoff::assignment;
use crate::source::items::last_name;

/// With its second parenthesis, an objection to the argument is not laid on a mark inside that.
const THROUGH: &str = "::std::model::through((";

/// How a raw pointer's method of this name uses what it points at.
fn use_by_method(name: &str, arguments: usize) -> Option<Touch> {
    Some(match (name, arguments) {
        ("read" | "read_volatile" | "read_unaligned", 0) => Touch::Read,
        ("write" | "write_volatile" | "write_unaligned", 1) => Touch::Overwrite,
        ("replace" | "swap", 1) | ("drop_in_place", 0) => Touch::Modify,
        ("as_ref" | "as_ref_unchecked", 0) => Touch::Borrow,
        ("as_mut" | "as_mut_unchecked", 0) => Touch::Lend,
        _ => return None,
    })
}

pub fn bare(expr: &Expr) -> &Expr {
    match expr {
        Expr::Paren(inner) => bare(&inner.expr),
        _ => expr,
    }
}

/// Whether a `&mut` to this place claims it outright, as one to the inside of a cell does. A `&mut`
/// to a whole node is often taken only to reach its atomics.
fn is_claimed(place: &Expr) -> bool {
    match bare(place) {
        Expr::Unary(deref) => {
            matches!(bare(&deref.expr), Expr::MethodCall(call) if call.method == "get")
        }
        _ => true,
    }
}

impl Marker<'_> {
    /// Whether `expr` is a place that starts from a dereference or a `static mut`.
    fn is_exposed(&self, expr: &Expr) -> bool {
        match bare(expr) {
            Expr::Unary(unary) => matches!(unary.op, UnOp::Deref(_)),
            Expr::Field(field) => self.is_exposed(&field.base),
            Expr::Index(index) => self.is_exposed(&index.expr),
            Expr::Path(path) => self.facts.mutable_statics.contains(&last_name(&path.path)),
            _ => false,
        }
    }

    /// Visits the expressions from which a place is worked out. `opening` is the mark that announces it.
    pub(super) fn within_place(&mut self, place: &Expr, opening: Option<usize>) {
        self.edits.account_for(bare(place).span().byte_range().start, opening);
        match bare(place) {
            // Such as `**guard`, where the inner place is only on the way.
            Expr::Unary(deref) if self.is_exposed(&deref.expr) => {
                self.place(&deref.expr, Touch::Borrow)
            }
            Expr::Unary(deref) => self.visit_expr(&deref.expr),
            Expr::Field(field) => self.within_place(&field.base, opening),
            Expr::Index(index) => {
                self.within_place(&index.expr, opening);
                self.visit_expr(&index.index);
            }
            _ => {}
        }
    }

    fn place(&mut self, place: &Expr, how: Touch) {
        let range = place.span().byte_range();
        let opening =
            self.edits.open(range.start..range.start, "(*::std::model::place(&raw const ", 0);
        self.within_place(place, Some(opening));
        self.edits.close(opening, range.end, format!(", ::std::model::Touch::{how:?}))"));
    }

    /// If `pointer` turns out not to be a raw pointer, rustc says so, and this is taken back.
    fn through(&mut self, call: &Expr, pointer: &Expr, how: Touch) {
        let range = pointer.span().byte_range();
        let opening = self.edits.open(range.start..range.start, THROUGH, 0);
        self.edits.account_for(call.span().byte_range().end - 1, Some(opening));
        self.visit_expr(pointer);
        self.edits.close(opening, range.end, format!("), ::std::model::Touch::{how:?})"));
    }

    /// Marks `expr` and all within it, if it uses such memory itself.
    pub(super) fn plain_access(&mut self, expr: &Expr) -> bool {
        if let Some((place, value)) = assignment(expr).filter(|parts| self.is_exposed(parts.0)) {
            self.place(place, Touch::Modify);
            self.visit_expr(value);
            return true;
        }
        match expr {
            Expr::RawAddr(address) if self.is_exposed(&address.expr) => {
                self.within_place(&address.expr, None)
            }
            // This takes an address, and nothing goes through the reference.
            Expr::Cast(cast) if matches!(*cast.ty, syn::Type::Ptr(_)) => match bare(&cast.expr) {
                Expr::Reference(borrow) if self.is_exposed(&borrow.expr) => {
                    self.within_place(&borrow.expr, None)
                }
                _ => return false,
            },
            Expr::Reference(borrow) if self.is_exposed(&borrow.expr) => {
                let how = match borrow.mutability {
                    Some(_) if is_claimed(&borrow.expr) => Touch::Modify,
                    Some(_) => Touch::Lend,
                    None => Touch::Borrow,
                };
                self.place(&borrow.expr, how);
            }
            Expr::MethodCall(call) => {
                match use_by_method(&call.method.to_string(), call.args.len()) {
                    _ if self.is_exposed(&call.receiver) => self.receiver(call),
                    Some(how) => self.through(expr, &call.receiver, how),
                    None => return false,
                }
                call.args.iter().for_each(|argument| self.visit_expr(argument));
            }
            Expr::Call(call) if call.args.len() == 1 => {
                let Expr::Path(function) = &*call.func else { return false };
                match &*last_name(&function.path) {
                    "from_raw" => self.through(expr, &call.args[0], Touch::Borrow),
                    "drop_in_place" => self.through(expr, &call.args[0], Touch::Modify),
                    _ => return false,
                }
            }
            Expr::Paren(_) => visit::visit_expr(self, expr),
            _ if self.is_exposed(expr) => self.place(expr, Touch::Read),
            _ => return false,
        }
        true
    }

    /// The receiver is such a place, and may itself hold a raw pointer that the method follows.
    fn receiver(&mut self, call: &syn::ExprMethodCall) {
        let range = call.receiver.span().byte_range();
        let how = use_by_method(&call.method.to_string(), call.args.len());
        let opening = how.map(|_| self.edits.open(range.start..range.start, THROUGH, 0));
        // This is how a `MaybeUninit` in a cell is filled, perhaps with what it happened to hold.
        let fills = how == Some(Touch::Overwrite)
            && matches!(bare(&call.receiver), Expr::Unary(_))
            && is_claimed(&call.receiver);
        self.place(&call.receiver, if fills { Touch::Overwrite } else { Touch::Lend });
        if let (Some(opening), Some(how)) = (opening, how) {
            self.edits.account_for(call.span().byte_range().end - 1, Some(opening));
            self.edits.close(opening, range.end, format!("), ::std::model::Touch::{how:?})"));
        }
    }
}
