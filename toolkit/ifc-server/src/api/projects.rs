//! Projects and their views.

use axum::http::StatusCode;
use axum::response::Response;
use serde_json::json;

use super::{Call, list, reply};
use crate::access::ADMIN;
use crate::check_out::parse_view;
use crate::error::{Error, OrFail, Result};

pub(super) fn list_projects(call: Call) -> Result<Response> {
    let query = "SELECT name, coalesce(role, 'admin') AS role, \
        (SELECT max(number) FROM ifc.revision WHERE revision.project = id) AS revision \
        FROM ifc.project LEFT JOIN ifc.member ON project = id AND account = $1 AND NOT $2 \
        WHERE $2 OR role IS NOT NULL ORDER BY name";
    list(call.client, "projects", query, &[&call.user, &(call.user == ADMIN)])
}

pub(super) fn create_project(call: Call) -> Result<Response> {
    let name = call.name("project")?;
    let added = call.client.execute("INSERT INTO ifc.project (name) VALUES ($1) ON CONFLICT DO NOTHING", &[&name]);
    reply(added.or_fail()? > 0, json!({ "name": name }))
}

pub(super) fn list_views(call: Call) -> Result<Response> {
    let (names, definitions): (Vec<_>, Vec<_>) = ifc_views::SHIPPED.iter().copied().unzip();
    let query = "SELECT name, definition FROM ifc.view WHERE project = $1 \
        UNION ALL SELECT * FROM unnest($2::text[], $3::text[]) ORDER BY name";
    list(call.client, "views", query, &[&call.project, &names, &definitions])
}

/// A view never changes, since a merge cuts its base again to see what was handed out.
pub(super) fn add_view(call: Call) -> Result<Response> {
    let (name, text) = (call.name("view")?, String::from_utf8_lossy(&call.body));
    parse_view(&name, text.as_bytes())?;
    let insert = "INSERT INTO ifc.view VALUES ($1, $2, $3) ON CONFLICT (project, name) \
        DO UPDATE SET name = view.name WHERE view.definition = excluded.definition";
    if ifc_views::shipped(&name).is_some()
        || call.client.execute(insert, &[&call.project, &name, &text]).or_fail()? == 0
    {
        return Err(Error::new(StatusCode::CONFLICT, format!("there is another view `{name}`; choose a new name")));
    }
    reply(false, json!({ "name": name }))
}
