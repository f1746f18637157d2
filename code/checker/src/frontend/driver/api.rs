//! Finds the types that can be driven as locks.

use std::collections::BTreeSet;

use quote::ToTokens;
use syn::Item;

use super::construct::{construction, instantiate};
use super::entries::{WayIn, WayOut, entry_by};
use super::methods::{Method, methods};
use crate::source::items::{Placed, name_of_type};
use crate::source::tokens::identifiers;

/// A type that can be driven as a lock. The texts are Rust, in which the lock is `__lock`.
pub struct LockApi<'a> {
    pub name: String,
    pub home: Placed<'a>,
    /// With its generic arguments.
    pub ty: String,
    pub construction: String,
    pub entries: Vec<WayIn>,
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

/// The types of the first file that have one of the documented shapes of a lock.
///
/// One that is entered only by `acquire`, `enter` or `with` counts if the file has no program to say
/// what is meant.
pub fn find_all<'a>(items: &[Placed<'a>], threads: usize, has_programs: bool) -> Vec<LockApi<'a>> {
    let name = |placed: &Placed<'_>| match placed.item {
        Item::Struct(item) if placed.file == 0 && !placed.for_tests => Some(item.ident.to_string()),
        _ => None,
    };
    let is_documented = |lock: &LockApi<'_>| {
        lock.entries.iter().any(|entry| {
            entry.locks() || entry.says(&["acquire", "enter", "with"]) && !has_programs
        })
    };
    let locks = items.iter().filter_map(name).filter_map(|name| find(&name, items, threads).ok());
    outermost(locks.filter(is_documented).collect())
}

/// Leaves out the locks that are parts of others.
fn outermost(mut locks: Vec<LockApi<'_>>) -> Vec<LockApi<'_>> {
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
    let mut entries: Vec<_> = methods
        .iter()
        .filter_map(|method| Some((*method, entry_by(method, &methods, &ty, items)?)))
        .collect();
    // Private methods are steps of the public ones, and a trait's are the type's own over again.
    let narrowings: [fn(&Method<'_>) -> bool; 2] =
        [|method| method.is_public, |method| method.owner.is_none()];
    for keep in narrowings {
        if entries.iter().any(|(method, entry)| keep(method) && !entry.mode.tries) {
            entries.retain(|(method, _)| keep(method));
        }
    }
    if entries.iter().all(|(_, entry)| entry.mode.shared) {
        return Err("it has no way in that also has a way out");
    }
    let construction =
        construction(real, &ty, items).ok_or("it has no `new`, `INIT` or `Default`")?;
    // `acquire` and `enter` also belong to semaphores and gauges.
    let may_count = |entry: &WayIn| {
        !entry.locks() && construction.contains("__me") && !entry.call.contains("__me")
    };
    if entries.iter().all(|entry| may_count(&entry.1)) {
        return Err("it is made with a number, which may be how many threads it lets in");
    }
    let undriven = undriven(real, &entries, items);
    Ok(LockApi {
        undriven,
        name: name.to_owned(),
        home,
        ty,
        construction,
        entries: entries.into_iter().map(|entry| entry.1).collect(),
    })
}

fn undriven(name: &str, entries: &[(Method<'_>, WayIn)], items: &[Placed<'_>]) -> Vec<String> {
    const HARMLESS: [&str; 6] = ["new", "into_inner", "get_mut", "get", "data_ptr", "as_ptr"];
    let results =
        entries.iter().flat_map(|entry| identifiers(entry.0.signature.output.to_token_stream()));
    let types =
        results.map(|word| word.to_string()).chain([name.to_owned()]).collect::<BTreeSet<_>>();
    let is_called = |name: &str| {
        entries.iter().any(|(_, entry)| {
            entry.method == name || matches!(&entry.exit, WayOut::Call(_, exit) if exit == name)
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
