//! `import` and `export`.

use std::io::Write;
use std::path::PathBuf;

use ifc_alignment::Omission;
use ifc_alignment::landxml::{self, ExportOptions};
use ifc4x3::prelude::*;
use serde_json::json;

use super::opening::{self, Choice, From};
use crate::setting::positive;
use crate::{Result, Status, input, json, terminal};

#[derive(clap::Args)]
pub struct Import {
    /// The LandXML file
    #[arg(value_name = "IN.xml")]
    file: PathBuf,
    /// The model to write
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Print what is not taken over as JSON
    #[arg(long)]
    json: bool,
}

#[derive(clap::Args)]
pub struct Export {
    #[command(flatten)]
    pub choice: Choice,
    /// The LandXML file to write
    #[arg(short, long, value_name = "OUT.xml")]
    output: PathBuf,
    /// The version of LandXML
    #[arg(long, value_name = "VERSION", value_parser = ["1.1", "1.2"], default_value = "1.2")]
    landxml: String,
    /// Metres on the map for a metre of the model, where the file's Scale contradicts its units
    #[arg(long, value_name = "FACTOR", value_parser = positive)]
    map_scale: Option<f64>,
    #[command(flatten)]
    from: From,
    /// Print what is not taken over as JSON
    #[arg(long)]
    json: bool,
}

fn print(omissions: &[Omission], out: &mut dyn Write) -> Result<()> {
    let object =
        |it: &Omission| json!({ "line": it.line, "message": it.message, "count": it.count, "serious": it.is_serious });
    json::line(out, &json!({ "omissions": omissions.iter().map(object).collect::<Vec<_>>() }))
}

pub fn import(args: &Import, out: &mut dyn Write) -> Result<Status> {
    let import = terminal::with_progress(format!("Reading {}", args.file.display()), || landxml::import(&args.file))?;
    input::save(&import.model, &args.output, &step_io::WriteOptions::new())?;
    let status = opening::list(&import.omissions, &args.file);
    let count = import.model.all::<IfcAlignment>().count();
    terminal::note(&format!("Wrote {} (alignments: {count})", args.output.display()));
    if args.json {
        print(&import.omissions, out)?;
    }
    Ok(status)
}

pub fn export(args: &Export, model: &Model, out: &mut dyn Write) -> Result<Status> {
    let options = ExportOptions::new().reading(args.choice.options(&args.from));
    let options = opening::georeference(model, args.map_scale)?.into_iter().fold(options, ExportOptions::georeference);
    let options = if args.landxml == "1.1" { options.version_1_1() } else { options };
    let export = landxml::export(&args.choice.views(model)?, &options)?;
    input::write_text(&args.output, &export.text)?;
    let status = opening::list(&export.omissions, &args.choice.file);
    terminal::note(&format!("Wrote {}", args.output.display()));
    if args.json {
        print(&export.omissions, out)?;
    }
    Ok(status)
}
