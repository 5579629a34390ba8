//! `extract` and `delete`, which choose instances in the same way.

use std::path::PathBuf;

use step_io::{Instance, InstanceId, Model, WriteOptions};

use crate::{Reading, Result, Status, input, terminal};

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("choice").required(true).multiple(true))]
pub struct Args {
    /// The model
    #[arg(value_name = "IN")]
    file: PathBuf,
    /// The file to write; it is zipped if it ends in .ifczip
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// All instances of this entity and its subtypes (repeatable)
    #[arg(long = "type", value_name = "ENTITY", group = "choice")]
    types: Vec<String>,
    /// The instance with this number or GlobalId (repeatable)
    #[arg(long = "id", value_name = "N", group = "choice")]
    ids: Vec<String>,
}

impl Args {
    fn chosen(&self, model: &Model) -> Result<Vec<InstanceId>> {
        let mut chosen = input::of_types(model, &self.file, &self.types)?;
        for name in &self.ids {
            chosen.push(input::find(model, &self.file, name)?);
        }
        if chosen.is_empty() {
            terminal::warn(&format!("{}: there is no instance of {}", self.file.display(), self.types.join(" or ")));
        }
        Ok(chosen.into_iter().map(Instance::id).collect())
    }
}

pub fn extract(args: &Args, reading: &Reading) -> Result<Status> {
    let model = reading.open(&args.file)?;
    let chosen = args.chosen(model)?;
    let part = terminal::with_progress("Extracting".to_owned(), || model.extract(chosen))?;
    input::save(&part, &args.output, &WriteOptions::new())?;
    terminal::note(&format!("Kept {} of {} instances in {}", part.len(), model.len(), args.output.display()));
    Ok(Status::Done)
}

pub fn delete(args: &Args, reading: &Reading) -> Result<Status> {
    let model = reading.open(&args.file)?;
    let (chosen, before) = (args.chosen(model)?, model.len());
    let deleted = terminal::with_progress("Deleting".to_owned(), || model.delete_deep(chosen))?;
    input::save(model, &args.output, &WriteOptions::new())?;
    terminal::note(&format!("Deleted {} of {before} instances and wrote {}", deleted.len(), args.output.display()));
    Ok(Status::Done)
}
