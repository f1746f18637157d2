//! The local variables in scope at a point of a function.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use proc_macro2::TokenStream;
use syn::visit::{self, Visit};

use crate::source::tokens::names_in;

/// Errs towards too many: a name that turns out not to be a variable is dropped when rustc says so.
#[derive(Default)]
pub struct Bindings {
    /// Each name, and whether it was declared `mut`.
    stack: Vec<(String, bool)>,
    /// Names in the function's own macros, which any loop may use without writing them.
    pub in_macros: BTreeSet<String>,
}

impl Bindings {
    pub fn mark(&self) -> usize {
        self.stack.len()
    }

    pub fn leave(&mut self, mark: usize) {
        self.stack.truncate(mark);
    }

    pub fn add(&mut self, name: String, declared_mut: bool) {
        self.stack.push((name, declared_mut));
    }

    pub fn bind(&mut self, pattern: &syn::Pat) {
        self.visit_pat(pattern);
    }

    /// Whether a variable of this name has come into scope since `mark`.
    pub fn has_since(&self, mark: usize, name: &str) -> bool {
        self.stack[mark..].iter().any(|variable| variable.0 == name)
    }

    /// Every variable in scope, once each.
    pub fn all(&self) -> BTreeMap<String, bool> {
        self.stack.iter().cloned().collect()
    }

    /// The variables that `code` names, and whether each may be `mut`.
    pub fn named_in(&self, code: TokenStream) -> BTreeMap<String, bool> {
        let named: HashSet<_> = names_in(code).into_iter().collect();
        let mut found = BTreeMap::new();
        for (name, declared_mut) in &self.stack {
            if named.contains(name) || self.in_macros.contains(name) {
                *found.entry(name.clone()).or_default() |= declared_mut;
            }
        }
        found
    }
}

impl<'ast> Visit<'ast> for Bindings {
    fn visit_pat_ident(&mut self, pattern: &'ast syn::PatIdent) {
        let name = pattern.ident.to_string();
        if name != "None" {
            self.add(name, pattern.mutability.is_some() && pattern.by_ref.is_none());
        }
        visit::visit_pat_ident(self, pattern);
    }

    fn visit_pat_guard(&mut self, guarded: &'ast syn::PatGuard) {
        self.visit_pat(&guarded.pat);
    }
}
