use std::path::PathBuf;

use step_io::WriteOptions;

use crate::{Reading, Result, Status, input};

#[derive(clap::Args)]
pub struct Args {
    /// The model
    #[arg(value_name = "IN")]
    file: PathBuf,
    /// The file to write; it is zipped if it ends in .ifczip
    #[arg(value_name = "OUT")]
    output: PathBuf,
    /// Write every record anew from its values
    #[arg(long)]
    normalize: bool,
}

pub fn run(args: &Args, reading: &Reading) -> Result<Status> {
    input::save(reading.open(&args.file)?, &args.output, &WriteOptions::new().normalize(args.normalize))?;
    Ok(Status::Done)
}
