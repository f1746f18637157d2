//! What has to be known of all the files before one of their functions can be marked.

use std::collections::{BTreeSet, HashMap, HashSet};

use quote::ToTokens;
use syn::Expr;
use syn::visit::{self, Visit};

use super::backoff::Backoff;
use super::{backoff_types, tail_calls};
use crate::source::items::{is_integer, last_name, name_of_type};
use crate::source::tokens::{arguments, identifiers};

#[derive(Default)]
pub struct FileFacts {
    /// Names that the files give to functions, variables, types and modules, and so are not `std`'s.
    pub own_names: HashSet<String>,
    pub functions: HashSet<String>,
    /// Those of their functions that only pause.
    pub pausers: HashSet<String>,
    /// Those of their structs that only time pauses.
    pub backoff_types: HashSet<String>,
    /// Whether they vouch for a trait, as for `Sync`.
    pub has_unsafe_impl: bool,
    /// The methods that get marks, each with its type, unless it is of one of the files' traits.
    methods: BTreeSet<(Option<String>, String)>,
    pub macros: HashSet<String>,
    pub structs: HashSet<String>,
    /// Their constants that are numbers or times, each with its value if that is known.
    constants: HashMap<String, Option<u64>>,
    pub mutable_statics: HashSet<String>,
    /// For each function, those that it calls as its last act.
    pub tail_calls: HashMap<String, HashSet<String>>,
    /// Every identifier.
    pub words: HashSet<String>,
    /// Whether they make a raw pointer, or name its type.
    has_pointers: bool,
    /// Whether a `main` or a test is checked.
    pub has_a_program: bool,
    pub keeps_pause_counts: bool,
    pub keeps_unread_counts: bool,
}

impl FileFacts {
    pub fn of(files: &[syn::File]) -> Self {
        let mut facts = Self::default();
        files.iter().for_each(|file| facts.visit_file(file));
        let words: Vec<_> =
            files.iter().flat_map(|file| identifiers(file.to_token_stream())).collect();
        for item in files.iter().flat_map(|file| &file.items) {
            let syn::Item::Fn(function) = item else { continue };
            let name = &function.sig.ident;
            let definitions = words.windows(2).filter(|pair| {
                pair[1] == *name && ["fn", "let", "mut", "as"].iter().any(|word| pair[0] == word)
            });
            if definitions.count() == 1
                && Backoff::of(&function.block, &facts, false).block_only_pauses(&function.block)
            {
                facts.pausers.insert(name.to_string());
            }
        }
        facts.backoff_types = backoff_types::find(files, &facts);
        facts.has_unsafe_impl =
            words.windows(2).any(|pair| pair[0] == "unsafe" && pair[1] == "impl");
        facts.words = words.iter().map(ToString::to_string).collect();
        facts
    }

    pub fn mentions(&self, words: &[&str]) -> bool {
        words.iter().any(|word| self.words.contains(*word))
    }

    /// Without the keyword there can be no race.
    pub fn has_unsafe_code(&self) -> bool {
        self.mentions(&["unsafe"])
    }

    /// Whether the code may get an address, or tell where a `VecDeque` wraps round. A wrong yes
    /// costs only time.
    pub fn sees_addresses(&self) -> bool {
        self.has_pointers
            || self.mentions(&["unsafe", "ptr", "addr", "into_raw", "as_slices", "as_mut_slices"])
    }

    /// Whether a method of the files' may stand before `std`'s of this name. Under another name,
    /// rustc would then find `std`'s, and not object.
    pub fn may_hide(&self, method: &syn::Ident) -> bool {
        let name = method.to_string();
        self.functions.contains(&name) && self.functions.contains("deref")
            || self.methods.contains(&(None, name))
    }

    pub fn methods_of(&self, ty: &str) -> Vec<&str> {
        let own = self.methods.iter().filter(|method| method.0.as_ref().is_none_or(|of| of == ty));
        own.map(|method| &*method.1).collect()
    }

    fn constant(&mut self, name: &syn::Ident, ty: &syn::Type, value: &Expr) {
        if is_integer(ty) || name_of_type(ty) == "Duration" {
            // Of two that share a name, it is not known which is meant.
            let value = self.number(value);
            self.constants.entry(name.to_string()).and_modify(|it| *it = None).or_insert(value);
        }
    }

    /// The files' constant that `expr` names.
    pub fn named_constant(&self, expr: &Expr) -> Option<Option<u64>> {
        let Expr::Path(name) = expr else { return None };
        self.constants.get(&last_name(&name.path)).copied()
    }

    /// The value of a constant expression, if that is plain to see.
    pub fn number(&self, expr: &Expr) -> Option<u64> {
        match expr {
            Expr::Lit(syn::ExprLit { lit: syn::Lit::Int(number), .. }) => {
                number.base10_parse().ok()
            }
            Expr::Paren(inner) => self.number(&inner.expr),
            Expr::Binary(both) => {
                let (left, right) = (self.number(&both.left)?, self.number(&both.right)?);
                match both.op {
                    syn::BinOp::Add(_) => left.checked_add(right),
                    syn::BinOp::Sub(_) => left.checked_sub(right),
                    syn::BinOp::Mul(_) => left.checked_mul(right),
                    syn::BinOp::Shl(_) => left.checked_shl(right.try_into().ok()?),
                    _ => None,
                }
            }
            _ => self.named_constant(expr)?,
        }
    }

    fn function(&mut self, signature: &syn::Signature, body: &syn::Block) {
        let callees = tail_calls::find(signature, body).into_iter().map(|call| call.callee);
        self.tail_calls.entry(signature.ident.to_string()).or_default().extend(callees);
    }

