//! Writes the calls by which a lock is entered and left.

use engine::abi::EntryMode;
use quote::ToTokens;
use syn::{Item, Type};

use super::construct::construction;
use super::methods::{Method, implements, impls, methods};
use crate::source::items::{Placed, is_integer, name_of_type};

pub struct WayIn {
    pub method: String,
    pub mode: EntryMode,
    /// Makes `__node`, if the caller must bring one.
    pub node: Option<String>,
    pub call: String,
    /// The result is an `Option`, a `Result` or a `bool` around the proof.
    pub wrapped: bool,
    pub exit: WayOut,
}

impl WayIn {
    pub fn says(&self, words: &[&str]) -> bool {
        self.method.split('_').any(|word| words.contains(&word))
    }

    /// Whether only a lock would have a method of this name.
    pub fn locks(&self) -> bool {
        self.says(&["lock", "locked", "write", "wlock", "wrlock"])
    }
}

pub enum WayOut {
    /// The critical section is a closure that the call is given.
    Returns,
    /// The call gives `__proof`, which is dropped.
    Guard,
    /// By this expression, which calls the method named.
    Call(String, String),
}

pub fn entry_by(
    entry: &Method<'_>,
    all: &[Method<'_>],
    ty: &str,
    items: &[Placed<'_>],
) -> Option<WayIn> {
    let meaning = entry.meaning().filter(|meaning| !meaning.leaves)?;
    let (mut node, mut has_closure, mut arguments) = (None, false, vec!["__lock".to_owned()]);
    for parameter in entry.parameters() {
        arguments.push(if let Some(arity) = entry.closure_arity(&parameter.ty) {
            has_closure = true;
            let lent = if matches!(*parameter.ty, Type::Reference(_)) { "&mut " } else { "" };
            format!("{lent}|{}| ::std::model::critical_section()", "_,".repeat(arity))
        } else if is_integer(&parameter.ty) {
            "__me as _".to_owned()
        } else {
            let name = name_of_type(&parameter.ty);
            node = Some(construction(&name, &name, items)?);
            if matches!(*parameter.ty, Type::Path(_)) { "__node" } else { "&mut __node" }.to_owned()
        });
    }
    let result = entry.result();
    let words: Vec<_> = result.split(|c: char| !c.is_alphanumeric() && c != '_').collect();
    let leaving = |method: &&Method<'_>| {
        method.owner.is_some() == entry.owner.is_some()
            && method.meaning().is_some_and(|exit| {
                exit.leaves && (exit.reads == meaning.reads || !exit.reads && !exit.writes)
            })
    };
    let by_method = all
        .iter()
        .filter(leaving)
        .max_by_key(|method| method.meaning().map(|exit| exit.reads || exit.writes));
    let by_token = || {
        let exit = words
            .iter()
            .flat_map(|word| methods(word, items))
            .find(|method| method.meaning().is_some_and(|exit| exit.leaves))?;
        Some(WayOut::Call(format!("__proof.{}()", exit.name()), exit.name()))
    };
    // The guards of `lock_api` 0.5 are tokens, which go back to `unlock`.
    let takes_it_back = |exit: &Method<'_>| {
        exit.parameters().any(|taken| {
            !is_integer(&taken.ty) && words.contains(&name_of_type(&taken.ty).as_str())
        })
    };
    let exit = match by_method {
        _ if has_closure => WayOut::Returns,
        _ if words.iter().any(|word| is_guard(word, items, 0))
            && !by_method.is_some_and(takes_it_back) =>
        {
            WayOut::Guard
        }
        Some(exit) => WayOut::Call(leave(exit, entry, ty), exit.name()),
        None => by_token()?,
    };
    let wrapped = meaning.tries
        || words.iter().any(|word| {
            word.ends_with("Result")
                || *word == "Option" && !has_closure && matches!(exit, WayOut::Guard)
        });
    Some(WayIn {
        method: entry.name(),
        mode: EntryMode { shared: meaning.reads, tries: meaning.tries },
        node,
        call: format!("{}({})", entry.path(ty), arguments.join(", ")),
        wrapped,
        exit,
    })
}

/// Whether dropping a value of the type does something, itself or through a guard inside it.
fn is_guard(name: &str, items: &[Placed<'_>], depth: usize) -> bool {
    let wraps_one = |placed: &Placed<'_>| {
        let Item::Struct(item) = placed.item else { return false };
        let mut owned = item.fields.iter().filter(|field| matches!(field.ty, Type::Path(_)));
        item.ident == name
            && owned.any(|field| is_guard(&name_of_type(&field.ty), items, depth + 1))
    };
    let leaves = |method: &Method<'_>| method.meaning().is_some_and(|meaning| meaning.leaves);
    implements(name, "Drop", items)
        || name == "impl"
        || name.ends_with("Guard") && impls(name, items).is_empty()
        || depth < 3 && !methods(name, items).iter().any(leaves) && items.iter().any(wraps_one)
}

/// The call of `exit` that undoes `entry`.
fn leave(exit: &Method<'_>, entry: &Method<'_>, ty: &str) -> String {
    let text = |tokens: &dyn ToTokens| tokens.to_token_stream().to_string();
    let argument = |parameter: &syn::PatType| {
        let same_name = entry.parameters().any(|given| text(&given.pat) == text(&parameter.pat));
        let same_type =
            entry.parameters().any(|given| name_of_type(&given.ty) == name_of_type(&parameter.ty));
        match &*parameter.ty {
            ty if is_integer(ty) && (same_name || !entry.result().contains(&text(ty))) => {
                "__me as _"
            }
            Type::Reference(_) | Type::Ptr(_) if same_type => "&mut __node",
            Type::Reference(_) if !entry.result().starts_with('&') => "&mut __proof",
            _ => "__proof",
        }
    };
    let arguments: Vec<_> = ["__lock"].into_iter().chain(exit.parameters().map(argument)).collect();
    format!("{}({})", exit.path(ty), arguments.join(", "))
}
