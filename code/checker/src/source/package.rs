//! Reads a file as the part of a Cargo package that it is.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use syn::punctuated::Punctuated;
use syn::{Item, Meta, Token};
use toml::{Table, Value};

use super::items::{all_items, name_of_type};
use super::modules::{self, Origin};
use super::{Home, LIBRARY_CRATE, SourceFile, read_text, tokens};
use crate::Error;

/// The kinds of target other than a library, and where Cargo looks for each.
const KINDS: [(&str, &str); 4] =
    [("bin", "src/bin"), ("test", "tests"), ("example", "examples"), ("bench", "benches")];

/// What a package's manifest says about how its files are compiled.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Package {
    pub edition: Option<String>,
    /// Whether the files are those of its crate, and not just the one and its own modules.
    pub is_whole: bool,
    pub features: BTreeSet<String>,
    /// The name by which the code knows each dependency that has been renamed.
    pub renamed: BTreeMap<String, String>,
    /// Sentences for the report, on how Cargo's build may differ from the checker's.
    pub caveats: Vec<String>,
}

/// `None` if the folder has no manifest.
fn manifest_in(folder: &Path) -> Option<Result<Value, Error>> {
    let path = Some(folder.join("Cargo.toml")).filter(|path| path.is_file())?;
    let broken = |why| no_edition(&format!("{} does not parse: {why}", path.display()));
    Some(read_text(&path).and_then(|text| text.parse::<Table>().map(Value::Table).map_err(broken)))
}

fn no_edition(why: &str) -> Error {
    Error::new(format!("cannot tell which edition the file is in, since {}", why.trim_end()))
}

/// The value under keys such as `package.name`.
fn get<'a>(table: &'a Value, keys: &str) -> Option<&'a Value> {
    keys.split('.').try_fold(table, |table, key| table.get(key))
}

fn texts(list: Option<&Value>) -> impl Iterator<Item = String> {
    list.and_then(Value::as_array).into_iter().flatten().filter_map(Value::as_str).map(Into::into)
}

/// The manifest at the root of the package's workspace.
fn workspace(manifest: &Value, folder: &Path) -> Option<Value> {
    let named = get(manifest, "package.workspace").and_then(Value::as_str);
    let start = folder.join(named.unwrap_or_default());
    let mut above = start.ancestors().filter_map(manifest_in).map_while(Result::ok);
    above.find(|manifest| manifest.get("workspace").is_some())
}

/// Edition 2015 is read as 2018, since the model needs its paths. They drop values at the same points.
fn edition(given: Option<&Value>, workspace: &Value) -> Result<String, Error> {
    let edition = match given {
        None => Some("2015"),
        Some(Value::Table(_)) => {
            get(workspace, "workspace.package.edition").and_then(Value::as_str)
        }
        Some(own) => own.as_str(),
    };
    let unknown = || no_edition("neither its package nor that package's workspace names one");
    Ok(edition.ok_or_else(unknown)?.replace("2015", "2018"))
}

/// The root of each of the package's crates, with its table in the manifest if it has one.
fn targets<'a>(manifest: &'a Value, folder: &Path) -> Vec<(PathBuf, Option<&'a Value>)> {
    let library = get(manifest, "lib.path").and_then(Value::as_str).unwrap_or("src/lib.rs");
    let mut listed = vec![(folder.join(library), manifest.get("lib"))];
    let mut found = vec![folder.join("src/main.rs")];
    for (kind, home) in KINDS {
        for table in manifest.get(kind).and_then(Value::as_array).into_iter().flatten() {
            let name = table.get("name").and_then(Value::as_str).unwrap_or_default();
            let mut roots = vec![format!("{home}/{name}.rs"), format!("{home}/{name}/main.rs")];
            if let Some(path) = table.get("path").and_then(Value::as_str) {
                roots = vec![path.to_owned()];
            } else if kind == "bin" && table.get("name") == get(manifest, "package.name") {
                roots.push("src/main.rs".to_owned());
            }
            listed.extend(roots.iter().map(|root| (folder.join(root), Some(table))));
        }
        let entries = fs::read_dir(folder.join(home)).into_iter().flatten().flatten();
        found.extend(entries.flat_map(|entry| [entry.path(), entry.path().join("main.rs")]));
    }
    found.retain(|root| root.extension().is_some_and(|ending| ending == "rs"));
    found.sort();
    listed.extend(found.into_iter().map(|root| (root, None)));
    listed.into_iter().filter_map(|it| Some((fs::canonicalize(it.0).ok()?, it.1))).collect()
}

