//! Finds what a file that stands alone imports: its neighbours, and the book's listings.

use std::path::Path;

use proc_macro2::{TokenStream, TokenTree};

use super::{Home, LIBRARY_CRATE, Library, SourceFile, inlined, modules, read_text, tokens};
use crate::Error;

/// Deeper brackets than this would overflow the stack of a parser.
const MAX_NESTING: usize = 100;

/// A file that stands alone has its modules beside it, as a file of this name would.
const ROOT: &str = "main.rs";

/// A file that does not even split into tokens is left for rustc to explain.
pub fn check_nesting(name: &str, text: &str) -> Result<(), Error> {
    match collect_paths(text.parse().unwrap_or_default(), 0, &mut Vec::new()) {
        true => Ok(()),
        false => Err(Error::new(format!("{name} nests brackets over {MAX_NESTING} deep"))),
    }
}

pub fn gather(
    name: String,
    text: String,
    folder: Option<&Path>,
    library: Library<'_>,
) -> Result<Vec<SourceFile>, Error> {
    let home = folder.and_then(Path::file_name).and_then(|name| name.to_str());
    let home = home.filter(|name| is_identifier(name)).unwrap_or("here");
    let lookup = |parent: &str, stem: &str, on_disk: bool| {
        let relative = format!("{parent}/{stem}.rs");
        let beside = |folder: &Path| match parent == home {
            true => folder.join(format!("{stem}.rs")),
            false => folder.join("..").join(&relative),
        };
        match folder.map(beside).filter(|path| on_disk && path.is_file()) {
            Some(path) => read_text(&path).map(Some),
            None => Ok(library.iter().find(|f| f.0 == relative).map(|f| f.1.to_owned())),
        }
    };

    let mut files = vec![SourceFile { name, home: Home::Root, text }];
    check_nesting(&files[0].name, &files[0].text)?;
    modules::follow(&mut files, &mut vec![folder.map(|folder| folder.join(ROOT))], library)?;
    if inlined::separate(&mut files) {
        return Ok(files);
    }
    let mut next = 0;
    while let Some(file) = files.get(next) {
        let own = match &file.home {
            Home::Listing { folder, .. } => folder.clone(),
            Home::Root | Home::Declared { .. } => home.to_owned(),
        };
        let is_declared = matches!(file.home, Home::Declared { .. });
        check_nesting(&file.name, &file.text)?;
        let mut paths = Vec::new();
        collect_paths(file.text.parse().unwrap_or_default(), 0, &mut paths);
        paths.retain(|path| path.0 != "super" || !is_declared);
        for (root, words) in paths {
            let parents = if root == "super" { std::slice::from_ref(&own) } else { &words[..] };
            for (parent, stem) in parents.iter().flat_map(|p| words.iter().map(move |s| (p, s))) {
                let listing = Home::Listing { folder: parent.clone(), stem: stem.clone() };
                if files.iter().any(|file| file.home == listing) {
                    continue;
                }
                let Some(text) = lookup(parent, stem, root != LIBRARY_CRATE)? else { continue };
                files.push(SourceFile { name: format!("{stem}.rs"), home: listing, text });
                if next == 0 && root == "super" {
                    // What it imports may import it in turn.
                    let own = files[0].name.strip_suffix(".rs").filter(|own| is_identifier(own));
                    let stem = own.filter(|own| own != stem).unwrap_or("checked_file").to_owned();
                    files[0].home = Home::Listing { folder: home.to_owned(), stem };
                }
            }
        }
        next += 1;
    }
    Ok(files)
}

fn is_identifier(name: &str) -> bool {
    syn::parse_str::<syn::Ident>(name).is_ok() && name.trim() == name
}

/// Finds each path that leaves the file, as its first word and all the words after that.
/// Returns false if brackets nest too deeply.
fn collect_paths(stream: TokenStream, depth: usize, out: &mut Vec<(String, Vec<String>)>) -> bool {
    if depth > MAX_NESTING {
        return false;
    }
    let trees: Vec<_> = stream.into_iter().collect();
    let inner = |tree: &TokenTree| match tree {
        TokenTree::Group(group) => collect_paths(group.stream(), depth + 1, out),
        _ => true,
    };
    if !trees.iter().all(inner) {
        return false;
    }
    for (index, tree) in trees.iter().enumerate() {
        let TokenTree::Ident(root) = tree else { continue };
        if ["super", "crate", LIBRARY_CRATE].iter().any(|name| root == name) {
            let rest = trees[index + 1..].iter().take_while(|tree| match tree {
                TokenTree::Punct(punct) => punct.as_char() == ':',
                TokenTree::Group(group) => group.delimiter() == proc_macro2::Delimiter::Brace,
                _ => true,
            });
            let words = tokens::identifiers(rest.cloned().collect());
            out.push((root.to_string(), words.iter().take(32).map(ToString::to_string).collect()));
        }
    }
    true
}
