//! Follows `mod` declarations to their files, as rustc would.

use std::path::PathBuf;

use quote::ToTokens;
use syn::ext::IdentExt;
use syn::{Attribute, Expr, Item, ItemMod, Lit, Meta};

use super::{Home, Library, SourceFile, read_text, tokens};
use crate::Error;

/// More files than this are taken for modules that include each other.
const MOST_FILES: usize = 400;

/// Stands for a module whose file depends on a `cfg`, so that nothing can rest on the wrong one.
const UNDECIDED: &str =
    r#"compile_error!("the checker cannot tell which file a `cfg` chooses for this module");"#;

/// Where a module is on disk, and how it was reached.
pub struct Origin {
    pub file: PathBuf,
    /// Where its own modules are.
    folder: PathBuf,
    /// Those of each `mod` on the way to it.
    pub attributes: Vec<Attribute>,
}

impl Origin {
    /// A file that has its modules beside it, as a crate's root and a `mod.rs` do.
    pub fn at(file: PathBuf) -> Self {
        Self { folder: file.with_file_name(""), file, attributes: Vec::new() }
    }

    /// An inline module counts as the `mod.rs` of its folder.
    fn child(&self, module: &ItemMod) -> Self {
        let given = module.attrs.iter().find_map(|attribute| setting(&attribute.meta, "path"));
        let folder = self.folder.join(module.ident.unraw().to_string());
        let file = folder.with_extension("rs");
        let child = match (given, &module.content) {
            (Some(given), Some(_)) => Self::at(self.file.with_file_name(given).join("mod.rs")),
            (Some(given), None) => Self::at(self.file.with_file_name(given)),
            (None, None) if file.is_file() => Self { folder, ..Self::at(file) },
            (None, _) => Self::at(folder.join("mod.rs")),
        };
        Self { attributes: [&self.attributes[..], &module.attrs].concat(), ..child }
    }
}

/// The text in `key = "text"`.
pub fn setting(meta: &Meta, key: &str) -> Option<String> {
    match &meta.require_name_value().ok().filter(|pair| pair.path.is_ident(key))?.value {
        Expr::Lit(syn::ExprLit { lit: Lit::Str(text), .. }) => Some(text.value()),
        _ => None,
    }
}

/// Each `mod name;` among `items`, after the names of the inline modules that lead to it.
fn declarations(
    items: &[Item],
    path: &[String],
    origin: Option<&Origin>,
    out: &mut Vec<(Vec<String>, Option<Origin>)>,
) {
    for item in items {
        let Item::Mod(module) = item else { continue };
        let path = [path, &[module.ident.to_string()]].concat();
        let origin = origin.map(|origin| origin.child(module));
        match &module.content {
            Some((_, inner)) => declarations(inner, &path, origin.as_ref(), out),
            None => out.push((path, origin)),
        }
    }
}

/// Whether the text has a `mod name;`. Most files have none, and need not be parsed.
fn declares_a_file(text: &str) -> bool {
    let tokens = tokens::flatten(text.parse().unwrap_or_default());
    tokens.windows(3).any(|three| three[0].to_string() == "mod" && three[2].to_string() == ";")
}

fn may_set_a_path(attribute: &Attribute) -> bool {
    attribute.path().is_ident("cfg_attr")
        && tokens::identifiers(attribute.to_token_stream()).iter().any(|word| word == "path")
}

/// The root and all its modules, and the origin of each that is on disk. One that cannot be found
/// is left for rustc to miss, since it may be configured away.
pub fn follow(
    root: SourceFile,
    origin: Option<Origin>,
    library: Library<'_>,
) -> Result<(Vec<SourceFile>, Vec<Option<Origin>>), Error> {
    let (mut files, mut origins, mut parent) = (vec![root], vec![origin], 0);
    while let Some(file) = files.get(parent) {
        let mut declared = Vec::new();
        if declares_a_file(&file.text)
            && let Ok(parsed) = syn::parse_file(&file.text)
        {
            declarations(&parsed.items, &[], origins[parent].as_ref(), &mut declared);
        }
        let choices = Vec::from_iter(
            declared.iter().filter_map(|it| Some((it.0.clone(), it.1.as_ref()?.file.clone()))),
        );
        for (path, origin) in declared {
            let mut name = format!("{}.rs", path.join("/"));
            let is_undecided = |origin: &Origin| {
                origin.attributes.iter().any(may_set_a_path)
                    || choices.iter().any(|other| other.0 == path && other.1 != origin.file)
            };
            let is_supplied =
                |file: &&(&str, &str)| parent == 0 && file.0.strip_prefix("here/") == Some(&name);
            let (text, origin) = match (origin, library.iter().find(is_supplied)) {
                (Some(origin), _) if is_undecided(&origin) => (UNDECIDED.to_owned(), None),
                (Some(origin), _) if origin.file.is_file() => {
                    if origin.file.ends_with("mod.rs") {
                        name = format!("{}/mod.rs", path[path.len() - 1]);
                    }
                    (read_text(&origin.file)?, Some(origin))
                }
                (_, Some(supplied)) => (supplied.1.to_owned(), None),
                (_, None) => continue,
            };
            if files.len() == MOST_FILES {
                let root = &files[0].name;
                return Err(Error::new(format!("{root} has more than {MOST_FILES} modules")));
            }
            files.push(SourceFile::new(name, Home::Declared { parent, path }, text)?);
            origins.push(origin);
        }
        parent += 1;
    }
    Ok((files, origins))
}
