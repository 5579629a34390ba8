//! Moves an axis, and the building with it.

use std::collections::BTreeSet;

use ifc_any::prelude::*;
use step_io::{EntityType, Error, ErrorKind, IsA, Result};

use super::placements::{local_placement, shift};
use super::stored::is_stored;
use super::stretching::stretch;
use crate::locate::Shapes;
use crate::plane::{Vector, pair, range, vector};
use crate::views::{members, viewed_as};
use crate::{Axis, Grid, Skipped, Wall};

/// Metres from an axis, or from the outermost of its elements, within which something ends on it.
const REACH: f64 = 0.45;
const SHORTEST_WALL: f64 = 0.05;

/// What [`Grid::move_axis`] did.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Moved {
    /// The bound columns and walls, and what went with them: openings, doors, windows and parts.
    pub moved: Vec<InstanceId>,
    /// The walls that end on the axis.
    pub stretched: Vec<InstanceId>,
    /// What still needs a person's attention.
    pub not_adapted: Vec<Skipped>,
}

impl Moved {
    fn leave(&mut self, id: InstanceId, reason: impl Into<String>) {
        self.not_adapted.push(Skipped { id, reason: reason.into() });
    }
}

/// What may end on an axis, and is neither moved nor stretched.
fn rigid(model: &Model) -> Vec<IfcProductRef<'_>> {
    fn products<T: EntityType<Schema = Schema> + IsA<IfcProduct>>(model: &Model) -> Vec<IfcProductRef<'_>> {
        model.all::<T>().map(|product| product.upcast::<IfcProduct>()).collect()
    }
    [
        products::<IfcSlab>(model),
        products::<IfcRoof>(model),
        products::<IfcBeam>(model),
        products::<IfcMember>(model),
        products::<IfcFooting>(model),
        products::<IfcCovering>(model),
        products::<IfcCurtainWall>(model),
        products::<IfcStair>(model),
        products::<IfcRamp>(model),
        products::<IfcRailing>(model),
        products::<IfcSpace>(model),
    ]
    .concat()
}