    /// Whether a call of `callee` can lead back to `caller` by last acts alone.
    pub fn leads_back(&self, callee: &str, caller: &str) -> bool {
        let (mut seen, mut open) = (HashSet::new(), vec![callee]);
        while let Some(name) = open.pop() {
            if seen.insert(name) {
                open.extend(self.tail_calls.get(name).into_iter().flatten().map(String::as_str));
            }
        }
        seen.contains(caller)
    }
}

/// Whether `expr` makes a raw pointer.
pub fn makes_a_pointer(expr: &Expr) -> bool {
    let makes_one = |name: String| {
        ["from_mut", "from_ref", "addr_of", "addr_of_mut"].contains(&&*name)
            || name.starts_with("as_") && name.contains("_ptr")
    };
    let ends_so = |path| makes_one(last_name(path));
    match expr {
        Expr::RawAddr(_) => true,
        Expr::Cast(cast) => matches!(*cast.ty, syn::Type::Ptr(_)),
        Expr::Call(call) => matches!(&*call.func, Expr::Path(function) if ends_so(&function.path)),
        Expr::Macro(call) => ends_so(&call.mac.path),
        Expr::MethodCall(call) => makes_one(call.method.to_string()),
        _ => false,
    }
}

/// What a `let` turns into a raw pointer, by giving its variable that type.
pub fn coerced(local: &syn::Local) -> Option<&Expr> {
    let is_raw =
        matches!(&local.pat, syn::Pat::Type(typed) if matches!(*typed.ty, syn::Type::Ptr(_)));
    Some(&*local.init.as_ref().filter(|_| is_raw)?.expr)
}

impl<'ast> Visit<'ast> for FileFacts {
    fn visit_item_fn(&mut self, item: &'ast syn::ItemFn) {
        self.function(&item.sig, &item.block);
        visit::visit_item_fn(self, item);
    }

    fn visit_impl_item_fn(&mut self, item: &'ast syn::ImplItemFn) {
        self.function(&item.sig, &item.block);
        visit::visit_impl_item_fn(self, item);
    }

    fn visit_item_impl(&mut self, block: &'ast syn::ItemImpl) {
        for item in &block.items {
            if let syn::ImplItem::Fn(method) = item
                && method.sig.constness.is_none()
            {
                self.methods
                    .insert((Some(name_of_type(&block.self_ty)), method.sig.ident.to_string()));
            }
        }
        visit::visit_item_impl(self, block);
    }

    fn visit_impl_item_const(&mut self, item: &'ast syn::ImplItemConst) {
        self.constant(&item.ident, &item.ty, &item.expr);
    }

    fn visit_trait_item_fn(&mut self, item: &'ast syn::TraitItemFn) {
        self.methods.insert((None, item.sig.ident.to_string()));
        visit::visit_trait_item_fn(self, item);
    }

    fn visit_signature(&mut self, signature: &'ast syn::Signature) {
        self.own_names.insert(signature.ident.to_string());
        self.functions.insert(signature.ident.to_string());
        visit::visit_signature(self, signature);
    }

    fn visit_pat_ident(&mut self, pattern: &'ast syn::PatIdent) {
        self.own_names.insert(pattern.ident.to_string());
        visit::visit_pat_ident(self, pattern);
    }

    fn visit_expr(&mut self, expr: &'ast Expr) {
        self.has_pointers |= makes_a_pointer(expr);
        visit::visit_expr(self, expr);
    }

    fn visit_type_ptr(&mut self, _: &'ast syn::TypePtr) {
        self.has_pointers = true;
    }

    fn visit_macro(&mut self, call: &'ast syn::Macro) {
        arguments(call).iter().flatten().for_each(|argument| self.visit_expr(argument));
    }

    fn visit_use_rename(&mut self, rename: &'ast syn::UseRename) {
        self.own_names.insert(rename.rename.to_string());
    }

    fn visit_item_macro(&mut self, item: &'ast syn::ItemMacro) {
        self.macros.extend(item.ident.as_ref().map(ToString::to_string));
        self.own_names.extend(item.ident.as_ref().map(ToString::to_string));
        // A macro may define a function of any name that it is given, or that it has after `fn`.
        let words = identifiers(item.mac.tokens.clone());
        let is_defined = |&at: &usize| item.ident.is_none() || at > 0 && words[at - 1] == "fn";
        self.own_names.extend((0..words.len()).filter(is_defined).map(|at| words[at].to_string()));
    }

    fn visit_item_struct(&mut self, item: &'ast syn::ItemStruct) {
        self.structs.insert(item.ident.to_string());
    }

    fn visit_item(&mut self, item: &'ast syn::Item) {
        match item {
            syn::Item::Mod(syn::ItemMod { ident, .. })
            | syn::Item::Struct(syn::ItemStruct { ident, .. })
            | syn::Item::Enum(syn::ItemEnum { ident, .. })
            | syn::Item::Type(syn::ItemType { ident, .. })
            | syn::Item::Trait(syn::ItemTrait { ident, .. }) => {
                _ = self.own_names.insert(ident.to_string())
            }
            syn::Item::Const(item) => self.constant(&item.ident, &item.ty, &item.expr),
            _ => {}
        }
        visit::visit_item(self, item);
    }

    fn visit_item_static(&mut self, item: &'ast syn::ItemStatic) {
        if matches!(item.mutability, syn::StaticMutability::Mut(_)) {
            self.mutable_statics.insert(item.ident.to_string());
        }
    }
}
