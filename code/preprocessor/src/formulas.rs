//! Formulas, through mdbook-katex. They become MathML, which needs no stylesheet or font.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Mutex;

use anyhow::{Result, ensure};
use mdbook_katex::cfg::KatexConfig;
use mutex_book_checker::scratch::write_whole;

const FILE: &str = "formulas-1.json";

/// Remembers what it has rendered, since starting KaTeX takes longer than the rest of a rebuild.
pub struct Formulas(Mutex<BTreeMap<String, String>>);

impl Formulas {
    pub fn load(cache: &Path) -> Self {
        let known = std::fs::read(cache.join(FILE))
            .ok()
            .and_then(|bytes| serde_json::from_slice(&bytes).ok());
        Self(Mutex::new(known.unwrap_or_default()))
    }

    /// The file is replaced whole, since the tests and a server may both be at it.
    pub fn save(&self, cache: &Path) -> Result<()> {
        std::fs::create_dir_all(cache)?;
        Ok(write_whole(&cache.join(FILE), &serde_json::to_vec(&self.0)?)?)
    }

    pub fn render(&self, tex: &str, display: bool) -> Result<String> {
        let known = || self.0.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        let key = format!("{display} {tex}");
        if let Some(html) = known().get(&key) {
            return Ok(html.clone());
        }
        let config = KatexConfig {
            output: "mathml".into(),
            no_css: true,
            throw_on_error: true,
            ..KatexConfig::default()
        };
        let (inline, block) = config.build_opts_from_macros(Default::default());
        let html = mdbook_katex::render(
            &matrices_as_arrays(tex),
            if display { block } else { inline },
            config.build_extra_opts(),
            display,
        );
        // On an error it hands the formula back.
        ensure!(html.starts_with('<'), "KaTeX cannot read the formula `{}`", tex.trim());
        let html = match (html.find("<annotation"), html.rfind("</annotation>")) {
            (Some(start), Some(end)) => {
                html[..start].to_owned() + &html[end + "</annotation>".len()..]
            }
            _ => html,
        };
        // The result goes back into Markdown.
        let inert = |c: char| {
            if "*_[]|\\`~".contains(c) { format!("&#{};", u32::from(c)) } else { c.to_string() }
        };
        let html: String = html.chars().map(inert).collect();
        known().insert(key, html.clone());
        Ok(html)
    }
}

/// KaTeX's matrices need more JavaScript than Duktape has. Its arrays do not.
fn matrices_as_arrays(tex: &str) -> String {
    const BRACKETS: [(&str, &str, &str); 6] = [
        ("matrix", ".", "."),
        ("pmatrix", "(", ")"),
        ("bmatrix", "[", "]"),
        ("Bmatrix", r"\{", r"\}"),
        ("vmatrix", "|", "|"),
        ("Vmatrix", r"\|", r"\|"),
    ];
    let columns = "c".repeat(tex.matches('&').count() + 1);
    BRACKETS.iter().fold(tex.to_owned(), |tex, (name, left, right)| {
        tex.replace(
            &format!(r"\begin{{{name}}}"),
            &format!(r"\left{left}\begin{{array}}{{{columns}}}"),
        )
        .replace(&format!(r"\end{{{name}}}"), &format!(r"\end{{array}}\right{right}"))
    })
}