/// What is in an element or is a part of it. A door may be in an opening of an unknown entity, so none is left out.
fn attached(whole: IfcProductRef<'_>) -> impl Iterator<Item = IfcProductRef<'_>> {
    let element = viewed_as::<IfcElement>(whole.instance());
    let opening = viewed_as::<IfcOpeningElement>(whole.instance());
    let openings = element.has_openings().filter_map(|voiding| voiding.related_opening_element().ok());
    let fillings = opening.has_fillings().filter_map(|filling| filling.related_building_element().ok());
    let projections = element.has_projections().filter_map(|projecting| projecting.related_feature_element().ok());
    let parts = whole.is_decomposed_by().flat_map(|aggregation| members(aggregation.related_objects()));
    openings
        .map(|opening| opening.upcast::<IfcProduct>())
        .chain(fillings.map(|filling| filling.upcast::<IfcProduct>()))
        .chain(projections.map(|projection| projection.upcast::<IfcProduct>()))
        .chain(parts.map(|part| viewed_as::<IfcProduct>(part.instance())))
}

impl Grid {
    /// Shifts an axis by metres to its left, as one step, and brings this grid and any in the model up to date.
    ///
    /// Bound columns and walls follow. Straight extruded walls that end on the axis, on its storeys, stretch.
    /// An axis cannot reach or pass its neighbour.
    pub fn move_axis(&mut self, model: &mut step_io::Model, tag: &str, by: f64) -> Result<Moved> {
        let unknown = || {
            let tags: Vec<_> = self.axes.iter().take(60).map(|axis| axis.tag.as_str()).collect();
            Error::new(
                ErrorKind::UnknownName,
                format!("the grid has no axis `{tag}`; its axes are: {}", tags.join(" ")),
            )
        };
        let index = self.axes.iter().position(|axis| axis.tag == tag).ok_or_else(unknown)?;
        let axis = &self.axes[index];
        let parallel = self
            .axes
            .iter()
            .filter(|it| it.tag != tag && (it.wing, it.is_lettered()) == (axis.wing, axis.is_lettered()));
        let offsets = parallel.map(|other| axis.local(vector(other.start)).im);
        let room = offsets.fold(
            [-1e6, 1e6],
            |[right, left]: [f64; 2], it| if it < 0.0 { [right.max(it), left] } else { [right, left.min(it)] },
        );
        if !(room[0] < by && by < room[1]) {
            let message = format!(
                "axis {tag} cannot move by {by} m; keep between {:.3} and {:.3}, short of its neighbours",
                room[0], room[1]
            );
            return Err(Error::new(ErrorKind::InvalidValue, message));
        }
        let (grid, report) = ifc_any::edit(model, |model| {
            let report = if by == 0.0 { Moved::default() } else { self.adapt(model, axis, room, by)? };
            let grid = Self::with_axes(model, self.shifted_axes(index, by))?;
            if is_stored(model)? {
                grid.write(model)?;
            }
            Ok::<_, Error>((grid, report))
        })?;
        *self = grid;
        Ok(report)
    }

    /// The axes that cross an outermost one keep their overhang.
    fn shifted_axes(&self, index: usize, by: f64) -> Vec<Axis> {
        let (moved, mut axes) = (&self.axes[index], self.axes.clone());
        let parallel = self.axes.iter().filter(|it| (it.wing, it.is_lettered()) == (moved.wing, moved.is_lettered()));
        let ([least, most], step) =
            (range(parallel.map(|it| moved.local(vector(it.start)).im)), moved.along() * Vector::I * by);
        for (at, axis) in axes.iter_mut().enumerate().filter(|(_, axis)| axis.wing == moved.wing) {
            let crosses = axis.is_lettered() != moved.is_lettered();
            for end in [&mut axis.start, &mut axis.end] {
                let is_beyond = if moved.local(vector(*end)).im > 0.0 { most < 1e-6 } else { least > -1e-6 };
                *end = if at == index || (crosses && is_beyond) { pair(vector(*end) + step) } else { *end };
            }
        }
        axes
    }

    fn adapt(&self, model: &mut Model, axis: &Axis, room: [f64; 2], by: f64) -> Result<Moved> {
        let [least, most] = range(axis.elements.iter().map(|it| it.offset).chain([0.0]));
        let band = (least - REACH).max(room[0] / 2.0)..=(most + REACH).min(room[1] / 2.0);
        let is_on = |point: Vector| {
            band.contains(&axis.local(point).im) && (0.0..=axis.length()).contains(&axis.local(point).re)
        };
        let is_here = |storey: Option<InstanceId>| storey.is_none_or(|storey| axis.storeys.contains(&storey));
        let (mut report, mut waiting, mut ending) =
            (Moved::default(), axis.elements.iter().map(|it| it.id).collect::<Vec<_>>(), Vec::new());
        let is_bound = |wall: &Wall| axis.elements.binary_search_by_key(&wall.id, |it| it.id).is_ok();
        for wall in self.walls.iter().filter(|wall| is_here(wall.storey) && !is_bound(wall)) {
            let [start, end] = wall.ends();
            let crossing = ((end - start) * axis.along().conj()).arg().sin();
            match [start, end].map(is_on) {
                [false, false] => {}
                _ if crossing.abs() < 0.2 => report.leave(wall.id, "it runs beside the axis without being bound to it"),
                [true, true] => waiting.push(wall.id),
                [false, true] => ending.push((wall.id, [start, end], by / crossing)),
                [true, false] => ending.push((wall.id, [end, start], -by / crossing)),
            }
        }
        let mut movers = BTreeSet::new();
        while let Some(next) = waiting.pop().map(|id| model.instance(id)).transpose()? {
            let product = viewed_as::<IfcProduct>(next);
            if product.representation().is_some() && local_placement(product).is_none() {
                report.leave(next.id(), "it has no sound local placement");
            } else if movers.insert(next.id()) {
                waiting.extend(attached(product).map(|part| part.instance().id()));
            }
        }
        self.report_rigid(model, &movers, is_on, &mut report)?;
        let step = axis.along() * Vector::I * (by / model.units().metres_per_length());
        let moved = shift(model, &movers, [step.re, step.im, 0.0])?;
        report.not_adapted.retain(|it| !moved.contains(&it.id));
        report.moved = moved.into_iter().collect();
        for (wall, ends, by) in ending {
            let is_too_short = (ends[1] - ends[0]).norm() + by < SHORTEST_WALL;
            match if is_too_short {
                Err("it would be left without length".to_owned())
            } else {
                stretch(model, wall, ends, by)
            } {
                Ok(()) => report_stretched(model, wall, ends, by, &mut report)?,
                Err(reason) => report.leave(wall, format!("it was not stretched: {reason}")),
            }
        }
        report.not_adapted.sort_by_key(|it| it.id);
        Ok(report)
    }

    fn report_rigid(
        &self,
        model: &Model,
        movers: &BTreeSet<InstanceId>,
        is_on: impl Fn(Vector) -> bool,
        report: &mut Moved,
    ) -> Result<()> {
        let is_bounded = |id| {
            self.dependents
                .binary_search_by_key(&id, |it| it.id)
                .is_ok_and(|at| self.dependents[at].on.iter().any(|it| movers.contains(it)))
        };
        let skipped = self.skipped.iter().filter_map(|skipped| model.instance(skipped.id).ok()?.cast::<IfcProduct>());
        let mut shapes = Shapes::new(model);
        for element in rigid(model).into_iter().chain(skipped) {
            let id = element.id().into();
            if movers.contains(&id) {
                continue;
            }
            if is_bounded(id) || shapes.outline(element).is_ok_and(|points| points.iter().any(|&point| is_on(point))) {
                report.leave(id, "it ends on the axis, and keeps its shape");
            }
        }
        Ok(())
    }
}

fn report_stretched(
    model: &Model,
    wall: InstanceId,
    [fixed, end]: [Vector; 2],
    by: f64,
    report: &mut Moved,
) -> Result<()> {
    report.stretched.push(wall);
    let (wall, back) = (model.instance(wall)?, Vector::cis(-(end - fixed).arg()));
    if wall.property_sets().iter().any(|set| set.is_quantities()) {
        report.leave(wall.id(), "it was stretched, but its quantities are those of the old length");
    }
    let mut shapes = Shapes::new(model);
    for opening in attached(viewed_as::<IfcProduct>(wall)).filter(|_| by < 0.0) {
        if shapes.outline(opening).is_ok_and(|points| points.iter().any(|point| ((point - end) * back).re > by)) {
            report.leave(opening.id().into(), format!("it reaches past the end of the shortened wall {}", wall.id()));
        }
    }
    Ok(())
}
