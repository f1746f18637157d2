//! Finds the variables that only decide how long a thread pauses.
//!
//! The scheduler may pause a thread for any time anyway, so such a variable cannot change what the
//! thread does to shared memory. Leaving it out of the local state keeps a back-off loop finite.

use std::collections::HashSet;
use std::ops::Range;

use quote::ToTokens;
use syn::spanned::Spanned;
use syn::visit::{self, Visit};
use syn::{BinOp, Block, Expr, Pat, Stmt};

use super::facts::FileFacts;
use crate::source::tokens::{arguments, names_in};

/// The place and value of a plain or compound assignment.
pub fn assignment(expr: &Expr) -> Option<(&Expr, &Expr)> {
    use BinOp::*;
    match expr {
        Expr::Assign(assign) => Some((&assign.left, &assign.right)),
        Expr::Binary(binary) => matches!(
            binary.op,
            AddAssign(_)
                | SubAssign(_)
                | MulAssign(_)
                | DivAssign(_)
                | RemAssign(_)
                | ShlAssign(_)
                | ShrAssign(_)
                | BitAndAssign(_)
                | BitOrAssign(_)
                | BitXorAssign(_)
        )
        .then_some((&binary.left, &binary.right)),
        _ => None,
    }
}

/// The methods of `std`'s numbers that a pause may be worked out with.
pub const ARITHMETIC: [&str; 12] = [
    "min",
    "max",
    "pow",
    "is_multiple_of",
    "saturating_add",
    "saturating_sub",
    "saturating_mul",
    "saturating_pow",
    "wrapping_add",
    "wrapping_sub",
    "wrapping_mul",
    "wrapping_shl",
];
/// No type that is left out overflows when it is shifted by less than this.
const LONGEST_SHIFT: u64 = 32;

/// Whether a counter of this type overflows soon enough to matter.
pub fn is_narrow(ty: &str) -> bool {
    ["u8", "i8", "u16", "i16"].contains(&ty)
}

/// Whether this is a range such as `0..`, of a type that does not soon overflow.
pub fn is_an_endless_range(expr: &Expr) -> bool {
    let Expr::Range(syn::ExprRange { start: Some(start), end: None, .. }) = expr else {
        return false;
    };
    matches!(&**start, Expr::Lit(syn::ExprLit { lit: syn::Lit::Int(first), .. }) if !is_narrow(first.suffix()))
}

/// The back-off variables of one function.
pub struct Backoff<'a> {
    facts: &'a FileFacts,
    variables: HashSet<String>,
    /// The names that the function uses other than for pausing.
    used: HashSet<String>,
    /// Each place that an `if` keeps short enough to shift by, and the branch in which it does.
    short: Vec<(Expr, Range<usize>)>,
    /// The function is a method of a struct whose fields are all back-off variables.
    self_is_backoff: bool,
}

impl<'a> Backoff<'a> {
    pub fn none(facts: &'a FileFacts) -> Self {
        let (variables, used, short) = Default::default();
        Self { facts, variables, used, short, self_is_backoff: false }
    }

    pub fn of(body: &Block, facts: &'a FileFacts, self_is_backoff: bool) -> Self {
        let mut backoff = Self { self_is_backoff, ..Self::none(facts) };
        backoff.visit_block(body);
        backoff.variables = backoff.survey(body).declared;
        loop {
            let (before, used) = (backoff.variables.len(), backoff.survey(body).used);
            backoff.variables.retain(|name| !used.contains(name));
            if backoff.variables.len() == before {
                return Self { used, ..backoff };
            }
        }
    }

    pub fn covers(&self, variable: &str) -> bool {
        self.variables.contains(variable)
    }

