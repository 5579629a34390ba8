use std::io::Write;
use std::path::{Path, PathBuf};

use ifc_any::IfcRoot;
use ifc_merge::Comparison;
use step_io::{Instance, Model};

use super::show::headline;
use crate::terminal::{self, BAD, CAUTION, GOOD, HEADING, QUIET, paint};
use crate::{Reading, Result, Status, changes, input};

/// What git passes for the side of a file that was added or deleted.
const NO_FILE: &str = "/dev/null";

#[derive(clap::Args)]
pub struct Args {
    /// The earlier model
    #[arg(required_unless_present = "git")]
    old: Option<PathBuf>,
    /// The later model
    #[arg(required_unless_present = "git")]
    new: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Take the arguments that git gives a diff driver
    #[arg(long, value_name = "ARGUMENT", num_args = 1..=9, allow_hyphen_values = true, conflicts_with_all = ["old", "json"])]
    git: Vec<PathBuf>,
}

pub fn run(args: &Args, reading: &Reading, out: &mut dyn Write) -> Result<Status> {
    match (&args.old, &args.new, &args.git[..]) {
        (Some(old), Some(new), _) => compare(open(reading, old)?, open(reading, new)?, args.json, out),
        (.., [path]) => Ok(writeln!(out, "{}", paint(HEADING, format!("{} is not merged yet", path.display())))?),
        (.., [path, old, _, _, new, _, _, renaming @ ..]) => {
            let new_path = renaming.first().map(|new_path| format!(" -> {}", new_path.display())).unwrap_or_default();
            writeln!(out, "{}", paint(HEADING, format!("diff {}{new_path}", path.display())))?;
            compare_for_git(reading, [old, new], out)
        }
        _ => Err("--git takes what git passes: a path, and then file, hash and mode of each side".to_owned().into()),
    }
    .map(|()| Status::Done)
}

fn open(reading: &Reading, path: &Path) -> Result<&'static Model> {
    let model = reading.open(path)?;
    input::require_ifc(model, path)?;
    Ok(model)
}

fn compare_for_git(reading: &Reading, [old, new]: [&Path; 2], out: &mut dyn Write) -> Result<()> {
    let side = |file: &Path| (file != Path::new(NO_FILE)).then(|| open(reading, file)).transpose();
    match (side(old)?, side(new)?) {
        (Some(old), Some(new)) => compare(old, new, false, out),
        (None, Some(new)) => Ok(writeln!(out, "a new file of {} instances", new.len())?),
        (old, None) => Ok(writeln!(out, "a deleted file of {} instances", old.map_or(0, Model::len))?),
    }
}

fn compare(old: &Model, new: &Model, as_json: bool, out: &mut dyn Write) -> Result<()> {
    let comparison = terminal::with_progress("Comparing".to_owned(), || Comparison::new(old, new));
    if !as_json {
        return describe(&comparison, out);
    }
    serde_json::to_writer(&mut *out, &comparison)?;
    Ok(writeln!(out)?)
}

fn describe(comparison: &Comparison, out: &mut dyn Write) -> Result<()> {
    let diff = comparison.diff();
    diff.added.iter().try_for_each(|&added| line(out, &paint(GOOD, "+"), added, ""))?;
    diff.removed.iter().try_for_each(|&removed| line(out, &paint(BAD, "-"), removed, ""))?;
    for change in &diff.changed {
        let old_entity = change.old.entity().name();
        let was = (old_entity != change.new.entity().name()).then(|| format!("was {old_entity}"));
        let details: Vec<&str> = was.as_deref().into_iter().chain(change.attributes.iter().copied()).collect();
        line(out, &paint(CAUTION, "~"), change.new, &format!(": {}", details.join(", ")))?;
        for value in comparison.values(change) {
            changes::value(out, &value.at, value.old.as_deref(), value.new.as_deref())?;
        }
    }
    let summary = format!("{} added, {} removed, {} changed", diff.added.len(), diff.removed.len(), diff.changed.len());
    Ok(writeln!(out, "{}", paint(HEADING, summary))?)
}

fn line(out: &mut dyn Write, sign: &str, instance: Instance, details: &str) -> Result<()> {
    let global_id = instance.cast::<IfcRoot>().and_then(|root| root.global_id().ok()).unwrap_or("(no GlobalId)");
    let global_id = paint(QUIET, format!("{global_id:22}"));
    Ok(writeln!(out, "{sign} {global_id} {}{}", headline(instance), terminal::harmless(details))?)
}
