use std::io::Write;
use std::path::PathBuf;

use step_io::{Instance, ValueRef};

use crate::terminal::{CAUTION, HEADING, NAME, PLAIN, QUIET, paint, table};
use crate::{Reading, Result, Status, input, json};

/// Members shown of one aggregate or inverse.
const SHOWN: usize = 12;

#[derive(clap::Args)]
pub struct Args {
    /// The model
    file: PathBuf,
    /// The instance's number or GlobalId
    #[arg(value_name = "ID_OR_GLOBALID")]
    instance: String,
    /// Print it whole as JSON, like `dump --inverses`
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args, reading: &Reading, out: &mut dyn Write) -> Result<Status> {
    let instance = input::find(reading.open(&args.file)?, &args.file, &args.instance)?;
    if args.json { json::line(out, &json::Record { instance, with_inverses: true }) } else { describe(instance, out) }
        .map(|()| Status::Done)
}

fn describe(instance: Instance, out: &mut dyn Write) -> Result<()> {
    let entity = instance.entity();
    let line = instance.line().map_or(String::new(), |line| format!("line {line}"));
    writeln!(out, "{}  {}", paint(HEADING, label(instance)), paint(QUIET, line))?;
    let supertypes: Vec<&str> = entity.ancestors().iter().rev().map(|ancestor| ancestor.name()).collect();
    if !supertypes.is_empty() {
        writeln!(out, "{}", paint(QUIET, format!("subtype of {}", supertypes.join(", "))))?;
    }
    let attributes = instance.attributes().map(|(attribute, value)| {
        let optional = if attribute.is_optional() { "OPTIONAL " } else { "" };
        [json::key(entity, attribute).into_owned(), format!("{optional}{}", attribute.ty()), text(value)]
    });
    let surplus = instance.surplus().map(|value| ["(surplus)".to_owned(), String::new(), text(value)]);
    writeln!(out, "\n{}", paint(HEADING, "Attributes"))?;
    table(out, [NAME, QUIET, PLAIN], attributes.chain(surplus))?;
    if !entity.inverses().is_empty() {
        writeln!(out, "\n{}", paint(HEADING, "Inverses"))?;
        let inverses = instance
            .inverses()
            .map(|(inverse, all)| [inverse.name().to_owned(), inverse.ty().to_string(), some(all, label)]);
        table(out, [NAME, QUIET, PLAIN], inverses)?;
    }
    for diagnostic in instance.diagnostics() {
        writeln!(out, "\n{}", paint(CAUTION, diagnostic.message))?;
    }
    Ok(())
}

pub fn label(instance: Instance) -> String {
    format!("#{} {}", instance.number(), instance.entity().name())
}

/// An object's entity, name and number, painted.
pub fn headline(object: Instance) -> String {
    let name = object.attribute("Name").as_str().filter(|name| !name.is_empty());
    let name = name.map_or(String::new(), |name| paint(PLAIN, format!(" {name}")));
    format!("{}{name} {}", paint(NAME, object.entity().name()), paint(QUIET, object.id()))
}

/// A value for people: text decoded, references with their entity, long aggregates cut short.
pub fn text(value: ValueRef) -> String {
    match value {
        ValueRef::String(text) => format!("'{text}'"),
        ValueRef::Derived => "* (derived)".to_owned(),
        ValueRef::Invalid(found) => format!("{found} (invalid)"),
        ValueRef::Instance(instance) => label(instance),
        ValueRef::Typed(typed) => format!("{}({})", typed.type_name(), text(typed.value())),
        ValueRef::List(members) => format!("({})", some(members.iter(), text)),
        other => other.to_string(),
    }
}

fn some<T>(mut all: impl Iterator<Item = T>, text: fn(T) -> String) -> String {
    let shown = all.by_ref().take(SHOWN).map(text).collect::<Vec<_>>().join(", ");
    match all.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}
