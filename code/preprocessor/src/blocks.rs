//! Code blocks. Every Rust block is a listing that the lock crate compiles, or an example to run.

use anyhow::{Context, Result, bail, ensure};
use mutex_book_checker::html::{escape, prose};
use serde::{Deserialize, Serialize};

use crate::arguments::Arguments;
use crate::editors::Editor;
use crate::includes::{self, Excerpt};
use crate::page::Writer;

/// A complete program in a chapter.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Example {
    /// The line on which its block opens.
    pub line: usize,
    /// With includes expanded and hidden lines restored.
    pub code: String,
}

/// A command that a page prints.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Command {
    /// The line on which it stands.
    pub line: usize,
    /// What follows the `$`.
    pub text: String,
    /// The lines under it.
    pub output: Vec<String>,
}

/// Languages that are plainly not Rust. Any other label could hide an untested listing.
const OTHER_LANGUAGES: [&str; 10] =
    ["c", "console", "text", "markdown", "html", "toml", "json", "sh", "asm", "diff"];

/// Where a Rust listing may come from: the lock crate, and the crate of the chapter on loom.
const COMPILED_FOLDERS: [&str; 2] = ["code/locks/src/", "code/loom-example/"];

fn fenced(language: &str, code: &str) -> String {
    format!("\n\n`````{language}\n{code}`````\n\n")
}

impl Writer<'_> {
    /// `line` is where the block opens. A fault in a later line moves it on.
    pub fn block(&mut self, info: &str, body: &str, line: &mut usize) -> Result<String> {
        let opening = *line;
        let mut arguments = Arguments::parse(info)?;
        let label = arguments.word("the code block's language")?;
        let title = arguments.value::<String>("title")?;
        let used_by = arguments.value::<String>("used_by")?;
        arguments.finish()?;
        let (language, wrong) = label
            .strip_suffix(",wrong")
            .map_or((label.as_str(), false), |language| (language, true));
        ensure!(
            language == "rust" || OTHER_LANGUAGES.contains(&language),
            "a block cannot be `{label}`: use rust, rust,wrong or one of {}",
            OTHER_LANGUAGES.join(", ")
        );

        let (mut code, mut excerpts) = (String::new(), Vec::new());
        for text in body.lines() {
            *line += 1;
            if let Some(target) = includes::target(text) {
                code +=
                    &excerpts.push_mut(Excerpt::read(&self.book.source_folder(), target)?).text();
            } else {
                ensure!(
                    !text.replace("\\{{#", "").contains("{{#"),
                    "in a code block, only `include` works, on a line of its own"
                );
                code += &(text.replace("\\{{#", "{{#") + "\n");
            }
        }
        *line = opening;

        if let ([excerpt], 1) = (&excerpts[..], body.lines().count()) {
            return self.listing(
                excerpt,
                language,
                &title.context("a listing needs a title=\"…\"")?,
                wrong,
                used_by,
            );
        }
        if language == "rust" {
            ensure!(
                code.contains("fn main("),
                "a Rust block must be one include from the lock crate, or an example with a `fn main`"
            );
            let restore = |line: &str| {
                line.trim_start()
                    .strip_prefix("# ")
                    .unwrap_or(if line.trim() == "#" { "" } else { line })
                    .to_owned()
                    + "\n"
            };
            let example = Example { line: opening, code: code.lines().map(restore).collect() };
            let example = self.rendered.examples.push_mut(example);
            let editor = Editor::of_example(title.as_deref().unwrap_or("example"), &example.code)?;
            let editor = self.editor_attribute(editor);
            let caption =
                self.caption("Example", title.as_deref().unwrap_or("A complete program"), "");
            return Ok(format!(
                "<figure class=\"example\"{editor}>{caption}{}</figure>\n",
                fenced(language, &code)
            ));
        }
        if language == "console" {
            for (line, text) in (opening + 1..).zip(code.lines()) {
                match (text.strip_prefix("$ "), self.rendered.commands.last_mut()) {
                    (Some(text), _) => self.rendered.commands.push(Command {
                        line,
                        text: text.to_owned(),
                        output: Vec::new(),
                    }),
                    (None, Some(command)) if command.line > opening => {
                        command.output.push(text.to_owned())
                    }
                    _ => bail!("a console block starts with a `$` command"),
                }
            }
        }
        Ok(fenced(language, &code))
    }

    pub fn listing(
        &mut self,
        excerpt: &Excerpt,
        language: &str,
        title: &str,
        wrong: bool,
        used_by: Option<String>,
    ) -> Result<String> {
        let root = self.book.root.canonicalize()?;
        let relative = excerpt
            .path
            .strip_prefix(&root)
            .context("a listing must be inside the project")?
            .to_string_lossy()
            .replace('\\', "/");
        let mut editor = String::new();
        if language == "rust" {
            ensure!(
                COMPILED_FOLDERS.iter().any(|folder| relative.starts_with(folder)),
                "{relative} is not part of the lock crate, so nothing compiles it"
            );
            self.rendered.listings.push(relative.clone());
            editor = self.editor_attribute(self.editor_of_listing(&relative, excerpt, used_by)?);
        }
        let path = escape(&relative);
        let source = match &self.book.source_url {
            Some(url) => {
                let url = escape(url.trim_end_matches('/'));
                format!("<a class=\"source\" href=\"{url}/{path}\">{path}</a>")
            }
            None => format!("<span class=\"source\">{path}</span>"),
        };
        let mark = if wrong { " <span class=\"mark\">wrong on purpose</span>" } else { "" };
        let caption = self.caption("Listing", title, &format!("{mark} {source}"));
        Ok(numbered(
            &caption,
            &format!("class=\"listing{}\"{editor}", if wrong { " wrong" } else { "" }),
            language,
            excerpt.lines.iter().map(|line| line.0),
            &excerpt.text(),
        ))
    }

    /// The next numbered caption of its kind. `more` is HTML.
    pub fn caption(&mut self, kind: &'static str, title: &str, more: &str) -> String {
        let count = self.captions.entry(kind).or_default();
        *count += 1;
        let number =
            self.page.number.map_or(count.to_string(), |chapter| format!("{chapter}.{count}"));
        let id = format!("{}-{}", kind.to_lowercase(), number.replace('.', "-"));
        format!(
            "<figcaption id=\"{id}\"><b>{kind} {number}</b> {}{more}</figcaption>",
            prose(title)
        )
    }
}

/// Code beside its line numbers, which schedules refer to.
pub fn numbered(
    caption: &str,
    attributes: &str,
    language: &str,
    numbers: impl Iterator<Item = usize>,
    code: &str,
) -> String {
    let numbers: Vec<_> = numbers.map(|number| number.to_string()).collect();
    format!(
        "<figure {attributes}>{caption}<div class=\"numbered\"><div class=\"gutter\" aria-hidden=\"true\" data-lines=\"{}\"></div>{}</div></figure>\n",
        numbers.join("&#10;"),
        fenced(language, code)
    )
}
