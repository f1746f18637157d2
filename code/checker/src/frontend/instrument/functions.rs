//! Marks a function that is a loop in disguise, and one whose loop can be forgotten when it returns.

use std::collections::BTreeMap;

use quote::ToTokens;
use syn::ReceiverKind::Reference;
use syn::spanned::Spanned;
use syn::visit::{self, Visit};
use syn::{Expr, FnArg, ReturnType};

use super::backoff::Backoff;
use super::edits::{IfRejected, Spare};
use super::{Function, Marker, clock, refuse_async, tail_calls};
use crate::source::items::{has_attribute, is_integer, name_of_type};
use crate::source::tokens::identifiers;

const RECORD: &str = "let __call = ::std::model::Loop::NEW;";

/// Whether the result is all that a call can leave behind in its thread, and that is worth knowing.
fn leaves_only_its_result(signature: &syn::Signature, body: &syn::Block) -> bool {
    let is_plain = |ty: &syn::Type| {
        is_integer(ty) || matches!(ty, syn::Type::Path(_)) && name_of_type(ty) == "bool"
    };
    let takes_plain = signature.inputs.iter().all(|input| match input {
        FnArg::Receiver(this) => matches!(this.kind, Reference(_, _, None)),
        FnArg::Typed(typed) => is_plain(&typed.ty),
    });
    let loops = |word: &syn::Ident| ["loop", "while", "for"].iter().any(|keyword| word == keyword);
    takes_plain
        && matches!(&signature.output, ReturnType::Type(_, ty) if is_plain(ty))
        && identifiers(body.to_token_stream()).iter().any(loops)
}

impl Marker<'_> {
    pub(super) fn function(
        &mut self,
        attributes: &[syn::Attribute],
        signature: &syn::Signature,
        body: &syn::Block,
    ) {
        if signature.constness.is_some() {
            return;
        }
        let range = body.span().byte_range();
        self.edits.spare(range.clone(), Spare::Body);
        if signature.asyncness.is_some() {
            return self.edits.drop(range, refuse_async());
        }
        if self.facts.mentions(&["Instant"]) {
            clock::mark(body, self.facts, self.edits);
        }
        let name = signature.ident.to_string();
        let recursive = tail_calls::find(signature, body)
            .into_iter()
            .filter(|call| self.facts.leads_back(&call.callee, &name));
        let function = Function {
            is_unsafe: matches!(signature.safety, syn::Safety::Unsafe(_)),
            tail_calls: recursive.map(|call| call.range).collect(),
            ..Function::with(Backoff::of(body, self.facts, self.in_backoff_type))
        };
        let outer = std::mem::replace(&mut self.function, function);
        for input in &signature.inputs {
            match input {
                FnArg::Typed(typed) => self.function.bindings.bind(&typed.pat),
                FnArg::Receiver(this) if matches!(this.kind, Reference(_, _, None)) => {}
                FnArg::Receiver(this) => {
                    self.function.bindings.add("self".into(), !matches!(this.kind, Reference(..)))
                }
            }
        }
        let (start, end) = (range.start + 1, range.end - 1);
        if !self.function.tail_calls.is_empty() {
            // Each call has arguments of its own, so all of them count as changing.
            let parameters =
                self.function.bindings.all().into_keys().map(|name| (name, true)).collect();
            self.put(start, format!("{RECORD} __call.call();"));
            let is_borrowed =
                signature.receiver().is_some_and(|this| matches!(this.kind, Reference(_, _, None)));
            let this = if is_borrowed {
                "__walk.word(self as *const Self as *const () as u64);"
            } else {
                ""
            };
            let which = format!("{this} __walk.word({}); __call.head(__walk);", range.start);
            self.walk(start, parameters, &quote::quote!(), &which);
            self.visit_block(body);
        } else if leaves_only_its_result(signature, body)
            && !has_attribute(attributes, "track_caller")
        {
            self.put(
                start,
                format!(
                    "{RECORD} __call.reach(); let __result = (|| {} {{",
                    signature.output.to_token_stream()
                ),
            );
            self.visit_block(body);
            self.put(end, "})();");
            let result = BTreeMap::from([("__result".to_owned(), true)]);
            self.walk(end, result, &quote::quote!(__result), "__call.head(__walk);");
            self.put(end, "__result");
        } else {
            self.visit_block(body);
        }
        self.function = outer;
    }

    /// Marks `expr` if it is one of the function's recursive last acts.
    pub(super) fn tail_call(&mut self, expr: &Expr) -> bool {
        let arguments = match expr {
            _ if self.function.tail_calls.is_empty() => return false,
            Expr::Call(call) => &call.args,
            Expr::MethodCall(call) => &call.args,
            _ => return false,
        };
        let range = expr.span().byte_range();
        if !self.function.tail_calls.contains(&range) {
            return false;
        }
        self.put(range.start, "({ __call.tail_call(false");
        let moved = Vec::from_iter(arguments.iter().map(|it| it.to_token_stream().to_string()));
        for name in self.function.bindings.all().into_keys().filter(|name| !moved.contains(name)) {
            let asks = format!("| ::std::model::has_drop(&{name})");
            self.edits.insert(range.start, asks, IfRejected::Try(vec!["| true".to_owned()]));
        }
        self.put(range.start, ");");
        visit::visit_expr(self, expr);
        self.put(range.end, "})");
        true
    }
}
