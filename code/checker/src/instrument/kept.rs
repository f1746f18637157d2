//! Follows references to the inside of a cell, or to a `static mut`, that are kept in variables.
//!
//! Taking one is announced, but it may be used long after, when the lock has been let go. So each
//! statement that uses such a variable announces it again. Too many variables are suspected here: in
//! a program, all of them. The checker passes over those that turn out to hold anything else.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::spanned::Spanned;
use syn::visit::{self, Visit};
use syn::{BinOp, Expr, Member, Stmt};

use super::Marker;
use super::bindings::Bindings;
use super::edits::IfRejected;
use super::facts::FileFacts;
use crate::source::tokens::{arguments, flatten};

fn words(code: TokenStream) -> BTreeSet<String> {
    flatten(code).iter().map(ToString::to_string).collect()
}

/// Whether a function looks as if it returns a reference to the inside of a cell.
pub fn lends_a_cell(signature: &syn::Signature, body: &syn::Block) -> bool {
    let returns_a_reference = matches!(&signature.output, syn::ReturnType::Type(_, ty) if matches!(**ty, syn::Type::Reference(_)));
    returns_a_reference && {
        let words = words(body.to_token_stream());
        words.contains("get") && words.contains("*")
    }
}

/// Methods that a slice or an `Option` answers without following its reference.
const ASK_FOR_THE_SHAPE: [&str; 6] =
    ["len", "is_empty", "is_some", "is_none", "as_ptr", "as_mut_ptr"];

/// The variables and fields that a statement is sure to use, outside the blocks within it.
struct Uses<'a> {
    facts: &'a FileFacts,
    /// The variable, its field or nothing, and whether only its shape is asked for.
    found: BTreeMap<(String, String), bool>,
}

impl Uses<'_> {
    /// Notes `expr` if it is a variable, or one's field that may be a reference.
    fn note(&mut self, expr: &Expr, shape: bool) -> bool {
        let variable = |expr: &Expr| match expr {
            Expr::Path(path) => path.path.get_ident().map(ToString::to_string),
            _ => None,
        };
        let used = match expr {
            Expr::Field(field) => variable(&field.base).and_then(|base| {
                let member = field.member.to_token_stream().to_string();
                let is_of_a_tuple = matches!(field.member, Member::Unnamed(_)) && base != "self";
                (is_of_a_tuple || self.facts.reference_fields.contains(&member))
                    .then(|| (base, format!(".{member}")))
            }),
            _ => variable(expr).map(|name| (name, String::new())),
        };
        let Some(used) = used else { return false };
        *self.found.entry(used).or_insert(true) &= shape;
        if let Expr::Field(field) = expr {
            self.visit_expr(&field.base);
        }
        true
    }
}

impl<'ast> Visit<'ast> for Uses<'_> {
    fn visit_block(&mut self, _: &'ast syn::Block) {}
    fn visit_arm(&mut self, _: &'ast syn::Arm) {}
    fn visit_item(&mut self, _: &'ast syn::Item) {}

    fn visit_expr(&mut self, expr: &'ast Expr) {
        match expr {
            _ if self.note(expr, false) => {}
            Expr::MethodCall(call)
                if ASK_FOR_THE_SHAPE.iter().any(|name| call.method == name)
                    && self.note(&call.receiver, true) => {}
            Expr::Call(call)
                if matches!(&*call.func, Expr::Path(function) if function.path.is_ident("drop"))
                    && matches!(call.args.first(), Some(Expr::Path(_))) => {}
            Expr::Binary(both) if matches!(both.op, BinOp::And(_) | BinOp::Or(_)) => {
                self.visit_expr(&both.left)
            }
            Expr::If(branch) => self.visit_expr(&branch.cond),
            // The variable is given another reference, and nothing goes through the old one.
            Expr::Assign(assign) if matches!(*assign.left, Expr::Path(_)) => {
                self.visit_expr(&assign.right)
            }
            Expr::Closure(_) | Expr::RawAddr(_) => {}
            Expr::Cast(cast) if matches!(*cast.ty, syn::Type::Ptr(_)) => {}
            _ => visit::visit_expr(self, expr),
        }
    }

    fn visit_macro(&mut self, call: &'ast syn::Macro) {
        arguments(call).iter().flatten().for_each(|argument| self.visit_expr(argument));
    }
}

impl Marker<'_> {
    /// Suspects the variables of a `let`, if they may come from a cell.
    pub(super) fn note_kept(&mut self, local: &syn::Local) {
        let Some(init) = local.init.as_ref().filter(|_| self.facts.mentions(&["unsafe"])) else {
            return;
        };
        let words = words(init.expr.to_token_stream());
        let is_source = |word: &String| {
            self.facts.lenders.contains(word)
                || self.facts.mutable_statics.contains(word)
                || self.function.kept.contains(word)
        };
        if ["&", "*", "get"].iter().all(|word| words.contains(*word)) || words.iter().any(is_source)
        {
            let mut declared = Bindings::default();
            declared.bind(&local.pat);
            self.function.kept.extend(declared.all().into_keys());
        }
    }

    /// The statements that announce what `visit` finds to be used.
    fn announcements(&self, visit: impl FnOnce(&mut Uses<'_>)) -> Vec<String> {
        let (function, facts) = (&self.function, self.facts);
        let suspects_all = facts.is_a_program_with_cells();
        if function.kept.is_empty() && !suspects_all {
            return Vec::new();
        }
        let mut uses = Uses { facts, found: BTreeMap::new() };
        visit(&mut uses);
        // Naming any other variable in a closure could change what that captures.
        let is_suspect = |name: &str, field: &str| {
            function.kept.contains(name) && function.bindings.has_since(0, name)
                || suspects_all && function.bindings.has_since(function.closure.unwrap_or(0), name)
                || suspects_all && name == "self" && !field.is_empty() && function.closure.is_none()
        };
        let announce = |((name, field), shape)| {
            format!(
                "{{ use ::std::model::{{ViaIterator as _, ViaKept as _, ViaNothing as _}}; \
                 (&&::std::model::Probe(&{name}{field})).reuse({shape}); }}; "
            )
        };
        uses.found
            .into_iter()
            .filter(|((name, field), _)| is_suspect(name, field))
            .map(announce)
            .collect()
    }

    pub(super) fn announce_kept(&mut self, stmt: &Stmt) {
        for text in self.announcements(|uses| uses.visit_stmt(stmt)) {
            self.edits.insert(stmt.span().byte_range().start, text, IfRejected::Undo);
        }
    }

    /// Visits the body of a closure or of an arm, which need not be a block with statements.
    pub(super) fn body(&mut self, body: &Expr) {
        let announcements = self.announcements(|uses| uses.visit_expr(body));
        if announcements.is_empty() {
            return self.visit_expr(body);
        }
        let range = body.span().byte_range();
        let opening = self.edits.open(range.start..range.start, "{", 0);
        for text in announcements {
            self.edits.insert(range.start, text, IfRejected::Undo);
        }
        self.visit_expr(body);
        self.edits.close(opening, range.end, "}");
    }
}
