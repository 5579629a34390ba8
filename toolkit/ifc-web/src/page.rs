//! The page's files, which are built into the program.

use std::sync::Arc;

use axum::Router;
use axum::extract::State;
use axum::http::header::CONTENT_TYPE;
use axum::response::Html;
use axum::routing::get;

type Shared = Arc<crate::server::State>;

macro_rules! files {
    ($($name:literal),*) => { [$((concat!("/page/", $name), include_str!(concat!("../page/", $name)))),*] };
}

const FILES: [(&str, &str); 15] = files![
    "api.js",
    "camera.js",
    "dialogs.js",
    "dom.js",
    "fields.js",
    "icon.svg",
    "instance.js",
    "lists.js",
    "main.js",
    "renderer.js",
    "scene.js",
    "schema.js",
    "state.js",
    "style.css",
    "viewer.js"
];

pub(crate) fn routes() -> Router<Shared> {
    let index = get(|State(state): State<Shared>| async move {
        Html(include_str!("../page/index.html").replace("TOKEN", &state.token))
    });
    let pages = ["/", "/instances/{id}", "/schema/{name}"]
        .into_iter()
        .fold(Router::new(), |routes, path| routes.route(path, index.clone()));
    FILES.into_iter().fold(pages, |routes, (path, text)| {
        let kind = match path.rsplit('.').next() {
            Some("js") => "text/javascript; charset=utf-8",
            Some("css") => "text/css; charset=utf-8",
            _ => "image/svg+xml",
        };
        routes.route(path, get(move || async move { ([(CONTENT_TYPE, kind)], text) }))
    })
}
