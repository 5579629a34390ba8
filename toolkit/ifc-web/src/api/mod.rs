//! The routes behind the page. Only `GET /api/instances/{id}` is meant for other programs.

mod editing;
mod files;
mod lists;
mod panel;
mod schema;
mod values;

use std::sync::Arc;

use axum::extract::{DefaultBodyLimit, Path, Query};
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::{MethodRouter, get, post};
use axum::{Json, Router};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use step_io::{Instance, Model};

use crate::document::name;
use crate::server::State;

type Shared = Arc<State>;
type Answer<T = Value> = Result<T, Refusal>;

/// Members of a list in one answer.
const PAGE: usize = 100;
const LARGEST_BODY: usize = 16 << 20;

pub(crate) struct Refusal {
    status: StatusCode,
    message: String,
    /// The attribute that it is about.
    field: Option<String>,
}

impl Refusal {
    pub fn new(status: StatusCode, message: impl Into<String>) -> Self {
        Self { status, message: message.into(), field: None }
    }

    fn invalid(message: impl Into<String>) -> Self {
        Self::new(StatusCode::UNPROCESSABLE_ENTITY, message)
    }

    fn about(self, field: &str) -> Self {
        Self { field: Some(field.to_owned()), ..self }
    }
}

impl From<step_io::Error> for Refusal {
    fn from(error: step_io::Error) -> Self {
        Self::invalid(if error.kind() == step_io::ErrorKind::Io {
            error.to_string()
        } else {
            error.message().to_owned()
        })
    }
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        (self.status, Json(json!({ "error": self.message, "field": self.field }))).into_response()
    }
}

/// The query of any request for reading.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Request {
    /// What the path names, if anything.
    #[serde(skip)]
    subject: String,
    text: String,
    from: usize,
    around: Option<u64>,
}

/// Work on the model can take long, so it stays off the threads that serve connections.
async fn blocking<T: IntoResponse + Send + 'static>(work: impl FnOnce() -> Answer<T> + Send + 'static) -> Response {
    let failed = |_| Err(Refusal::new(StatusCode::INTERNAL_SERVER_ERROR, "the request failed, and changed nothing"));
    tokio::task::spawn_blocking(work).await.unwrap_or_else(failed).into_response()
}

fn reading<T: IntoResponse + Send + 'static>(
    work: impl Fn(&Shared, &Request) -> Answer<T> + Copy + Send + Sync + 'static,
) -> MethodRouter<Shared> {
    get(move |axum::extract::State(state), subject: Option<Path<String>>, Query(request): Query<Request>| {
        blocking(move || work(&state, &Request { subject: subject.map(|it| it.0).unwrap_or_default(), ..request }))
    })
}

fn json(work: fn(&Shared, &Request) -> Answer) -> MethodRouter<Shared> {
    reading(move |state, request| work(state, request).map(Json))
}

fn changing<B: DeserializeOwned + Send + 'static>(work: fn(&State, B) -> Answer) -> MethodRouter<Shared> {
    post(move |axum::extract::State(state): axum::extract::State<Shared>, Json(body)| {
        blocking(move || work(&state, body).map(Json))
    })
}

pub(crate) fn routes() -> Router<Shared> {
    Router::new()
        .route("/api/model", json(lists::model))
        .route("/api/storeys", json(lists::storeys))
        .route("/api/tree", json(lists::roots))
        .route("/api/tree/{id}", json(lists::children))
        .route("/api/entities", json(lists::entities))
        .route("/api/entities/{name}", json(lists::instances))
        .route("/api/search", json(lists::search))
        .route("/api/instances/{id}", reading(record))
        .route("/api/instances/{id}/panel", json(panel::instance))
        .route("/api/instances/{id}/members", json(panel::members))
        .route("/api/instances/{id}/rules", json(panel::rules))
        .route("/api/schema", json(schema::entities))
        .route("/api/schema/{name}", json(schema::declaration))
        .route("/api/shapes", json(files::shapes))
        .route("/api/meshes/{version}", reading(files::meshes))
        .route("/api/file", reading(files::download))
        .route("/api/save", changing(files::save))
        .route("/api/set", changing(editing::set))
        .route("/api/create", changing(editing::create))
        .route("/api/delete", changing(editing::delete))
        .route("/api/history", changing(editing::history))
        .layer(DefaultBodyLimit::max(LARGEST_BODY))
}

fn record(state: &Shared, request: &Request) -> Answer<Response> {
    let document = state.read();
    let record = crate::json::Record { instance: find(&document.model, &request.subject)?, with_inverses: true };
    Ok(([(header::CONTENT_TYPE, "application/json")], serde_json::to_vec(&record).unwrap_or_default()).into_response())
}

/// The instance that `12`, `#12` or a GlobalId names.
fn find<'m>(model: &'m Model, id: &str) -> Answer<Instance<'m>> {
    let by_number = id.trim().trim_start_matches('#').parse().ok().and_then(|number| model.by_number(number));
    let missing = || Refusal::new(StatusCode::NOT_FOUND, format!("the model has no instance {}", brief(id, 40)));
    by_number.or_else(|| model.by_global_id(id.trim())).ok_or_else(missing)
}

fn brief(text: &str, longest: usize) -> String {
    text.chars().take(longest).chain(text.chars().nth(longest).map(|_| '…')).collect()
}

/// What the page needs to show a link.
pub(crate) fn link(instance: Instance) -> Value {
    json!({ "id": instance.number(), "type": instance.entity().name(), "name": name(instance).map(|it| brief(it, 200)) })
}

/// One page of a list, and where the next starts if there is one.
fn page<T>(all: impl Iterator<Item = T>, from: usize, show: impl FnMut(T) -> Value) -> Value {
    let mut rest = all.skip(from);
    let items: Vec<Value> = rest.by_ref().take(PAGE).map(show).collect();
    json!({ "from": from, "items": items, "next": rest.next().map(|_| from + PAGE) })
}
