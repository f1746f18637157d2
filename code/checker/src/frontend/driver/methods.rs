//! A type's methods, and what their names say that they do.

use quote::ToTokens;
use syn::{FnArg, ImplItem, Item, ReturnType, Signature, Type};

use crate::source::items::{Placed, implements_trait, name_of_type};

#[derive(Clone, Copy)]
pub struct Method<'a> {
    pub signature: &'a Signature,
    /// The trait that it belongs to.
    pub owner: Option<&'a syn::Path>,
    pub is_public: bool,
}

const ENTERS: [&str; 7] = ["lock", "acquire", "enter", "begin", "start", "with", "locked"];
const LEAVES: [&str; 9] =
    ["unlock", "release", "leave", "exit", "end", "done", "finish", "runlock", "wunlock"];
const READS: [&str; 7] = ["read", "reader", "reading", "shared", "rlock", "rdlock", "runlock"];
const WRITES: [&str; 8] =
    ["write", "writer", "writing", "exclusive", "wlock", "wrlock", "wunlock", "mut"];

/// What a method's name says that it does.
pub struct Meaning {
    pub leaves: bool,
    pub reads: bool,
    pub writes: bool,
    pub tries: bool,
}

impl Method<'_> {
    pub fn name(&self) -> String {
        self.signature.ident.to_string()
    }

    pub fn meaning(&self) -> Option<Meaning> {
        let name = self.name();
        let words: Vec<_> = name.split('_').collect();
        let has = |list: &[&str]| words.iter().any(|word| list.contains(word));
        let known = |word: &&str| {
            [&ENTERS[..], &LEAVES, &READS, &WRITES, &["try", "weak", "to"]].concat().contains(word)
        };
        let meaning = Meaning {
            leaves: has(&LEAVES),
            reads: has(&READS),
            writes: has(&WRITES),
            tries: has(&["try"]),
        };
        (words.iter().all(known) && self.signature.receiver().is_some()).then_some(meaning)
    }

    pub fn result(&self) -> String {
        match &self.signature.output {
            ReturnType::Type(_, ty) => ty.to_token_stream().to_string(),
            ReturnType::Default => String::new(),
        }
    }

    pub fn parameters(&self) -> impl Iterator<Item = &syn::PatType> {
        self.signature.inputs.iter().filter_map(|input| match input {
            FnArg::Typed(typed) => Some(typed),
            FnArg::Receiver(_) => None,
        })
    }

    pub fn path(&self, ty: &str) -> String {
        match self.owner {
            Some(owner) => format!("<{ty} as {}>::{}", owner.to_token_stream(), self.name()),
            None => format!("<{ty}>::{}", self.name()),
        }
    }

    /// How many arguments the closure takes, if `ty` is one.
    pub fn closure_arity(&self, ty: &Type) -> Option<usize> {
        struct Arity(Option<usize>);
        impl syn::visit::Visit<'_> for Arity {
            fn visit_parenthesized_generic_arguments(
                &mut self,
                list: &syn::ParenthesizedGenericArguments,
            ) {
                self.0.get_or_insert(list.inputs.len());
            }
            fn visit_type_fn_ptr(&mut self, function: &syn::TypeFnPtr) {
                self.0.get_or_insert(function.inputs.len());
            }
        }
        let mut arity = Arity(None);
        syn::visit::Visit::visit_type(&mut arity, ty);
        if self
            .signature
            .generics
            .type_params()
            .any(|parameter| parameter.ident == name_of_type(ty))
        {
            syn::visit::Visit::visit_generics(&mut arity, &self.signature.generics);
        }
        arity.0
    }
}

pub fn impls<'a>(name: &str, items: &[Placed<'a>]) -> Vec<&'a syn::ItemImpl> {
    let block = |placed: &Placed<'a>| match placed.item {
        Item::Impl(block) if !placed.for_tests && name_of_type(&block.self_ty) == name => {
            Some(block)
        }
        _ => None,
    };
    // Another file may have a type of the same name.
    let is_own = items.iter().any(|placed| placed.file == 0 && block(placed).is_some());
    items.iter().filter(|placed| placed.file == 0 || !is_own).filter_map(block).collect()
}

pub fn methods<'a>(name: &str, items: &[Placed<'a>]) -> Vec<Method<'a>> {
    let of_block = |block: &'a syn::ItemImpl| {
        let owner = block.trait_.as_ref().map(|owner| &owner.0);
        block.items.iter().filter_map(move |item| match item {
            // A call of an `async fn` does nothing.
            ImplItem::Fn(method) if method.sig.asyncness.is_none() => {
                let is_public =
                    owner.is_some() || !matches!(method.vis, syn::Visibility::Inherited);
                Some(Method { signature: &method.sig, owner, is_public })
            }
            _ => None,
        })
    };
    impls(name, items).into_iter().flat_map(of_block).collect()
}

pub fn implements(name: &str, owner: &str, items: &[Placed<'_>]) -> bool {
    impls(name, items).iter().any(|block| implements_trait(block, owner))
}
