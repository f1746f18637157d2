//! Keeps a file from reading anything else while it compiles.
//!
//! Macros can disguise `include_str!`, `env!` or `#[path]` in any number of ways, so the source is
//! not searched for them. rustc lists what it read, for Cargo's sake, and nothing that it said or
//! built is used unless that list is clean.

use std::path::Path;
use std::{fs, io};

use syn::Ident;
use syn::ext::IdentExt;

use super::rustc::{Rustc, RustcResult};
use super::{CRATE_NAME, Diagnostic, Toolchain, Unit};
use crate::source::tokens::identifiers;
use crate::{Error, Source};

const INPUTS: &str = "inputs.d";

/// The assembler can read files too, and rustc does not list those. No macro can make up a name,
/// so one of these must appear.
const ASSEMBLY: [&str; 3] = ["asm", "global_asm", "naked_asm"];

pub fn refuse_assembly(source: &Source) -> Result<(), Error> {
    let is_assembly = |name: &Ident| ASSEMBLY.contains(&&*name.unraw().to_string());
    let find =
        |tokens| Some(identifiers(tokens).into_iter().find(is_assembly)?.span().start().line);
    for (index, (_, text)) in source.files().enumerate() {
        // rustc skips a first line that starts with `#!`, so it may get further than we do.
        let by_text = || text.lines().position(|line| line.contains("asm")).map(|index| index + 1);
        let tokens =
            text.parse().ok().filter(|_| !text.starts_with("#!") || text.starts_with("#!["));
        if let Some(line) = tokens.map_or_else(by_text, find) {
            let at = source.locate(index, line);
            return Err(Error::new(format!("{at}: an answer may not use assembly")));
        }
    }
    Ok(())
}

/// Has rustc list what it reads.
pub fn record_inputs(rustc: &mut Rustc, folder: &Path) -> io::Result<()> {
    rustc.args([format!("--emit=dep-info={INPUTS}")]);
    match fs::remove_file(folder.join(INPUTS)) {
        Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error),
        _ => Ok(()),
    }
}

impl Toolchain<'_> {
    /// What may be told of the compilation that has just given `errors`.
    pub(super) fn unseal(
        &self,
        unit: Unit<'_>,
        mut errors: Vec<Diagnostic>,
    ) -> Result<Vec<Diagnostic>, Error> {
        let refusal = || {
            Error::new(format!(
                "{} reads another file or an environment variable while it compiles. An answer \
                 must stand alone, without `include!`, `include_str!`, `env!`, `#[path]` or their like",
                self.name
            ))
        };
        match fs::read(self.folder.join(INPUTS)) {
            Ok(list) if !self.lists_only_our_files(&String::from_utf8_lossy(&list)) => {
                return Err(refusal());
            }
            Ok(_) => {}
            Err(error) if errors.is_empty() => {
                return Err(Error::machine(format!("rustc did not list what it read: {error}")));
            }
            // rustc stopped before it made the list.
            Err(_) => {
                let harmless = self.syntax_errors(unit, &errors)?;
                errors.retain(|error| harmless.iter().any(|other| is_same(error, other)));
                if errors.is_empty() {
                    return Err(Error::new(format!(
                        "{} does not compile: rustc gives up while it expands a macro or loads a \
                         module. Check the file on your own machine to see why",
                        self.name
                    )));
                }
            }
        }
        // A file that could not be read is not listed, and whether it exists is no one's business.
        if errors.iter().any(|error| error.message.starts_with("couldn't read")) {
            return Err(refusal());
        }
        // A linker quotes the files that it cannot understand.
        for error in errors.iter_mut().filter(|error| error.spans.is_empty()) {
            error.rendered = None;
        }
        Ok(errors)
    }

    /// The list is in Make's syntax, with a comment for each variable.
    fn lists_only_our_files(&self, list: &str) -> bool {
        list.lines().filter(|line| !line.is_empty()).all(|line| {
            let inputs = line.split_once(": ").map(|rule| rule.1).or(line.strip_suffix(':'));
            !line.starts_with('#') && inputs.is_some_and(|all| all.split(' ').all(|f| self.has(f)))
        })
    }

    /// Whether `name` is one of the files that were written for the crate.
    fn has(&self, name: &str) -> bool {
        let paths = fs::canonicalize(self.folder.join(name))
            .and_then(|path| Ok((path, fs::canonicalize(&self.folder)?)));
        name.ends_with(".rs") && paths.is_ok_and(|(path, folder)| path.starts_with(folder))
    }

    /// The errors that rustc finds by parsing alone, in those of our files that `errors` point at.
    fn syntax_errors(
        &self,
        unit: Unit<'_>,
        errors: &[Diagnostic],
    ) -> Result<Vec<Diagnostic>, Error> {
        const ROOT: &str = "parsed_only.rs";
        let spans = errors.iter().flat_map(|error| &error.spans);
        let names: std::collections::BTreeSet<_> = spans.map(|span| &span.file_name).collect();
        let mut found = Vec::new();
        for name in names.into_iter().filter(|name| self.has(name)) {
            let text = fs::read_to_string(self.folder.join(name))?;
            // A crate that is configured away is parsed, and no more.
            self.write(ROOT, &format!("#![cfg(any())] {text}"))?;
            let mut rustc = Rustc::new(&self.folder, ROOT, CRATE_NAME, unit.edition);
            rustc.args(["--crate-type=lib", "--emit=metadata"]);
            match rustc.run(Some(self.clock))? {
                RustcResult::Rejected(errors) => found.extend(errors),
                other => other.expect_built("cannot parse the file")?,
            }
        }
        Ok(found)
    }
}

fn is_same(one: &Diagnostic, other: &Diagnostic) -> bool {
    let lines = |error: &Diagnostic| error.spans.iter().map(|s| s.line_start).collect::<Vec<_>>();
    one.message == other.message && lines(one) == lines(other)
}
