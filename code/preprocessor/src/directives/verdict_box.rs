//! What a box of verdicts keeps in view. What the reader has not been taught is folded away.

use anyhow::Result;
use mutex_book_checker::findings::{Property, Report};
use mutex_book_checker::html::VerdictBox;

use super::claims::Claims;
use crate::page::Writer;

/// The chapter that names the ways in which progress fails.
const FAILURES_CHAPTER: u32 = 3;

/// The chapter that teaches memory models, and the properties that depend on one.
const MEMORY_CHAPTER: u32 = 5;

const MEMORY_PROPERTIES: [Property; 3] =
    [Property::ExclusionTso, Property::RaceFreedom, Property::ProgressWeak];

impl Writer<'_> {
    /// Checks the claims, and lays the box out. `heading` is HTML.
    pub(super) fn verdict_box(
        &self,
        report: &Report,
        claims: &Claims,
        heading: &str,
    ) -> Result<String> {
        claims.check(report)?;
        // The reader of an appendix is taken to know the whole book.
        let has_read = |chapter| self.page.number.is_none_or(|this| this >= chapter);
        let mut shown = VerdictBox::new(report, &self.survey.lines);
        shown.discussed = claims.properties()?;
        shown.names_stalls = has_read(FAILURES_CHAPTER);
        shown.counts_from_start = claims.0.iter().any(|claim| claim.0 == "bypass_from_start");
        shown.counts_from = claims.lines(report)?;
        let is_untaught = |property: &&Property| {
            MEMORY_PROPERTIES.contains(property)
                && !has_read(MEMORY_CHAPTER)
                && !shown.discussed.contains(property)
        };
        shown.folded = report.properties.keys().filter(is_untaught).copied().collect();
        if !shown.folded.is_empty() {
            shown.fold_label =
                format!("Assumptions, bounds, and verdicts for chapter {MEMORY_CHAPTER}");
        }
        Ok(shown.html(heading))
    }
}
