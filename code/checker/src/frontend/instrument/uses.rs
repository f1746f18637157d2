//! Finds how a statement uses its variables, and which of its calls come before each use.

use std::collections::BTreeSet;
use std::ops::Range;

use quote::ToTokens;
use syn::spanned::Spanned;
use syn::visit::{self, Visit};
use syn::{BinOp, Expr, Pat, Stmt, UnOp};

use super::backoff::assignment;
use super::facts::{FileFacts, makes_a_pointer};
use super::macros::is_understood;
use super::plain::bare;
use crate::source::items::last_name;
use crate::source::tokens::{arguments, calls_in, flatten, names_in};

/// The methods of `std` that do not look at the items.
const ASK_FOR_THE_SHAPE: [&str; 5] = ["len", "is_empty", "capacity", "is_some", "is_none"];
pub const ANY_ITEM: &str = "Item(usize::MAX)";

/// A use of a variable, as the arguments of the model's `Use::of`.
#[derive(Clone, PartialEq)]
pub struct VariableUse {
    pub variable: String,
    pub path: Vec<String>,
    /// The fields with which that begins, as they are written.
    pub fields: Vec<String>,
    pub usage: String,
    pub is_sure: bool,
    /// A `move` closure may capture less of the variable than this names.
    pub may_be_partial: bool,
}

/// What to mention once the expression in a range has its value.
pub struct Stage {
    pub after: Range<usize>,
    /// The value is borrowed at once, and so must not be coerced itself.
    pub is_borrowed: bool,
    pub mentions: Vec<VariableUse>,
}

impl VariableUse {
    pub fn of(variable: &str, usage: &str) -> Self {
        let (variable, usage, (path, fields)) = (variable.into(), usage.into(), Default::default());
        Self { variable, path, fields, usage, is_sure: false, may_be_partial: false }
    }
}

/// Goes through code that runs from its start to its end, in the order in which it runs.
pub struct Uses<'a> {
    facts: &'a FileFacts,
    /// The names in the function's own macros.
    in_macros: &'a BTreeSet<String>,
    /// What to mention at the start, and then after each call within it, which may take steps.
    stages: Vec<Stage>,
    /// What has been worked out, and is yet to be used by the call that it is for.
    waiting: Vec<VariableUse>,
    is_sure: bool,
    /// The temporaries in it may be meant to last as long as a variable.
    is_a_let: bool,
}

impl<'a> Uses<'a> {
    /// The stages of the code that `visit` goes through. The first is at its start.
    pub fn stages(
        facts: &'a FileFacts,
        in_macros: &'a BTreeSet<String>,
        visit: impl FnOnce(&mut Self),
    ) -> Vec<Stage> {
        let (stages, waiting) =
            (vec![Stage { after: 0..0, is_borrowed: false, mentions: Vec::new() }], Vec::new());
        let mut uses = Self { facts, in_macros, stages, waiting, is_sure: true, is_a_let: false };
        visit(&mut uses);
        uses.stages
    }

    fn add(&mut self, mention: VariableUse) {
        self.waiting.push(VariableUse { is_sure: false, ..mention.clone() });
        self.stages.last_mut().expect("there is a start").mentions.push(mention);
    }

    /// Code that is not understood may use any variable that it names, in any way.
    pub fn names(&mut self, code: &impl ToTokens, usage: &str) {
        let tokens =
            Vec::from_iter(flatten(code.to_token_stream()).iter().map(ToString::to_string));
        for name in names_in(code.to_token_stream()) {
            let may_be_partial = tokens.windows(2).any(|pair| pair[0] == name && pair[1] == ".");
            self.add(VariableUse { may_be_partial, ..VariableUse::of(&name, usage) });
        }
    }

