//! Finds what a file imports: the book's listings, and its neighbours if it stands alone.

use std::path::Path;

use proc_macro2::{TokenStream, TokenTree};

use super::{Home, LIBRARY_CRATE, Library, SourceFile, read_text, tokens};
use crate::Error;

/// Adds what `files` import. If they are a whole crate, only a path to the library leads out of it.
pub fn gather(
    files: &mut Vec<SourceFile>,
    is_whole: bool,
    folder: Option<&Path>,
    library: Library<'_>,
) -> Result<(), Error> {
    let folder = folder.filter(|_| !is_whole);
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

    let mut next = 0;
    while let Some(file) = files.get(next) {
        let (own, inward): (_, &[_]) = match &file.home {
            Home::Listing { folder, .. } => (folder.clone(), &[]),
            _ if is_whole => (home.to_owned(), &["super", "crate"]),
            Home::Declared { .. } => (home.to_owned(), &["super"]),
            Home::Root => (home.to_owned(), &[]),
        };
        let mut paths = Vec::new();
        collect_paths(file.text.parse().unwrap_or_default(), &mut paths);
        paths.retain(|path| !inward.contains(&&*path.0));
        for (root, words) in paths {
            let parents = if root == "super" { std::slice::from_ref(&own) } else { &words[..] };
            for (parent, stem) in parents.iter().flat_map(|p| words.iter().map(move |s| (p, s))) {
                let listing = Home::Listing { folder: parent.clone(), stem: stem.clone() };
                if files.iter().any(|file| file.home == listing) {
                    continue;
                }
                let Some(text) = lookup(parent, stem, root != LIBRARY_CRATE)? else { continue };
                files.push(SourceFile::new(format!("{stem}.rs"), listing, text)?);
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
    Ok(())
}

fn is_identifier(name: &str) -> bool {
    syn::parse_str::<syn::Ident>(name).is_ok() && name.trim() == name
}

/// Finds each path that leaves the file, as its first word and all the words after that.
fn collect_paths(stream: TokenStream, out: &mut Vec<(String, Vec<String>)>) {
    let trees = Vec::from_iter(stream);
    for tree in &trees {
        if let TokenTree::Group(group) = tree {
            collect_paths(group.stream(), out);
        }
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
}
