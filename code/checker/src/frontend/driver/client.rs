//! The client of a lock: a thread that goes round remainder, entry, critical section and exit.

use std::fmt::Write;

use engine::abi::EntryMode;
use engine::code::Shape;

use super::api::LockApi;
use super::entries::{WayIn, WayOut};
use super::{Target, name_globals, programs};
use crate::frontend::instrument::edits::{Edits, IfRejected};
use crate::frontend::instrument::naming;
use crate::source::items::Placed;

/// What is to be driven, and where the code for that goes.
struct Client<'a> {
    own: &'a [Placed<'a>],
    module: Option<&'a syn::ItemMod>,
    at: usize,
    ty: &'a str,
    construction: &'a str,
}

impl Client<'_> {
    /// `work` is what a thread does with `__lock`, and gives its result.
    fn write(&self, target: &Target, work: &str, edits: &mut Edits) {
        let Self { ty, construction, at, .. } = *self;
        // At the end of a file, the last line may be a comment.
        let start = format!(
            "{}{} ::std::model::serve(__host, &|| unsafe {{ if __call == ::std::model::Call::New {{ \
             let __made = ::std::model::keep::<{ty}>({construction}); {}",
            if self.module.is_none() { "\n" } else { "" },
            target.opening(),
            naming("", "__made"),
        );
        edits.insert(at, start, IfRejected::Explain);
        name_globals(self.own, self.module, at, edits);
        let rest =
            format!("return 0; }} let __lock = ::std::model::instance::<{ty}>(); {work} }}); }}");
        edits.insert(at, rest, IfRejected::Explain);
    }
}

/// The book's `Program`, whose threads each call `run` once.
pub fn program(own: &[Placed<'_>], at: usize, edits: &mut Edits) -> Target {
    let contract = "must define `pub struct Program` with `new(threads: usize) -> Self` and `run(&self, me: usize) -> usize`";
    let target = Target::new(Shape::Program, 0, "Program", "`Program`".into(), contract.into());
    let work = "use ::std::model::NoFinally as _; \
                if __call == ::std::model::Call::Run { __lock.run(__me) as u64 } else { __lock.finally() as u64 }";
    Client { own, module: None, at, ty: "Program", construction: "Program::new(__me)" }
        .write(&target, work, edits);
    target
}

/// The book's `Lock`.
pub fn classic(own: &[Placed<'_>], at: usize, edits: &mut Edits) -> Target {
    let contract = "must define `pub struct Lock` with `new(threads: usize) -> Self`, `acquire(&self, me: usize)` \
                    and `release(&self, me: usize)`";
    let unrun = if programs::any(own) { " (its `main` and tests are not run)" } else { "" };
    let description = format!("the lock `Lock`, entered by `acquire` and left by `release`{unrun}");
    let target = Target::new(Shape::Lock, 0, "Lock", description, contract.into());
    let entry = WayIn {
        method: "acquire".into(),
        mode: EntryMode::default(),
        node: None,
        call: "{ let _ = __lock.acquire(__me); }".into(),
        wrapped: false,
        exit: WayOut::Call("__lock.release(__me)".into(), "release".into()),
    };
    Client { own, module: None, at, ty: "Lock", construction: "Lock::new(__me)" }.write(
        &target,
        &rounds(&[entry]),
        edits,
    );
    target
}

pub fn lock(lock: &LockApi<'_>, own: &[Placed<'_>], at: usize, edits: &mut Edits) -> Target {
    let has_readers = lock.entries.iter().any(|entry| entry.mode.shared);
    let entry = |entry: &WayIn| match &entry.exit {
        WayOut::Returns => format!("`{}` with a closure", entry.method),
        WayOut::Guard => format!("`{}` with a guard", entry.method),
        WayOut::Call(_, exit) => format!("`{}` then `{exit}`", entry.method),
    };
    let entries = lock.entries.iter().map(entry).collect::<Vec<_>>().join(", ");
    let description = format!(
        "the {}lock `{}`, entered by {entries}",
        if has_readers { "readers-writer " } else { "" },
        lock.name
    );
    let contract = format!(
        "has {description}, but the checker cannot call it so. Use it from a `main` that starts threads instead"
    );
    let description = match &lock.undriven[..] {
        [] => description,
        names => format!(
            "{description} (not checked, unless a `main` or a test uses them: `{}`)",
            names.join("`, `")
        ),
    };
    let target =
        Target { has_readers, ..Target::new(Shape::Lock, 0, &lock.name, description, contract) };
    let client = Client {
        own,
        module: lock.home.module,
        at,
        ty: &lock.ty,
        construction: &lock.construction,
    };
    client.write(&target, &rounds(&lock.entries), edits);
    target
}

fn rounds(entries: &[WayIn]) -> String {
    let mut text = format!("loop {{ match ::std::model::rest({}) {{", entries.len());
    for (index, entry) in entries.iter().enumerate() {
        let EntryMode { shared, tries } = entry.mode;
        _ = write!(
            text,
            "{index} => (|| {{ ::std::model::approach(::std::model::EntryMode {{ shared: {shared}, tries: {tries} }}, {:?}); {} }})(),",
            entry.method,
            round(entry)
        );
    }
    text + "_ => {} } }"
}

/// Inside the lock, all that a thread remembers of its entry is its proof and its node.
fn round(entry: &WayIn) -> String {
    let mut text = String::from("let __round = ::std::model::Loop::NEW; __round.reach();");
    let mut kept =
        String::from("(&&::std::model::Probe(&__proof)).__visit(__walk.variable(true, false));");
    if let Some(node) = &entry.node {
        _ = write!(text, "let mut __node = {node};");
        kept += if entry.call.contains("&mut __node") { "__walk.opaque();" } else { "" };
    }
    let (call, leave) = match &entry.exit {
        WayOut::Returns => return format!("{text} let _ = {};", entry.call),
        WayOut::Guard => (&entry.call, "::std::mem::drop(__proof)"),
        WayOut::Call(leave, _) => (&entry.call, leave.as_str()),
    };
    _ = match (entry.wrapped, entry.mode.tries) {
        (_, true) => write!(
            text,
            "let Some(mut __proof) = ::std::model::Attempt::won({call}) else {{ return }};"
        ),
        (true, false) => write!(
            text,
            "let mut __proof = ::std::model::Attempt::won({call}).expect(\"locking fails\");"
        ),
        (false, false) => write!(text, "let mut __proof = {call};"),
    };
    format!(
        "{text} {{ let mut __walk = ::std::model::Walk::digesting(); {kept} __round.head(__walk); }} \
         ::std::model::critical_section(); let _ = {leave};"
    )
}
