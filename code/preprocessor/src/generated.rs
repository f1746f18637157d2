//! The data that pages load only when it is wanted.
//!
//! mdBook empties its output after the plug-in has run, so these files go in a folder of the book's
//! source, from which it copies them. They are scripts, since a page on disk can load nothing else.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use mutex_book_checker::html::pack;
use mutex_book_checker::scratch::write_whole;
use serde_json::{Value, json};
use xxhash_rust::xxh3::xxh3_64;

use crate::page::Writer;

/// Within the book's source. `book/theme/load.js` has the same name.
pub const FOLDER: &str = "generated";

/// A game of up to this many bytes stays in its page.
const SMALL_GAME: usize = 3_000;

/// Values in JSON, by their names.
pub type Generated = BTreeMap<String, String>;

impl Writer<'_> {
    /// The attribute that gives a scheduler its game.
    pub fn game_data(&mut self, board: &Value) -> String {
        let packed = pack(board);
        if packed.len() <= SMALL_GAME || !self.site.generates_files {
            return format!("data-game=\"{packed}\"");
        }
        let name = format!("game-{:016x}", xxh3_64(packed.as_bytes()));
        self.rendered.generated.insert(name.clone(), format!("\"{packed}\""));
        format!("data-game-file=\"{name}\"")
    }
}

/// Makes the folder hold just these. What has not changed is not touched, since a server is watching.
pub fn write(folder: &Path, values: &Generated) -> Result<()> {
    let script = |name, value| format!("provide({}, {value});\n", json!(name));
    let mut files: BTreeMap<_, _> = values
        .iter()
        .map(|(name, value)| (folder.join(format!("{name}.js")), script(name, value)))
        .collect();
    let mut update = || {
        fs::create_dir_all(folder)?;
        for entry in fs::read_dir(folder)? {
            let path = entry?.path();
            let old = fs::read_to_string(&path).unwrap_or_default();
            match files.get(&path) {
                Some(new) if *new == old => _ = files.remove(&path),
                None if old.starts_with("provide(") => fs::remove_file(&path)?,
                _ => {}
            }
        }
        files.iter().try_for_each(|(path, text)| write_whole(path, text.as_bytes()))
    };
    update().with_context(|| format!("cannot write in {}", folder.display()))
}
