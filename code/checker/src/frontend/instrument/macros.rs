//! Marks the arguments of a macro, where they are expressions.

use syn::Expr;
use syn::spanned::Spanned;
use syn::visit::Visit;

use super::Marker;
use super::edits::IfRejected;
use super::facts::FileFacts;
use crate::source::items::last_name;
use crate::source::tokens::arguments;

/// Whether a macro is one of `std`'s that works out its arguments once, in their order.
pub fn is_understood(call: &syn::Macro, facts: &FileFacts) -> bool {
    let name = last_name(&call.path);
    let kinds = ["assert", "print", "format", "write", "panic", "unreachable", "matches", "vec"];
    !facts.macros.contains(&name) && kinds.iter().any(|kind| name.contains(kind))
}

/// Whether this is a format string with a `{:p}`.
fn has_a_pointer_format(argument: &Expr) -> bool {
    let Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(text), .. }) = argument else { return false };
    let is_one = |hole: &str| {
        hole.split_once('}').is_some_and(|(hole, _)| hole.contains(':') && hole.ends_with('p'))
    };
    text.value().split('{').skip(1).any(is_one)
}

impl Marker<'_> {
    pub(super) fn macro_call(&mut self, call: &syn::Macro) {
        let is = |names: &[&str]| names.contains(&&*last_name(&call.path));
        let (all, range) = (arguments(call).unwrap_or_default(), call.span().byte_range());
        let shows_an_address =
            is(&["format", "write", "writeln"]) && all.iter().any(has_a_pointer_format);
        let opening = shows_an_address.then(|| {
            self.edits.open(range.start..range.start, "::std::model::shows_an_address(", 0)
        });
        let is_quoted = self.is_quoted || !is_understood(call, self.facts);
        let outer = std::mem::replace(&mut self.is_quoted, is_quoted);
        for argument in &all {
            if is(&["addr_of", "addr_of_mut"]) {
                self.within_place(argument, None)
            } else {
                self.visit_expr(argument)
            }
        }
        self.is_quoted = outer;
        opening.into_iter().for_each(|opening| self.edits.close(opening, range.end, ")"));
        // Its message would otherwise quote the marks.
        if let ([condition], true) =
            (&all[..], is(&["assert", "debug_assert"]) && !self.facts.macros.contains("assert"))
        {
            let range = condition.span().byte_range();
            let words = Vec::from_iter(self.text[range.clone()].split_whitespace()).join(" ");
            self.edits.insert(
                range.end,
                format!(", \"assertion failed: {{}}\", {words:?}"),
                IfRejected::Undo,
            );
        }
    }
}
