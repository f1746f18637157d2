//! Compiles a [`Source`] against the model, into a library that the worker can load.

mod audit;
mod crates;
mod layout;
mod repair;
pub mod summaries;

use std::path::PathBuf;

use engine::abi::Setting;
use engine::code::Shape;
use engine::execute::Options;

use crate::frontend::driver::{Driver, Target};
use crate::frontend::instrument::edits::Edits;
use crate::frontend::instrument::facts::FileFacts;
use crate::frontend::instrument::{ASYNC, instrument};
use crate::frontend::toolchain::{Diagnostic, Product, Span, Toolchain, Unit};
use crate::source::Optimisation;
use crate::{Error, Source};
use crates::Externs;

/// A file is read as the newest edition in which it compiles, unless its package names one.
pub const EDITIONS: [&str; 2] = ["2024", "2021"];

pub struct Compiled {
    pub library: PathBuf,
    /// The text that was compiled, which the columns of sites refer to.
    pub texts: Vec<String>,
    pub targets: Vec<Target>,
    /// What to say if none of them turns out to use a thread or a lock.
    pub nothing_to_check: Error,
    pub edition: String,
    pub options: Options,
}

pub struct Compiler<'a> {
    pub source: &'a Source,
    pub toolchain: &'a Toolchain<'a>,
}

/// All that a run of rustc needs but the texts.
#[derive(Clone)]
struct Settings<'a> {
    edition: &'a str,
    externs: Externs<'a>,
    flags: Vec<String>,
}

impl Span {
    fn file(&self) -> Option<usize> {
        self.file_name.strip_suffix(".rs")?.parse().ok()
    }
}

/// syn leaves a `#!` line out of its offsets.
fn parse(text: &str) -> syn::Result<syn::File> {
    match text.starts_with("#!/") {
        true => syn::parse_file(&text.replacen("#!", "//", 1)),
        false => syn::parse_file(text),
    }
}

fn async_main(file: &syn::File) -> Option<usize> {
    file.items.iter().find_map(|item| match item {
        syn::Item::Fn(main) if main.sig.ident == "main" => {
            Some(main.sig.asyncness?.span.start().line)
        }
        _ => None,
    })
}

impl<'a> Compiler<'a> {
    /// `wanted` is a `Program`, or else whatever the file has to check.
    pub fn compile(&self, wanted: Shape, threads: usize) -> Result<Compiled, Error> {
        let source = self.source;
        let mut originals: Vec<_> = source.files().map(|file| file.1.to_owned()).collect();
        let mut files = Vec::new();
        // Another module of a crate may be in a syntax that is not known here.
        for text in originals
            .iter_mut()
            .skip(1)
            .filter(|text| source.package.is_whole && parse(text).is_err())
        {
            text.clear();
        }
        for (index, text) in originals.iter().enumerate() {
            files.push(parse(text).or_else(|error| {
                self.edition_as_written(
                    &originals,
                    self.settings(crates::as_written(&Vec::new())),
                )?;
                Err(source.refusal(
                    index,
                    error.span().start().line,
                    "this syntax",
                    "Write it another way",
                ))
            })?);
        }
        let mut facts = FileFacts::of(&files);
        let supplied = crates::supplied(source, &facts);
        let linked = |files: &[syn::File]| -> Vec<Edits> {
            let link = |(index, file): (_, &syn::File)| {
                let mut edits = Edits::default();
                layout::link_modules(source, index, &file.items, &mut Vec::new(), &mut edits);
                edits
            };
            files.iter().enumerate().map(link).collect()
        };
        let mut edits = linked(&files);
        let as_written = apply(&mut edits, &originals);
        let mut settings = self.settings(crates::as_written(&supplied));

        // The driver's edits are made last, since they may stand where others end.
        let find = |files: &[syn::File], edits: &mut Edits| {
            Driver { source, files, threads }.write(wanted, edits)
        };
        if let Some(line) = async_main(&files[0]) {
            return Err(source.refusal(0, line, ASYNC.0, ASYNC.1));
        }
        let targets = find(&files, &mut Edits::default()).or_else(|error| {
            self.edition_as_written(&as_written, settings.clone())?;
            Err(error)
        })?;
        if targets.iter().any(|target| target.is_a_test) {
            settings.flags.push("--cfg=test".into());
        }
        if targets.iter().any(|target| target.shape == Shape::Main) {
            settings.flags.push("--cfg=loom".into());
        }
        if source.summarised && targets.iter().all(|target| target.shape != Shape::Lock) {
            for (index, text) in summaries::find(&files) {
                (files[index], originals[index]) =
                    (parse(&text).expect("a summary is one import"), text);
                (facts, edits) = (FileFacts::of(&files), linked(&files));
            }
        }
        facts.has_a_program = targets.iter().any(|target| target.shape == Shape::Main);
        facts.keeps_pause_counts = !source.uses(Optimisation::PauseCounts);
        facts.keeps_unread_counts = !source.uses(Optimisation::UnreadCounts);
        for (index, file) in files.iter().enumerate() {
            instrument(file, &originals[index], &facts, &mut edits[index]);
        }
        find(&files, &mut edits[0])?;

        let mut modelled = Settings {
            externs: crates::modelled(&supplied, facts.has_unsafe_impl),
            ..settings.clone()
        };
        let mut repairs = repair::Repairs::new(source, &originals, &targets[0].contract);
        let mut unproved = Some(settings);
        loop {
            let texts = apply(&mut edits, &originals);
            let errors = self.run(&texts, &modelled, Product::Library)?;
            if errors.is_empty() && facts.has_unsafe_code() {
                let stripped = Vec::from_iter(texts.iter().map(|text| audit::without_unsafe(text)));
                let mut unseen = self.run(&stripped, &modelled, Product::Nothing)?;
                audit::keep_unseen(&mut unseen, &edits);
                if !unseen.is_empty() {
                    repairs.give_up(&unseen, &mut edits)?;
                    continue;
                }
            }
            if errors.is_empty() {
                let settings = [
                    (
                        Setting::SeesAddresses,
                        facts.sees_addresses() || !source.uses(Optimisation::DataByItems),
                    ),
                    (Setting::Unwinds, source.allows_panics),
                    (Setting::NoTimeouts, !source.has_timeouts),
                ];
                let settings = settings.iter().filter(|it| it.1).map(|it| it.0.bit()).sum();
                let options = Options {
                    has_unsafe_code: facts.has_unsafe_code(),
                    settings,
                    ..Options::default()
                };
                return Ok(Compiled {
                    library: self.toolchain.library(),
                    texts,
                    targets,
                    nothing_to_check: Driver { source, files: &files, threads }
                        .nothing_to_check(&[]),
                    edition: modelled.edition.to_owned(),
                    options,
                });
            }
            if repairs.retract(&errors, &mut edits) {
                continue;
            }
            // The file's own faults are put in rustc's words, about the file's own text.
            if let Some(settings) = unproved.take() {
                let edition = self.edition_as_written(&as_written, settings)?;
                if std::mem::replace(&mut modelled.edition, edition) != edition {
                    continue;
                }
            }
            repairs.give_up(&errors, &mut edits)?;
        }
    }