    /// Goes through what a place is worked out from, and returns it if it starts at a variable.
    fn place(&mut self, place: &Expr) -> Option<VariableUse> {
        let (mut mention, step) = match place {
            Expr::Path(path) => {
                return Some(VariableUse::of(&path.path.get_ident()?.to_string(), ""));
            }
            Expr::Paren(inner) => return self.place(&inner.expr),
            Expr::Unary(deref) if matches!(deref.op, UnOp::Deref(_)) => {
                (self.place(&deref.expr)?, "Deref".to_owned())
            }
            Expr::Field(field) => {
                let (mut base, member) =
                    (self.place(&field.base)?, field.member.to_token_stream().to_string());
                base.fields
                    .extend((base.fields.len() == base.path.len()).then(|| format!(".{member}")));
                (base, format!("Field({member:?})"))
            }
            Expr::Index(item) => {
                let (base, index) = (self.place(&item.expr), item.index.to_token_stream());
                self.visit_expr(&item.index);
                let is_simple = self.is_sure && is_arithmetic(&item.index);
                (base?, if is_simple { format!("Item({index})") } else { ANY_ITEM.into() })
            }
            value => {
                self.operand(value);
                return None;
            }
        };
        mention.path.push(step);
        Some(mention)
    }

    fn used(&mut self, place: &Expr, usage: &str) {
        if let Some(mention) = self.place(place) {
            self.add(VariableUse { usage: usage.into(), is_sure: self.is_sure, ..mention });
        }
    }

    /// A pattern may take any part of the place, or none.
    fn matched(&mut self, place: &Expr) {
        if let Some(mention) = self.place(place) {
            let may_be_partial = !mention.path.iter().any(|step| step == "Deref");
            self.add(VariableUse {
                usage: "Borrow".into(),
                is_sure: self.is_sure,
                may_be_partial,
                ..mention
            });
        }
    }

    /// Goes through a value that something else is about to use.
    fn operand(&mut self, value: &Expr) {
        let waiting = self.waiting.len();
        self.whole(value);
        let may_take_steps = match value {
            // A tuple struct or a variant takes none, and must stay a constant expression.
            Expr::Call(call) => !callee(call).starts_with(char::is_uppercase),
            Expr::Binary(both) => is_lazy(both),
            Expr::MethodCall(_) | Expr::Try(_) => true,
            Expr::Block(_) | Expr::Unsafe(_) | Expr::If(_) | Expr::Match(_) => {
                // A closure or a borrowed temporary that comes out of it needs its place as it is.
                let has = |mark| value.to_token_stream().to_string().contains(mark);
                calls_in(value) > 0 && !has('|') && !(self.is_a_let && has('&'))
            }
            _ => false,
        };
        if may_take_steps {
            self.waiting.truncate(waiting);
            let (after, mentions) = (value.span().byte_range(), self.waiting.clone());
            self.stages.push(Stage { after, is_borrowed: false, mentions });
        }
    }

