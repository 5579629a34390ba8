//! `extract` and `delete`, which choose instances in the same way.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};

use ifc_views::View;
use serde_json::json;
use step_io::ifc::{Deleted, Effect, EffectKind};
use step_io::{Instance, InstanceId, Model, WriteOptions};

use crate::{Reading, Result, Status, input, json, schemas, terminal};

/// Instances named for each effect of a deletion.
const EXAMPLES: usize = 3;
/// The identifiers of representations that the standard lists.
const STANDARD_SHAPES: &str =
    "Annotation Axis Body Body-Fallback Box Clearance CoG FootPrint Lighting Profile Reference Surface";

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

#[derive(clap::Args)]
pub struct Extraction {
    #[command(flatten)]
    cut: Args,
    /// What an exchange view keeps: structural, architectural, facility-management, or a TOML file
    #[arg(long, value_name = "VIEW", group = "choice", conflicts_with_all = ["types", "ids"])]
    view: Option<String>,
}

#[derive(clap::Args)]
pub struct Deletion {
    #[command(flatten)]
    cut: Args,
    /// Print JSON, with every object that went unnamed and everything that lost something
    #[arg(long)]
    json: bool,
}

fn read_view(name: &str) -> Result<View> {
    let shipped = ifc_views::shipped(name).filter(|_| !Path::new(name).is_file());
    if shipped.is_none() && !Path::new(name).exists() {
        let names = ifc_views::SHIPPED.iter().map(|it| it.0).collect::<Vec<_>>().join(", ");
        return Err(format!("{name}: there is no such view; name a TOML file, or one of {names}").into());
    }
    Ok(shipped.map_or_else(|| View::read(name), Ok)?)
}

/// A name may be of another release or suit another model, so only one that nothing knows is surely a mistake.
fn warn_of_misspellings(view: &View, model: &Model) {
    for name in view.names().filter(|name| model.schema().entity(name).is_none() && !schemas::is_entity(name)) {
        terminal::warn(&format!("the view `{}` names `{name}`, which is no entity; check it", view.name));
    }
    let shapes = ifc_any::all::<ifc_any::IfcRepresentation>(model);
    for wanted in view.representations.iter().flatten() {
        let mut known =
            STANDARD_SHAPES.split(' ').chain(shapes.clone().filter_map(|shape| shape.representation_identifier()));
        if !known.any(|identifier| identifier.eq_ignore_ascii_case(wanted)) {
            terminal::warn(&format!(
                "the view `{}` names the representation `{wanted}`, which no shape has; check it",
                view.name
            ));
        }
    }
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

pub fn extract(Extraction { cut: args, view }: &Extraction, reading: &Reading) -> Result<Status> {
    let (view, model) = (view.as_deref().map(read_view).transpose()?, reading.open(&args.file)?);
    let part = match view {
        Some(view) => {
            warn_of_misspellings(&view, model);
            terminal::with_progress("Extracting".to_owned(), || ifc_views::extract(model, &view))?
        }
        None => {
            let chosen = args.chosen(model)?;
            terminal::with_progress("Extracting".to_owned(), || model.extract(chosen))?
        }
    };
    input::save(&part, &args.output, &WriteOptions::new())?;
    terminal::note(&format!("Kept {} of {} instances in {}", part.len(), model.len(), args.output.display()));
    Ok(Status::Done)
}

pub fn delete(Deletion { cut: args, json }: &Deletion, reading: &Reading, out: &mut dyn Write) -> Result<Status> {
    let model = reading.open(&args.file)?;
    let (chosen, before) = (args.chosen(model)?, model.len());
    let deleted = terminal::with_progress("Deleting".to_owned(), || model.delete_deep_with_report(chosen))?;
    input::save(model, &args.output, &WriteOptions::new())?;
    terminal::note(&format!("Deleted {} of {before} instances and wrote {}", deleted.ids.len(), args.output.display()));
    match json {
        true => json::line(out, &report(&deleted))?,
        false => summary(&deleted.effects).iter().for_each(|line| terminal::note(line)),
    }
    Ok(Status::Done)
}

fn report(deleted: &Deleted) -> serde_json::Value {
    let mut also_deleted = Vec::new();
    let mut losses = Vec::new();
    for Effect { id, entity, kind, .. } in &deleted.effects {
        match kind {
            EffectKind::Lost(what) => losses.push(json!({ "id": id.number(), "type": entity, "lost": what })),
            _ => also_deleted.push(json!({ "id": id.number(), "type": entity })),
        }
    }
    json!({ "deleted": deleted.ids.len(), "also_deleted": also_deleted, "losses": losses })
}

/// A line for each entity and what became of its instances.
fn summary(effects: &[Effect]) -> Vec<String> {
    let mut groups: BTreeMap<(&EffectKind, &str), Vec<InstanceId>> = BTreeMap::new();
    effects.iter().for_each(|effect| groups.entry((&effect.kind, &effect.entity)).or_default().push(effect.id));
    let line = |((kind, entity), ids): ((&EffectKind, &str), Vec<InstanceId>)| {
        let examples: Vec<String> = ids.iter().take(EXAMPLES).map(ToString::to_string).collect();
        let more = if ids.len() > EXAMPLES { ", ..." } else { "" };
        let fate = match kind {
            EffectKind::Lost(what) => format!("lost {what}"),
            _ => "went too".to_owned(),
        };
        format!("  {} {entity} {fate}: {}{more}", ids.len(), examples.join(", "))
    };
    groups.into_iter().map(line).collect()
}
