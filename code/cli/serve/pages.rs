//! The built book's files, and the news that they have been built again.

use std::convert::Infallible;
use std::path::PathBuf;
use std::time::SystemTime;

use axum::body::{Body, to_bytes};
use axum::extract::Request;
use axum::http::{Method, StatusCode, header};
use axum::response::sse::{Event, Sse};
use axum::response::{Html, IntoResponse, Response};
use tokio::sync::{RwLock, watch};
use tower_http::services::ServeDir;

use super::Shared;

pub struct Pages {
    folder: PathBuf,
    /// Tells one build from another.
    build: watch::Sender<u128>,
    /// Held for writing during a build.
    building: RwLock<()>,
}

fn now() -> u128 {
    SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_millis()
}

impl Pages {
    pub fn in_folder(folder: PathBuf) -> Self {
        Self { folder, build: watch::Sender::new(now()), building: RwLock::new(()) }
    }

    /// Has `build` write the pages again, and if it succeeds tells those that are open.
    pub fn replace(&self, build: impl FnOnce() -> anyhow::Result<()>) -> anyhow::Result<()> {
        let _building = self.building.blocking_write();
        build().map(|()| _ = self.build.send_replace(now()))
    }

    async fn read(&self, request: Request<()>) -> Response {
        match ServeDir::new(&self.folder).try_call(request).await {
            Ok(response) => response.map(Body::new),
            Err(_) => StatusCode::NOT_FOUND.into_response(),
        }
    }
}

pub async fn file(server: Shared, request: Request) -> Response {
    let pages = &server.pages;
    let (mut request, mut build) = (request.map(drop), *pages.build.borrow());
    // The times of files are in whole seconds, and two builds can come within one.
    *request.headers_mut() = header::HeaderMap::new();
    let mut response = pages.read(request.clone()).await;
    if response.status() == StatusCode::NOT_FOUND {
        // mdBook empties the folder before it fills it.
        let _built = pages.building.read().await;
        (response, build) = (pages.read(request.clone()).await, *pages.build.borrow());
    }
    let kind = response.headers().get(header::CONTENT_TYPE);
    let is_a_page = kind.is_some_and(|kind| kind.as_bytes().starts_with(b"text/html"));
    match response.status() {
        StatusCode::NOT_FOUND => {
            (StatusCode::NOT_FOUND, "The book has no such page.").into_response()
        }
        StatusCode::OK if is_a_page && request.method() == Method::GET => {
            let page = to_bytes(response.into_body(), usize::MAX).await.unwrap_or_default();
            let script =
                format!(r#"<script src="/served/page.js" data-build="{build}"></script></head>"#);
            Html(String::from_utf8_lossy(&page).replacen("</head>", &script, 1)).into_response()
        }
        _ => response,
    }
}

/// Every page is given this, whichever edition's theme it has.
pub async fn script() -> impl IntoResponse {
    ([(header::CONTENT_TYPE, "text/javascript")], include_str!("page.js"))
}

/// Sends the present build, and then each new one.
pub async fn builds(server: Shared) -> impl IntoResponse {
    let mut builds = server.pages.build.subscribe();
    builds.mark_changed();
    Sse::new(futures_util::stream::unfold(builds, async |mut builds| {
        builds.changed().await.ok()?;
        let event = Event::default().data(builds.borrow_and_update().to_string());
        Some((Ok::<_, Infallible>(event), builds))
    }))
}
