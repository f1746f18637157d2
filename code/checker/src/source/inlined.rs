//! A file that is copied from the book has the listings that it imports below it, in a module
//! `mutex_locks`. Each becomes a file again, so that its steps have the lines that the book prints.

use std::ops::Range;

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};

use super::{Home, LIBRARY_CRATE, SourceFile};

/// Each `mod name { … }` at the top of `stream`.
fn modules(stream: TokenStream) -> Vec<(String, Group)> {
    let module = |trees: &[TokenTree]| match trees {
        [TokenTree::Ident(word), TokenTree::Ident(name), TokenTree::Group(body)]
            if word == "mod" && body.delimiter() == Delimiter::Brace =>
        {
            Some((name.to_string(), body.clone()))
        }
        _ => None,
    };
    Vec::from_iter(stream).windows(3).filter_map(module).collect()
}

/// The modules that have no others in them, with the places of their braces.
fn leaves(path: Vec<String>, body: &Group, out: &mut Vec<(Vec<String>, Range<usize>)>) {
    let inner = modules(body.stream());
    if inner.is_empty() {
        out.push((path.clone(), body.span().byte_range()));
    }
    for (name, body) in inner {
        leaves([&path[..], &[name]].concat(), &body, out);
    }
}

/// Moves the listings that the first file has inlined to files of their own. Says if it has any.
pub fn separate(files: &mut Vec<SourceFile>) -> bool {
    let mut found = Vec::new();
    for (name, body) in modules(files[0].text.parse().unwrap_or_default()) {
        if name == LIBRARY_CRATE {
            leaves(vec![name], &body, &mut found);
        }
    }
    let (own, has_any) = (files[0].text.clone(), !found.is_empty());
    for (_, braces) in found.iter().rev() {
        let gap = "\n".repeat(own[braces.clone()].matches('\n').count());
        files[0].text.replace_range(braces.clone(), &format!(";{gap}"));
    }
    for (path, braces) in found {
        let body = &own[braces.start + 1..braces.end - 1];
        files.push(SourceFile {
            name: format!("{}.rs", path[path.len() - 1]),
            text: body.strip_prefix('\n').unwrap_or(body).to_owned(),
            home: Home::Declared { parent: 0, path },
        });
    }
    has_any
}
