//! Adds to a file what the model needs: marks at the heads of loops, a way to walk each of its
//! types, and notice of each use of memory through a raw pointer. No line moves.

mod backoff;
mod backoff_types;
mod bindings;
mod clock;
pub mod edits;
pub mod facts;
mod functions;
mod loops;
mod macros;
mod mentions;
mod plain;
mod tail_calls;
mod types;
mod uses;

use std::ops::Range;

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::parse::{ParseStream, Parser};
use syn::spanned::Spanned;
use syn::visit::{self, Visit};
use syn::{Expr, Item, Stmt};

use crate::source::items::{conditions, implements_trait, is_integer, name_of_type};
use crate::source::tokens::{arguments, identifiers, names_in};
use backoff::Backoff;
use bindings::Bindings;
use edits::{Edits, IfRejected, Spare};
use facts::FileFacts;
use uses::Stage;

/// How mentions are put before an expression: in a block with it, or as a condition before it.
const IN_A_BLOCK: [&str; 3] = ["{", "", "}"];
const AFTER_AND: [&str; 3] = ["({", "true }) && ", ""];
const AFTER_OR: [&str; 3] = ["({", "false }) || ", ""];

/// What is refused, and the advice.
pub const ASYNC: (&str, &str) =
    ("`async` code", "It checks threads, so try the same steps in `thread::spawn`");

fn refuse_async() -> String {
    format!("{{ ::std::model::refuse({:?}, {:?}) }}", ASYNC.0, ASYNC.1)
}

/// A statement that names the shared objects in `value` after `name`.
pub fn naming(name: &str, value: &str) -> String {
    format!(
        "::std::model::Walk::name({name:?}, &|__walk| {{ (&&::std::model::Probe({value})).__visit(__walk) }});"
    )
}

/// Marks one file.
pub fn instrument(file: &syn::File, text: &str, facts: &FileFacts, edits: &mut Edits) {
    let function = Function::with(Backoff::none(facts));
    Marker { edits, text, facts, function, in_backoff_type: false, is_quoted: false }
        .visit_file(file);
}

/// What is known of the function that is being marked.
struct Function<'a> {
    bindings: Bindings,
    backoff: Backoff<'a>,
    is_unsafe: bool,
    /// The mark in `bindings` at which the innermost closure begins.
    closure: Option<usize>,
    /// The same for the innermost `move` closure, with its body.
    moving: Option<(usize, TokenStream)>,
    /// Where its recursive last acts are.
    tail_calls: Vec<Range<usize>>,
    /// What to mention after each of the calls that have yet to be visited.
    after_calls: Vec<Stage>,
}

impl<'a> Function<'a> {
    fn with(backoff: Backoff<'a>) -> Self {
        let (bindings, tail_calls, after_calls) = Default::default();
        Self {
            bindings,
            backoff,
            is_unsafe: false,
            closure: None,
            moving: None,
            tail_calls,
            after_calls,
        }
    }
}

struct Marker<'a> {
    edits: &'a mut Edits,
    text: &'a str,
    facts: &'a FileFacts,
    function: Function<'a>,
    in_backoff_type: bool,
    /// This is in the argument of a macro that may show it as text.
    is_quoted: bool,
}

fn ends_with(path: &syn::Path, owner: &str, function: &str) -> bool {
    let names: Vec<_> = path.segments.iter().map(|segment| &segment.ident).collect();
    matches!(names[..], [.., one, other] if one == owner && other == function)
}

fn leading_attributes(stmt: &Stmt) -> Vec<syn::Attribute> {
    let parse = |input: ParseStream<'_>| {
        Ok((syn::Attribute::parse_outer(input)?, input.parse::<TokenStream>()?))
    };
    parse.parse2(stmt.to_token_stream()).unwrap_or_default().0
}

