//! What a file's text tells of the values at which its code may change its mind.

use std::collections::BTreeSet;

use proc_macro2::TokenTree;
use syn::visit::{self, Visit};
use syn::{BinOp, Expr};

use super::Source;
use super::tokens::{arguments, flatten};

/// Methods after which a test of a count may come true at any value.
const SCRAMBLERS: [&str; 9] = [
    "mul",
    "pow",
    "sqrt",
    "count_ones",
    "count_zeros",
    "rotate",
    "reverse_bits",
    "swap_bytes",
    "hash",
];

struct Scrambling(bool);

impl<'ast> Visit<'ast> for Scrambling {
    fn visit_impl_item_fn(&mut self, function: &'ast syn::ImplItemFn) {
        if function.sig.ident != "new" {
            visit::visit_impl_item_fn(self, function);
        }
    }

    fn visit_item_const(&mut self, _: &'ast syn::ItemConst) {}

    fn visit_expr_binary(&mut self, binary: &'ast syn::ExprBinary) {
        let has_literal =
            [&binary.left, &binary.right].iter().any(|side| matches!(***side, Expr::Lit(_)));
        self.0 |= matches!(binary.op, BinOp::Mul(_) | BinOp::MulAssign(_)) && !has_literal;
        visit::visit_expr_binary(self, binary);
    }

    fn visit_expr_method_call(&mut self, call: &'ast syn::ExprMethodCall) {
        let name = call.method.to_string();
        self.0 |= SCRAMBLERS.iter().any(|scrambler| name.contains(scrambler));
        visit::visit_expr_method_call(self, call);
    }

    fn visit_macro(&mut self, call: &'ast syn::Macro) {
        arguments(call).iter().flatten().for_each(|argument| self.visit_expr(argument));
    }
}

/// Whether the source squares or hashes values, so that what it looks for may be far from any number
/// that it spells out.
pub fn scrambles(source: &Source) -> bool {
    source.files().any(|(_, text)| {
        let mut scrambling = Scrambling(false);
        syn::parse_file(text).map(|file| scrambling.visit_file(&file)).is_err() || scrambling.0
    })
}

/// The integers that the source spells out.
pub fn spelt_out(source: &Source) -> BTreeSet<u64> {
    let tokens = source.files().filter_map(|file| file.1.parse().ok()).flat_map(flatten);
    let literals = tokens.filter_map(|token| match token {
        TokenTree::Literal(_) => syn::parse2::<syn::LitInt>(token.into()).ok()?.base10_parse().ok(),
        _ => None,
    });
    literals.collect()
}
