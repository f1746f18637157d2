//! Reads a file as the part of a Cargo package that it is.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use serde::{Deserialize, Serialize};
use toml::{Table, Value};

use super::items::conditions;
use super::{Home, LIBRARY_CRATE, SourceFile, modules, read_text};
use crate::Error;

/// What a package's manifest says about how its files are compiled.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Package {
    pub edition: Option<String>,
    /// Whether the files are those of its crate, and not just the one and its own modules.
    #[serde(default)]
    pub is_whole: bool,
    pub features: BTreeSet<String>,
    /// The name by which the code knows each dependency that has been renamed.
    pub renamed: BTreeMap<String, String>,
}

/// What the package around a file says of it.
pub struct Around {
    pub package: Package,
    /// The crate's files, with that one first, if it is a module that reaches into the others.
    pub files: Option<Vec<SourceFile>>,
}

fn manifest_in(folder: &Path) -> Option<Table> {
    read_text(&folder.join("Cargo.toml")).ok()?.parse().ok()
}

/// Edition 2015 is read as 2018, since the model needs its paths. They drop values at the same points.
fn edition(manifest: &Table, folder: &Path) -> String {
    let inherited = |manifest: Table| {
        Some(manifest.get("workspace")?.get("package")?.get("edition")?.as_str()?.to_owned())
    };
    let edition = match manifest["package"].get("edition") {
        Some(Value::Table(_)) => folder.ancestors().filter_map(manifest_in).find_map(inherited),
        own => own.and_then(Value::as_str).map(str::to_owned),
    };
    edition.filter(|edition| edition != "2015").unwrap_or_else(|| "2018".to_owned())
}

/// Whether Cargo takes the file for the root of a binary, a test, an example or a benchmark.
fn is_a_target(path: &Path, folder: &Path, manifest: &Table) -> bool {
    let is_there = |home: &str| {
        let inner = path.strip_prefix(folder.join(home));
        inner.is_ok_and(|inner| inner.iter().count() == 1 || inner.iter().skip(1).eq(["main.rs"]))
    };
    let tables = ["bin", "test", "example", "bench"]
        .into_iter()
        .filter_map(|kind| manifest.get(kind)?.as_array());
    let mut named = tables.flatten().filter_map(|target| target.get("path")?.as_str());
    ["src/bin", "tests", "examples", "benches"].into_iter().any(is_there)
        || named.any(|named| fs::canonicalize(folder.join(named)).is_ok_and(|named| named == path))
}

/// `None` if Cargo would not compile the file. The book's own listings are read singly, so that
/// each verdict rests on few files.
pub fn around(path: &Path, text: &str) -> Result<Option<Around>, Error> {
    let Ok(path) = fs::canonicalize(path) else { return Ok(None) };
    let nearest = path.ancestors().skip(1).find(|folder| folder.join("Cargo.toml").is_file());
    let Some((folder, manifest)) = nearest.and_then(|folder| Some((folder, manifest_in(folder)?)))
    else {
        return Ok(None);
    };
    let setting = |table: &str, key: &str| manifest.get(table)?.get(key)?.as_str();
    if setting("package", "name").is_none_or(|name| name.replace('-', "_") == LIBRARY_CRATE) {
        return Ok(None);
    }
    let package = |wanted, is_whole| Package {
        edition: Some(edition(&manifest, folder)),
        is_whole,
        features: features(&manifest, wanted),
        renamed: renamed(&manifest),
    };
    if is_a_target(&path, folder, &manifest) && !path.ends_with("src/main.rs") {
        return Ok(Some(Around { package: package(Vec::new(), false), files: None }));
    }
    for root in [setting("lib", "path").unwrap_or("src/lib.rs"), "src/main.rs"] {
        let (name, root) = (root.rsplit('/').next().unwrap_or(root).to_owned(), folder.join(root));
        let Ok(root_text) = read_text(&root) else { continue };
        let mut files = vec![SourceFile { name, home: Home::Root, text: root_text }];
        let mut places = vec![Some(root)];
        modules::follow(&mut files, &mut places, &[])?;
        let is_it = |place: &Option<_>| {
            place.as_ref().and_then(|place| fs::canonicalize(place).ok()).as_ref() == Some(&path)
        };
        let Some(index) = places.iter().position(is_it) else { continue };
        let is_whole = reaches_out(text);
        let package = package(gates(&files, index), is_whole);
        bring_to_front(&mut files, index);
        return Ok(Some(Around { package, files: is_whole.then_some(files) }));
    }
    Ok(None)
}

/// Whether a path starts with `crate` or `super`. Without one, no other module can be named.
fn reaches_out(text: &str) -> bool {
    let tokens = super::tokens::flatten(text.parse().unwrap_or_default());
    tokens.windows(2).any(|pair| {
        ["crate", "super"].contains(&&*pair[0].to_string()) && pair[1].to_string() == ":"
    })
}

/// The features that the `mod`s on the way to a file ask for.
fn gates(files: &[SourceFile], index: usize) -> Vec<String> {
    let Home::Declared { parent, path } = &files[index].home else { return Vec::new() };
    let mut found = gates(files, *parent);
    let (parsed, mut declared) = (syn::parse_file(&files[*parent].text), Vec::new());
    parsed.iter().for_each(|file| modules::declarations(&file.items, &[], &mut declared));
    for (_, module) in declared.iter().filter(|declared| declared.0 == *path) {
        let condition = conditions(&module.attrs);
        if !condition.contains("not (") {
            found.extend(
                condition
                    .split("feature = \"")
                    .skip(1)
                    .filter_map(|rest| Some(rest.split_once('"')?.0.to_owned())),
            );
        }
    }
    found
}

/// The default features and those `wanted`, with all that they turn on.
fn features(manifest: &Table, mut wanted: Vec<String>) -> BTreeSet<String> {
    let mut on = BTreeSet::new();
    wanted.push("default".to_owned());
    while let Some(name) = wanted.pop() {
        let implied = manifest.get("features").and_then(|all| all.get(&name)?.as_array());
        if !name.contains([':', '/']) && on.insert(name) {
            wanted
                .extend(implied.into_iter().flatten().filter_map(Value::as_str).map(str::to_owned));
        }
    }
    on
}

fn renamed(manifest: &Table) -> BTreeMap<String, String> {
    let dependencies = manifest.get("dependencies").and_then(Value::as_table).into_iter().flatten();
    let pair = |(alias, about): (&String, &Value)| {
        Some((about.get("package")?.as_str()?.replace('-', "_"), alias.replace('-', "_")))
    };
    dependencies.filter_map(pair).collect()
}

fn bring_to_front(files: &mut [SourceFile], index: usize) {
    files.swap(0, index);
    for file in files {
        if let Home::Declared { parent, .. } = &mut file.home
            && [0, index].contains(parent)
        {
            *parent = index - *parent;
        }
    }
}
