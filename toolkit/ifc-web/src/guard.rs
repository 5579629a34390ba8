//! Keeps other sites out: by the Host against DNS rebinding, by the Origin, and by a token for changes.

use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::{HeaderValue, Method, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

use crate::api::Refusal;

const HEADERS: [(&str, &str); 5] = [
    ("content-security-policy", "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"),
    ("x-content-type-options", "nosniff"),
    ("cross-origin-resource-policy", "same-origin"),
    ("referrer-policy", "same-origin"),
    ("cache-control", "no-store"),
];

fn problem(state: &crate::server::State, request: &Request) -> Option<&'static str> {
    let text = |name| request.headers().get(name).map(|value| value.to_str().unwrap_or_default());
    let is_ours = |host: &str| {
        let (name, port) = host.rsplit_once(':').unwrap_or((host, "80"));
        ["127.0.0.1", "localhost"].contains(&name) && port == state.port.to_string()
    };
    if !text(header::HOST.as_str()).is_some_and(is_ours) {
        Some("the page answers only to its own address; open the one that was printed")
    } else if text("origin").is_some_and(|origin| !origin.strip_prefix("http://").is_some_and(is_ours)) {
        Some("requests from other sites are refused")
    } else if ![Method::GET, Method::HEAD].contains(request.method()) && text("x-token") != Some(&state.token) {
        Some("a change needs this run's token; reload the page")
    } else {
        None
    }
}

pub(crate) async fn check(State(state): State<Arc<crate::server::State>>, request: Request, next: Next) -> Response {
    let mut response = match problem(&state, &request) {
        Some(problem) => Refusal::new(StatusCode::FORBIDDEN, problem).into_response(),
        None => next.run(request).await,
    };
    HEADERS
        .into_iter()
        .for_each(|(name, value)| _ = response.headers_mut().insert(name, HeaderValue::from_static(value)));
    response
}
