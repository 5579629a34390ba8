use std::io::Write;
use std::path::PathBuf;

use crate::{Reading, Result, Status, input, json};

#[derive(clap::Args)]
pub struct Args {
    /// The model
    file: PathBuf,
    /// Only instances of this entity and its subtypes (repeatable)
    #[arg(long = "type", value_name = "ENTITY")]
    types: Vec<String>,
    /// Add the inverse attributes
    #[arg(long)]
    inverses: bool,
}

pub fn run(args: &Args, reading: &Reading, out: &mut dyn Write) -> Result<Status> {
    let model = reading.open(&args.file)?;
    let print = |instance| json::line(out, &json::Record { instance, with_inverses: args.inverses });
    match args.types.is_empty() {
        true => model.instances().try_for_each(print)?,
        false => input::of_types(model, &args.file, &args.types)?.into_iter().try_for_each(print)?,
    }
    Ok(Status::Done)
}
