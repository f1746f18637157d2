//! Finds the structs that only time pauses, as a back-off does. See `backoff` for why they matter.

use std::collections::HashSet;

use quote::ToTokens;
use syn::visit::{self, Visit};
use syn::{Expr, ImplItem, Item, Pat, ReturnType};

use super::backoff::{Backoff, is_narrow};
use super::facts::FileFacts;
use crate::source::items::{Placed, all_items, is_integer, name_of_type};
use crate::source::tokens::{flatten, identifiers};

pub fn find(files: &[syn::File], facts: &FileFacts) -> HashSet<String> {
    let items = all_items(files);
    let structs = items.iter().filter_map(|placed| match placed.item {
        Item::Struct(item) => Some(item),
        _ => None,
    });
    structs
        .filter(|item| is_backoff(item, &items, facts))
        .map(|item| item.ident.to_string())
        .collect()
}

fn is_backoff(candidate: &syn::ItemStruct, items: &[Placed<'_>], facts: &FileFacts) -> bool {
    let name = candidate.ident.to_string();
    let counts = |field: &syn::Field| is_integer(&field.ty) && !is_narrow(&name_of_type(&field.ty));
    // Any other attribute may add code that reads the fields.
    let is_understood = |about: &syn::Attribute| {
        let words = identifiers(about.meta.to_token_stream());
        ["doc", "allow"].iter().any(|name| about.path().is_ident(name))
            || words.iter().all(|word| {
                ["derive", "Clone", "Copy", "Debug", "Default"].iter().any(|known| word == known)
            })
    };
    let compares = !candidate.attrs.iter().all(is_understood);
    if candidate.fields.is_empty() || !candidate.fields.iter().all(counts) || compares {
        return false;
    }
    let fields: Vec<_> =
        candidate.fields.members().map(|m| m.to_token_stream().to_string()).collect();
    let mut pauses = false;
    let harmless = items.iter().all(|placed| match placed.item {
        Item::Impl(block) if name_of_type(&block.self_ty) == name => {
            block.items.iter().all(|item| {
                let ImplItem::Fn(method) = item else { return true };
                pauses |= method.sig.receiver().is_some();
                match method.sig.receiver() {
                    None => method.sig.inputs.is_empty(),
                    Some(_) => {
                        matches!(method.sig.output, ReturnType::Default)
                            && Backoff::of(&method.block, facts, true)
                                .block_only_pauses(&method.block)
                    }
                }
            })
        }
        Item::Struct(_) => true,
        other => !looks_inside(other, &name, &fields),
    });
    harmless && pauses
}

/// Whether `item` may read a field of the struct. Only a field expression or a pattern can, so
/// each that could be about it counts, and so does whatever could hide one.
fn looks_inside(item: &Item, name: &str, fields: &[String]) -> bool {
    let mut search = Readers { name, fields, found: false };
    search.visit_item(item);
    search.found
}

struct Readers<'a> {
    name: &'a str,
    fields: &'a [String],
    found: bool,
}

impl Readers<'_> {
    fn names_it(&self, tokens: &dyn ToTokens) -> bool {
        identifiers(tokens.to_token_stream()).iter().any(|word| word == self.name)
    }
}

impl Visit<'_> for Readers<'_> {
    fn visit_expr_field(&mut self, field: &syn::ExprField) {
        // This is not one of the struct's own methods, so `self` is something else.
        let is_own = matches!(&*field.base, Expr::Path(base) if base.path.is_ident("self"));
        self.found |= !is_own && self.fields.contains(&field.member.to_token_stream().to_string());
        visit::visit_expr_field(self, field);
    }

    fn visit_pat(&mut self, pattern: &Pat) {
        self.found |=
            matches!(pattern, Pat::Struct(_) | Pat::TupleStruct(_)) && self.names_it(pattern);
        visit::visit_pat(self, pattern);
    }

    fn visit_expr_assign(&mut self, assignment: &syn::ExprAssign) {
        self.found |= self.names_it(&assignment.left);
        visit::visit_expr_assign(self, assignment);
    }

    fn visit_item_type(&mut self, alias: &syn::ItemType) {
        self.found |= self.names_it(&alias.ty);
    }

    fn visit_use_rename(&mut self, rename: &syn::UseRename) {
        self.found |= rename.ident == self.name;
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        let tokens = flatten(call.tokens.clone()).into_iter().map(|token| token.to_string());
        let after_a_dot = |pair: &[String]| pair[0] == "." && self.fields.contains(&pair[1]);
        // A derived `Debug` reads the fields, which matters unless the text is only printed.
        let keeps_text = identifiers(call.to_token_stream())
            .iter()
            .any(|word| ["format", "format_args", "write", "writeln"].iter().any(|it| word == it));
        self.found |= keeps_text && call.tokens.to_string().contains("?}")
            || self.names_it(&call.tokens)
            || Vec::from_iter(tokens).windows(2).any(after_a_dot);
    }
}
