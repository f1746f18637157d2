//! Finds the types that can be driven as locks.

use std::collections::BTreeSet;

use quote::ToTokens;
use syn::Item;

use super::construct::{construction, instantiate};
use super::methods::{Method, methods};
use super::ways::{Exit, WayIn, way_in};
use crate::source::items::{Placed, name_of_type};
use crate::source::tokens::identifiers;

/// A type that can be driven as a lock. The texts are Rust, in which the lock is `__lock`.
pub struct LockApi<'a> {
    pub name: String,
    pub home: Placed<'a>,
    /// With its generic arguments.
    pub ty: String,
    pub construction: String,
    pub ways: Vec<WayIn>,
    /// The public methods of the lock and its guards that are not called, and might matter.
    pub undriven: Vec<String>,
}

/// Whether the file has the book's own form of lock, or means to.
pub fn is_classic(own: &[Placed<'_>]) -> bool {
    let declares =
        own.iter().filter(|placed| placed.module.is_none()).any(|placed| match placed.item {
            Item::Struct(item) => item.ident == "Lock",
            Item::Enum(item) => item.ident == "Lock",
            Item::Type(item) => item.ident == "Lock",
            Item::Macro(item) => {
                identifiers(item.mac.tokens.clone()).iter().any(|word| word == "Lock")
            }
            Item::Use(item) => {
                !matches!(item.vis, syn::Visibility::Inherited)
                    && identifiers(item.to_token_stream()).iter().any(|word| word == "Lock")
            }
            _ => false,
        });
    let methods = methods("Lock", own);
    let takes_one = |name| {
        methods
            .iter()
            .find(|method| method.name() == name)
            .map(|method| method.parameters().count() == 1)
    };
    declares
        && match takes_one("acquire") {
            Some(takes_me) => takes_me && takes_one("new") != Some(false),
            None => methods.iter().all(|method| method.meaning().is_none()),
        }
}

/// Every type of the first file that can be driven as a lock, and is not named as something else.
pub fn find_all<'a>(items: &[Placed<'a>], threads: usize) -> Vec<LockApi<'a>> {
    let name = |placed: &Placed<'_>| match placed.item {
        Item::Struct(item) if placed.file == 0 && !placed.for_tests => Some(item.ident.to_string()),
        _ => None,
    };
    let names = items
        .iter()
        .filter_map(name)
        .filter(|name| !name.starts_with("Sem") && !name.contains("Semaphore"));
    names.filter_map(|name| find(&name, items, threads).ok()).collect()
}

/// Leaves out the locks that are parts of others.
pub fn outermost(mut locks: Vec<LockApi<'_>>) -> Vec<LockApi<'_>> {
    let parts = |lock: &LockApi<'_>| {
        let fields =
            identifiers(lock.home.item.to_token_stream()).into_iter().map(|word| word.to_string());
        let arguments =
            lock.ty.split(|c: char| !c.is_alphanumeric() && c != '_').map(str::to_owned);
        fields.chain(arguments).filter(|word| *word != lock.name).collect::<Vec<_>>()
    };
    let inner: Vec<_> = locks.iter().flat_map(parts).collect();
    locks.retain(|lock| !inner.contains(&lock.name));
    locks
}

/// The error says what the type lacks.
pub fn find<'a>(
    name: &str,
    items: &[Placed<'a>],
    threads: usize,
) -> Result<LockApi<'a>, &'static str> {
    let declared = |placed: &Placed<'a>| match placed.item {
        Item::Struct(item) if item.ident == name => Some((*placed, &item.generics, None)),
        Item::Enum(item) if item.ident == name => Some((*placed, &item.generics, None)),
        Item::Type(item) if item.ident == name => {
            Some((*placed, &item.generics, Some(name_of_type(&item.ty))))
        }
        _ => None,
    };
    let (home, generics, aliased) =
        items.iter().find_map(declared).ok_or("it is not defined here")?;
    let real = aliased.as_deref().unwrap_or(name);
    let ty = instantiate(name, generics, items, threads);
    let mut methods = methods(real, items);
    methods.retain(|method| {
        method
            .signature
            .receiver()
            .is_some_and(|this| matches!(this.kind, syn::ReceiverKind::Reference(_, _, None)))
    });
    let mut ways: Vec<_> = methods
        .iter()
        .filter_map(|method| Some((*method, way_in(method, &methods, &ty, items)?)))
        .collect();
    // Private methods are steps of the public ones, and a trait's are the type's own over again.
    let narrowings: [fn(&Method<'_>) -> bool; 2] =
        [|method| method.is_public, |method| method.owner.is_none()];
    for keep in narrowings {
        if ways.iter().any(|(method, way)| keep(method) && !way.entrance.tries) {
            ways.retain(|(method, _)| keep(method));
        }
    }
    if ways.iter().all(|(_, way)| way.entrance.shared) {
        return Err("it has no way in that also has a way out");
    }
    let permits = if name.contains("Sem") { "1" } else { "__me" };
    let construction =
        construction(real, &ty, permits, items).ok_or("it has no `new`, `INIT` or `Default`")?;
    let undriven = undriven(real, &ways, items);
    if ["Reentrant", "Recursive"].iter().any(|word| name.contains(word)) {
        let (method, way) = &ways[0];
        let again = way_in(method, &methods, &ty, items)
            .filter(|_| way.node.is_none() && !matches!(way.exit, Exit::Returns));
        ways.extend(
            again
                .map(|way| (*method, WayIn { nests: true, ..way }))
                .into_iter()
                .collect::<Vec<_>>(),
        );
    }
    Ok(LockApi {
        undriven,
        name: name.to_owned(),
        home,
        ty,
        construction,
        ways: ways.into_iter().map(|way| way.1).collect(),
    })
}

fn undriven(name: &str, ways: &[(Method<'_>, WayIn)], items: &[Placed<'_>]) -> Vec<String> {
    const HARMLESS: [&str; 6] = ["new", "into_inner", "get_mut", "get", "data_ptr", "as_ptr"];
    let results = ways.iter().flat_map(|way| identifiers(way.0.signature.output.to_token_stream()));
    let types =
        results.map(|word| word.to_string()).chain([name.to_owned()]).collect::<BTreeSet<_>>();
    let is_called = |name: &str| {
        ways.iter().any(|(_, way)| {
            way.method == name || matches!(&way.exit, Exit::Call(_, exit) if exit == name)
        })
    };
    let public = types
        .iter()
        .flat_map(|ty| methods(ty, items))
        .filter(|method| method.is_public && method.owner.is_none());
    let names: BTreeSet<_> = public.map(|method| method.name()).collect();
    names
        .into_iter()
        .filter(|name| {
            !is_called(name) && !HARMLESS.contains(&name.as_str()) && !name.starts_with("is_")
        })
        .collect()
}
