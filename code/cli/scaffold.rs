//! Writes course folders: copies of the project without its tests and its mdBook plug-in.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use mutex_book_checker::scratch::ScratchFolder;
use toml::{Table, Value};

use crate::project::cargo;
use crate::{bundle, terminal};

/// The contents of files, by their paths.
pub struct Tree(pub BTreeMap<String, Vec<u8>>);

impl Tree {
    /// The bundled project, in which `cargo book` works with nothing but Rust.
    pub fn course() -> Result<Self> {
        let mut tree =
            Self(bundle::all().map(|(path, bytes)| (path.to_owned(), bytes.to_vec())).collect());
        tree.edit_toml("Cargo.toml", |manifest| {
            let members =
                ["code/checker", "code/course", "code/engine", "code/experiments", "code/locks"];
            for key in ["dev-dependencies", "test", "bench"] {
                manifest.remove(key);
            }
            table(manifest, &["features"])?.insert("plug-in".into(), Value::Array(Vec::new()));
            table(manifest, &["features"])?.insert("default".into(), Value::Array(Vec::new()));
            manifest
                .get_mut("bin")?
                .as_array_mut()?
                .retain(|bin| bin.get("required-features").is_none());
            table(manifest, &["dependencies"])?.remove("mutex-book-preprocessor");
            table(manifest, &["workspace"])?.remove("default-members");
            table(manifest, &["workspace"])?.insert("members".into(), Vec::from(members).into());
            table(manifest, &["workspace", "dependencies"])?.retain(|_, entry| {
                entry.get("path").and_then(Value::as_str).is_none_or(|path| members.contains(&path))
            });
            Some(())
        })?;
        if tree.0.contains_key("book.toml") {
            tree.edit_toml("book.toml", |book| {
                table(book, &["preprocessor", "mutex-book"])?
                    .insert("command".into(), "mutex-book preprocess".into())
                    .map(drop)
            })?;
        }
        tree.put(
            ".cargo/config.toml",
            "[alias]\nbook = \"run --package mutex-book --no-default-features --\"\n",
        );
        tree.put(".gitignore", "target\n/book/generated\n");
        if let Err(error) = tree.trim_lock_file() {
            eprintln!("Cargo.lock is left for the first build to bring up to date: {error:#}");
        }
        Ok(tree)
    }

    /// Drops from `Cargo.lock` what only the missing crates needed, so that `--locked` works. That
    /// depends on features, so only Cargo can tell. No version changes.
    fn trim_lock_file(&mut self) -> Result<()> {
        let mut crates = Self(self.0.clone());
        crates.0.retain(|path, _| !path.starts_with("book") && !path.starts_with("code/exercises"));
        let folder = ScratchFolder::new()?;
        crates.write(folder.path())?;
        let update = |offline: bool| {
            let mut command = cargo();
            command.args(["update", "--workspace", "--manifest-path"]);
            command.arg(folder.path().join("Cargo.toml")).args(offline.then_some("--offline"));
            command.env("CARGO_NET_RETRY", "0").env("CARGO_HTTP_TIMEOUT", "10");
            command.output().is_ok_and(|output| output.status.success())
        };
        ensure!(update(true) || update(false), "Cargo does not run, or cannot reach its registry");
        self.put("Cargo.lock", fs::read(folder.path().join("Cargo.lock"))?);
        Ok(())
    }

    pub fn put(&mut self, path: &str, contents: impl Into<Vec<u8>>) {
        self.0.insert(path.to_owned(), contents.into());
    }

    pub fn text(&self, path: &str) -> Result<&str> {
        Ok(str::from_utf8(self.0.get(path).with_context(|| format!("there is no {path}"))?)?)
    }

    pub fn edit_toml(
        &mut self,
        path: &str,
        edit: impl FnOnce(&mut Table) -> Option<()>,
    ) -> Result<()> {
        let mut document: Table = self.text(path)?.parse()?;
        edit(&mut document).with_context(|| format!("{path} lacks a table that it should have"))?;
        self.put(path, toml::to_string(&document)?);
        Ok(())
    }

    /// Replaces the folder or file `path` with what is at `from`, but for hidden files.
    pub fn replace(&mut self, path: &str, from: &Path) -> Result<()> {
        self.0.retain(|known, _| !Path::new(known).starts_with(path));
        let visible = |entry: &walkdir::DirEntry| {
            entry.depth() == 0 || !entry.file_name().to_string_lossy().starts_with('.')
        };
        for entry in walkdir::WalkDir::new(from).into_iter().filter_entry(visible) {
            let file = entry?.into_path();
            if file.is_file() {
                let inner = file.strip_prefix(from)?.to_string_lossy().replace('\\', "/");
                self.put(format!("{path}/{inner}").trim_end_matches('/'), fs::read(&file)?);
            }
        }
        Ok(())
    }

    pub fn write(&self, folder: &Path) -> Result<()> {
        for (path, contents) in &self.0 {
            let path = folder.join(path);
            fs::create_dir_all(path.parent().unwrap_or(folder))
                .and_then(|()| fs::write(&path, contents))
                .with_context(|| format!("cannot write {}", path.display()))?;
        }
        Ok(())
    }
}

fn table<'a>(document: &'a mut Table, path: &[&str]) -> Option<&'a mut Table> {
    path.iter().try_fold(document, |table, key| table.get_mut(*key)?.as_table_mut())
}

pub fn require_empty(folder: &Path) -> Result<()> {
    let is_free =
        !folder.exists() || fs::read_dir(folder).is_ok_and(|mut entries| entries.next().is_none());
    ensure!(
        is_free,
        "{} exists and is not an empty folder. Nothing was written; name another",
        folder.display()
    );
    Ok(())
}

pub fn new_course(folder: &Path) -> Result<()> {
    require_empty(folder)?;
    let mut tree = Tree::course()?;
    ensure!(tree.0.contains_key("book.toml"), "a hand-out does not hold the whole book");
    tree.put("README.md", include_str!("templates/course.md"));
    tree.write(folder)?;
    terminal::say(format!(
        "The course is in {}. There, run `mutex-book serve` or `mutex-book exercise start`.",
        folder.display()
    ));
    Ok(())
}
