//! Check-out and history.

use std::collections::HashMap;

use axum::http::header;
use axum::response::{IntoResponse, Response};
use ifc_merge::Comparison;
use postgres::GenericClient;
use serde_json::json;

use super::{Call, list, reply};
use crate::check_out::{Part, Revision};
use crate::error::{Error, Result};

pub(super) fn revision(client: &mut impl GenericClient, project: i32, name: Option<&String>) -> Result<Revision> {
    let name = name.map_or("", String::as_str);
    let wrong = |_| Error::request(format!("`{name}` is not a revision; give its number or `latest`"));
    let number = (name != "latest").then(|| name.parse()).transpose().map_err(wrong)?;
    Revision::find(client, project, number)?
        .ok_or_else(|| Error::missing(format!("there is no revision {name}; list them to see which there are")))
}

/// The GlobalIds at the start of a body, where there are too many for an address. It takes them out.
pub(super) fn listed_ids(query: &HashMap<String, String>, body: &mut Vec<u8>) -> Result<Option<String>> {
    let Some(count) = query.get("listed") else { return Ok(None) };
    let wrong = || Error::request("set `listed` to the number of bytes of GlobalIds that the body starts with");
    let count = count.parse::<usize>().ok().filter(|&count| count <= body.len()).ok_or_else(wrong)?;
    Ok(Some(String::from_utf8_lossy(body.drain(..count).as_slice()).into_owned()))
}

/// The part that the query or the listed GlobalIds name, if they name one.
pub(super) fn part<'a>(query: &'a HashMap<String, String>, listed: Option<&'a str>) -> Result<Option<Part<'a>>> {
    let parameter = |key: &str| query.get(key).map(String::as_str);
    let whole = parameter("whole").filter(|&whole| whole != "false");
    match [parameter("view"), parameter("global_ids"), listed, whole] {
        [None, None, None, None] => Ok(None),
        [Some(view), None, None, None] => Ok(Some(Part::View(view))),
        [None, Some(global_ids), None, None] | [None, None, Some(global_ids), None] => Ok(Some(objects(global_ids))),
        [None, None, None, Some("true")] => Ok(Some(Part::Whole)),
        _ => Err(Error::request("give only one of `view`, `global_ids`, `listed` and `whole=true`")),
    }
}

fn objects(global_ids: &str) -> Part<'_> {
    Part::Objects(global_ids.split(',').map(str::trim).collect())
}

pub(super) fn list_revisions(call: Call) -> Result<Response> {
    let query = "SELECT number AS revision, author, message, \
        to_char(created AT TIME ZONE 'UTC', 'YYYY-MM-DD\"T\"HH24:MI:SS\"Z\"') AS created, base, schema, instances \
        FROM ifc.revision WHERE project = $1 ORDER BY number";
    list(call.client, "revisions", query, &[&call.project])
}

pub(super) fn check_out(call: Call) -> Result<Response> {
    let revision = revision(call.client, call.project, call.path.get("revision"))?;
    file(call.client, &revision, &part(&call.query, None)?.unwrap_or(Part::Whole))
}

pub(super) fn check_out_listed(call: Call) -> Result<Response> {
    let revision = revision(call.client, call.project, call.path.get("revision"))?;
    file(call.client, &revision, &objects(&String::from_utf8_lossy(&call.body)))
}

fn file(client: &mut impl GenericClient, revision: &Revision, part: &Part) -> Result<Response> {
    let file = revision.file(client, part)?;
    let headers = [
        (header::CONTENT_TYPE, "application/x-step".to_owned()),
        (header::CONTENT_DISPOSITION, format!("attachment; filename=\"revision-{}.ifc\"", revision.number)),
        (header::HeaderName::from_static("ifc-revision"), revision.number.to_string()),
    ];
    Ok((headers, file).into_response())
}

pub(super) fn diff(call: Call) -> Result<Response> {
    let [old, new] =
        ["from", "to"].map(|key| revision(call.client, call.project, call.query.get(key))?.model(call.client));
    reply(false, json!(Comparison::new(&old?, &new?)))
}
