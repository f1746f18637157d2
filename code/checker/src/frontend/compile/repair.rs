//! Answers rustc's objections to the instrumented text.
//!
//! First the marks that do not fit are taken back. What is left is code that needs more than the
//! model has. A function like that becomes a refusal, which matters only if it is ever called.

use crate::frontend::instrument::edits::{Edits, Spare};
use crate::frontend::instrument::facts::FileFacts;
use crate::frontend::toolchain::Diagnostic;
use crate::source::items::{all_items, implements_trait, name_of_type};
use crate::source::{Home, SourceFile};
use crate::{Error, Source};

const ADVICE: &str = "Its stand-in for `std` does not have that. Write this part another way, or keep it out of what the threads run";

/// Each round costs a run of rustc.
const MOST_ROUNDS: usize = 12;

pub struct Repairs<'a> {
    source: &'a Source,
    originals: &'a [String],
    contract: &'a str,
    rounds: usize,
    /// The first item of the checked file that was left out, which is then the likely cause.
    first_loss: Option<Error>,
}

impl Diagnostic {
    fn says_a_variable_is_dead(&self) -> bool {
        self.is(&["E0381", "E0382", "E0423", "E0425"]) && !self.message.contains("partially")
    }
}

/// Nothing would miss such an `impl Drop` if it were left out.
fn drops_anothers_type(file: syn::File) -> bool {
    let files = [file];
    let (items, facts) = (all_items(&files), FileFacts::of(&files));
    items.iter().any(|placed| {
        matches!(placed.item, syn::Item::Impl(block) if implements_trait(block, "Drop") && !facts.own_names.contains(&name_of_type(&block.self_ty)))
    })
}

impl<'a> Repairs<'a> {
    pub fn new(source: &'a Source, originals: &'a [String], contract: &'a str) -> Self {
        Self { source, originals, contract, rounds: 0, first_loss: None }
    }

    /// Whether any mark could be taken back.
    pub fn retract(&self, errors: &[Diagnostic], edits: &mut [Edits]) -> bool {
        let mut done = vec![Vec::new(); edits.len()];
        let mut any = false;
        // While a name is unknown, the marks around it cannot be judged.
        if errors.iter().any(|error| error.is(&["E0432", "E0433", "E0463"])) {
            return false;
        }
        for error in errors {
            for span in &error.spans {
                let Some(file) = span.file().filter(|&file| file < edits.len()) else { continue };
                let dead = span.is_primary && error.says_a_variable_is_dead();
                any |= edits[file].retract(
                    span.byte_start,
                    &self.originals[file],
                    dead,
                    &mut done[file],
                );
            }
        }
        any
    }

    fn may_do_without(&self, file: usize) -> bool {
        let is_its_child = |other: &SourceFile| matches!(other.home, Home::Declared { parent, .. } if parent == file);
        file > 0
            && self.rounds <= MOST_ROUNDS
            && self.source.package.is_whole
            && !self.source.files.iter().any(is_its_child)
            && super::parse(&self.originals[file]).is_ok_and(|parsed| !drops_anothers_type(parsed))
    }

    /// Gives up the smallest parts of the files that hold the errors.
    pub fn give_up(&mut self, errors: &[Diagnostic], edits: &mut [Edits]) -> Result<(), Error> {
        self.rounds += 1;
        let (mut losses, mut fatal) = (Vec::new(), None);
        for error in errors {
            let what = match error.message.contains("in `rc`")
                || error.message.contains("`std::rc::") && error.is(&["E0432"])
            {
                true => "`Rc` in a file with an `unsafe impl`".to_owned(),
                false => format!("this code ({})", error.message),
            };
            let mut spans: Vec<_> = error
                .spans
                .iter()
                .filter_map(|span| Some((span.file().filter(|&file| file < edits.len())?, span)))
                .collect();
            spans.sort_by_key(|(_, span)| !span.is_primary);
            let Some(&(file, span)) = spans.first() else {
                fatal.get_or_insert(Error::new(
                    error.rendered.clone().unwrap_or_else(|| error.message.clone()),
                ));
                continue;
            };
            let refusal = self.source.refusal(file, span.line_start, &what, ADVICE);
            match edits[file].spare_at(span.byte_start) {
                _ if edits[file].is_in_the_driver(span.byte_start) => {
                    fatal.get_or_insert(Error::new(format!(
                        "{} {}: {}",
                        self.source.files[0].name, self.contract, error.message
                    )));
                }
                // The checked file need not use every module of its crate.
                spare
                    if self.may_do_without(file)
                        && (spare.is_none() || self.rounds > MOST_ROUNDS / 2) =>
                {
                    losses.push((file, 0..self.originals[file].len(), String::new()));
                }
                Some((range, spare)) if self.rounds <= MOST_ROUNDS => {
                    let text = match spare {
                        Spare::Body => {
                            let line =
                                self.originals[file][..range.start].matches('\n').count() + 1;
                            let down = "\n".repeat(span.line_start.saturating_sub(line));
                            format!("{{{down} ::std::model::refuse({what:?}, {ADVICE:?}) }}")
                        }
                        Spare::Import => "{}".to_owned(),
                        Spare::Item => String::new(),
                    };
                    if spare == Spare::Item && file == 0 {
                        self.first_loss.get_or_insert(refusal);
                    }
                    losses.push((file, range, text));
                }
                _ => _ = fatal.get_or_insert(refusal),
            }
        }
        if let Some(fatal) = fatal.filter(|_| losses.is_empty()) {
            return Err(self.first_loss.take().unwrap_or(fatal));
        }
        // A larger part replaces those within it, and of two that are equal the first error counts.
        losses.reverse();
        losses.sort_by_key(|loss| loss.1.len());
        for (file, range, text) in losses {
            edits[file].drop(range, text);
        }
        Ok(())
    }
}