    fn survey(&self, body: &Block) -> Survey<'_> {
        let mut survey = Survey { backoff: self, declared: HashSet::new(), used: HashSet::new() };
        survey.visit_block(body);
        survey
    }

    /// Whether a `for` loop counts without end, and for the sake of pauses at most.
    pub fn counts_idly(&self, each: &syn::ExprForLoop) -> bool {
        let unused = match &*each.pat {
            Pat::Ident(name) => !self.used.contains(&name.ident.to_string()),
            other => matches!(other, Pat::Wild(_)),
        };
        unused && is_an_endless_range(&each.expr)
    }

    pub fn block_only_pauses(&self, block: &Block) -> bool {
        block.stmts.iter().all(|stmt| match stmt {
            Stmt::Expr(expr, _) => self.only_pauses(expr),
            Stmt::Local(local) => local
                .init
                .as_ref()
                .is_some_and(|init| init.diverge.is_none() && self.is_arithmetic(&init.expr)),
            Stmt::Macro(call) => self.only_prints(&call.mac),
            Stmt::Item(_) => false,
        })
    }

    /// Whether a macro does nothing but print variables, and runs none of the file's code for that.
    pub fn only_prints(&self, call: &syn::Macro) -> bool {
        let is_it = |name: &&str| call.path.is_ident(name) && !self.facts.macros.contains(*name);
        ["print", "println", "eprint", "eprintln", "dbg"].iter().any(is_it)
            && !self.facts.functions.contains("fmt")
            && arguments(call).is_some_and(|all| all.iter().all(|one| self.is_arithmetic(one)))
    }

    fn is_short(&self, amount: &Expr) -> bool {
        let is_kept_so = |(place, branch): &(Expr, Range<usize>)| {
            place == amount && branch.contains(&amount.span().byte_range().start)
        };
        match amount {
            Expr::Paren(inner) => self.is_short(&inner.expr),
            Expr::MethodCall(call) if call.method == "min" => {
                call.args.iter().chain([&*call.receiver]).any(|it| self.is_short(it))
            }
            Expr::Call(call) if self.calls(call, &["min"]) => {
                call.args.iter().any(|it| self.is_short(it))
            }
            _ => {
                self.facts.number(amount).is_some_and(|it| it < LONGEST_SHIFT)
                    || self.short.iter().any(is_kept_so)
            }
        }
    }

    /// Whether an operator can panic while its operands are still small: by dividing by zero, by
    /// shifting too far, or by going below zero.
    fn can_soon_panic(&self, expr: &Expr) -> bool {
        use BinOp::*;
        let Expr::Binary(both) = expr else { return false };
        match both.op {
            Sub(_) | SubAssign(_) => true,
            Div(_) | DivAssign(_) | Rem(_) | RemAssign(_) => {
                self.facts.number(&both.right).is_none_or(|it| it == 0)
            }
            Shl(_) | ShlAssign(_) | Shr(_) | ShrAssign(_) => !self.is_short(&both.right),
            _ => false,
        }
    }

    fn is_bounded_range(&self, expr: &Expr) -> bool {
        match expr {
            Expr::Paren(inner) => self.is_bounded_range(&inner.expr),
            Expr::Range(range) => [&range.start, &range.end]
                .iter()
                .all(|end| end.as_ref().is_some_and(|end| self.is_arithmetic(end))),
            _ => false,
        }
    }

    /// Whether a statement does nothing but pause and update back-off variables.
    pub fn only_pauses(&self, expr: &Expr) -> bool {
        let block = |block| self.block_only_pauses(block);
        if let Some((place, value)) = assignment(expr) {
            let place = place.to_token_stream().to_string();
            return (self.covers(&place) || self.self_is_backoff && place.starts_with("self ."))
                && self.is_arithmetic(value)
                && !self.can_soon_panic(expr);
        }
        match expr {
            Expr::Call(call)
                if self.facts.pausers.contains(&call.func.to_token_stream().to_string()) =>
            {
                call.args.iter().all(|argument| self.is_arithmetic(argument))
            }
            Expr::Call(call) => self.calls(call, &["spin_loop", "yield_now", "sleep"]),
            Expr::Block(inner) => block(&inner.block),
            Expr::If(branch) => {
                self.is_arithmetic(&branch.cond)
                    && block(&branch.then_branch)
                    && branch.else_branch.as_ref().is_none_or(|other| self.only_pauses(&other.1))
            }
            Expr::ForLoop(each) => self.is_bounded_range(&each.expr) && block(&each.body),
            Expr::MethodCall(call)
                if call.method == "for_each" && self.is_bounded_range(&call.receiver) =>
            {
                matches!(call.args.first(), Some(Expr::Closure(each)) if self.only_pauses(&each.body))
            }
            Expr::Macro(call) => self.only_prints(&call.mac),
            _ => false,
        }
    }

    /// Whether this calls one of `std`'s functions. A path settles that, if the name alone does not.
    fn calls(&self, call: &syn::ExprCall, names: &[&str]) -> bool {
        let Expr::Path(function) = &*call.func else { return false };
        let path = Vec::from_iter(function.path.segments.iter().map(|it| it.ident.to_string()));
        let is_own = |name: &String| {
            self.facts.own_names.contains(name)
                || ["self", "Self", "super", "crate"].contains(&&**name)
        };
        path.last()
            .is_some_and(|last| names.contains(&&**last) && !(is_own(last) && is_own(&path[0])))
            && call.args.iter().all(|argument| self.is_arithmetic(argument))
    }

    fn is_arithmetic(&self, expr: &Expr) -> bool {
        match expr {
            Expr::Lit(_) | Expr::Path(_) => true,
            Expr::Paren(inner) => self.is_arithmetic(&inner.expr),
            Expr::Field(field) => self.self_is_backoff && self.is_arithmetic(&field.base),
            Expr::Cast(cast) => self.is_arithmetic(&cast.expr),
            Expr::Binary(binary) if assignment(expr).is_none() && !self.can_soon_panic(expr) => {
                self.is_arithmetic(&binary.left) && self.is_arithmetic(&binary.right)
            }
            Expr::Call(call) => {
                self.calls(call, &["min", "max", "from_nanos", "from_micros", "from_millis"])
            }
            Expr::MethodCall(call) => {
                ARITHMETIC
                    .iter()
                    .any(|name| call.method == name && !self.facts.functions.contains(*name))
                    && self.is_arithmetic(&call.receiver)
                    && call.args.iter().all(|argument| self.is_arithmetic(argument))
            }
            _ => false,
        }
    }
}