impl Marker<'_> {
    fn put(&mut self, at: usize, text: impl Into<String>) {
        self.edits.insert(at, text, IfRejected::Fail);
    }

    fn scoped(&mut self, visit: impl FnOnce(&mut Self)) {
        let mark = self.function.bindings.mark();
        visit(self);
        self.function.bindings.leave(mark);
    }

    /// Lets a program's new `pointer`, if there is one, be given an address in another layout.
    fn placing(&mut self, pointer: Option<&Expr>, visit: impl FnOnce(&mut Self)) {
        let Some(pointer) = pointer.filter(|_| self.facts.has_a_program) else {
            return visit(self);
        };
        let range = pointer.span().byte_range();
        let opening = self.edits.open(range.start..range.start, "::std::model::placed((", 0);
        visit(self);
        self.edits.close(opening, range.end, "))");
    }

    /// Visits what is compared or made a number. Safe code follows no pointer, so any that it has
    /// come by can be placed here. If this is not a pointer, rustc says so.
    fn measured(&mut self, operand: &Expr) {
        let may_be_one = !self.facts.has_unsafe_code()
            && self.facts.sees_addresses()
            && !matches!(operand, Expr::Lit(_));
        self.placing(may_be_one.then_some(operand), |this| this.visit_expr(operand));
    }

    /// Lets a schedule call what a `let` makes by the variable's name.
    fn name_variables(&mut self, local: &syn::Local) {
        const SHARED: [&str; 8] =
            ["Mutex", "RwLock", "Condvar", "Barrier", "Atomic", "Arc", "Cell", "channel"];
        let is_shared = |word: String| {
            self.facts.structs.contains(&word) || SHARED.iter().any(|part| word.contains(part))
        };
        let Some(init) = local.init.as_ref().filter(|_| self.facts.mentions(&["spawn", "main"]))
        else {
            return;
        };
        let words = identifiers(init.expr.to_token_stream());
        let copies =
            words.iter().any(|word| ["clone", "spawn", "lock"].iter().any(|other| word == other));
        if !copies && words.iter().map(ToString::to_string).any(is_shared) {
            let mut declared = Bindings::default();
            declared.bind(&local.pat);
            for name in declared.all().into_keys().filter(|name| !name.starts_with('_')) {
                let end = local.span().byte_range().end;
                self.edits.insert(end, naming(&name, &format!("&{name}")), IfRejected::Undo);
            }
        }
    }
}

