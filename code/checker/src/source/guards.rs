//! Finds what keeps a guard, and the line at which it is dropped. The model knows only where it was made.

use syn::spanned::Spanned;
use syn::visit::{self, Visit};
use syn::{Block, Expr, Pat, Stmt};

/// Where the guard that is made on `line` is dropped, unless it is moved somewhere that hides this.
pub fn dropped_at(file: &syn::File, line: usize) -> Option<usize> {
    let mut finder = EnclosingStatements { line, around: Vec::new() };
    finder.visit_file(file);
    let &(block, index) = finder.around.last()?;
    match &block.stmts[index] {
        Stmt::Local(local) if is_guard(&local.init.as_ref()?.expr, line) => {
            end_of(bound(&local.pat)?, block, index)
        }
        Stmt::Expr(Expr::Assign(assign), _) if is_guard(&assign.right, line) => {
            let name = variable(&assign.left)?;
            let declares =
                |it: &Stmt| matches!(it, Stmt::Local(local) if bound(&local.pat) == Some(name));
            let mut outwards = finder.around.iter().rev();
            let &(block, index) = outwards.find(|it| it.0.stmts[..it.1].iter().any(declares))?;
            end_of(name, block, index)
        }
        Stmt::Expr(whole, _) => spans(head(whole)?.0, line).then(|| whole.span().end().line),
        _ => None,
    }
}

/// The head of an expression that keeps the temporaries made there, and what that is called.
fn head(expr: &Expr) -> Option<(&Expr, &'static str)> {
    match expr {
        Expr::Match(it) => Some((&it.expr, "match")),
        Expr::ForLoop(it) => Some((&it.expr, "for")),
        Expr::If(it) if matches!(*it.cond, Expr::Let(_)) => Some((&it.cond, "if let")),
        Expr::While(it) if matches!(*it.cond, Expr::Let(_)) => Some((&it.cond, "while let")),
        _ => None,
    }
}

/// What the expression is called whose head has a call of a method on this line.
pub fn keeper_at(text: &str, line: usize) -> Option<&'static str> {
    let mut finder = KeeperFinder { line, head_of: None, found: None };
    finder.visit_file(&syn::parse_file(text).ok()?);
    finder.found
}

struct KeeperFinder {
    line: usize,
    head_of: Option<&'static str>,
    found: Option<&'static str>,
}

impl Visit<'_> for KeeperFinder {
    fn visit_expr(&mut self, expr: &Expr) {
        if let Some((head, name)) = head(expr) {
            let outer = self.head_of.replace(name);
            self.visit_expr(head);
            self.head_of = outer;
        } else if matches!(expr, Expr::MethodCall(it) if spans(&it.method, self.line)) {
            self.found = self.found.or(self.head_of);
        }
        visit::visit_expr(self, expr);
    }

    fn visit_block(&mut self, block: &Block) {
        let outer = self.head_of.take();
        visit::visit_block(self, block);
        self.head_of = outer;
    }
}

fn spans(syntax: &impl Spanned, line: usize) -> bool {
    let span = syntax.span();
    (span.start().line..=span.end().line).contains(&line)
}

/// The statements that span a line, from the outermost in, each as its block and its index.
struct EnclosingStatements<'a> {
    line: usize,
    around: Vec<(&'a Block, usize)>,
}

impl<'a> Visit<'a> for EnclosingStatements<'a> {
    fn visit_block(&mut self, block: &'a Block) {
        if let Some(index) = block.stmts.iter().position(|it| spans(it, self.line)) {
            self.around.push((block, index));
            self.visit_stmt(&block.stmts[index]);
        }
    }
}

/// Whether the value of `expr` is itself a guard that is made on `line`.
fn is_guard(expr: &Expr, line: usize) -> bool {
    match expr {
        Expr::Try(tried) => is_guard(&tried.expr, line),
        Expr::MethodCall(call) => match call.method.to_string().as_str() {
            "unwrap" | "expect" | "unwrap_or_else" => is_guard(&call.receiver, line),
            "lock" | "read" | "write" | "try_lock" | "try_read" | "try_write" | "wait"
            | "wait_while" => call.method.span().start().line == line,
            _ => false,
        },
        _ => false,
    }
}

fn bound(pattern: &Pat) -> Option<&syn::Ident> {
    match pattern {
        Pat::Ident(it) => Some(&it.ident),
        Pat::Type(it) => bound(&it.pat),
        _ => None,
    }
}

fn variable(expr: &Expr) -> Option<&syn::Ident> {
    let Expr::Path(it) = expr else { return None };
    it.path.get_ident()
}

/// The `drop(name)` after a statement, or else the end of the block.
fn end_of(name: &syn::Ident, block: &Block, after: usize) -> Option<usize> {
    let mut uses = GuardUses { name, is_moved: false };
    uses.visit_stmt(&block.stmts[after]);
    for statement in &block.stmts[after + 1..] {
        if let Stmt::Expr(Expr::Call(call), _) = statement
            && matches!(&*call.func, Expr::Path(it) if it.path.segments.last().is_some_and(|last| last.ident == "drop"))
            && call.args.first().and_then(variable) == Some(name)
        {
            return (!uses.is_moved).then(|| call.span().start().line);
        }
        uses.visit_stmt(statement);
    }
    (!uses.is_moved).then(|| block.span().end().line)
}

struct GuardUses<'a> {
    name: &'a syn::Ident,
    is_moved: bool,
}

impl Visit<'_> for GuardUses<'_> {
    fn visit_expr(&mut self, expr: &Expr) {
        let in_place = match expr {
            Expr::Unary(it) => Some(&*it.expr),
            Expr::Reference(it) => Some(&*it.expr),
            Expr::Field(it) => Some(&*it.base),
            Expr::Index(it) => Some(&*it.expr),
            Expr::Assign(it) => Some(&*it.left),
            // A wait hands the guard back.
            Expr::MethodCall(it) if it.method.to_string().starts_with("wait") => it.args.first(),
            Expr::MethodCall(it) => Some(&*it.receiver),
            _ => None,
        };
        if in_place.and_then(variable) != Some(self.name) {
            self.is_moved |= variable(expr) == Some(self.name);
            visit::visit_expr(self, expr);
        }
    }
}