    /// Goes through an expression that nothing else in this code follows.
    pub fn whole(&mut self, expr: &Expr) {
        if let Some((place, value)) = assignment(expr) {
            self.visit_expr(value);
            return self.used(place, "Assign");
        }
        match expr {
            Expr::Path(_) | Expr::Field(_) | Expr::Index(_) => self.used(expr, "Read"),
            Expr::Unary(deref) if matches!(deref.op, UnOp::Deref(_)) => self.used(expr, "Read"),
            Expr::Unary(inner) => self.whole(&inner.expr),
            Expr::Paren(inner) => self.whole(&inner.expr),
            // To take an address is no use of what is there.
            Expr::Macro(_) if makes_a_pointer(expr) => {}
            Expr::RawAddr(address) => _ = self.place(&address.expr),
            Expr::Cast(cast) if matches!(*cast.ty, syn::Type::Ptr(_)) => match &*cast.expr {
                Expr::Reference(borrow) => _ = self.place(&borrow.expr),
                pointer => self.used(pointer, "Move"),
            },
            Expr::Reference(borrow) => {
                self.used(&borrow.expr, borrow.mutability.map_or("Borrow", |_| "Any"));
                let last = self.stages.last_mut().expect("there is a start");
                last.is_borrowed |= bare(&borrow.expr).span().byte_range() == last.after;
            }
            Expr::Repeat(array) => self.visit_expr(&array.expr),
            Expr::MethodCall(call) => {
                let usage = match &*call.method.to_string() {
                    name if ASK_FOR_THE_SHAPE.contains(&name) || makes_a_pointer(expr) => {
                        "Shape".into()
                    }
                    "into_inner" => "Read".into(),
                    name => format!("Call({name:?})"),
                };
                self.used(&call.receiver, &usage);
                call.args.iter().for_each(|argument| self.visit_expr(argument));
            }
            Expr::Call(call) if callee(call) == "drop" => {
                call.args.iter().for_each(|it| self.used(it, "Move"))
            }
            Expr::Binary(both) if is_lazy(both) => self.whole(&both.left),
            Expr::If(branch) => self.whole(&branch.cond),
            Expr::Let(test) => self.matched(&test.expr),
            Expr::Match(choice) => self.matched(&choice.expr),
            Expr::ForLoop(each) => self.whole(&each.expr),
            Expr::Closure(closure) if closure.capture.is_some() => {
                self.names(&closure.body, "Move")
            }
            Expr::Closure(_) | Expr::While(_) => {}
            _ => visit::visit_expr(self, expr),
        }
    }
}

fn callee(call: &syn::ExprCall) -> String {
    let Expr::Path(function) = &*call.func else { return String::new() };
    last_name(&function.path)
}

/// Whether it can be worked out once more, just before, to no effect.
fn is_arithmetic(index: &Expr) -> bool {
    match index {
        Expr::Lit(_) | Expr::Path(_) => true,
        Expr::Paren(inner) => is_arithmetic(&inner.expr),
        Expr::Binary(both) => is_arithmetic(&both.left) && is_arithmetic(&both.right),
        _ => false,
    }
}

fn is_lazy(both: &syn::ExprBinary) -> bool {
    matches!(both.op, BinOp::And(_) | BinOp::Or(_))
}

impl<'ast> Visit<'ast> for Uses<'_> {
    fn visit_block(&mut self, _: &'ast syn::Block) {}
    fn visit_item(&mut self, _: &'ast syn::Item) {}

    fn visit_expr(&mut self, expr: &'ast Expr) {
        self.operand(expr);
    }

    fn visit_stmt(&mut self, stmt: &'ast Stmt) {
        match stmt {
            Stmt::Expr(expr, _) => self.whole(expr),
            Stmt::Local(syn::Local { pat, init: Some(init), .. }) => {
                self.is_a_let = true;
                match if let Pat::Type(typed) = pat { &typed.pat } else { pat } {
                    Pat::Ident(name) if name.by_ref.is_none() => self.whole(&init.expr),
                    _ => self.matched(&init.expr),
                }
            }
            _ => visit::visit_stmt(self, stmt),
        }
    }

    fn visit_macro(&mut self, call: &'ast syn::Macro) {
        let name = last_name(&call.path);
        let Some(all) = arguments(call).filter(|_| is_understood(call, self.facts)) else {
            self.in_macros.iter().for_each(|name| self.add(VariableUse::of(name, "Any")));
            return self.names(&call.tokens, "Any");
        };
        let was_sure = self.is_sure;
        for argument in &all {
            match argument {
                Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(text), .. }) => {
                    // The message of an assertion is made only if it fails.
                    self.is_sure &= !name.contains("assert");
                    let text = text.value();
                    let holes =
                        text.split('{').skip(1).filter_map(|hole| hole.split([':', '}']).next());
                    holes.for_each(|hole| self.add(VariableUse::of(hole, "Borrow")));
                }
                Expr::Assign(named) => self.visit_expr(&named.right),
                _ if all.len() == 1 => self.whole(argument),
                _ => self.visit_expr(argument),
            }
        }
        self.is_sure = was_sure;
    }
}
