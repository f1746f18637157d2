//! Follows `mod` declarations to their files, as rustc would.

use std::path::{Path, PathBuf};

use syn::{Expr, Item, Lit, Meta};

use super::imports::check_nesting;
use super::{Home, Library, SourceFile, read_text};
use crate::Error;

/// More files than this are taken for modules that include each other.
const MOST_FILES: usize = 400;

/// Each `mod name;` among `items`, with the inline modules that lead to it.
pub fn declarations<'a>(
    items: &'a [Item],
    path: &[String],
    out: &mut Vec<(Vec<String>, &'a syn::ItemMod)>,
) {
    for item in items {
        let Item::Mod(module) = item else { continue };
        let path = [path, &[module.ident.to_string()]].concat();
        match &module.content {
            Some((_, inner)) => declarations(inner, &path, out),
            None => out.push((path, module)),
        }
    }
}

fn locate(parent: &Path, is_root: bool, path: &[String], module: &syn::ItemMod) -> Option<PathBuf> {
    let given = module.attrs.iter().find_map(|attribute| match &attribute.meta {
        Meta::NameValue(pair) if pair.path.is_ident("path") => match &pair.value {
            Expr::Lit(syn::ExprLit { lit: Lit::Str(text), .. }) => Some(text.value()),
            _ => None,
        },
        _ => None,
    });
    let beside = parent.parent()?;
    let folder = if is_root || parent.ends_with("mod.rs") {
        beside.to_owned()
    } else {
        parent.with_extension("")
    };
    let whole = path.iter().fold(folder, |folder, name| folder.join(name.trim_start_matches("r#")));
    let places = match given {
        Some(given) if path.len() == 1 => vec![beside.join(given)],
        Some(given) => vec![whole.parent()?.join(given)],
        None => vec![whole.with_extension("rs"), whole.join("mod.rs")],
    };
    places.into_iter().find(|place| place.is_file())
}

/// Whether the text has a `mod name;`. Most files have none, and need not be parsed.
fn declares_a_file(text: &str) -> bool {
    let tokens = super::tokens::flatten(text.parse().unwrap_or_default());
    tokens.windows(3).any(|three| three[0].to_string() == "mod" && three[2].to_string() == ";")
}

/// Adds the modules of `files`, and theirs. `places` has where each file is on disk, if it is.
/// One that cannot be found is left for rustc to miss, since it may be configured away.
pub fn follow(
    files: &mut Vec<SourceFile>,
    places: &mut Vec<Option<PathBuf>>,
    library: Library<'_>,
) -> Result<(), Error> {
    let mut parent = 0;
    while let Some(file) = files.get(parent) {
        let (is_root, has_modules) = (file.home == Home::Root, declares_a_file(&file.text));
        let parsed = has_modules.then(|| syn::parse_file(&file.text).ok()).flatten();
        let mut declared = Vec::new();
        parsed.iter().for_each(|file| declarations(&file.items, &[], &mut declared));
        for (path, module) in declared {
            let place =
                places[parent].as_deref().and_then(|place| locate(place, is_root, &path, module));
            let mut name = format!("{}.rs", path.join("/"));
            let text = match &place {
                Some(place) => {
                    name = if place.ends_with("mod.rs") {
                        format!("{}/mod.rs", module.ident)
                    } else {
                        name
                    };
                    read_text(place)?
                }
                None => match library
                    .iter()
                    .find(|file| is_root && file.0.strip_prefix("here/") == Some(&name))
                {
                    Some(file) => file.1.to_owned(),
                    None => continue,
                },
            };
            check_nesting(&name, &text)?;
            if files.len() == MOST_FILES {
                return Err(Error::new(format!(
                    "{} has more than {MOST_FILES} modules",
                    files[0].name
                )));
            }
            files.push(SourceFile { name, home: Home::Declared { parent, path }, text });
            places.push(place);
        }
        parent += 1;
    }
    Ok(())
}
