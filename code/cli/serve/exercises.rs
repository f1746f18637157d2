//! Exercises on the page. They use the same `answers/` and progress as `mutex-book exercise`.

use std::path::Path;
use std::sync::{Mutex, OnceLock, PoisonError};

use anyhow::{Context, Result, anyhow, bail};
use axum::Json;
use mutex_book_checker::html::{Lines, prose};
use mutex_book_checker::{Checker, decode};
use mutex_book_course::{Answer, Answers, Exercise, Judge, Rejection, Saved};
use serde::Deserialize;
use serde_json::{Value, json};

use super::jobs::{Reply, reply};
use super::{Server, Shared};

#[derive(Default)]
pub struct Workspace {
    /// Held while `answers/` is read or changed.
    turn: Mutex<()>,
    /// Set once the checker has judged known locks rightly.
    proven: OnceLock<()>,
}

#[derive(Deserialize)]
pub struct Request {
    name: String,
    /// The page's version of the answer.
    #[serde(default)]
    text: String,
    /// The version that the page last had from the disk, or wrote to it.
    #[serde(default)]
    base: String,
}

impl Request {
    /// What could not be read back is not written.
    fn text(&self) -> Result<String> {
        decode(self.text.as_bytes()).map_err(|why| anyhow!("the answer cannot be saved: {why}"))
    }
}

impl Server {
    fn with_answers<T>(&self, work: impl FnOnce(&Answers) -> Result<T>) -> Result<T> {
        let _turn = self.workspace.turn.lock().unwrap_or_else(PoisonError::into_inner);
        work(&self.project.answers())
    }

    fn about(
        &self,
        request: &Request,
        work: impl FnOnce(&Answers, &Exercise) -> Result<Value>,
    ) -> Json<Value> {
        reply(self.project.course().and_then(|course| {
            self.with_answers(|answers| work(answers, course.find(&request.name)?))
        }))
    }

    fn shown(&self, path: &Path) -> String {
        path.strip_prefix(&self.project.root).unwrap_or(path).to_string_lossy().replace('\\', "/")
    }
}

pub async fn list(server: Shared) -> Json<Value> {
    reply(server.with_answers(|answers| {
        let entry = |exercise: &Exercise| {
            let Exercise { name, chapter, .. } = exercise;
            Ok(json!({
                "name": name, "chapter": chapter, "status": answers.status(exercise)?,
                "text": answers.text(exercise).ok().flatten(), "hints": answers.hints_shown(exercise)?.len(),
            }))
        };
        let all = server.project.course()?.exercises.iter().map(entry).collect::<Result<Value>>()?;
        Ok(json!({ "exercises": all }))
    }))
}

pub async fn open(server: Shared, Json(request): Json<Request>) -> Json<Value> {
    server.about(&request, |answers, exercise| Ok(json!({ "text": answers.text(exercise)? })))
}

pub async fn save(server: Shared, Json(request): Json<Request>) -> Json<Value> {
    server.about(&request, |answers, exercise| {
        Ok(match answers.save(exercise, &request.text()?, &request.base)? {
            Saved::Written => json!({}),
            Saved::Conflict { on_disk, backup } => {
                json!({ "conflict": { "onDisk": on_disk, "backup": server.shown(&backup) } })
            }
        })
    })
}

pub async fn back_up(server: Shared, Json(request): Json<Request>) -> Json<Value> {
    server.about(&request, |answers, exercise| {
        Ok(json!({ "backup": server.shown(&answers.back_up(exercise, &request.text()?)?) }))
    })
}

pub async fn hint(server: Shared, Json(request): Json<Request>) -> Json<Value> {
    server.about(&request, |answers, exercise| {
        Ok(json!({ "hints": answers.next_hint(exercise)?.len() }))
    })
}

/// Judges the answer that is on disk, and records the result.
pub async fn check(server: Shared, Json(request): Json<Request>) -> Reply {
    let shared = server.0.clone();
    server.jobs.run(move |checker| judge(&shared, &request.name, checker)).await
}

fn judge(server: &Server, name: &str, checker: Checker) -> Result<Value> {
    const UNJUDGED: &str = "The answer was not judged, and your progress is as it was";
    let course = server.project.course()?;
    let exercise = course.find(name)?;
    let answer = server.with_answers(|answers| Answer::read(&answers.path(exercise)))?;
    let judge = Judge { course: &course, checker: &checker.sealed().retrying() };
    if server.workspace.proven.get().is_none() {
        judge.ready().context(UNJUDGED)?;
        server.workspace.proven.get_or_init(|| ());
    }
    let judgement = judge.examine(exercise, &answer);
    if let Some(fault) = judgement.as_ref().err().filter(|why| why.is_ungraded()) {
        bail!("{UNJUDGED}: {fault}");
    }
    server
        .with_answers(|answers| answers.record(exercise, &answer.all_text(), judgement.is_ok()))?;
    Ok(match judgement {
        Ok(covered) => {
            let items: String =
                covered.iter().map(|line| format!("<li>{}</li>", prose(line))).collect();
            json!({ "passed": true, "html": format!("<ul>{items}</ul>") })
        }
        Err(why) => json!({ "passed": false, "message": why.message, "html": schedule(&why) }),
    })
}

fn schedule(why: &Rejection) -> Option<String> {
    let steps = why.schedule.as_ref()?;
    Some(steps.html(why.threads, &why.file) + &Lines::default().quote_others(steps, &why.file))
}
