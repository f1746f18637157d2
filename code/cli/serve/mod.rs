//! `mutex-book serve`: the book's pages, and the compiler and checker behind their buttons.

mod access;
mod code;
mod exercises;
mod jobs;
mod pages;
mod rebuild;

use std::io::Write;
use std::net::{Ipv4Addr, TcpListener};
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result};
use axum::Router;
use axum::extract::DefaultBodyLimit;
use axum::middleware::from_fn_with_state;
use axum::routing::{get, post};
use mutex_book_checker::MAX_FILE_BYTES;

use crate::project::Project;
use crate::terminal;
use access::Token;
use pages::Pages;

/// A request may hold two versions of a file, and JSON makes some characters longer.
const MAX_REQUEST_BYTES: usize = 4 * MAX_FILE_BYTES as usize;

#[derive(clap::Args)]
pub struct Arguments {
    /// The port to listen on
    #[arg(long, short, default_value_t = 3000)]
    port: u16,
    /// Open the book in a browser
    #[arg(long)]
    open: bool,
}

/// What the handlers of requests share.
struct Server {
    project: Project,
    token: Token,
    pages: Pages,
    jobs: jobs::Jobs,
    reports: code::Reports,
    workspace: exercises::Workspace,
}

type Shared = axum::extract::State<Arc<Server>>;

impl Arguments {
    pub fn run(self) -> Result<()> {
        let project = Project::find()?;
        let book = rebuild::Book::find(&project)?;
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, self.port)).with_context(|| {
            format!(
                "cannot listen on port {}. Stop whatever is using it, or pick another with --port",
                self.port
            )
        })?;
        crate::relink::allow();
        let server = Arc::new(Server {
            token: Token::random()?,
            pages: Pages::in_folder(book.output.clone()),
            jobs: jobs::Jobs::new()?,
            reports: code::Reports::default(),
            workspace: exercises::Workspace::default(),
            project,
        });
        book.build_and_watch(&server)?;

        let address = format!("http://{}/?token={}", listener.local_addr()?, server.token.secret());
        terminal::say(format!(
            "Open this address to read the book and run its code. Keep it to yourself: whoever has it \
             can run programs as you.\nStop the server with Ctrl-C.\n\n  {address}"
        ));
        if self.open
            && let Err(error) = open_privately(&address, &server.project.root)
        {
            eprintln!("cannot open a browser: {error}");
        }
        listener.set_nonblocking(true)?;
        tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(async {
            Ok(axum::serve(tokio::net::TcpListener::from_std(listener)?, routes(server)).await?)
        })
    }
}

fn routes(server: Arc<Server>) -> Router {
    Router::new()
        .route("/api/run", post(code::run))
        .route("/api/check", post(code::check))
        .route("/api/games", post(code::games))
        .route("/api/exercises", post(exercises::list))
        .route("/api/exercise/open", post(exercises::open))
        .route("/api/exercise/save", post(exercises::save))
        .route("/api/exercise/back-up", post(exercises::back_up))
        .route("/api/exercise/check", post(exercises::check))
        .route("/api/exercise/hint", post(exercises::hint))
        .route_layer(from_fn_with_state(server.clone(), access::require_token))
        .route("/served/page.js", get(pages::script))
        .route("/served/builds", get(pages::builds))
        .fallback(pages::file)
        .layer(DefaultBodyLimit::max(MAX_REQUEST_BYTES))
        .layer(axum::middleware::from_fn(access::guard))
        .with_state(server)
}

/// Other users can read a program's arguments, so the browser is given a file that leads on.
fn open_privately(address: &str, root: &Path) -> std::io::Result<()> {
    let path = root.join("target/open-the-book.html");
    std::fs::create_dir_all(root.join("target"))?;
    _ = std::fs::remove_file(&path);
    let mut options = std::fs::File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    let mut file = options.write(true).create_new(true).open(&path)?;
    write!(file, r#"<!DOCTYPE html><meta http-equiv="refresh" content="0; url={address}">"#)?;
    open::that_detached(path)
}
