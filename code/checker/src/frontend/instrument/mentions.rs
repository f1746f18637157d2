//! Has a file with unsafe code mention each use of a variable, just before it.
//!
//! A raw pointer can be taken from a variable, and a reference made from a raw pointer can be kept
//! in one, in ways that the text does not show. So every use is mentioned. The model's `mentions`
//! finds the memory that it can reach, and the engine's decides whether that matters.

use syn::Expr;
use syn::spanned::Spanned;
use syn::visit::Visit;
use xxhash_rust::xxh3::xxh3_64;

use super::edits::IfRejected;
use super::uses::{ANY_ITEM, Stage, Uses, VariableUse};
use super::{Function, Marker};

impl Marker<'_> {
    /// What to mention before the code that `visit` goes through. The rest waits for `after_calls`.
    pub(super) fn uses(&mut self, visit: impl FnOnce(&mut Uses<'_>)) -> Vec<VariableUse> {
        if !self.facts.has_unsafe_code() {
            return Vec::new();
        }
        let mut stages = Uses::stages(self.facts, &self.function.bindings.in_macros, visit);
        let Function { bindings, moving, .. } = &self.function;
        for Stage { mentions, .. } in &mut stages {
            mentions.retain(|it| match moving.as_ref().filter(|_| it.may_be_partial) {
                Some((start, _)) => bindings.has_since(*start, &it.variable),
                None => it.variable == "self" || bindings.has_since(0, &it.variable),
            });
            mentions.dedup();
        }
        self.function.after_calls.extend(stages.drain(1..));
        stages.remove(0).mentions
    }

    /// Each is a statement, with others to try in its place if rustc rejects it.
    pub(super) fn mention(&mut self, at: usize, mentions: &[VariableUse]) {
        for VariableUse { variable, path, fields, usage, is_sure, .. } in mentions {
            let is_mutable = self.function.bindings.all().get(variable) == Some(&true);
            let name = xxh3_64(variable.as_bytes()) % 64;
            let arguments = |path: &[String]| {
                let path = String::from_iter(
                    path.iter().map(|step| format!("::std::model::Step::{step},")),
                );
                format!(
                    "::std::model::Use::of({name}, {is_mutable}, &[{path}], ::std::model::Usage::{usage}, {is_sure})"
                )
            };
            // To name the variable alone may borrow too much, or change what a closure captures.
            let (part, rest) = (format!("&{variable}{}", fields.concat()), &path[fields.len()..]);
            let rest = Vec::from_iter(
                rest.iter()
                    .map(|it| if it.starts_with("Item") { ANY_ITEM.into() } else { it.clone() }),
            );
            let mut forms = vec![
                format!("(&&::std::model::Probe(&{variable})).__mention({}); ", arguments(path)),
                format!(
                    "(&&::std::model::Probe({part})).__mention({}.in_part()); ",
                    arguments(&rest)
                ),
                format!("{}.in_part().opaque({part}, true); ", arguments(&[])),
            ];
            let is_captured = self
                .function
                .closure
                .is_some_and(|start| !self.function.bindings.has_since(start, variable));
            if is_captured && !fields.is_empty() {
                forms.remove(0);
            } else if path.is_empty() {
                forms.remove(1);
            }
            self.edits.insert(at, forms.remove(0), IfRejected::Try(forms));
        }
    }

    /// Visits an expression that is not a statement, and yet runs apart from the code around it.
    pub(super) fn apart(&mut self, expr: &Expr, [before, between, after]: [&str; 3]) {
        let (mentions, range) = (self.uses(|uses| uses.whole(expr)), expr.span().byte_range());
        if mentions.is_empty() {
            return self.visit_expr(expr);
        }
        self.put(range.start, before);
        self.mention(range.start, &mentions);
        self.put(range.start, between);
        self.visit_expr(expr);
        self.put(range.end, after);
    }

    /// Once `expr` has its value, mentions that and whatever is used next, if it may have taken steps.
    pub(super) fn after_calls(&mut self, expr: &Expr, visit: impl FnOnce(&mut Self)) {
        let calls = &mut self.function.after_calls;
        let index = calls.iter().position(|call| call.after == expr.span().byte_range());
        let Some(Stage { after: range, is_borrowed, mentions }) =
            index.map(|index| calls.swap_remove(index))
        else {
            return visit(self);
        };
        self.put(
            range.start,
            if is_borrowed { "(::std::model::then(" } else { "::std::model::then(" },
        );
        visit(self);
        self.put(range.end, ", |__value| {");
        let result = format!("::std::model::Use::of_result({})", range.end % 64);
        let typed = format!("(&&::std::model::Probe(__value)).__mention({result});");
        self.edits.insert(
            range.end,
            typed,
            IfRejected::Try(vec![format!("{result}.opaque(__value, true);")]),
        );
        self.mention(range.end, &mentions);
        self.put(range.end, if is_borrowed { "}),).0" } else { "})" });
    }
}
