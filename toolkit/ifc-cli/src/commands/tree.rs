use std::collections::HashMap;
use std::io::Write;
use std::path::PathBuf;

use ifc_any::{IfcMaterial, IfcProduct, IfcRelContainedInSpatialStructure};
use serde_json::json;
use step_io::{Instance, View};

use super::show::headline;
use crate::{Reading, Result, Status, input, json};

/// Deeper levels are not indented further, so output stays in proportion to the model.
const DEEPEST_INDENT: usize = 40;

#[derive(clap::Args)]
pub struct Args {
    /// The model
    file: PathBuf,
    /// Show only this many levels below the project
    #[arg(long, value_name = "N")]
    depth: Option<usize>,
    /// Print JSON, with each object's container, type, materials and world placement
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args, reading: &Reading, out: &mut dyn Write) -> Result<Status> {
    let model = reading.open(&args.file)?;
    input::require_ifc(model, &args.file)?;
    let mut tree = model.spatial_tree().into_iter().filter(|(depth, _)| args.depth.is_none_or(|most| *depth <= most));
    match args.json {
        true => {
            let mut containers = Containers::default();
            json::array(out, tree.map(|(depth, object)| describe(depth, object, containers.of(object))))?;
        }
        false => tree.try_for_each(|(depth, object)| {
            writeln!(out, "{}{}", "  ".repeat(depth.min(DEEPEST_INDENT)), headline(object))
        })?,
    }
    Ok(Status::Done)
}

/// The containers found so far. A part has its whole's, so that a deep hierarchy is not climbed again for each part.
#[derive(Default)]
struct Containers<'m>(HashMap<Instance<'m>, Option<Instance<'m>>>);

impl<'m> Containers<'m> {
    fn of(&mut self, object: Instance<'m>) -> Option<Instance<'m>> {
        let of_whole = object.parent().filter(|_| !is_contained(object)).and_then(|whole| self.0.get(&whole).copied());
        let container = of_whole.unwrap_or_else(|| object.container());
        self.0.insert(object, container);
        container
    }
}

/// Not only elements are contained, and the others have no inverse in common.
fn is_contained(object: Instance) -> bool {
    let mut containments = object.uses().filter_map(|used| used.instance.cast::<IfcRelContainedInSpatialStructure>());
    containments.any(|containment| containment.relating_structure().is_ok_and(|place| place.instance() != object))
}

fn describe<'m>(depth: usize, object: Instance<'m>, container: Option<Instance<'m>>) -> serde_json::Value {
    let mut row = json::identity(object);
    row["depth"] = depth.into();
    let related = [
        ("parent", object.parent()),
        ("container", container),
        ("type_object", object.type_object()),
        ("material", object.material()),
    ];
    for (key, instance) in related {
        row[key] = instance.map(Instance::number).into();
    }
    row["materials"] = object.materials().into_iter().map(material_name).collect();
    match object.cast::<IfcProduct>().map(|product| product.world_placement()) {
        Some(Ok(placement)) => row["placement"] = json!(placement.to_matrix()),
        Some(Err(error)) => row["placement_error"] = error.message().into(),
        None => {}
    }
    row
}

fn material_name(material: Instance<'_>) -> Option<&str> {
    material.cast::<IfcMaterial>()?.name().ok()
}
