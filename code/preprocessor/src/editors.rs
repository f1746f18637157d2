//! What `book/theme/code/` needs to know of each piece of code that the reader can edit.

use anyhow::{Context, Result};
use mutex_book_checker::Source;
use mutex_book_checker::html::escape;
use serde::Serialize;

use crate::includes::Excerpt;
use crate::listings::LOCKS;
use crate::page::Writer;

/// One line of a file, after an edit. It may be the line after the last.
#[derive(Serialize)]
pub struct LineChange {
    /// The file's name, without its folder.
    name: String,
    line: usize,
    text: String,
}

impl LineChange {
    /// The lines that differ. The book's edits remove none.
    pub fn all(name: &str, old: &str, new: &str) -> Vec<Self> {
        let mut old = old.lines();
        let changed = (1..).zip(new.lines()).filter(|(_, text)| old.next() != Some(text));
        changed.map(|(line, text)| Self { name: name.into(), line, text: text.into() }).collect()
    }
}

/// `Spec` in `book/theme/code/bench.js` describes the fields.
#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Editor {
    pub key: String,
    pub path: String,
    pub text: Option<String>,
    pub excerpt: Option<[usize; 2]>,
    pub used_by: Option<String>,
    pub changes: Vec<LineChange>,
    pub threads: usize,
    pub max_threads: Option<usize>,
    pub head_start: Option<usize>,
    pub can_check: bool,
    pub takes_threads: bool,
}

impl Editor {
    pub fn of_example(title: &str, code: &str) -> Result<Self> {
        let words =
            title.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
        let path = Vec::from_iter(words).join("_").to_lowercase() + ".rs";
        let can_check = Source::from_text(&path, code, &[])?.has_something_to_check();
        Ok(Self { path, text: Some(code.to_owned()), threads: 2, can_check, ..Self::default() })
    }

    /// `file` is relative to the lock crate's `src` folder.
    pub fn of_change(file: &str, changes: Vec<LineChange>, threads: usize) -> Self {
        Self {
            path: format!("{LOCKS}{file}"),
            changes,
            threads,
            can_check: true,
            ..Self::default()
        }
    }
}

/// Says which listing an element is about, so that it can be marked when the reader edits that.
pub fn about_attribute(file: &str) -> String {
    format!(" data-about=\"{LOCKS}{}\"", escape(file))
}

/// The same for a box of HTML.
pub fn about(file: &str, html: &str) -> String {
    html.replacen('>', &(about_attribute(file) + ">"), 1)
}

impl Writer<'_> {
    pub fn editor_of_listing(
        &self,
        path: &str,
        excerpt: &Excerpt,
        used_by: Option<String>,
    ) -> Result<Editor> {
        let used_by = used_by.map(|file| format!("{LOCKS}{file}"));
        let subject = used_by.as_deref().unwrap_or(path);
        let listing = self.site.listings()?.get(subject);
        let listing = listing.with_context(|| format!("{subject} is not a module of its crate"))?;
        let ends = [excerpt.lines.first(), excerpt.lines.last()];
        Ok(Editor {
            path: path.to_owned(),
            excerpt: Some(ends.map(|line| line.map_or(1, |line| line.0))),
            threads: self.survey.threads_for(subject.trim_start_matches(LOCKS)),
            can_check: listing.can_check(),
            used_by,
            ..Editor::default()
        })
    }

    /// The attribute that gives an element an editor.
    pub fn editor_attribute(&mut self, mut editor: Editor) -> String {
        let listings = editor.text.is_none().then(|| self.site.listings().ok()).flatten();
        let subject =
            listings.and_then(|all| all.get(editor.used_by.as_ref().unwrap_or(&editor.path)));
        editor.max_threads = subject.and_then(|listing| listing.max_threads());
        editor.takes_threads |= subject.is_some_and(|listing| listing.takes_threads());
        // An edit is kept under this key, which a change elsewhere on the page leaves alone.
        let kind = if editor.changes.is_empty() { "code" } else { "change" };
        let key = format!("{} {kind} {}", self.page.path, editor.path);
        let nth = self.editors.entry(key.clone()).or_default();
        *nth += 1;
        editor.key = format!("{key} {nth}");
        format!(" data-code=\"{}\"", escape(&serde_json::json!(editor).to_string()))
    }

    /// Gives an editor to a box of HTML.
    pub fn with_editor(&mut self, editor: Editor, html: &str) -> String {
        html.replacen('>', &(self.editor_attribute(editor) + ">"), 1)
    }

    pub fn empty_editor(&mut self) -> String {
        let editor = Editor {
            path: "my_code.rs".to_owned(),
            text: Some(String::new()),
            threads: 2,
            can_check: true,
            takes_threads: true,
            ..Editor::default()
        };
        self.with_editor(editor, "<div><noscript>The editor needs scripts.</noscript></div>\n")
    }
}
