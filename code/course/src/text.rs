//! Text that is not code: assignments, rosters and the sites' own notes. It may be of any length,
//! and its letters matter, since people's names are in it.

use anyhow::{Error, Result};

/// Whether [`decode`] has to guess at a code page.
pub fn is_legacy(bytes: &[u8]) -> bool {
    !bytes.contains(&0) && str::from_utf8(bytes).is_err()
}

/// Reads UTF-8, UTF-16 or Windows-1252, and ends each line with `\n`.
pub fn decode(bytes: &[u8]) -> Result<String> {
    mutex_book_checker::decode_any(bytes).map_err(Error::msg)
}

/// Whether there is at least one character, and all are digits.
pub fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The runs of letters and digits, in lower case.
pub fn words(text: &str) -> Vec<String> {
    let runs = text.split(|c: char| !c.is_alphanumeric());
    runs.filter(|run| !run.is_empty()).map(str::to_lowercase).collect()
}

/// The first few items, and how many more there are.
pub fn some_of(items: &[impl AsRef<str>]) -> String {
    const SHOWN: usize = 12;
    let shown = Vec::from_iter(items.iter().take(SHOWN).map(AsRef::as_ref)).join(", ");
    match items.len().saturating_sub(SHOWN) {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}
