//! What `check` and `place` print.

use std::collections::HashMap;
use std::io::Write;

use ifc_alignment::{Alignment, Gap, GapKind, MapFrame, Placements, Report};
use ifc4x3::prelude::*;
use serde_json::json;
use step_io::ifc::Transform;

use super::opening::Map;
use crate::terminal::{CAUTION, GOOD, HEADING, NAME, PLAIN, QUIET, paint};
use crate::{Result, Status, json, terminal};

fn unit(gap: &Gap, length: &str) -> String {
    match gap.kind {
        GapKind::Direction => "rad".to_owned(),
        GapKind::Curvature => format!("1/{length}"),
        GapKind::Gradient => String::new(),
        _ => length.to_owned(),
    }
}

fn notes(report: &Report) -> impl Iterator<Item = String> {
    let unit = report.joins_up_in.map(|unit| unit.as_str());
    let unit = unit.map(|unit| {
        format!(
            "it joins up only if its directions are in {unit}s; correct the angle unit, or give --angle-unit {unit}"
        )
    });
    let geometry = report.unreadable_geometry.iter().map(|why| format!("its geometry was not compared: {why}"));
    unit.into_iter().chain(geometry).chain(report.unreadable_layouts.iter().cloned())
}

pub fn report(all: &[(Alignment, Report)], as_json: bool, out: &mut dyn Write) -> Result<Status> {
    let units = all.first().map(|it| it.0.instance().model().units()).unwrap_or_default();
    let length = units.get("LENGTHUNIT").map_or("m", |unit| unit.symbol());
    let (mut gaps, mut remarks) = (Vec::new(), Vec::new());
    for (alignment, report) in all {
        let (name, id) = (alignment.name(), alignment.instance().number());
        if as_json {
            gaps.extend(report.gaps.iter().map(|gap| {
                json!({
                    "alignment": name, "id": id, "layout": gap.layout.as_str(), "distance": gap.distance,
                    "kind": gap.kind.as_str(), "size": gap.size, "unit": unit(gap, length), "segment": gap.segment.number(),
                    "count": gap.count,
                })
            }));
            remarks.extend(notes(report).map(|message| json!({ "alignment": name, "id": id, "message": message })));
            continue;
        }
        let verdict = match report.gaps.len() {
            0 => paint(GOOD, "no gaps"),
            count => paint(CAUTION, format!("gaps: {count}")),
        };
        writeln!(out, "{} ({:.3} {length}), {verdict}", paint(HEADING, name), alignment.length())?;
        let row = |gap: &Gap| {
            let (place, size) = (format!("at {:.3}", gap.distance), format!("{:.2e} {}", gap.size, unit(gap, length)));
            let segments = match gap.count {
                1 => gap.segment.to_string(),
                count => format!("{}, the largest of {count} in a row", gap.segment),
            };
            [place, gap.layout.as_str().to_owned(), gap.kind.as_str().to_owned(), size, segments]
        };
        terminal::table(out, [PLAIN, QUIET, NAME, PLAIN, QUIET], report.gaps.iter().map(row))?;
        notes(report).try_for_each(|note| writeln!(out, "  {}", paint(CAUTION, note)))?;
    }
    if as_json {
        json::line(out, &json!({ "gaps": gaps, "notes": remarks }))?;
    }
    let is_sound = |report: &Report| report.gaps.is_empty() && report.unreadable_geometry.is_none();
    Ok(if all.iter().all(|it| is_sound(&it.1)) { Status::Done } else { Status::Faults })
}

/// Whether a placement is linear or relative to one that is. `known` keeps the answers, so that each chain is walked
/// once however long it is, and a cycle ends.
fn rests_on_linear_placement(first: Option<IfcObjectPlacementRef>, known: &mut HashMap<InstanceId, bool>) -> bool {
    let mut walked = Vec::new();
    let mut is_linear = false;
    for placement in std::iter::successors(first, |placement| placement.placement_rel_to()) {
        let id = placement.instance().id();
        if let Some(&answer) = known.get(&id) {
            is_linear = answer;
            break;
        }
        known.insert(id, false);
        walked.push(id);
        is_linear = placement.downcast::<IfcLinearPlacement>().is_some();
        if is_linear {
            break;
        }
    }
    known.extend(walked.into_iter().map(|id| (id, is_linear)));
    is_linear
}

/// Its axes stay of unit length, whatever the map's unit is.
fn on_map(frame: &MapFrame) -> step_io::Result<Transform> {
    let Transform { origin, axes } = frame.system()?;
    Ok(Transform { origin, ..Transform::from_axes(origin, axes[2], axes[0]).unwrap_or(Transform::IDENTITY) })
}

pub fn place(model: &Model, map: &Map, as_json: bool, out: &mut dyn Write) -> Result<Status> {
    let mut known = HashMap::new();
    let is_linear = |product: &IfcProductRef| rests_on_linear_placement(product.object_placement(), &mut known);
    let mut placements = Placements::new();
    let georeference = map.georeference(model)?;
    let on_map = |world| if map.map { on_map(&MapFrame::new(world, georeference.as_ref())) } else { Ok(world) };
    let placed = model
        .all::<IfcProduct>()
        .filter(is_linear)
        .map(|product| (product, placements.world(product).and_then(on_map)));
    if as_json {
        json::array(
            out,
            placed.map(|(product, world)| {
                let mut object = json::identity(product.instance());
                match world {
                    Ok(world) => object["placement"] = json!(world.to_matrix()),
                    Err(error) => object["placement_error"] = json!(error.to_string()),
                }
                object
            }),
        )?;
    } else {
        let rows = placed.map(|(product, world)| {
            let place =
                world.map_or_else(|error| error.to_string(), |it| it.origin.map(|it| format!("{it:.4}")).join("  "));
            [
                product.id().to_string(),
                product.instance().entity().name().to_owned(),
                product.name().unwrap_or("").to_owned(),
                place,
            ]
        });
        terminal::table(out, [QUIET, NAME, PLAIN, PLAIN], rows)?;
    }
    Ok(Status::Done)
}
