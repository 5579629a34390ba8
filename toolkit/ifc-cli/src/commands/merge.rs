//! `merge --base`.

use std::io::Write;
use std::path::PathBuf;

use ifc_merge::{Merge, Outcome, Prefer};
use serde_json::json;
use step_io::WriteOptions;

use crate::failure::Failure;
use crate::{Reading, Result, Status, changes, input, json, terminal};

#[derive(clap::Args)]
pub struct Args {
    /// The model that both edits started from
    #[arg(long, value_name = "BASE")]
    base: PathBuf,
    /// The edit whose numbers and untouched lines are kept
    ours: PathBuf,
    /// The edit that is taken over
    theirs: PathBuf,
    /// The file to write, which may be OURS
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Settle conflicts for this side
    #[arg(long, value_name = "SIDE")]
    prefer: Option<Side>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Side {
    Ours,
    Theirs,
}

impl From<Side> for Prefer {
    fn from(side: Side) -> Self {
        match side {
            Side::Ours => Self::Ours,
            Side::Theirs => Self::Theirs,
        }
    }
}

pub fn run(args: &Args, reading: &Reading, out: &mut dyn Write) -> Result<Status> {
    let base = reading.load(&args.base)?;
    input::require_ifc(base, &args.base)?;
    let ours = reading.open(&args.ours)?;
    let theirs = reading.open(&args.theirs)?;
    let merge = args.prefer.map(Prefer::from).into_iter().fold(Merge::new(base, ours, theirs), Merge::prefer);
    let outcome = terminal::with_progress("Merging".to_owned(), || merge.run()).map_err(|error| {
        Failure::from(format!("cannot merge {} into {}: {error}", args.theirs.display(), args.ours.display()))
    })?;
    let mut merged = match outcome {
        Outcome::Merged(merged) => merged,
        Outcome::Conflicts(conflicts) => {
            let report = json!({ "conflicts": conflicts });
            if args.json { json::line(out, &report) } else { changes::conflicts(out, &report["conflicts"]) }?;
            out.flush()?;
            terminal::error("the edits conflict, so nothing was written; change one of them, or use --prefer");
            return Ok(Status::Faults);
        }
    };
    // What a plain file could not hold of theirs is what a merge does not look at.
    if theirs.save_warnings("plain.ifc", &WriteOptions::new()) != ours.save_warnings("plain.ifc", &WriteOptions::new())
    {
        merged.notes.push("not taken over: the other files in the archive of theirs".to_owned());
    }
    input::save(&merged.model, &args.output, &WriteOptions::new())?;
    merged.notes.iter().for_each(|note| terminal::warn(note));
    let report = json!({ "conflicts": [], "settled": merged.settled, "warnings": merged.notes });
    if args.json { json::line(out, &report) } else { changes::conflicts(out, &report["settled"]) }?;
    // The process ends now, which frees it fastest.
    std::mem::forget(merged);
    Ok(Status::Done)
}
