//! What rustc says, as `--error-format=json` gives it.

use serde::Deserialize;

#[derive(Deserialize)]
pub struct Diagnostic {
    level: String,
    pub message: String,
    code: Option<ErrorCode>,
    pub spans: Vec<Span>,
    /// The whole of it, as rustc would print it.
    pub rendered: Option<String>,
}

#[derive(Deserialize)]
struct ErrorCode {
    code: String,
}

#[derive(Deserialize)]
pub struct Span {
    pub file_name: String,
    pub byte_start: usize,
    pub byte_end: usize,
    pub line_start: usize,
    pub is_primary: bool,
}

impl Diagnostic {
    /// The errors in what rustc printed.
    pub(super) fn errors(printed: &str) -> Vec<Self> {
        let all = printed.lines().filter_map(|line| serde_json::from_str::<Self>(line).ok());
        all.filter(|found| found.level == "error" && !found.message.starts_with("aborting due to"))
            .collect()
    }

    /// Whether its code, such as `E0425`, is one of these.
    pub fn is(&self, codes: &[&str]) -> bool {
        self.code.as_ref().is_some_and(|code| codes.contains(&code.code.as_str()))
    }

    /// Whether it says that there is no crate of this name.
    pub fn misses(&self, name: &str) -> bool {
        self.is(&["E0432", "E0433", "E0463"])
            && [format!("`{name}`"), format!("`{name}::")].iter().any(|it| self.text().contains(it))
    }

    /// The crate that it misses, unless rustc has an import or a like name to suggest.
    pub fn missing_crate(&self) -> Option<&str> {
        let is_a_slip = ["consider importing", "similar name", "similar path"]
            .iter()
            .any(|hint| self.text().contains(hint));
        let name = ["unlinked crate `", "find crate for `"]
            .iter()
            .find_map(|sign| self.text().split_once(sign))?;
        Some(name.1.split_once('`')?.0).filter(|_| !is_a_slip)
    }

    /// A library is missing, damaged, or made by another compiler or for another system.
    pub(super) fn is_about_loading_a_crate(&self) -> bool {
        self.is(&["E0460", "E0461", "E0462", "E0463", "E0464", "E0514", "E0786"])
    }

    pub(super) fn text(&self) -> &str {
        self.rendered.as_deref().unwrap_or(&self.message).trim_end()
    }
}