/// What the package around a file says of it, and the files of its crate, with that one first, if
/// it needs them. The book's own listings are read singly, so that each verdict rests on few files.
pub fn around(path: &Path) -> Result<(Package, Option<Vec<SourceFile>>), Error> {
    let Ok(path) = fs::canonicalize(path) else { return Ok(Default::default()) };
    let nearest = path.ancestors().find_map(|folder| Some((folder, manifest_in(folder)?)));
    let Some((folder, manifest)) = nearest else { return Ok(Default::default()) };
    let manifest = manifest?;
    let name = get(&manifest, "package.name").and_then(Value::as_str);
    if name.is_none_or(|name| name.replace('-', "_") == LIBRARY_CRATE) {
        return Ok(Default::default());
    }
    let workspace = workspace(&manifest, folder).unwrap_or_else(|| manifest.clone());
    let own_edition = get(&manifest, "package.edition");

    let mut targets = targets(&manifest, folder);
    targets.sort_by_key(|target| target.0 != path);
    let is_above = |root: &Path| path.starts_with(root.with_file_name(""));
    // A macro may declare a module, so a file that no `mod` is seen to name goes by its folder.
    let mut table = targets.iter().find(|target| is_above(&target.0)).map(|target| target.1);
    let (mut attributes, mut whole) = (Vec::new(), None);
    let is_near = |root: &Path| is_above(root) || root.starts_with(folder.join("src"));
    for (root, its_table) in targets.into_iter().filter(|target| is_near(&target.0)) {
        let Ok(text) = read_text(&root) else { continue };
        let name = root.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let (mut files, origins) =
            modules::follow(SourceFile::new(name, Home::Root, text)?, Some(Origin::at(root)), &[])?;
        let is_it = |origin: &Origin| fs::canonicalize(&origin.file).is_ok_and(|file| file == path);
        let mut origins = origins.into_iter().enumerate();
        if let Some((index, origin)) = origins.find_map(|it| Some((it.0, it.1.filter(is_it)?))) {
            bring_to_front(&mut files, index);
            (table, attributes) = (Some(its_table), origin.attributes);
            whole = needs_its_crate(&files).then_some(files);
            break;
        }
    }
    let Some(table) = table else {
        let caveat = "It was read on its own, and not in the older edition of the package around \
                      it, since no target was seen to include it.";
        let is_older = edition(own_edition, &workspace).is_ok_and(|edition| &*edition < "2024");
        let caveats = Vec::from_iter(is_older.then(|| caveat.to_owned()));
        return Ok((Package { caveats, ..Package::default() }, None));
    };

    let setting = |key| table.and_then(|table| table.get(key));
    let mut features = BTreeSet::new();
    let required = texts(setting("required-features")).chain(["default".to_owned()]);
    turn_on(&manifest, required.collect(), &mut features);
    for attribute in &attributes {
        turn_on(&manifest, wanted(&attribute.meta, &features), &mut features);
    }
    let package = Package {
        edition: Some(edition(setting("edition").or(own_edition), &workspace)?),
        is_whole: whole.is_some(),
        renamed: renamed(&manifest),
        caveats: caveats(&features, &workspace, folder),
        features,
    };
    Ok((package, whole))
}

/// Whether the first file could mean something else without the others. It could if a path starts
/// with `crate` or `super`, if it is a module with modules, or if another file gives it a macro or
/// gives one of its types an `impl`.
fn needs_its_crate(files: &[SourceFile]) -> bool {
    let tokens = tokens::flatten(files[0].text.parse().unwrap_or_default());
    let words = Vec::from_iter(tokens.iter().map(ToString::to_string));
    let has = |first: &str, second: &str| words.windows(2).any(|pair| pair == [first, second]);
    if files.len() > 1 && (has("crate", ":") || has("super", ":")) {
        return true;
    } else if files[0].home == Home::Root {
        return false;
    }
    let others = Vec::from_iter(files[1..].iter().flat_map(|file| syn::parse_file(&file.text)));
    files.iter().any(|file| matches!(file.home, Home::Declared { parent: 0, .. }))
        || all_items(&others).iter().any(|placed| match placed.item {
            Item::Macro(item) => item.ident.as_ref().is_some_and(|it| has(&it.to_string(), "!")),
            Item::Impl(item) => ["struct", "enum", "union"]
                .iter()
                .any(|keyword| has(keyword, &name_of_type(&item.self_ty))),
            _ => false,
        })
}

/// The features that a `cfg` asks for. Of several that would do, it takes those most nearly `on`.
fn wanted(condition: &Meta, on: &BTreeSet<String>) -> Vec<String> {
    let Meta::List(list) = condition else {
        return Vec::from_iter(modules::setting(condition, "feature"));
    };
    let parts = list.parse_args_with(Punctuated::<Meta, Token![,]>::parse_terminated);
    let parts = parts.iter().flatten().map(|part| wanted(part, on)).filter(|it| !it.is_empty());
    let missing = |names: &Vec<String>| names.iter().filter(|name| !on.contains(*name)).count();
    match list.path.get_ident().map(ToString::to_string).as_deref() {
        Some("cfg" | "all") => parts.flatten().collect(),
        Some("any") => parts.min_by_key(missing).unwrap_or_default(),
        _ => Vec::new(),
    }
}

/// Adds the features that are `wanted`, with all that they imply.
fn turn_on(manifest: &Value, mut wanted: Vec<String>, on: &mut BTreeSet<String>) {
    while let Some(name) = wanted.pop() {
        // `a/b` turns on `a`, but `a?/b` and `dep:a` do not.
        let name = name.split('/').next().unwrap_or_default();
        if !name.contains([':', '?']) && on.insert(name.to_owned()) {
            wanted.extend(texts(manifest.get("features").and_then(|all| all.get(name))));
        }
    }
}

fn caveats(features: &BTreeSet<String>, workspace: &Value, folder: &Path) -> Vec<String> {
    let named = features.iter().filter(|name| *name != "default").map(|name| format!("`{name}`"));
    let named = Vec::from_iter(named).join(", ");
    let is_off = |key| get(workspace, key) == Some(&Value::Boolean(false));
    let all = [
        (!named.is_empty(), &*format!("These features are on: {named}.")),
        (
            is_off("profile.dev.debug-assertions") || is_off("profile.dev.overflow-checks"),
            "It has debug assertions and overflow checks, whatever its profile says.",
        ),
        (folder.join("build.rs").is_file(), "Its build script was not run."),
    ]
    .map(|(applies, caveat)| applies.then(|| caveat.to_owned()));
    all.into_iter().flatten().collect()
}

fn renamed(manifest: &Value) -> BTreeMap<String, String> {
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
