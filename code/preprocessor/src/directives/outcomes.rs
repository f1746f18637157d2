//! Tables of the ways in which a program can end.

use std::collections::BTreeSet;

use anyhow::{Context, Result, bail, ensure};
use mutex_book_checker::html::{MODELS, OutcomeBox, escape};
use mutex_book_checker::{Endings, OutcomeTable};

use super::edits::Edited;
use super::{file_name, lock_name};
use crate::arguments::Arguments;
use crate::editors::{self, Editor};
use crate::page::Writer;

fn matches(pattern: &str, outcome: &str) -> bool {
    let [wanted, found] = [pattern, outcome].map(|text| text.split([',', ';']).collect::<Vec<_>>());
    wanted.len() == found.len()
        && wanted.iter().zip(found).all(|(wanted, found)| *wanted == "*" || *wanted == found)
}

impl Writer<'_> {
    pub(super) fn outcomes(&mut self, arguments: &mut Arguments) -> Result<String> {
        let file = arguments.word("the file")?;
        let Edited { source, question, changes } = Edited::new(self.source(&file)?, arguments)?;
        let (threads, show) = (arguments.threads()?, arguments.value::<String>("show")?);
        let claims = arguments.pairs();
        let model_of = |key: &str| key.trim_start_matches("not_").to_owned();
        if let Some(claim) =
            claims.iter().find(|claim| MODELS.iter().all(|model| model.1 != model_of(&claim.0)))
        {
            bail!("`{}` is not one of sc, tso, rust, not_sc, not_tso and not_rust", claim.0);
        }
        ensure!(!claims.is_empty(), "claim at least one outcome");

        let claimed = |key: &str| claims.iter().any(|claim| model_of(&claim.0) == key);
        let models: Vec<_> = MODELS.into_iter().filter(|model| claimed(model.1)).collect();
        let task = OutcomeTable::new(threads, models.iter().map(|model| model.0));
        let columns: Vec<_> =
            models.into_iter().zip(self.book.checker.ask(&source, &task)?).collect();
        let mut absent = BTreeSet::new();
        for &((_, key, _), ref column) in &columns {
            let Endings { outcomes: found, unfinished, .. } = &column.endings;
            if let Some(why) = unfinished {
                bail!("the outcomes of {file} are not all known: {why}");
            }
            let all = || Vec::from_iter(found.keys().map(String::as_str)).join("  ");
            for (claim, pattern) in claims.iter().filter(|claim| model_of(&claim.0) == key) {
                let special = ["stuck", "panic"].contains(&pattern.as_str());
                // A misspelt outcome would never happen, and so pass for one that cannot.
                let shape = pattern
                    .split_inclusive([',', ';'])
                    .map(|part| format!("*{}", part.trim_start_matches(|c| !",;".contains(c))))
                    .collect::<String>();
                ensure!(
                    special || found.keys().any(|outcome| matches(&shape, outcome)),
                    "`{pattern}` has not the form of any outcome of {file}: {}",
                    all()
                );
                let happens = found.keys().any(|outcome| matches(pattern, outcome));
                ensure!(
                    happens == (claim == key),
                    "the chapter claims {claim}={pattern} for {file}, but the outcomes are: {}",
                    all()
                );
                absent.extend((!happens && !pattern.contains('*')).then(|| pattern.clone()));
            }
        }

        let outcomes = OutcomeBox {
            columns: columns.iter().map(|((.., heading), column)| (*heading, column)).collect(),
            file: file_name(&file),
            threads,
            lines: &self.survey.lines,
        };
        let mut body = outcomes.table(&absent);
        if let Some(pattern) = show {
            let found = outcomes.possible().into_iter().find(|found| matches(&pattern, found));
            let steps = found.and_then(|outcome| outcomes.steps_to(outcome, true));
            body += &steps.with_context(|| format!("no schedule ends as `{pattern}`"))?;
        }
        let subject = match &question {
            Some(question) => format!("{question} Every outcome"),
            None => format!("Every outcome of <code>{}</code>", escape(lock_name(&file))),
        };
        let plural = if threads == 1 { "" } else { "s" };
        let html = format!(
            "<div class=\"box\"><div class=\"heading\">{subject} with {threads} thread{plural}</div>{body}</div>\n"
        );
        Ok(match question {
            Some(_) => self.with_editor(Editor::of_change(&file, changes, threads), &html),
            None => editors::about(&file, &html),
        })
    }
}
