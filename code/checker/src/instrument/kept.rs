//! Follows references to the inside of a cell, or to a `static mut`, that are kept in variables.
//!
//! Taking one is announced, but it may be used long after, when the lock has been let go. So each
//! statement that uses such a variable announces it again. Too many variables are suspected here,
//! and the checker passes over those that turn out to hold anything else.

use std::collections::BTreeSet;

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::spanned::Spanned;
use syn::visit::{self, Visit};
use syn::{BinOp, Expr, Stmt};

use super::Marker;
use super::bindings::Bindings;
use super::edits::IfRejected;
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

/// The variables that a statement is sure to use, outside the blocks within it.
#[derive(Default)]
struct Uses(BTreeSet<String>);

impl<'ast> Visit<'ast> for Uses {
    fn visit_block(&mut self, _: &'ast syn::Block) {}
    fn visit_arm(&mut self, _: &'ast syn::Arm) {}
    fn visit_item(&mut self, _: &'ast syn::Item) {}

    fn visit_expr(&mut self, expr: &'ast Expr) {
        match expr {
            Expr::Path(path) => self.0.extend(path.path.get_ident().map(ToString::to_string)),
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

    pub(super) fn announce_kept(&mut self, stmt: &Stmt) {
        if self.function.kept.is_empty() {
            return;
        }
        let mut uses = Uses::default();
        uses.visit_stmt(stmt);
        let in_scope = self.function.bindings.all();
        for name in
            uses.0.intersection(&self.function.kept).filter(|name| in_scope.contains_key(*name))
        {
            let text = format!(
                "{{ use ::std::model::{{ViaKept as _, ViaNothing as _}}; (&&::std::model::Probe(&{name})).reuse(); }}; "
            );
            self.edits.insert(stmt.span().byte_range().start, text, IfRejected::Undo);
        }
    }
}
