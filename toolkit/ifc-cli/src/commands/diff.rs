use std::io::Write;
use std::path::PathBuf;

use ifc_any::IfcRoot;
use serde_json::json;
use step_io::ifc::{Changed, Diff};

use super::show::headline;
use crate::terminal::{self, BAD, CAUTION, GOOD, HEADING, QUIET, paint};
use crate::{Reading, Result, Status, input, json};

#[derive(clap::Args)]
pub struct Args {
    /// The earlier model
    old: PathBuf,
    /// The later model
    new: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args, reading: &Reading, out: &mut dyn Write) -> Result<Status> {
    let (old, new) = (reading.open(&args.old)?, reading.open(&args.new)?);
    input::require_ifc(old, &args.old).and(input::require_ifc(new, &args.new))?;
    let diff = terminal::with_progress("Comparing".to_owned(), || old.diff(new));
    if args.json { json::line(out, &report(&diff)) } else { describe(&diff, out) }.map(|()| Status::Done)
}

fn report(diff: &Diff) -> serde_json::Value {
    let changed = |change: &Changed| {
        let mut row = json::identity(change.new);
        row["old_id"] = change.old.number().into();
        row["old_type"] = change.old.entity().name().into();
        row["attributes"] = json!(change.attributes);
        row
    };
    let [added, removed] =
        [&diff.added, &diff.removed].map(|all| all.iter().copied().map(json::identity).collect::<Vec<_>>());
    json!({ "added": added, "removed": removed, "changed": diff.changed.iter().map(changed).collect::<Vec<_>>() })
}

fn describe(diff: &Diff, out: &mut dyn Write) -> Result<()> {
    let changed = diff.changed.iter().map(|change| {
        let (old, new) = (change.old.entity().name(), change.new.entity().name());
        let details = (old != new)
            .then(|| format!("was {old}"))
            .into_iter()
            .chain(change.attributes.iter().map(ToString::to_string));
        (paint(CAUTION, "~"), change.new, format!(": {}", details.collect::<Vec<_>>().join(", ")))
    });
    let plain = [(GOOD, "+", &diff.added), (BAD, "-", &diff.removed)];
    let plain = plain
        .into_iter()
        .flat_map(|(style, sign, all)| all.iter().map(move |&it| (paint(style, sign), it, String::new())));
    for (sign, object, details) in plain.chain(changed) {
        let global_id = object.cast::<IfcRoot>().and_then(|root| root.global_id().ok()).unwrap_or("(no GlobalId)");
        let global_id = paint(QUIET, format!("{global_id:22}"));
        writeln!(out, "{sign} {global_id} {}{}", headline(object), terminal::harmless(&details))?;
    }
    let summary = format!("{} added, {} removed, {} changed", diff.added.len(), diff.removed.len(), diff.changed.len());
    Ok(writeln!(out, "{}", paint(HEADING, summary))?)
}