impl<'ast> Visit<'ast> for Marker<'_> {
    fn visit_item(&mut self, item: &'ast Item) {
        let range = item.span().byte_range();
        match item {
            // Foreign code would run unseen. Whatever calls it is refused when it does.
            Item::ForeignMod(_) => return self.edits.drop(range, String::new()),
            Item::Impl(block) if implements_trait(block, "Drop") => {}
            Item::Mod(_) => {}
            _ => self.edits.spare(range, Spare::Item),
        }
        visit::visit_item(self, item);
    }

    fn visit_use_tree(&mut self, tree: &'ast syn::UseTree) {
        self.edits.spare(tree.span().byte_range(), Spare::Import);
        visit::visit_use_tree(self, tree);
    }

    fn visit_item_impl(&mut self, block: &'ast syn::ItemImpl) {
        self.in_backoff_type = self.facts.backoff_types.contains(&name_of_type(&block.self_ty));
        visit::visit_item_impl(self, block);
        self.in_backoff_type = false;
    }

    fn visit_item_fn(&mut self, item: &'ast syn::ItemFn) {
        self.function(&item.attrs, &item.sig, &item.block);
    }

    fn visit_impl_item_fn(&mut self, item: &'ast syn::ImplItemFn) {
        self.edits.spare(item.span().byte_range(), Spare::Item);
        self.function(&item.attrs, &item.sig, &item.block);
    }

    fn visit_trait_item_fn(&mut self, item: &'ast syn::TraitItemFn) {
        item.default.iter().for_each(|body| self.function(&item.attrs, &item.sig, body));
    }

    // Code that runs in the compiler cannot call the model.
    fn visit_item_const(&mut self, _: &'ast syn::ItemConst) {}
    fn visit_item_static(&mut self, _: &'ast syn::ItemStatic) {}
    fn visit_impl_item_const(&mut self, _: &'ast syn::ImplItemConst) {}
    fn visit_expr_const(&mut self, _: &'ast syn::ExprConst) {}
    fn visit_expr_repeat(&mut self, array: &'ast syn::ExprRepeat) {
        self.visit_expr(&array.expr);
    }
    fn visit_type(&mut self, _: &'ast syn::Type) {}
    fn visit_pat(&mut self, _: &'ast syn::Pat) {}
    fn visit_attribute(&mut self, attribute: &'ast syn::Attribute) {
        if matches!(attribute.style, syn::AttrStyle::Inner(_)) {
            self.edits.spare(attribute.span().byte_range(), Spare::Item);
        }
    }

    fn visit_item_struct(&mut self, item: &'ast syn::ItemStruct) {
        types::mark_struct(self.edits, item, self.facts);
    }

    fn visit_item_enum(&mut self, item: &'ast syn::ItemEnum) {
        types::mark_enum(self.edits, item, self.facts);
    }

    fn visit_item_macro(&mut self, item: &'ast syn::ItemMacro) {
        self.function.bindings.in_macros.extend(names_in(item.mac.tokens.clone()));
    }

    fn visit_macro(&mut self, call: &'ast syn::Macro) {
        self.macro_call(call);
    }

    fn visit_block(&mut self, block: &'ast syn::Block) {
        self.scoped(|this| visit::visit_block(this, block));
    }

    fn visit_stmt(&mut self, stmt: &'ast Stmt) {
        let is_skipped = !self.function.is_unsafe
            && matches!(stmt, Stmt::Expr(expr, _) if self.function.backoff.only_pauses(expr));
        let mentions = self
            .uses(|uses| if is_skipped { uses.names(stmt, "Any") } else { uses.visit_stmt(stmt) });
        if !mentions.is_empty() {
            let (at, attributes) = (stmt.span().byte_range().start, leading_attributes(stmt));
            self.put(at, conditions(&attributes) + "{");
            self.mention(at, &mentions);
            self.put(at, "}");
        }
        match stmt {
            _ if is_skipped => {}
            Stmt::Expr(Expr::MethodCall(call), Some(_)) => {
                let adds = call.method == "fetch_add" || call.method == "fetch_sub";
                if adds && !self.facts.keeps_unread_counts && !self.facts.may_hide(&call.method) {
                    let name = call.method.span().byte_range();
                    self.edits.replace(name, format!("__{}", call.method), IfRejected::Undo);
                }
                if !self.endless_count(call) {
                    visit::visit_stmt(self, stmt);
                }
            }
            Stmt::Local(local) => {
                self.placing(facts::coerced(local), |this| {
                    local.init.iter().for_each(|init| this.visit_local_init(init))
                });
                self.function.bindings.bind(&local.pat);
                self.name_variables(local);
            }
            // One of the file's macros may declare any variable that it is given.
            Stmt::Macro(call)
                if self.facts.macros.iter().any(|name| call.mac.path.is_ident(name)) =>
            {
                self.visit_macro(&call.mac);
                let declared = arguments(&call.mac).map_or_else(
                    || identifiers(call.mac.tokens.clone()),
                    |all| {
                        all.iter()
                            .filter_map(|one| syn::parse2(one.to_token_stream()).ok())
                            .collect()
                    },
                );
                for name in declared {
                    if syn::parse2::<syn::Ident>(name.to_token_stream()).is_ok() {
                        self.function.bindings.add(name.to_string(), true);
                    }
                }
            }
            _ => visit::visit_stmt(self, stmt),
        }
    }

    fn visit_arm(&mut self, arm: &'ast syn::Arm) {
        self.scoped(|this| {
            this.function.bindings.bind(&arm.pat);
            if let syn::Pat::Guard(guarded) = &arm.pat {
                this.apart(&guarded.guard, AFTER_AND);
            }
            this.apart(&arm.body, IN_A_BLOCK);
        });
    }

    fn visit_expr(&mut self, expr: &'ast Expr) {
        self.after_calls(expr, |this| {
            this.placing(facts::makes_a_pointer(expr).then_some(expr), |this| {
                if !(this.tail_call(expr) || this.function.is_unsafe && this.plain_access(expr)) {
                    visit::visit_expr(this, expr);
                }
            })
        });
    }

    fn visit_expr_cast(&mut self, cast: &'ast syn::ExprCast) {
        if is_integer(&cast.ty) { self.measured(&cast.expr) } else { self.visit_expr(&cast.expr) }
    }

    fn visit_expr_binary(&mut self, binary: &'ast syn::ExprBinary) {
        use syn::BinOp::{And, Ge, Gt, Le, Lt, Or};
        let orders = matches!(binary.op, Lt(_) | Le(_) | Gt(_) | Ge(_));
        if orders {
            self.measured(&binary.left)
        } else {
            self.visit_expr(&binary.left)
        }
        match binary.op {
            And(_) if !self.is_quoted => self.apart(&binary.right, AFTER_AND),
            Or(_) if !self.is_quoted => self.apart(&binary.right, AFTER_OR),
            _ if orders => self.measured(&binary.right),
            _ => self.visit_expr(&binary.right),
        }
    }

    fn visit_expr_unsafe(&mut self, block: &'ast syn::ExprUnsafe) {
        let outer = std::mem::replace(&mut self.function.is_unsafe, true);
        self.visit_block(&block.block);
        self.function.is_unsafe = outer;
    }

    fn visit_expr_async(&mut self, block: &'ast syn::ExprAsync) {
        self.edits.drop(block.block.span().byte_range(), refuse_async());
    }

    fn visit_expr_closure(&mut self, closure: &'ast syn::ExprClosure) {
        let start = self.function.bindings.mark();
        let outer = (self.function.closure.replace(start), self.function.moving.clone());
        if closure.capture.is_some() {
            self.function.moving = Some((start, closure.body.to_token_stream()));
        }
        self.scoped(|this| {
            closure.inputs.iter().for_each(|input| this.function.bindings.bind(input));
            this.apart(&closure.body, IN_A_BLOCK);
        });
        (self.function.closure, self.function.moving) = outer;
    }

    fn visit_expr_let(&mut self, test: &'ast syn::ExprLet) {
        self.visit_expr(&test.expr);
        self.function.bindings.bind(&test.pat);
    }

    fn visit_expr_if(&mut self, branch: &'ast syn::ExprIf) {
        self.scoped(|this| {
            this.visit_expr(&branch.cond);
            this.visit_block(&branch.then_branch);
        });
        branch.else_branch.iter().for_each(|other| self.apart(&other.1, IN_A_BLOCK));
    }

    fn visit_expr_loop(&mut self, each: &'ast syn::ExprLoop) {
        self.plain_loop(each);
    }

    fn visit_expr_while(&mut self, each: &'ast syn::ExprWhile) {
        self.while_loop(each);
    }

    fn visit_expr_for_loop(&mut self, each: &'ast syn::ExprForLoop) {
        self.for_loop(each);
    }

    /// The model's loops and scoped threads do best with a closure that has no state, and rustc says if it has.
    fn visit_expr_method_call(&mut self, call: &'ast syn::ExprMethodCall) {
        let name = call.method.to_string();
        let has_a_pure_twin =
            matches!(
                (name.as_str(), call.args.len()),
                ("fetch_update" | "try_update" | "update" | "wait_timeout_while", 3)
                    | ("wait_while", 2)
            ) || name == "spawn" && call.args.len() == 1 && matches!(*call.receiver, Expr::Path(_));
        if has_a_pure_twin && !self.facts.may_hide(&call.method) {
            let range = call.method.span().byte_range();
            let reach = call.span().byte_range().end - range.end;
            self.edits.replace(range, name + "_pure", IfRejected::Undo).reach = reach;
        }
        visit::visit_expr_method_call(self, call);
    }

    /// Only the real `Arc` can become one of a `dyn` or a slice, so that is given the chance.
    fn visit_expr_call(&mut self, call: &'ast syn::ExprCall) {
        match &*call.func {
            Expr::Path(function)
                if ends_with(&function.path, "Arc", "new")
                    && !self.facts.own_names.contains("Arc") =>
            {
                let text = "::std::sync::Arc::adopt(::std::sync::Arc::allocate";
                let opening = self.edits.open(function.span().byte_range(), text, 0);
                call.args.iter().for_each(|argument| self.visit_expr(argument));
                self.edits.close(opening, call.span().byte_range().end, ")");
            }
            _ => visit::visit_expr_call(self, call),
        }
    }

    fn visit_expr_path(&mut self, path: &'ast syn::ExprPath) {
        for (function, stand_in) in [("new", "boxed"), ("default", "boxed_default")] {
            if ends_with(&path.path, "Box", function) && !self.facts.own_names.contains("Box") {
                self.edits.replace(
                    path.span().byte_range(),
                    format!("::std::model::{stand_in}"),
                    IfRejected::Undo,
                );
            }
        }
    }
}
