//! Projects and their views.

use axum::http::StatusCode;
use axum::response::Response;
use postgres::error::SqlState;
use serde_json::json;

use super::{Call, checked_name, list, reply};
use crate::access::ADMIN;
use crate::check_out::{TRIMMED, parse_view};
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

fn no_project(call: &Call) -> Error {
    Error::missing(format!("there is no project `{}`; list them to see which there are", call.path["project"]))
}

pub(super) fn rename_project(call: Call) -> Result<Response> {
    let name = checked_name("project", call.query.get("name"))?;
    match call.client.execute("UPDATE ifc.project SET name = $2 WHERE name = $1", &[&call.path["project"], &name]) {
        Ok(0) => Err(no_project(&call)),
        Err(error) if error.code() == Some(&SqlState::UNIQUE_VIOLATION) => {
            Err(Error::new(StatusCode::CONFLICT, format!("there is another project `{name}`; choose a new name")))
        }
        renamed => renamed.or_fail().and_then(|_| reply(false, json!({ "name": name }))),
    }
}

/// It waits for a check-in that is under way.
pub(super) fn delete_project(call: Call) -> Result<Response> {
    let missing = no_project(&call);
    let mut transaction = call.client.transaction().or_fail()?;
    let found =
        transaction.query_opt("SELECT id FROM ifc.project WHERE name = $1 FOR UPDATE", &[&call.path["project"]]);
    let project: i32 = found.or_fail()?.ok_or(missing)?.get(0);
    let tables = transaction.query("SELECT DISTINCT unnest(tables) FROM ifc.revision WHERE project = $1", &[&project]);
    for table in tables.or_fail()?.iter().map(|row| row.get(0)).chain([TRIMMED]) {
        transaction.execute(&format!("DELETE FROM ONLY {table} WHERE _project = $1"), &[&project]).or_fail()?;
    }
    for table in ["numbering", "revision", "view", "member"] {
        transaction.execute(&format!("DELETE FROM ifc.{table} WHERE project = $1"), &[&project]).or_fail()?;
    }
    transaction.execute("DELETE FROM ifc.project WHERE id = $1", &[&project]).or_fail()?;
    transaction.commit().or_fail()?;
    reply(false, json!({ "name": call.path["project"] }))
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
