//! Implements the model's `Inspect` and `Parts` for the file's own types.

use std::fmt::Write;

use quote::ToTokens;
use syn::spanned::Spanned;

use super::edits::{Edits, IfRejected};
use super::facts::FileFacts;
use crate::source::items::conditions;

pub fn mark_struct(edits: &mut Edits, item: &syn::ItemStruct, facts: &FileFacts) {
    let [mut walk, show, mention] = arms("Self", "", 0, &item.fields);
    if !facts.keeps_pause_counts && facts.backoff_types.contains(&item.ident.to_string()) {
        walk = format!("_ => __walk.leave_out(\"{}\")", item.ident);
    }
    implement(
        edits,
        facts,
        item,
        &conditions(&item.attrs),
        &item.ident,
        &item.generics,
        [walk, show, mention],
    );
}

pub fn mark_enum(edits: &mut Edits, item: &syn::ItemEnum, facts: &FileFacts) {
    let mut all = [const { String::new() }; 3];
    for (tag, variant) in item.variants.iter().enumerate() {
        let own = arms(
            &format!("Self::{}", variant.ident),
            &variant.ident.to_string(),
            tag,
            &variant.fields,
        );
        all.iter_mut().zip(own).for_each(|(all, arm)| *all += &(conditions(&variant.attrs) + &arm));
    }
    implement(edits, facts, item, &conditions(&item.attrs), &item.ident, &item.generics, all);
}

fn implement(
    edits: &mut Edits,
    facts: &FileFacts,
    item: &impl Spanned,
    conditions: &str,
    name: &syn::Ident,
    generics: &syn::Generics,
    [walk, show, mention]: [String; 3],
) {
    let mut bounded = generics.clone();
    for parameter in bounded.type_params_mut() {
        parameter.bounds.push(syn::parse_quote!(::std::model::Inspect));
    }
    let (parameters, arguments, clause) = bounded.split_for_impl();
    let header = quote::quote!(impl #parameters ::std::model::Inspect for #name #arguments #clause);
    let text = format!(
        "{conditions} {header} {{ fn inspect(&self, __walk: &mut ::std::model::Walk) {{ \
         __walk.structure(self as *const Self as *const () as usize); match *self {{ {walk} }} }} \
         fn show(&self, __f: &mut ::std::fmt::Formatter<'_>) -> ::std::fmt::Result {{ match *self {{ {show} }} }} }}"
    );
    edits.insert(item.span().byte_range().end, text, IfRejected::Undo);
    let methods = facts.methods_of(&name.to_string());
    // This has no bounds, so that generic code too can tell a cell from plain memory.
    let (parameters, arguments, clause) = generics.split_for_impl();
    let header = quote::quote!(impl #parameters ::std::model::Parts for #name #arguments #clause);
    let text = format!(
        "{conditions} {header} {{ fn mention(&self, __use: ::std::model::Use<'_>) {{ \
         if !__use.calls_one_of(&{methods:?}) {{ match *self {{ {mention} }} }} }} }}"
    );
    edits.insert(item.span().byte_range().end, text, IfRejected::Undo);
}

/// The match arms that walk, show and mention the fields of the struct or variant at `path`.
fn arms(path: &str, title: &str, tag: usize, fields: &syn::Fields) -> [String; 3] {
    let [mut pattern, mut walk, mut show, mut mention] = [const { String::new() }; 4];
    let is_named = matches!(fields, syn::Fields::Named(_));
    for (index, (member, field)) in fields.members().zip(fields).enumerate() {
        let (member, only_if) = (member.to_token_stream().to_string(), conditions(&field.attrs));
        let label = if member == "0" && fields.len() == 1 { "" } else { &member };
        let probe = format!("(&&::std::model::Probe(__{index}))");
        let name = if is_named { format!("{member:?}, ") } else { String::new() };
        _ = write!(pattern, "{only_if} {member}: ref __{index},");
        _ = write!(walk, "{only_if} __walk.field({label:?}, &|__w| {probe}.__visit(__w));");
        _ = write!(show, "{only_if} __out.field({name}&{probe}.__shown());");
        _ = write!(
            mention,
            "{only_if} if let ::std::option::Option::Some(__use) = __use.field({member:?}, __{index}) {{ {probe}.__mention(__use) }};"
        );
    }
    if fields.is_empty() {
        mention += "__use.bytes(self)";
    }
    let builder = if is_named { "debug_struct" } else { "debug_tuple" };
    [
        format!("{path} {{ {pattern} }} => {{ __walk.word({tag}); {walk} }}"),
        format!(
            "{path} {{ {pattern} }} => {{ let mut __out = __f.{builder}({title:?}); {show} __out.finish() }}"
        ),
        format!("{path} {{ {pattern} }} => {{ {mention} }}"),
    ]
}