impl<'ast> Visit<'ast> for Backoff<'_> {
    fn visit_expr_if(&mut self, branch: &'ast syn::ExprIf) {
        if let Expr::Binary(test) = &*branch.cond
            && self.is_short(&test.right)
        {
            let below = match test.op {
                BinOp::Lt(_) | BinOp::Le(_) => Some(branch.then_branch.span()),
                BinOp::Gt(_) | BinOp::Ge(_) => branch.else_branch.as_ref().map(|it| it.1.span()),
                _ => None,
            };
            self.short.extend(below.map(|span| ((*test.left).clone(), span.byte_range())));
        }
        visit::visit_expr_if(self, branch);
    }
}

/// The `let mut` variables of a body, and the names that it uses other than for pausing.
struct Survey<'a> {
    backoff: &'a Backoff<'a>,
    declared: HashSet<String>,
    used: HashSet<String>,
}

impl<'ast> Visit<'ast> for Survey<'_> {
    fn visit_stmt(&mut self, stmt: &'ast Stmt) {
        match stmt {
            Stmt::Expr(expr, _) if self.backoff.only_pauses(expr) => return,
            Stmt::Local(local) => {
                let pattern =
                    if let Pat::Type(typed) = &local.pat { &typed.pat } else { &local.pat };
                // Starting from a literal or a constant rules out types whose drop has effects.
                let plain = local.init.as_ref().is_some_and(|init| {
                    matches!(*init.expr, Expr::Lit(_))
                        || self.backoff.facts.named_constant(&init.expr).is_some()
                });
                if let Pat::Ident(name) = pattern
                    && name.mutability.is_some()
                    && plain
                {
                    self.declared.insert(name.ident.to_string());
                }
            }
            _ => {}
        }
        visit::visit_stmt(self, stmt);
    }

    fn visit_expr_path(&mut self, path: &'ast syn::ExprPath) {
        self.used.extend(path.path.get_ident().map(ToString::to_string));
    }

    fn visit_macro(&mut self, call: &'ast syn::Macro) {
        if !self.backoff.only_prints(call) {
            self.used.extend(names_in(call.tokens.clone()));
        }
    }
}
