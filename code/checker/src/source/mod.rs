//! From a file on disk to the text that is compiled.

mod decode;
pub(crate) mod guards;
mod imports;
mod inlined;
pub(crate) mod items;
mod modules;
mod package;
pub(crate) mod tokens;

use std::fs;
use std::io::Read;
use std::path::Path;

use proc_macro2::{TokenStream, TokenTree};
use serde::{Deserialize, Serialize};

pub use decode::{decode, decode_any};

use crate::Error;
use modules::Origin;
use package::Package;

/// The largest file that is read, in bytes.
pub const MAX_FILE_BYTES: u64 = 256 << 10;

/// Deeper brackets than this would overflow the stack of a parser.
const MAX_NESTING: usize = 100;

/// The name by which a file reaches the [`Library`].
pub(crate) const LIBRARY_CRATE: &str = "mutex_locks";

/// Modules that a checked file may import, as pairs of `folder/name.rs` and text.
pub type Library<'a> = &'a [(&'a str, &'a str)];

/// A file to check, with the files that it imports.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Source {
    /// The file itself comes first.
    pub(crate) files: Vec<SourceFile>,
    #[serde(default)]
    pub(crate) package: Package,
    /// The type to check, if one was named.
    #[serde(default)]
    pub(crate) focus: Option<String>,
    #[serde(default = "yes")]
    pub(crate) allows_std_locks: bool,
    #[serde(default = "yes")]
    pub(crate) summarised: bool,
    #[serde(default)]
    pub(crate) allows_panics: bool,
    #[serde(default = "yes")]
    pub(crate) has_timeouts: bool,
    /// The file whose lines messages give without its name, if that is not the first.
    #[serde(default)]
    pub(crate) own_file: Option<String>,
    /// Only tests set this, through the JSON.
    #[serde(default)]
    switched_off: Vec<Optimisation>,
}

/// A short cut that may let a search finish, but reverses no verdict.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Optimisation {
    /// A variable that only times a pause is left out of the state.
    PauseCounts,
    /// So is an atomic count that nothing reads.
    UnreadCounts,
    /// A lock's data is compared by its items, and not by its bytes.
    DataByItems,
    /// What the code has done nothing to tell is not modelled.
    DetailOnDemand,
    /// Local states are merged, threads that are alike exchanged, and new threads started at once.
    Reductions,
    /// Rust's orderings are not searched where they can add nothing.
    WeakSkip,
}

fn yes() -> bool {
    true
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct SourceFile {
    /// What messages call it.
    pub name: String,
    pub home: Home,
    pub text: String,
}

impl SourceFile {
    /// A file that does not even split into tokens is left for rustc to explain.
    fn new(name: String, home: Home, text: String) -> Result<Self, Error> {
        fn is_deeper(stream: TokenStream, than: usize) -> bool {
            stream.into_iter().any(|tree| {
                matches!(tree, TokenTree::Group(it) if than == 0 || is_deeper(it.stream(), than - 1))
            })
        }
        match is_deeper(text.parse().unwrap_or_default(), MAX_NESTING) {
            true => Err(Error::new(format!("{name} nests brackets over {MAX_NESTING} deep"))),
            false => Ok(Self { name, home, text }),
        }
    }
}

/// Where a file stands in the crate that is compiled.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Home {
    Root,
    /// It is `crate::folder::stem`, as the book's listings are.
    Listing {
        folder: String,
        stem: String,
    },
    /// A `mod` in the file with this index declares it, under these inline modules and name.
    Declared {
        parent: usize,
        path: Vec<String>,
    },
}

impl Source {
    /// Reads a file. If it is a module of a Cargo package and needs the rest, that is read too.
    /// Otherwise its `mod`s, and what it imports through `super::` or `crate::`, are looked for
    /// around it. What it imports through `mutex_locks::` is looked for in `library`.
    pub fn read(path: &Path, library: Library<'_>) -> Result<Self, Error> {
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let file = SourceFile::new(name, Home::Root, read_text(path)?)?;
        let (package, whole) = package::around(path)?;
        let path = std::path::absolute(path)?;
        let files = match whole {
            Some(files) => files,
            None => modules::follow(file, Some(Origin::at(path.clone())), library)?.0,
        };
        Self::of(files, package, path.parent(), library)
    }

    /// Takes a file that is not on disk, and so can import from `library` only.
    pub fn from_text(name: &str, text: &str, library: Library<'_>) -> Result<Self, Error> {
        let file = SourceFile::new(name.to_owned(), Home::Root, text.to_owned())?;
        Self::of(modules::follow(file, None, library)?.0, Package::default(), None, library)
    }

