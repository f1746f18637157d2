//! Writes the type of a lock with its arguments, and an expression that makes one.

use quote::ToTokens;
use syn::{GenericParam, ImplItem, Item, ReturnType};

use super::methods::{Method, implements, impls, methods};
use crate::source::items::{Placed, is_integer, name_of_type};
use crate::source::tokens::identifiers;

/// The type with a number as its data, the thread count as its size, and the file's own type for
/// any parameter that needs one of the file's traits.
pub fn instantiate(
    name: &str,
    generics: &syn::Generics,
    items: &[Placed<'_>],
    threads: usize,
) -> String {
    if let Some(block) = impls(name, items).iter().find(|block| block.generics.params.is_empty()) {
        return block.self_ty.to_token_stream().to_string();
    }
    let implementer = |parameter: &syn::TypeParam| {
        let repeated =
            impls(name, items).into_iter().flat_map(|block| block.generics.type_params());
        let bounds: Vec<_> = repeated
            .chain([parameter])
            .filter(|other| other.ident == parameter.ident)
            .flat_map(|other| identifiers(other.bounds.to_token_stream()))
            .collect();
        let is_own = |bound: &&syn::Ident| {
            bound.to_string().starts_with("Raw")
                || items
                    .iter()
                    .any(|placed| matches!(placed.item, Item::Trait(item) if item.ident == **bound))
        };
        let wanted = bounds.iter().find(is_own)?.to_string();
        items.iter().filter(|placed| placed.file == 0).find_map(|placed| match placed.item {
            Item::Struct(item) if implements(&item.ident.to_string(), &wanted, items) => {
                Some(item.ident.to_string())
            }
            _ => None,
        })
    };
    let arguments = generics.params.iter().map_while(|parameter| match parameter {
        GenericParam::Lifetime(_) => Some("'static".to_owned()),
        GenericParam::Const(size) => size.default.is_none().then(|| threads.to_string()),
        GenericParam::Type(data) => {
            data.default.is_none().then(|| implementer(data).unwrap_or_else(|| "usize".into()))
        }
    });
    format!("{name}<{}>", arguments.collect::<Vec<_>>().join(", "))
}

/// An expression that makes a `ty`. Each integer that it takes is the number of threads.
pub fn construction(name: &str, ty: &str, items: &[Placed<'_>]) -> Option<String> {
    let makes = |method: &&Method<'_>| {
        method.signature.receiver().is_none()
            && matches!(&method.signature.output, ReturnType::Type(_, made) if ["Self", name].contains(&name_of_type(made).as_str()))
    };
    let methods = methods(name, items);
    let call = |method: &Method<'_>| {
        let argument = |parameter: &syn::PatType| match is_integer(&parameter.ty) {
            true => "__me as _".to_owned(),
            false => "::std::default::Default::default()".to_owned(),
        };
        format!(
            "{}({})",
            method.path(ty),
            method.parameters().map(argument).collect::<Vec<_>>().join(", ")
        )
    };
    let constant = || {
        impls(name, items).into_iter().find_map(|block| {
            let owner = block
                .trait_
                .as_ref()
                .map(|owner| format!(" as {}", owner.0.to_token_stream()))
                .unwrap_or_default();
            block.items.iter().find_map(|item| match item {
                ImplItem::Const(item)
                    if ["Self", name].contains(&name_of_type(&item.ty).as_str()) =>
                {
                    Some(format!("<{ty}{owner}>::{}", item.ident))
                }
                _ => None,
            })
        })
    };
    let derived = || {
        let derives = |placed: &Placed<'_>| {
            matches!(placed.item, Item::Struct(item) if item.ident == name
                && item.attrs.iter().any(|about| about.path().is_ident("derive") && identifiers(about.to_token_stream()).iter().any(|word| word == "Default")))
        };
        items.iter().any(derives).then(|| format!("<{ty} as ::std::default::Default>::default()"))
    };
    let named_new = methods.iter().filter(makes).find(|method| method.name() == "new");
    named_new
        .map(call)
        .or_else(constant)
        .or_else(derived)
        .or_else(|| methods.iter().find(makes).map(call))
}
