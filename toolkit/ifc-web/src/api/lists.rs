//! The model's state, its tree, its entities, and search.

use ifc_any::{IfcBuildingStorey, IfcObjectDefinition, IfcProject, IfcSpatialElement};
use serde_json::{Value, json};
use step_io::{EntityType, Instance, View};

use super::{Answer, PAGE, Request, Shared, find, link, page};
use crate::Document;

pub(super) fn status(document: &Document) -> Value {
    let model = &document.model;
    json!({
        "file": document.path.file_name().unwrap_or_default().to_string_lossy(), "schema": model.schema().name(),
        "instances": model.len(), "unsaved": document.is_unsaved(), "canUndo": model.can_undo(), "canRedo": model.can_redo(),
        "shapes": document.shapes_version(),
    })
}

pub(super) fn model(state: &Shared, _: &Request) -> Answer {
    let document = state.read();
    let (mut status, model) = (status(&document), &document.model);
    let diagnostics = model.diagnostics().iter().take(PAGE).map(|it| json!({ "id": it.id, "message": it.to_string() }));
    (status["diagnostics"], status["diagnosticCount"]) = (diagnostics.collect(), model.diagnostic_count().into());
    (status["hasRules"], status["hasMesher"]) = (state.rules.is_complete().into(), state.mesher.is_some().into());
    Ok(status)
}

/// A storey's height is that of its placement, unless only its `Elevation` tells it from the others.
pub(super) fn storeys(state: &Shared, _: &Request) -> Answer {
    let document = state.read();
    let all: Vec<_> =
        document.index.instances(&document.model, IfcBuildingStorey::entity().name()).take(5 * PAGE).collect();
    let placed: Vec<f64> = all.iter().map(|it| it.world_placement().map_or(0.0, |it| it.origin[2])).collect();
    let (are_level, metres) =
        (placed.len() > 1 && placed.iter().all(|&z| z == placed[0]), document.model.units().metres_per_length());
    let height = |storey: Instance, z: f64| {
        let elevation = storey.cast::<IfcBuildingStorey>().and_then(|storey| storey.elevation());
        (z + elevation.filter(|_| are_level).map_or(0.0, f64::from)) * metres
    };
    let mut storeys: Vec<_> = all.into_iter().zip(placed).map(|(storey, z)| (height(storey, z), storey)).collect();
    storeys.sort_by(|a, b| a.0.total_cmp(&b.0));
    Ok(storeys.into_iter().map(|(height, storey)| json!({ "instance": link(storey), "height": height })).collect())
}

/// What the tree shows below a whole: its parts, what it nests, and what it contains.
fn below(whole: Instance<'_>) -> impl Iterator<Item = Instance<'_>> {
    let object = whole.cast::<IfcObjectDefinition>().into_iter();
    let parts = object.clone().flat_map(|object| object.is_decomposed_by()).flat_map(|parts| parts.related_objects());
    let nested = object.flat_map(|object| object.is_nested_by()).flat_map(|nest| nest.related_objects());
    let containments = whole.cast::<IfcSpatialElement>().into_iter().flat_map(|place| place.contains_elements());
    let contents = containments.flat_map(|containment| containment.related_elements()).flatten();
    parts.chain(nested).flatten().map(View::instance).chain(contents.map(View::instance))
}

fn node(instance: Instance) -> Value {
    let mut node = link(instance);
    node["hasChildren"] = below(instance).next().is_some().into();
    node
}

pub(super) fn roots(state: &Shared, request: &Request) -> Answer {
    let document = state.read();
    Ok(page(document.index.instances(&document.model, IfcProject::entity().name()), request.from, node))
}

/// With `around`, the page that holds that child.
pub(super) fn children(state: &Shared, request: &Request) -> Answer {
    let document = state.read();
    let whole = find(&document.model, &request.subject)?;
    let position = request.around.and_then(|child| below(whole).position(|it| it.number() == child));
    Ok(page(below(whole), position.map_or(request.from, |position| position / PAGE * PAGE), node))
}

pub(super) fn entities(state: &Shared, _: &Request) -> Answer {
    Ok(state
        .read()
        .model
        .entity_counts()
        .into_iter()
        .map(|(entity, count)| json!({ "name": entity.name(), "count": count }))
        .collect())
}

pub(super) fn instances(state: &Shared, request: &Request) -> Answer {
    let document = state.read();
    Ok(page(document.index.instances(&document.model, &request.subject), request.from, link))
}

/// An exact id comes first, then the instances of an entity so named, then names and GlobalIds that hold the text.
pub(super) fn search(state: &Shared, request: &Request) -> Answer {
    let (document, text) = (state.read(), request.text.trim().replace('\0', "").to_lowercase());
    let (model, index) = (&document.model, &document.index);
    if text.is_empty() {
        return Ok(page(std::iter::empty(), 0, link));
    }
    let exact = find(model, &request.text).ok();
    let entity = model.schema().entity(&text).or_else(|| model.schema().entity(&format!("ifc{text}")));
    let kinds = model.schema().entities().iter().filter(|it| entity.is_some_and(|entity| it.is_a(entity)));
    let of_kind = kinds.flat_map(|kind| index.instances(model, kind.name()));
    let named = index
        .search(model, &text)
        .filter(|it| Some(*it) != exact && !entity.is_some_and(|entity| it.entity().is_a(entity)));
    let mut found = page(exact.into_iter().chain(of_kind).chain(named), request.from, link);
    let declared = model
        .schema()
        .entities()
        .iter()
        .map(|it| it.name())
        .chain(model.schema().types().iter().filter_map(|it| it.name()));
    let mut types: Vec<&str> = declared.filter(|name| name.to_ascii_lowercase().contains(&text)).collect();
    types.sort_by_key(|name| name.len());
    found["types"] = types.into_iter().take(6).collect();
    Ok(found)
}