    fn of(
        mut files: Vec<SourceFile>,
        package: Package,
        folder: Option<&Path>,
        library: Library<'_>,
    ) -> Result<Self, Error> {
        if !inlined::separate(&mut files) {
            imports::gather(&mut files, package.is_whole, folder, library)?;
        }
        Ok(Self {
            files,
            package,
            focus: None,
            allows_std_locks: true,
            summarised: true,
            allows_panics: false,
            has_timeouts: true,
            own_file: None,
            switched_off: Vec::new(),
        })
    }

    /// A copy in which the lock to check is the type with this name.
    pub fn with_type(self, name: &str) -> Self {
        Self { focus: Some(name.to_owned()), ..self }
    }

    /// A copy that is refused if it uses `std`'s `Mutex`, `RwLock`, `Condvar`, `Barrier`, `Once` or
    /// channels, as an exercise that asks for one of those to be built must be.
    pub fn without_std_locks(self) -> Self {
        Self { allows_std_locks: false, ..self }
    }

    /// A copy in which an imported semaphore or wait queue is followed through its own steps, and
    /// not taken as one step.
    pub fn without_summaries(self) -> Self {
        Self { summarised: false, ..self }
    }

    pub(crate) fn uses(&self, optimisation: Optimisation) -> bool {
        !self.switched_off.contains(&optimisation)
    }

    /// A copy in which a thread that panics unwinds, poisons what it holds and gives `Err` to `join`.
    /// Only a panic that ends `main` or a test is then a failure.
    pub fn allowing_panics(self) -> Self {
        Self { allows_panics: true, ..self }
    }

    /// A copy in which no time limit ever runs out, so that a timed wait is a plain one.
    pub fn without_timeouts(self) -> Self {
        Self { has_timeouts: false, ..self }
    }

    /// A copy for the author of the file `name`, to whom a bare line number means a line of that.
    pub fn for_the_author_of(self, name: &str) -> Self {
        Self { own_file: Some(name.to_owned()), ..self }
    }

    /// The text of the file itself.
    pub fn text(&self) -> &str {
        &self.files[0].text
    }

    /// Whether the file defines a `Program`, whose outcomes can be listed.
    pub fn has_program(&self) -> bool {
        let trees = Vec::from_iter(self.text().parse::<TokenStream>().unwrap_or_default());
        trees.windows(2).any(|pair| {
            matches!(pair, [TokenTree::Ident(a), TokenTree::Ident(b)] if a == "struct" && b == "Program")
        })
    }

    /// The name and text of the file, and of each one that it imports.
    pub fn files(&self) -> impl Iterator<Item = (&str, &str)> {
        self.files.iter().map(|file| (file.name.as_str(), file.text.as_str()))
    }

    /// A copy in which each file's text has gone through `edit`, which is given its index.
    pub fn edited(&self, mut edit: impl FnMut(usize, &str) -> String) -> Self {
        let mut copy = self.clone();
        for (index, file) in copy.files.iter_mut().enumerate() {
            file.text = edit(index, &file.text);
        }
        copy
    }

    /// A copy in which messages call the file `old` by the name `new`.
    pub fn renamed(mut self, old: &str, new: &str) -> Self {
        for file in self.files.iter_mut().filter(|file| file.name == old) {
            file.name = new.to_owned();
        }
        self
    }

    /// The error for code that cannot be modelled. The advice is a sentence without its full stop.
    pub(crate) fn refusal(&self, file: usize, line: usize, what: &str, advice: &str) -> Error {
        // Code that takes no step at all has no line to show but the one that makes it possible.
        let first_unsafe = || self.text().lines().position(|text| text.contains("unsafe {"));
        let line = if line == 0 { first_unsafe().map_or(1, |index| index + 1) } else { line };
        let text = self.files().nth(file).and_then(|file| file.1.lines().nth(line - 1));
        Error::new(format!(
            "{}: the checker cannot model {what}, so it gives no verdict. {advice}.\n\n  line {line}: {}",
            self.locate(file, line),
            text.unwrap_or_default().trim()
        ))
    }

    /// Such as `peterson.rs:12`.
    pub(crate) fn locate(&self, file: usize, line: usize) -> String {
        format!("{}:{line}", self.files.get(file).unwrap_or(&self.files[0]).name)
    }
}

/// Reads a text file of bounded size in any of the encodings that [`decode`] knows.
pub fn read_text(path: &Path) -> Result<String, Error> {
    let failed = |why: String| Error::new(format!("cannot read {}: {why}", path.display()));
    if !fs::metadata(path).map_err(|e| failed(e.to_string()))?.is_file() {
        return Err(failed("it is not a file".into()));
    }
    let mut bytes = Vec::new();
    fs::File::open(path)
        .and_then(|file| file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|e| failed(e.to_string()))?;
    decode(&bytes).map_err(failed)
}
