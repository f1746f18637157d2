//! The items of parsed files, with inline modules opened.

use quote::ToTokens;
use syn::{Attribute, Item, Type};

#[derive(Clone, Copy)]
pub struct Placed<'a> {
    pub file: usize,
    pub item: &'a Item,
    /// The inline module that it is in.
    pub module: Option<&'a syn::ItemMod>,
    /// It, or a module around it, is only for tests.
    pub for_tests: bool,
}

pub fn all_items(files: &[syn::File]) -> Vec<Placed<'_>> {
    fn open<'a>(items: &'a [Item], around: Placed<'a>, out: &mut Vec<Placed<'a>>) {
        for item in items {
            let for_tests = around.for_tests || conditions(attributes(item)).contains("(test");
            let placed = Placed { item, for_tests, ..around };
            match item {
                Item::Mod(module @ syn::ItemMod { content: Some((_, inner)), .. }) => {
                    open(inner, Placed { module: Some(module), ..placed }, out);
                }
                _ => out.push(placed),
            }
        }
    }
    let mut out = Vec::new();
    for (file, parsed) in files.iter().enumerate() {
        if let Some(item) = parsed.items.first() {
            open(&parsed.items, Placed { file, item, module: None, for_tests: false }, &mut out);
        }
    }
    out
}

pub fn attributes(item: &Item) -> &[Attribute] {
    match item {
        Item::Const(item) => &item.attrs,
        Item::Enum(item) => &item.attrs,
        Item::Fn(item) => &item.attrs,
        Item::Impl(item) => &item.attrs,
        Item::Mod(item) => &item.attrs,
        Item::Static(item) => &item.attrs,
        Item::Struct(item) => &item.attrs,
        Item::Type(item) => &item.attrs,
        _ => &[],
    }
}

/// The `#[cfg]`s among `attributes`, as text that can be put on another item.
pub fn conditions(attributes: &[Attribute]) -> String {
    let conditions = attributes.iter().filter(|attribute| attribute.path().is_ident("cfg"));
    conditions.map(|attribute| format!("#[{}]", attribute.meta.to_token_stream())).collect()
}

pub fn has_attribute(attributes: &[Attribute], name: &str) -> bool {
    attributes.iter().any(|attribute| attribute.path().is_ident(name))
}

/// Such as `new` for `std::sync::Arc::new`.
pub fn last_name(path: &syn::Path) -> String {
    path.segments.last().map(|last| last.ident.to_string()).unwrap_or_default()
}

/// Such as `Mutex` for `&'a crate::Mutex<T>`.
pub fn name_of_type(ty: &Type) -> String {
    match ty {
        Type::Path(path) => last_name(&path.path),
        Type::Reference(reference) => name_of_type(&reference.elem),
        Type::Ptr(pointer) => name_of_type(&pointer.elem),
        Type::Paren(inner) => name_of_type(&inner.elem),
        _ => String::new(),
    }
}

pub fn is_integer(ty: &Type) -> bool {
    let name = name_of_type(ty);
    let width = name.strip_prefix(['u', 'i']).unwrap_or_default();
    matches!(ty, Type::Path(_)) && ["8", "16", "32", "64", "128", "size"].contains(&width)
}

pub fn implements_trait(block: &syn::ItemImpl, name: &str) -> bool {
    block.trait_.as_ref().is_some_and(|it| last_name(&it.0) == name)
}
