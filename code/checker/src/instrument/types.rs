//! Implements the model's `Inspect` for the file's own types.

use std::fmt::Write;

use quote::ToTokens;
use syn::spanned::Spanned;

use super::TRAITS;
use super::edits::{Edits, IfRejected};
use super::facts::FileFacts;
use crate::source::items::conditions;

/// What lets code see where in memory a collection keeps its items.
const SEES_PLACES: [&str; 8] =
    ["unsafe", "as_slices", "as_mut_slices", "as_ptr", "as_mut_ptr", "as_ptr_range", "addr", "ptr"];

pub fn mark_struct(edits: &mut Edits, item: &syn::ItemStruct, facts: &FileFacts) {
    let arms = match facts.pacers.contains(&item.ident.to_string()) {
        true => format!("_ => __walk.leave_out(\"{}\")", item.ident),
        false => arm("Self", 0, &item.fields, !facts.mentions(&SEES_PLACES)),
    };
    implement(edits, item, &conditions(&item.attrs), &item.ident, &item.generics, &arms);
}

pub fn mark_enum(edits: &mut Edits, item: &syn::ItemEnum) {
    let variant = |(tag, variant): (_, &syn::Variant)| {
        conditions(&variant.attrs)
            + &arm(&format!("Self::{}", variant.ident), tag, &variant.fields, false)
    };
    let arms: String = item.variants.iter().enumerate().map(variant).collect();
    implement(edits, item, &conditions(&item.attrs), &item.ident, &item.generics, &arms);
}

fn implement(
    edits: &mut Edits,
    item: &impl Spanned,
    conditions: &str,
    name: &syn::Ident,
    generics: &syn::Generics,
    arms: &str,
) {
    let mut bounded = generics.clone();
    for parameter in bounded.type_params_mut() {
        parameter.bounds.push(syn::parse_quote!(::std::model::Inspect));
    }
    let (parameters, arguments, clause) = bounded.split_for_impl();
    let header = quote::quote!(impl #parameters ::std::model::Inspect for #name #arguments #clause);
    let text = format!(
        "{conditions} {header} {{ fn inspect(&self, __walk: &mut ::std::model::Walk) {{ {TRAITS} \
         __walk.structure(self as *const Self as *const () as usize); match *self {{ {arms} }} }} }}"
    );
    edits.insert(item.span().byte_range().end, text, IfRejected::Undo);
}

/// Whether the type is written as a `Mutex` or an `RwLock`. It may yet be the file's own.
fn looks_like_a_lock(ty: &syn::Type) -> bool {
    let syn::Type::Path(ty) = ty else { return false };
    ty.path.segments.last().is_some_and(|last| last.ident == "Mutex" || last.ident == "RwLock")
}

/// A match arm that walks the fields of the struct or variant at `path`. With `introduces`, it also
/// tells each of `std`'s locks among them how to walk its data.
fn arm(path: &str, tag: usize, fields: &syn::Fields, introduces: bool) -> String {
    let (mut pattern, mut body) = (String::new(), String::new());
    for (index, (member, field)) in fields.members().zip(fields).enumerate() {
        let (member, only_if) = (member.to_token_stream().to_string(), conditions(&field.attrs));
        let label = if member == "0" && fields.len() == 1 { "" } else { &member };
        _ = write!(pattern, "{only_if} {member}: ref __{index},");
        _ = write!(
            body,
            "{only_if} __walk.field({label:?}, &|__w| (&&::std::model::Probe(__{index})).visit(__w));"
        );
        if introduces && looks_like_a_lock(&field.ty) {
            _ = write!(
                body,
                "{only_if} {{ use ::std::model::{{ViaDescriber as _, ViaNothing as _}}; \
                 (&&::std::model::Probe(__{index})).introduce(); }}"
            );
        }
    }
    format!("{path} {{ {pattern} }} => {{ __walk.word({tag}); {body} }}")
}
