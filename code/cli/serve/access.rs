//! Who may use the server. It runs code, so only the reader's own pages may ask it to.
//!
//! | who else could reach it | what stops them |
//! | --- | --- |
//! | another machine | it listens on loopback alone |
//! | another user of this machine | the token |
//! | a page from another site or port | the token, and the check of `Origin` |
//! | a site whose name is made to resolve to this machine | the check of `Host` |
//! | a site that frames a page to steal a click | the headers that forbid framing |

use anyhow::{Result, anyhow};
use axum::extract::Request;
use axum::http::header::{self, HeaderMap, HeaderValue};
use axum::http::{StatusCode, uri::Authority};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

use super::Shared;
use super::jobs::Refusal;

/// A secret that lasts as long as the server.
pub struct Token(String);

impl Token {
    pub fn random() -> Result<Self> {
        let mut bytes = [0; 24];
        getrandom::fill(&mut bytes).map_err(|error| anyhow!("cannot make a token: {error}"))?;
        Ok(Self(bytes.iter().map(|byte| format!("{byte:02x}")).collect()))
    }

    pub fn secret(&self) -> &str {
        &self.0
    }
}

/// The request's `Host`, if it has exactly one and that names this machine.
fn loopback_host(headers: &HeaderMap) -> Option<&str> {
    let [host] = Vec::from_iter(headers.get_all(header::HOST))[..] else { return None };
    let host = host.to_str().ok().filter(|host| !host.contains('@'))?;
    let name = host.parse::<Authority>().ok()?.host().to_ascii_lowercase();
    ["localhost", "127.0.0.1", "[::1]"].contains(&name.as_str()).then_some(host)
}

/// What applies to every request, and every reply.
pub async fn guard(request: Request, next: Next) -> Response {
    let origins = request.headers().get_all(header::ORIGIN);
    let refusal = match loopback_host(request.headers()) {
        None => Some("this server answers only to 127.0.0.1 and localhost"),
        Some(host) if origins.iter().any(|origin| *origin != format!("http://{host}")) => {
            Some("this server answers only its own pages")
        }
        Some(_) => None,
    };
    let mut response = match refusal {
        Some(why) => Refusal(StatusCode::FORBIDDEN, why.to_owned()).into_response(),
        None => next.run(request).await,
    };
    for (name, value) in [
        (header::X_FRAME_OPTIONS, "DENY"),
        (header::CONTENT_SECURITY_POLICY, "frame-ancestors 'none'"),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        // Until a script has run, the token is in the page's address.
        (header::REFERRER_POLICY, "same-origin"),
        (header::CACHE_CONTROL, "no-cache"),
    ] {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}

/// Runs before the request's body is read.
pub async fn require_token(server: Shared, request: Request, next: Next) -> Response {
    let given = request.headers().get(header::AUTHORIZATION).map(HeaderValue::as_bytes);
    let wanted = format!("Bearer {}", server.token.0);
    if given.is_some_and(|given| constant_time_eq::constant_time_eq(given, wanted.as_bytes())) {
        return next.run(request).await;
    }
    let why = "This page may not run code yet. Open the address that the server printed when it \
               started, which ends in ?token=";
    Refusal(StatusCode::UNAUTHORIZED, why.to_owned()).into_response()
}
