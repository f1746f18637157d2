//! Finds the `main` and the tests that start threads, and exports each.

use std::collections::HashSet;

use engine::subject::Shape;
use quote::ToTokens;
use syn::spanned::Spanned;
use syn::{ImplItem, Item};

use super::{Target, name_globals};
use crate::instrument::edits::{Edits, IfRejected};
use crate::instrument::facts::FileFacts;
use crate::source::items::{Placed, conditions, has_attribute};
use crate::source::tokens::identifiers;

/// The names of the functions and macros that may start a thread. Going by name errs towards too many.
fn spawners(items: &[Placed<'_>]) -> HashSet<String> {
    let mut bodies = Vec::new();
    for placed in items {
        match placed.item {
            Item::Fn(function) => {
                bodies.push((&function.sig.ident, function.block.to_token_stream()))
            }
            Item::Macro(item) => {
                bodies.extend(item.ident.as_ref().map(|name| (name, item.mac.tokens.clone())))
            }
            Item::Impl(block) => bodies.extend(block.items.iter().filter_map(|item| match item {
                ImplItem::Fn(method) => Some((&method.sig.ident, method.block.to_token_stream())),
                _ => None,
            })),
            _ => {}
        }
    }
    let words = |body| identifiers(body).iter().map(ToString::to_string).collect::<HashSet<_>>();
    let bodies: Vec<_> =
        bodies.into_iter().map(|(name, body)| (name.to_string(), words(body))).collect();
    let mut found = HashSet::from(["spawn".to_owned(), "spawn_scoped".to_owned()]);
    while let Some((name, _)) =
        bodies.iter().find(|(name, words)| !found.contains(name) && !words.is_disjoint(&found))
    {
        found.insert(name.clone());
    }
    found
}

pub fn drive(
    own: &[Placed<'_>],
    items: &[Placed<'_>],
    facts: &FileFacts,
    has_a_lock: bool,
    targets: &mut Vec<Target>,
    edits: &mut Edits,
) {
    let spawners = spawners(items);
    // One thread is enough to deadlock on these.
    let can_block = ["Mutex", "RwLock", "Condvar", "Barrier", "mpsc"]
        .iter()
        .any(|name| facts.words.contains(*name) && !facts.structs.contains(*name));
    for placed in own {
        let Item::Fn(function) = placed.item else { continue };
        let name = function.sig.ident.to_string();
        let test = function.attrs.iter().find(|attribute| attribute.path().is_ident("test"));
        let is_main = name == "main" && placed.module.is_none();
        let meant_to_pass =
            !["should_panic", "ignore"].iter().any(|name| has_attribute(&function.attrs, name));
        if !(is_main || test.is_some())
            || !meant_to_pass
            || !(spawners.contains(&name) || can_block && !has_a_lock)
        {
            continue;
        }
        let description = if is_main { "`main`".to_owned() } else { format!("the test `{name}`") };
        let contract =
            format!("must have a `{name}` that takes nothing, and returns nothing or a `Result`");
        let target = Target {
            is_a_test: test.is_some(),
            ..Target::new(Shape::Main, targets.len(), &name, description, contract)
        };
        if let Some(attribute) = test {
            edits.replace(attribute.span().byte_range(), "", IfRejected::Fail);
        }
        let at = function.span().byte_range().end;
        let opening = format!(
            "{} {} ::std::model::serve_program(__host, __call, __me, {name:?}, || {{",
            conditions(&function.attrs),
            target.opening()
        );
        edits.insert(at, opening, IfRejected::Explain);
        name_globals(own, placed.module, at, edits);
        edits.insert(
            at,
            format!("}}, || ::std::model::Succeeds::succeed({name}())); }}"),
            IfRejected::Explain,
        );
        targets.push(target);
    }
}
