//! Runs the slow part of a request: a few at a time, and only while the page is waiting for it.

use std::sync::Arc;

use axum::Json;
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use mutex_book_checker::{Checker, Stop};
use serde_json::{Value, json};
use tokio::sync::Semaphore;

/// How many jobs run at once, and how many more may wait.
const RUNNING: usize = 2;
const WAITING: usize = 8;

/// The parser recurses once for each level of an expression.
const STACK_BYTES: usize = 64 << 20;

/// A request that is not carried out, and why.
pub struct Refusal(pub StatusCode, pub String);

pub type Reply = Result<Json<Value>, Refusal>;

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        (self.0, Json(json!({ "error": self.1 }))).into_response()
    }
}

pub struct Jobs {
    checker: Checker,
    admitted: Arc<Semaphore>,
    running: Arc<Semaphore>,
}

/// A request is dropped when its page closes the connection, as the Stop button does.
struct StopOnDrop(Stop);

impl Drop for StopOnDrop {
    fn drop(&mut self) {
        self.0.now();
    }
}

impl Jobs {
    pub fn new() -> anyhow::Result<Self> {
        let [admitted, running] = [RUNNING + WAITING, RUNNING].map(Semaphore::new).map(Arc::new);
        Ok(Self { checker: Checker::in_this_program()?, admitted, running })
    }

    /// An error of `work` is an answer like any other, such as that the code does not compile.
    pub async fn run(
        &self,
        work: impl FnOnce(Checker) -> anyhow::Result<Value> + Send + 'static,
    ) -> Reply {
        let busy = || {
            let why = "Too many runs and checks are under way. Stop one, or wait for it.";
            Refusal(StatusCode::TOO_MANY_REQUESTS, why.to_owned())
        };
        let admitted = self.admitted.clone().try_acquire_owned().map_err(|_| busy())?;
        let running = self.running.clone().acquire_owned().await.map_err(|_| busy())?;
        let stop = StopOnDrop(Stop::default());
        let checker = self.checker.clone().stopped_by(stop.0.clone());
        let (sender, receiver) = tokio::sync::oneshot::channel();
        let started = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
            let answer = work(checker);
            drop((admitted, running));
            _ = sender.send(answer);
        });
        match (started, receiver.await) {
            (Ok(_), Ok(answer)) => Ok(reply(answer)),
            _ => Err(Refusal(StatusCode::INTERNAL_SERVER_ERROR, "The server has a fault.".into())),
        }
    }
}

pub fn reply(answer: anyhow::Result<Value>) -> Json<Value> {
    Json(answer.unwrap_or_else(|error| json!({ "error": format!("{error:#}") })))
}
