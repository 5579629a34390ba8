//! Checking a file in: as it is, or merged into the newest revision.

use axum::http::StatusCode;
use axum::response::Response;
use ifc_merge::{Conflict, Merge, Outcome, Prefer};
use postgres::Transaction;
use serde_json::json;
use step_io::{DiagnosticKind, Model, ReadOptions};

use super::revisions::{listed_ids, part, revision};
use super::{Call, reply};
use crate::check_in::{Entry, store};
use crate::check_out::{Part, Revision};
use crate::error::{Error, OrFail, Result};
use crate::releases;

/// How many of a file's faults the answer lists.
const FAULTS: usize = 20;
/// A file that replaces a revision and has fewer of its instances, in percent, may be a part without its base.
const USUAL_SHARE: u64 = 90;

/// What becomes the new revision.
struct Candidate {
    model: Model,
    settled: Vec<Conflict>,
    warnings: Vec<String>,
}

struct Merging<'a> {
    base: &'a Revision,
    head: &'a Revision,
    part: Option<&'a Part<'a>>,
    prefer: Option<Prefer>,
}

pub(super) fn check_in(Call { client, user, project, query, mut body, size_limit, .. }: Call) -> Result<Response> {
    let listed = listed_ids(&query, &mut body)?;
    let part = part(&query, listed.as_deref())?;
    let prefer = preference(query.get("prefer"))?;
    if query.get("base").map_or(part.is_some() || prefer.is_some(), |base| base == "latest") {
        return Err(Error::request("set `base` to the number of the revision that was checked out"));
    }
    let base = query.get("base").map(|name| revision(client, project, Some(name))).transpose()?;
    let sent = ReadOptions::new().size_limit(size_limit as u64).read(body, ifcpl::extension::built_in_schema)?;
    if base.is_some() {
        require_complete(&sent)?;
    }
    let faults: Vec<_> = sent.diagnostics().iter().take(FAULTS).map(ToString::to_string).collect();
    releases::prepare(client, sent.schema())?;
    let mut transaction = client.transaction().or_fail()?;
    // The check-ins of a project take turns, across all servers.
    if transaction.execute("SELECT FROM ifc.project WHERE id = $1 FOR NO KEY UPDATE", &[&project]).or_fail()? == 0 {
        return Err(Error::missing("the project has just been deleted; create it again"));
    }
    let head = Revision::find(&mut transaction, project, None)?;
    let candidate = match (&base, &head) {
        (Some(base), Some(head)) if base.number != head.number || !matches!(part, Some(Part::Whole)) => {
            Merging { base, head, part: part.as_ref(), prefer }.run(&mut transaction, sent)?
        }
        (None, Some(head)) => {
            Candidate { warnings: Vec::from_iter(shrinking(head, &sent)), model: sent, settled: Vec::new() }
        }
        _ => Candidate { model: sent, settled: Vec::new(), warnings: Vec::new() },
    };
    let Candidate { model, settled, warnings } = candidate;
    let message = query.get("message").map_or("", String::as_str);
    let entry = Entry { project, author: &user, message, base: base.map(|base| base.number) };
    let number = store(&mut transaction, &entry, head.as_ref(), &model)?;
    transaction.commit().or_fail()?;
    reply(
        true,
        json!({ "revision": number, "instances": model.len(), "diagnostics": faults, "warnings": warnings, "settled": settled }),
    )
}

/// To the sender the file is ours. To the merge it is theirs, since the result keeps the newest revision's numbers.
fn preference(side: Option<&String>) -> Result<Option<Prefer>> {
    match side.map(String::as_str) {
        None => Ok(None),
        Some("ours") => Ok(Some(Prefer::Theirs)),
        Some("theirs") => Ok(Some(Prefer::Ours)),
        Some(_) => Err(Error::request("set `prefer` to `ours` for the file, or to `theirs` for the newest revision")),
    }
}

fn as_the_sender_sees(mut conflicts: Vec<Conflict>) -> Vec<Conflict> {
    conflicts.iter_mut().for_each(|conflict| std::mem::swap(&mut conflict.ours, &mut conflict.theirs));
    conflicts
}

fn require_complete(sent: &Model) -> Result<()> {
    match sent.diagnostics().iter().find(|fault| fault.kind == DiagnosticKind::Truncated) {
        Some(fault) => {
            let message =
                format!("the file is cut off ({fault}), and what it lacks would count as deleted; save it again");
            Err(Error::new(StatusCode::UNPROCESSABLE_ENTITY, message))
        }
        None => Ok(()),
    }
}

fn shrinking(head: &Revision, sent: &Model) -> Option<String> {
    let (before, after) = (head.instances, sent.len() as u64);
    (after * 100 < before * USUAL_SHARE).then(|| {
        let (number, share) = (head.number, (before - after) * 100 / before);
        format!(
            "it replaces revision {number} and has {share}% less: {after} instances for {before}; if it is only a part, \
             check revision {number} in again, and then this file with its base"
        )
    })
}

impl Merging<'_> {
    fn run(&self, transaction: &mut Transaction, sent: Model) -> Result<Candidate> {
        self.require_one_schema(&sent)?;
        let base = self.base.model(transaction)?;
        let head = (self.head.number != self.base.number).then(|| self.head.model(transaction)).transpose()?;
        let given = self.base.cut(transaction, &base, self.part.unwrap_or(&Part::Whole))?;
        let merge = Merge::new(&base, head.as_ref().unwrap_or(&base), &sent);
        let merge = match (&given, self.part) {
            (Some(given), _) => merge.of_part(given),
            (None, None) => merge.of_unknown_part(),
            (None, Some(_)) => merge,
        };
        match self.prefer.into_iter().fold(merge, Merge::prefer).run()? {
            Outcome::Merged(merged) => Ok(Candidate {
                model: merged.model,
                settled: as_the_sender_sees(merged.settled),
                warnings: merged.notes,
            }),
            Outcome::Conflicts(conflicts) => {
                let message = "the file conflicts with the newest revision; check that out and make these changes \
                    again, or say which side to prefer";
                Err(Error { conflicts: as_the_sender_sees(conflicts), ..Error::new(StatusCode::CONFLICT, message) })
            }
        }
    }

    fn require_one_schema(&self, sent: &Model) -> Result<()> {
        let ours = sent.schema().name();
        match [self.base, self.head].into_iter().find(|revision| revision.schema.name() != ours) {
            Some(Revision { number, schema, .. }) => Err(Error::request(format!(
                "revision {number} is {} and the file is {ours}; check it in without a base",
                schema.name()
            ))),
            None => Ok(()),
        }
    }
}
