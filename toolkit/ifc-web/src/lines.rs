//! Alignments and grid axes as lines in the world, in metres.

use ifc_alignment::{Alignment, Placements, ReadOptions, Source};
use ifc4x3::{IfcAlignment, IfcAlignmentRef, IfcProduct};
use serde_json::{Value, json};
use step_io::{Model, Result, View};

use crate::api::link;

/// Points of an alignment, beyond those at its joints.
const POINTS: f64 = 400.0;

/// The lines, and what could not be drawn.
pub(crate) fn of(model: &Model) -> (Vec<Value>, Vec<Value>) {
    let (mut lines, mut failures) = (Vec::new(), Vec::new());
    let mut placements = Placements::new();
    for alignment in ifc_any::all::<ifc_any::IfcAlignment>(model).filter_map(|any| any.cast::<IfcAlignment>()) {
        match trace(alignment, &mut placements) {
            Ok(points) => lines.push(
                json!({ "id": alignment.number(), "kind": "alignment", "label": alignment.name(), "points": points }),
            ),
            Err(error) => failures.push(json!({ "instance": link(alignment.instance()), "reason": error.message() })),
        }
    }
    for grid in ifc_any::all::<ifc_any::IfcGrid>(model).map(View::instance) {
        match ifc_grid::drawn_axes(grid) {
            Ok(axes) => {
                lines.extend(axes.into_iter().map(
                    |(tag, points)| json!({ "id": grid.number(), "kind": "grid", "label": tag, "points": points }),
                ))
            }
            Err(reason) => failures.push(json!({ "instance": link(grid), "reason": reason })),
        }
    }
    (lines, failures)
}

/// Opening a model runs no program, so a curve that programs describe is drawn from its geometry.
fn trace<'m>(view: IfcAlignmentRef<'m>, placements: &mut Placements<'m>) -> Result<Vec<[f64; 3]>> {
    let geometry = |error| Alignment::read(view, &ReadOptions::new().source(Source::Geometry)).map_err(|_| error);
    let alignment =
        Alignment::read(view, &ReadOptions::new().without_programs().skipping_faults()).or_else(geometry)?;
    let (system, metres) = (placements.world(view.upcast::<IfcProduct>())?, view.model().units().metres_per_length());
    let steps = (0..POINTS as u32).map(|step| alignment.length() * f64::from(step) / POINTS);
    let mut distances: Vec<f64> = steps.chain(alignment.joints()).collect();
    distances.sort_by(f64::total_cmp);
    distances.dedup();
    let points = distances
        .into_iter()
        .map(|at| Ok((alignment.plan_at(at)?, alignment.at(at)?.profile)))
        .collect::<Result<Vec<_>>>()?;
    // Where the profile has not started or has ended, the line stays level.
    let mut z = points.iter().find_map(|it| it.1).map_or(0.0, |it| it.z);
    let world = |(plan, profile): (ifc_alignment::Plan, Option<ifc_alignment::Profile>)| {
        z = profile.map_or(z, |it| it.z);
        system.point([plan.x, plan.y, z]).map(|it| it * metres)
    };
    Ok(points.into_iter().map(world).collect())
}