    fn settings(&self, externs: Externs<'a>) -> Settings<'a> {
        let package = &self.source.package;
        let flags = package.features.iter().map(|name| format!("--cfg=feature={name:?}")).collect();
        Settings { edition: package.edition.as_deref().unwrap_or(EDITIONS[0]), externs, flags }
    }

    fn run(
        &self,
        texts: &[String],
        settings: &Settings<'_>,
        product: Product,
    ) -> Result<Vec<Diagnostic>, Error> {
        self.toolchain.compile(Unit {
            root: &layout::write(self.source, texts, self.toolchain)?,
            edition: settings.edition,
            externs: &settings.externs,
            product,
            flags: &Vec::from_iter(settings.flags.iter().map(String::as_str)),
        })
    }

    /// The edition in which the untouched file compiles, or else what rustc says of it.
    fn edition_as_written(
        &self,
        texts: &[String],
        settings: Settings<'a>,
    ) -> Result<&'a str, Error> {
        let in_a_package = self.source.package.edition.is_some();
        let mut first = None;
        for edition in if in_a_package { vec![settings.edition] } else { EDITIONS.into() } {
            let mut errors =
                self.run(texts, &Settings { edition, ..settings.clone() }, Product::Nothing)?;
            // Other parts of a package may need crates that are not supplied, and its tests often do.
            errors.retain(|error| {
                !self.source.package.is_whole
                    || !error.is(&["E0432", "E0433", "E0463"])
                        && error.spans.iter().any(|span| span.file() == Some(0))
            });
            if errors.is_empty() {
                return Ok(edition);
            }
            first.get_or_insert(errors);
        }
        let errors = first.unwrap_or_default();
        let missing =
            errors.iter().find_map(|error| Some((error.missing_crate()?, error.spans.first()?)));
        let Some((name, span)) = missing else { return Err(does_not_compile(self.source, errors)) };
        let (what, advice) = (
            format!("the crate `{name}`"),
            "It knows only `std`, `atomic_wait`, `lock_api`, `loom` and parts of `crossbeam_utils`",
        );
        Err(self.source.refusal(span.file().unwrap_or(0), span.line_start, &what, advice))
    }
}

/// What rustc said, with the files under their own names.
pub fn does_not_compile(source: &Source, errors: Vec<Diagnostic>) -> Error {
    let mut text: String = errors.into_iter().take(10).filter_map(|error| error.rendered).collect();
    for (index, (name, _)) in source.files().enumerate() {
        for arrow in ["-->", ":::"] {
            text = text.replace(&format!("{arrow} {index}.rs:"), &format!("{arrow} {name}:"));
        }
    }
    Error::new(format!("{} does not compile:\n\n{}", source.files[0].name, text.trim_end()))
}

/// Writes the files as they are, with `below` after the first, and returns the crate's root.
pub fn write_as_written(
    source: &Source,
    below: &str,
    toolchain: &Toolchain<'_>,
) -> Result<String, Error> {
    let link = |(index, (_, text)): (usize, (&str, &str))| {
        let mut edits = Edits::default();
        if let Ok(file) = parse(text) {
            layout::link_modules(source, index, &file.items, &mut Vec::new(), &mut edits);
        }
        edits.apply(text)
    };
    let mut texts: Vec<_> = source.files().enumerate().map(link).collect();
    texts[0] += below;
    layout::write(source, &texts, toolchain)
}

fn apply(edits: &mut [Edits], originals: &[String]) -> Vec<String> {
    edits.iter_mut().zip(originals).map(|(edits, text)| edits.apply(text)).collect()
}
