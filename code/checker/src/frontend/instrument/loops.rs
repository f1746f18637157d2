//! Marks the head of each loop with the variables that the loop names.

use std::collections::BTreeMap;

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::spanned::Spanned;
use syn::visit::Visit;
use syn::{Expr, Pat};

use super::Marker;
use super::backoff::is_an_endless_range;
use super::edits::IfRejected;
use super::uses::VariableUse;
use crate::source::tokens::{is_only_called, only_fields};

const REACH: &str = "{ let __loop = ::std::model::Loop::NEW; __loop.reach();";

impl Marker<'_> {
    /// Puts at `at` a block that walks `variables`, as `code` uses them, and then does `last`.
    pub(super) fn walk(
        &mut self,
        at: usize,
        variables: BTreeMap<String, bool>,
        code: &TokenStream,
        last: &str,
    ) {
        self.put(at, "{ let mut __walk = ::std::model::Walk::digesting();");
        for (name, declared_mut) in variables {
            let walk =
                format!("__walk.variable({declared_mut}, {})", is_only_called(&name, code.clone()));
            let mut otherwise = vec![
                format!("__walk.count(&{name}, {name:?});"),
                format!("(&&::std::model::Probe(&{name})).__visit({walk});"),
                format!("{walk}.bytes(&{name});"),
                "__walk.opaque();".to_owned(),
            ];
            if self.facts.keeps_pause_counts || !self.function.backoff.covers(&name) {
                otherwise.remove(0);
            }
            // Naming it here has a `move` closure capture the whole, and drop that when it ends.
            if let Some((start, body)) = &self.function.moving
                && !self.function.bindings.has_since(*start, &name)
                && let Some(fields) = only_fields(&name, body.clone())
            {
                let usage = format!("::std::model::Usage::Capture(&{fields:?})");
                let check = format!(
                    "(&&::std::model::Probe(&{name})).__mention(::std::model::Use::of(0, false, &[], {usage}, false));"
                );
                self.edits.insert(at, check, IfRejected::Undo);
            }
            let read = otherwise.remove(0);
            self.edits.insert(at, read, IfRejected::Try(otherwise));
        }
        self.put(at, format!("{last} }}"));
    }

    fn head(&mut self, at: usize, code: TokenStream, first: &str) {
        let variables = self.function.bindings.named_in(code.clone());
        self.walk(at, variables, &code, &format!("{first} __loop.head(__walk);"));
    }

    pub(super) fn plain_loop(&mut self, each: &syn::ExprLoop) {
        let whole = each.span().byte_range();
        self.put(whole.start, REACH);
        self.head(
            each.body.brace_token.span.open().byte_range().end,
            each.body.to_token_stream(),
            "",
        );
        self.visit_block(&each.body);
        self.put(whole.end, "}");
    }

    pub(super) fn while_loop(&mut self, each: &syn::ExprWhile) {
        let (whole, keyword) = (each.span().byte_range(), each.while_token.span.byte_range());
        self.put(whole.start, REACH);
        self.put(keyword.start, "loop {");
        self.head(keyword.start, each.to_token_stream(), "");
        let mentions = self.uses(|uses| uses.whole(&each.cond));
        self.mention(keyword.start, &mentions);
        self.edits.replace(keyword, "if", IfRejected::Fail);
        self.scoped(|this| {
            this.visit_expr(&each.cond);
            this.visit_block(&each.body);
        });
        self.put(whole.end, " else { break; } } }");
    }

    pub(super) fn for_loop(&mut self, each: &syn::ExprForLoop) {
        let whole = each.span().byte_range();
        let body = each.body.span().byte_range().start;
        let header = whole.start..each.in_token.span.byte_range().end;
        self.edits.replace(header, "match ::std::iter::IntoIterator::into_iter(", IfRejected::Fail);
        self.visit_expr(&each.expr);
        self.put(
            body,
            format!(") {{ mut __items => {REACH} {} loop {{", each.label.to_token_stream()),
        );
        let pattern = each.pat.to_token_stream();
        // A count that has no end, and that nothing but pauses depends on, is no part of the state.
        let (next, first) = match self.function.backoff.counts_idly(each) {
            true => {
                ("__items.next()", format!("__walk.leave_out({:?});", format!("for {pattern}")))
            }
            false => ("__loop.next(&mut __items)", String::new()),
        };
        self.head(body, each.body.to_token_stream(), &first);
        if self.facts.has_unsafe_code() && !matches!(*each.expr, Expr::Range(_)) {
            self.mention(body, &[VariableUse::of("__items", "Borrow")]);
        }
        self.put(
            body,
            format!("let ::std::option::Option::Some(__item) = {next} else {{ break }};"),
        );
        if !matches!(*each.expr, Expr::Range(_)) {
            let item = BTreeMap::from([("__item".to_owned(), false)]);
            self.walk(body, item, &quote::quote!(__item), "__loop.given(__walk);");
        }
        self.put(body, format!("let {pattern} = __item;"));
        self.scoped(|this| {
            this.function.bindings.bind(&each.pat);
            this.visit_block(&each.body);
        });
        self.put(whole.end, "} } }");
    }

    /// In a statement such as `(0..).find(|_| …);` nothing sees the count, so it need not rise.
    pub(super) fn endless_count(&mut self, call: &syn::ExprMethodCall) -> bool {
        let ignores_it = |argument: &Expr| matches!(argument, Expr::Closure(each) if each.inputs.iter().all(|input| matches!(input, Pat::Wild(_))));
        let is_unseen = call.args.iter().all(ignores_it)
            && match &*call.receiver {
                Expr::MethodCall(inner) => self.endless_count(inner),
                Expr::Paren(first) if is_an_endless_range(&first.expr) => {
                    let same = "({ ::std::model::Walk::digesting().leave_out(\"0..\"); ::std::iter::repeat(0) })";
                    self.edits.replace(first.span().byte_range(), same, IfRejected::Undo);
                    true
                }
                _ => false,
            };
        call.args.iter().filter(|_| is_unseen).for_each(|argument| self.visit_expr(argument));
        is_unseen
    }
}
