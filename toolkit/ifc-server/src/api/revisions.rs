//! Check-in, check-out and history.

use std::collections::HashMap;

use axum::http::header;
use axum::response::{IntoResponse, Response};
use postgres::{GenericClient, Transaction};
use serde_json::{Value, json};
use step_io::ifc::Changed;
use step_io::{Instance, Model, ReadOptions};

use super::{Call, list, reply};
use crate::check_in::{Entry, store};
use crate::check_out::{Part, Revision};
use crate::error::{Error, OrFail, Result};
use crate::merge::{Versions, merge};
use crate::releases;

/// How many of a file's faults the answer to a check-in lists.
const FAULTS: usize = 20;

fn revision(client: &mut impl GenericClient, project: i32, name: Option<&String>) -> Result<Revision> {
    let name = name.map_or("", String::as_str);
    let wrong = |_| Error::request(format!("`{name}` is not a revision; give its number or `latest`"));
    let number = (name != "latest").then(|| name.parse()).transpose().map_err(wrong)?;
    Revision::find(client, project, number)?
        .ok_or_else(|| Error::missing(format!("there is no revision {name}; list them to see which there are")))
}

/// The part that the query names, if it names one.
fn part(query: &HashMap<String, String>) -> Result<Option<Part<'_>>> {
    match ["view", "global_ids", "whole"]
        .map(|key| query.get(key).map(String::as_str).filter(|&it| (key, it) != ("whole", "false")))
    {
        [None, None, None] => Ok(None),
        [Some(view), None, None] => Ok(Some(Part::View(view))),
        [None, Some(global_ids), None] => Ok(Some(Part::Objects(global_ids.split(',').collect()))),
        [None, None, Some("true")] => Ok(Some(Part::Whole)),
        _ => Err(Error::request("give only one of `view`, `global_ids` and `whole=true`")),
    }
}

pub(super) fn list_revisions(call: Call) -> Result<Response> {
    let query = "SELECT number AS revision, author, message, \
        to_char(created AT TIME ZONE 'UTC', 'YYYY-MM-DD\"T\"HH24:MI:SS\"Z\"') AS created, base, schema, instances \
        FROM ifc.revision WHERE project = $1 ORDER BY number";
    list(call.client, "revisions", query, &[&call.project])
}

pub(super) fn check_out(call: Call) -> Result<Response> {
    let revision = revision(call.client, call.project, call.path.get("revision"))?;
    let file = revision.file(call.client, &part(&call.query)?.unwrap_or(Part::Whole))?;
    let headers = [
        (header::CONTENT_TYPE, "application/x-step".to_owned()),
        (header::CONTENT_DISPOSITION, format!("attachment; filename=\"revision-{}.ifc\"", revision.number)),
        (header::HeaderName::from_static("ifc-revision"), revision.number.to_string()),
    ];
    Ok((headers, file).into_response())
}

pub(super) fn check_in(Call { client, user, project, query, body, size_limit, .. }: Call) -> Result<Response> {
    let part = part(&query)?;
    if query.get("base").map_or(part.is_some(), |it| it == "latest") {
        return Err(Error::request("set `base` to the number of the revision that was checked out"));
    }
    let base = query.get("base").map(|name| revision(client, project, Some(name))).transpose()?;
    let sent = ReadOptions::new().size_limit(size_limit as u64).read(body, releases::of_header)?;
    let faults: Vec<_> = sent.diagnostics().iter().take(FAULTS).map(ToString::to_string).collect();
    releases::prepare(client, sent.schema())?;
    let mut transaction = client.transaction().or_fail()?;
    // The check-ins of a project take turns, across all servers.
    transaction.execute("SELECT FROM ifc.project WHERE id = $1 FOR NO KEY UPDATE", &[&project]).or_fail()?;
    let head = Revision::find(&mut transaction, project, None)?;
    let message = query.get("message").map_or("", String::as_str);
    let entry = Entry { project, author: &user, message, base: base.as_ref().map(|it| it.number) };
    let model = match base.zip(head.as_ref()) {
        Some((base, head)) if base.number != head.number || !matches!(part, Some(Part::Whole)) => {
            merged(&mut transaction, &base, head, part.as_ref(), &{ sent })?
        }
        _ => sent,
    };
    let number = store(&mut transaction, &entry, head.as_ref(), &model)?;
    transaction.commit().or_fail()?;
    reply(true, json!({ "revision": number, "instances": model.len(), "diagnostics": faults }))
}

fn merged(
    transaction: &mut Transaction,
    base: &Revision,
    head: &Revision,
    part: Option<&Part>,
    sent: &Model,
) -> Result<Model> {
    if let Some(other) = [base, head].into_iter().find(|it| it.schema.name() != sent.schema().name()) {
        let (number, theirs, ours) = (other.number, other.schema.name(), sent.schema().name());
        return Err(Error::request(format!(
            "revision {number} is {theirs} and the file is {ours}; check it in without a base"
        )));
    }
    let old = base.model(transaction)?;
    let new = (head.number != base.number).then(|| head.model(transaction)).transpose()?;
    let cut = base.cut(transaction, &old, part.unwrap_or(&Part::Whole))?;
    let (head, given) = (new.as_ref().unwrap_or(&old), cut.as_ref().unwrap_or(&old));
    merge(Versions { base: &old, head, given, sent, deletes: part.is_some() })
}

pub(super) fn diff(call: Call) -> Result<Response> {
    let [old, new] =
        ["from", "to"].map(|key| revision(call.client, call.project, call.query.get(key))?.model(call.client));
    let (old, new) = (old?, new?);
    let identity = |it: &Instance| {
        let [global_id, name] = ["GlobalId", "Name"].map(|key| it.attribute(key).as_str());
        json!({ "id": it.number(), "type": it.entity().name(), "global_id": global_id, "name": name })
    };
    let changed = |change: &Changed| {
        let mut row = identity(&change.new);
        (row["old_id"], row["old_type"]) = (change.old.number().into(), change.old.entity().name().into());
        row["attributes"] = json!(change.attributes);
        row
    };
    let diff = old.diff(&new);
    let [added, removed] = [&diff.added, &diff.removed].map(|all| all.iter().map(identity).collect::<Value>());
    reply(
        false,
        json!({ "added": added, "removed": removed, "changed": diff.changed.iter().map(changed).collect::<Value>() }),
    )
}
