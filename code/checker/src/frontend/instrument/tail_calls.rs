//! Finds the calls that are a function's last act. A retry by recursion is a loop in disguise.

use std::ops::Range;

use quote::ToTokens;
use syn::spanned::Spanned;
use syn::visit::{self, Visit};
use syn::{BinOp, Block, Expr, ReturnType, Stmt};

use super::backoff::ARITHMETIC;
use crate::source::tokens::calls_in;

pub struct TailCall {
    pub callee: String,
    pub range: Range<usize>,
}

pub fn find(signature: &syn::Signature, body: &Block) -> Vec<TailCall> {
    let mut finder = Finder {
        is_unit: matches!(signature.output, ReturnType::Default),
        found: Vec::new(),
        keepers: Vec::new(),
    };
    finder.end_of(body);
    finder.visit_block(body);
    let Finder { mut found, keepers, .. } = finder;
    found.retain(|call| !keepers.iter().any(|keeper| keeper.contains(&call.range.start)));
    found
}

struct Finder {
    is_unit: bool,
    found: Vec<TailCall>,
    /// The expressions whose heads may have temporaries, which are dropped after all within them.
    keepers: Vec<Range<usize>>,
}

/// Whether working out the arguments calls nothing, which could then be taken for the tail call.
fn are_simple<'a>(mut arguments: impl Iterator<Item = &'a Expr>) -> bool {
    fn is_simple(argument: &Expr) -> bool {
        match argument {
            Expr::Lit(_) | Expr::Path(_) => true,
            Expr::Paren(inner) => is_simple(&inner.expr),
            Expr::Field(field) => is_simple(&field.base),
            Expr::Cast(cast) => is_simple(&cast.expr),
            Expr::Unary(unary) => is_simple(&unary.expr),
            Expr::Reference(borrow) => is_simple(&borrow.expr),
            Expr::Index(item) => is_simple(&item.expr) && is_simple(&item.index),
            Expr::Binary(both) => is_simple(&both.left) && is_simple(&both.right),
            Expr::MethodCall(call) => {
                ARITHMETIC.iter().any(|name| call.method == name)
                    && is_simple(&call.receiver)
                    && call.args.iter().all(is_simple)
            }
            _ => false,
        }
    }
    arguments.all(is_simple)
}

impl Finder {
    fn end_of(&mut self, block: &Block) {
        match block.stmts.last() {
            Some(Stmt::Expr(expr, semicolon)) if semicolon.is_none() || self.is_unit => {
                self.last(expr)
            }
            _ => {}
        }
    }

    fn last(&mut self, expr: &Expr) {
        let callee = match expr {
            Expr::Block(inner) => return self.end_of(&inner.block),
            Expr::Unsafe(inner) => return self.end_of(&inner.block),
            Expr::Paren(inner) => return self.last(&inner.expr),
            // The left side is done with, temporaries and all, before the right side gives the value.
            Expr::Binary(lazy) if matches!(lazy.op, BinOp::Or(_) | BinOp::And(_)) => {
                return self.last(&lazy.right);
            }
            Expr::Match(choice) => return choice.arms.iter().for_each(|arm| self.last(&arm.body)),
            Expr::If(branch) => {
                self.end_of(&branch.then_branch);
                return branch.else_branch.iter().for_each(|other| self.last(&other.1));
            }
            Expr::MethodCall(call)
                if call.receiver.to_token_stream().to_string() == "self"
                    && are_simple(call.args.iter()) =>
            {
                call.method.to_string()
            }
            Expr::Call(call) if are_simple(call.args.iter()) => {
                call.func.to_token_stream().to_string().trim_start_matches("Self :: ").to_owned()
            }
            _ => return,
        };
        self.found.push(TailCall { callee, range: expr.span().byte_range() });
    }
}

impl<'ast> Visit<'ast> for Finder {
    fn visit_expr(&mut self, expr: &'ast Expr) {
        let has_temporaries = |head: &Expr| {
            calls_in(head) > usize::from(matches!(head, Expr::Call(_) | Expr::MethodCall(_)))
        };
        let keeps = match expr {
            Expr::Match(choice) => has_temporaries(&choice.expr),
            Expr::If(syn::ExprIf { cond, .. }) | Expr::While(syn::ExprWhile { cond, .. }) => {
                matches!(&**cond, Expr::Let(test) if has_temporaries(&test.expr))
            }
            _ => false,
        };
        self.keepers.extend(keeps.then(|| expr.span().byte_range()));
        visit::visit_expr(self, expr);
    }

    fn visit_expr_return(&mut self, exit: &'ast syn::ExprReturn) {
        exit.expr.iter().for_each(|value| self.last(value));
    }

    fn visit_block(&mut self, block: &'ast Block) {
        for pair in block.stmts.windows(2) {
            if let [Stmt::Expr(call, Some(_)), Stmt::Expr(Expr::Return(exit), _)] = pair
                && exit.expr.is_none()
            {
                self.last(call);
            }
        }
        visit::visit_block(self, block);
    }

    fn visit_expr_closure(&mut self, _: &'ast syn::ExprClosure) {}
    fn visit_item(&mut self, _: &'ast syn::Item) {}
}
