//! `mutex-book outcomes`.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context, Result};
use mutex_book_checker::html::MODELS;
use mutex_book_checker::{Checker, OutcomeColumn, OutcomeTable, Source, TIME_LIMIT, printable};
use serde_json::{Map, json};

use crate::{bundle, terminal};

/// The exit status when a list may lack something.
const UNFINISHED: u8 = 3;

#[derive(clap::Args)]
pub struct Arguments {
    /// A Rust file with `pub struct Program`, `new`, `run` and perhaps `finally`
    file: PathBuf,
    /// How many threads call `run`, from 1 to 4
    #[arg(long, default_value_t = 2)]
    threads: usize,
    /// Also show how this outcome comes about, under the first model that allows it
    #[arg(long, value_name = "OUTCOME", conflicts_with = "json", allow_hyphen_values = true)]
    show: Option<String>,
    /// Give up after this many seconds
    #[arg(long, value_name = "SECONDS", default_value_t = TIME_LIMIT.as_secs(), value_parser = clap::value_parser!(u64).range(1..=86_400))]
    time_limit: u64,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

impl Arguments {
    pub fn run(self) -> Result<ExitCode> {
        let result = self.list();
        if let (Err(error), true) = (&result, self.json) {
            terminal::say(json!({ "error": format!("{error:#}") }));
        }
        result
    }

    fn list(&self) -> Result<ExitCode> {
        let source = Source::read(&self.file, &bundle::library())?;
        let checker = Checker::in_this_program()?.time_limit(Duration::from_secs(self.time_limit));
        let task = OutcomeTable::new(self.threads, MODELS.map(|model| model.0));
        let columns = checker.ask_with_progress(&source, &task, &mut terminal::status_line())?;
        terminal::say(if self.json { as_json(&columns).to_string() } else { as_table(&columns) });
        if let Some(wanted) = &self.show {
            let mut schedules = MODELS.iter().zip(&columns).filter_map(|(model, column)| {
                Some((model.2, column.endings.outcomes.get(wanted)?))
            });
            let (heading, schedule) = schedules
                .next()
                .with_context(|| format!("`{}` is not among the outcomes", printable(wanted)))?;
            let file = source.files().next().map_or("", |file| file.0);
            terminal::say(format!(
                "\nHow it ends as {wanted} ({heading}):\n\n{}",
                schedule.table(self.threads, file)
            ));
        }
        let finished = columns.iter().all(|column| column.endings.unfinished.is_none());
        Ok(ExitCode::from(if finished { 0 } else { UNFINISHED }))
    }
}

pub fn as_json(columns: &[OutcomeColumn]) -> serde_json::Value {
    let (mut lists, mut unfinished) = (Map::new(), Map::new());
    for ((_, key, _), column) in MODELS.into_iter().zip(columns) {
        lists.insert(key.into(), column.endings.outcomes.keys().map(String::as_str).collect());
        unfinished.extend(column.endings.unfinished.as_ref().map(|why| (key.into(), json!(why))));
    }
    if !unfinished.is_empty() {
        lists.insert("unfinished".into(), unfinished.into());
    }
    json!(lists)
}

fn as_table(columns: &[OutcomeColumn]) -> String {
    let outcomes: BTreeSet<_> =
        columns.iter().flat_map(|column| column.endings.outcomes.keys()).collect();
    let width = outcomes.iter().map(|outcome| outcome.len()).fold("outcome".len(), usize::max);
    let row = |first: &str, cell: &dyn Fn(usize) -> &'static str| {
        let cells = MODELS
            .iter()
            .enumerate()
            .map(|(index, model)| format!("  {:1$}", cell(index), model.2.len().max(8)));
        format!("{first:width$}{}", cells.collect::<String>()).trim_end().to_owned() + "\n"
    };
    let mut text = row("outcome", &|index| MODELS[index].2);
    for outcome in outcomes {
        text += &row(outcome, &|index| match &columns[index].endings {
            endings if endings.outcomes.contains_key(outcome) => "possible",
            endings if endings.unfinished.is_some() => "unknown",
            _ => "never",
        });
    }
    for ((_, _, heading), column) in MODELS.into_iter().zip(columns) {
        if let Some(why) = &column.endings.unfinished {
            _ = write!(text, "\n{heading}: there may be more, since {why}.");
        } else if let Some(bound) = &column.bound {
            _ = write!(text, "\n{heading}: given {bound}.");
        }
    }
    printable(text.trim_end())
}
