//! The files of the book's crates, as the page's editor and the table of verdicts need them.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use anyhow::Result;
use mutex_book_checker::{Harness, Source};
use mutex_book_course::{Course, Files, read_folder};
use serde_json::{Value, json};

/// The lock crate's `src` folder.
pub const LOCKS: &str = "code/locks/src/";

/// The crate of the chapter on loom.
const LOOM_EXAMPLE: &str = "code/loom-example/";

/// A lock's line in its folder's `register!` list.
#[derive(Clone, Copy)]
struct Registered {
    is_sound: bool,
    max_threads: Option<usize>,
}

pub struct Listing {
    text: String,
    file: PathBuf,
    registered: Option<Registered>,
    /// Its harness, and whether it has something to check. Finding out takes a parse of the file.
    facts: OnceLock<(Harness, bool)>,
}

impl Listing {
    fn facts(&self) -> &(Harness, bool) {
        self.facts.get_or_init(|| match Source::read(&self.file, &[]) {
            Ok(source) => (Harness::of(&source), source.has_something_to_check()),
            Err(_) => (Harness::Main, false),
        })
    }

    pub fn max_threads(&self) -> Option<usize> {
        self.registered?.max_threads
    }

    pub fn can_check(&self) -> bool {
        self.facts().1
    }

    /// Whether it is for the reader to say how many threads run it.
    pub fn takes_threads(&self) -> bool {
        matches!(self.facts().0, Harness::Lock(_) | Harness::Program(_))
    }
}

pub struct LockListing<'a> {
    /// Relative to [`LOCKS`].
    pub file: &'a str,
    pub max_threads: usize,
}

/// By their paths in the project.
pub struct Listings(BTreeMap<String, Listing>);

fn registered(file: &str, files: &Files) -> Option<Registered> {
    let (folder, name) = file.strip_suffix(".rs")?.split_once('/')?;
    let list = files.get(&format!("{folder}/mod.rs"))?.split_once("register! {")?.1;
    let entry = list.lines().find_map(|line| line.trim().strip_prefix(name)?.strip_prefix(": "))?;
    let limit = entry.split_once("max_threads = ").map(|found| found.1.trim_end_matches(';'));
    let max_threads = limit.and_then(|limit| limit.parse().ok());
    Some(Registered { is_sound: entry.starts_with("Sound"), max_threads })
}

impl Listings {
    /// What merely lies in the lock crate's folder, such as a draft of a solution, is left out.
    pub fn read(root: &Path) -> Result<Self> {
        let read = |folder| match root.join(folder) {
            folder if folder.is_dir() => read_folder(&folder),
            _ => Ok(Files::new()),
        };
        let course = Course { exercises: Vec::new(), listings: read(LOCKS)? };
        let (locks, in_use) = (&course.listings, course.listings_in_use(&[]));
        let is_in_use =
            |file: &String| in_use.contains(file.as_str()) || !locks.contains_key("lib.rs");
        let mut files = Vec::new();
        for (file, text) in locks.iter().filter(|file| is_in_use(file.0)) {
            files.push((format!("{LOCKS}{file}"), text.clone(), registered(file, locks)));
        }
        for (file, text) in read(LOOM_EXAMPLE)? {
            files.push((format!("{LOOM_EXAMPLE}{file}"), text, None));
        }
        files.retain(|file| file.0.ends_with(".rs"));
        let listing = |(path, text, registered): (String, String, _)| {
            let file = root.join(&path);
            (path, Listing { text, file, registered, facts: OnceLock::new() })
        };
        Ok(Self(files.into_iter().map(listing).collect()))
    }

    pub fn get(&self, path: &str) -> Option<&Listing> {
        self.0.get(path)
    }

    /// The registered locks, and the others that have a `read` and a `write`.
    pub fn locks(&self) -> impl Iterator<Item = LockListing<'_>> {
        self.0.iter().filter_map(|(path, listing)| {
            let is_readers_writer = matches!(listing.facts().0, Harness::Lock(_))
                && ["fn read(", "fn write("].iter().all(|method| listing.text.contains(method));
            let limit = listing.max_threads();
            let lock = LockListing {
                file: path.strip_prefix(LOCKS)?,
                max_threads: limit.unwrap_or(usize::MAX),
            };
            (listing.registered.is_some() || is_readers_writer).then_some(lock)
        })
    }

    /// A `Library`, as `book/theme/code/stand-alone.js` describes it.
    pub fn to_json(&self) -> Result<Value> {
        let mut harnesses = Vec::new();
        let mut index_of = |harness: &Harness| {
            let known = harnesses.iter().position(|known| known == harness);
            harnesses.extend(known.is_none().then(|| harness.clone()));
            known.unwrap_or(harnesses.len() - 1)
        };
        let mut standard =
            |text| anyhow::Ok(index_of(&Harness::of(&Source::from_text("any.rs", text, &[])?)));
        let standard = [standard("struct Lock;")?, standard("struct Program;")?, standard("")?];
        let mut files = serde_json::Map::new();
        for (path, listing) in &self.0 {
            let (Listing { text, registered, .. }, (harness, _)) = (listing, listing.facts());
            // The comments that mark excerpts are the book's business, but their lines still count.
            let lines =
                text.lines().map(|line| if crate::includes::is_marker(line) { "" } else { line });
            let text: String = lines.flat_map(|line| [line, "\n"]).collect();
            let lock = registered
                .map(|it| json!({ "isSound": it.is_sound, "maxThreads": it.max_threads }));
            files.insert(
                path.clone(),
                json!({ "text": text, "harness": index_of(harness), "lock": lock }),
            );
        }
        let [lock, program, nothing] = standard;
        let standard = json!({ "lock": lock, "program": program, "nothing": nothing });
        Ok(json!({ "files": files, "harnesses": harnesses, "standard": standard }))
    }
}
