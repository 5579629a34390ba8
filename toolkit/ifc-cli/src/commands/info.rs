use std::io::Write;
use std::path::PathBuf;

use serde_json::json;
use step_io::Model;

use crate::terminal::{CAUTION, HEADING, NAME, PLAIN, QUIET, paint, table};
use crate::{Reading, Result, Status, json};

#[derive(clap::Args)]
pub struct Args {
    /// The model
    file: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args, reading: &Reading, out: &mut dyn Write) -> Result<Status> {
    let model = reading.load(&args.file)?;
    if args.json { json::line(out, &report(model)) } else { describe(model, out) }.map(|()| Status::Done)
}

fn report(model: &Model) -> serde_json::Value {
    let types = model.entity_counts().into_iter().map(|(entity, count)| (entity.name(), count));
    let diagnostics = model.diagnostics().iter().map(|it| {
        json!({ "line": it.line, "id": it.id, "message": it.message, "attribute": it.attribute, "expected": it.expected, "found": it.found })
    });
    json!({
        "schema": model.schema().name(),
        "file_schema": model.header().schema_name(),
        "instances": model.len(),
        "types": types.collect::<serde_json::Value>(),
        "diagnostics": diagnostics.collect::<Vec<_>>(),
        "diagnostic_count": model.diagnostic_count(),
    })
}

fn describe(model: &Model, out: &mut dyn Write) -> Result<()> {
    let header = model.header();
    writeln!(out, "{}", paint(HEADING, format!("{}, {} instances", model.schema().name(), model.len())))?;
    let facts = [
        ("name", header.name.clone()),
        ("description", header.description.join("; ")),
        ("written", header.time_stamp.clone()),
        ("author", header.author.join(", ")),
        ("application", header.originating_system.clone()),
    ];
    table(
        out,
        [QUIET, PLAIN],
        facts.into_iter().filter(|(_, text)| !text.is_empty()).map(|(fact, text)| [fact.to_owned(), text]),
    )?;
    let mut counts = model.entity_counts();
    counts.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
    let digits = counts.first().map_or(0, |(_, count)| count.to_string().len());
    writeln!(out, "\n{}", paint(HEADING, "Entities"))?;
    table(
        out,
        [PLAIN, NAME],
        counts.iter().map(|(entity, count)| [format!("{count:>digits$}"), entity.name().to_owned()]),
    )?;
    writeln!(out, "\n{}", paint(HEADING, format!("Diagnostics: {}", model.diagnostic_count())))?;
    let line = |line: Option<u64>| line.map_or(String::new(), |line| format!("line {line}"));
    Ok(table(out, [CAUTION, PLAIN], model.diagnostics().iter().map(|it| [line(it.line), it.message.clone()]))?)
}
