//! Builds the book, and builds it again whenever one of its files changes.

use std::path::PathBuf;
use std::sync::Arc;
use std::thread;
use std::time::{Duration, SystemTime};

use anyhow::{Context, Result};
use toml::{Table, Value};

use super::Server;
use crate::mdbook::Mdbook;
use crate::project::Project;

/// Files are polled, since editors replace them in ways that confuse change notifications.
const POLL: Duration = Duration::from_millis(150);

pub struct Book {
    /// The folder with the pages.
    pub output: PathBuf,
    /// What they are built from. A hand-out comes built, and has nothing here.
    sources: Vec<PathBuf>,
}

impl Book {
    pub fn find(project: &Project) -> Result<Self> {
        let ready = project.root.join("read");
        if project.book_root().is_err() && ready.join("index.html").is_file() {
            return Ok(Self { output: ready, sources: Vec::new() });
        }
        let root = project.book_root()?;
        let text = mutex_book_checker::read_text(&root.join("book.toml"))?;
        let settings: Table = text.parse().context("cannot read book.toml")?;
        let build = |key| settings.get("build").and_then(|table| table.get(key));
        let extra = build("extra-watch-dirs").and_then(Value::as_array).into_iter().flatten();
        let sources = extra.filter_map(Value::as_str).chain(["book", "book.toml"]);
        Ok(Self {
            output: root.join(build("build-dir").and_then(Value::as_str).unwrap_or("target/book")),
            sources: sources.map(|path| root.join(path)).collect(),
        })
    }

    /// Returns after the first build. A later one that fails leaves the pages as they were.
    pub fn build_and_watch(self, server: &Arc<Server>) -> Result<()> {
        if self.sources.is_empty() {
            return Ok(());
        }
        let (server, mdbook) = (Arc::clone(server), Mdbook::prepare(&server.project)?);
        let build = move || server.pages.replace(|| mdbook.build(&server.project.root, &[]));
        let mut built = self.state();
        build()?;
        thread::spawn(move || {
            loop {
                thread::sleep(POLL);
                let now = self.state();
                if now != built {
                    built = now;
                    _ = build().inspect_err(|error| eprintln!("error: {error:#}"));
                }
            }
        });
        Ok(())
    }

    fn state(&self) -> Vec<(PathBuf, u64, Option<SystemTime>)> {
        let is_source = |entry: &walkdir::DirEntry| {
            let name = entry.file_name().to_string_lossy();
            !name.starts_with('.') && name != "generated"
        };
        let walk = |root| walkdir::WalkDir::new(root).into_iter().filter_entry(is_source).flatten();
        let stamp = |entry: walkdir::DirEntry| {
            let file = entry.metadata().ok().filter(|it| !it.is_dir())?;
            Some((entry.into_path(), file.len(), file.modified().ok()))
        };
        self.sources.iter().flat_map(walk).filter_map(stamp).collect()
    }
}
