//! The grid as a model holds it. Users' files depend on these names.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use ifc_any::prelude::*;
use rustc_hash::FxHashMap;
use step_io::ifc::Transform;
use step_io::{ErrorKind, Result};

use crate::locate::{self, Point, coordinates};
use crate::plane::{Vector, pair, vector};
use crate::views::{all_of, members};
use crate::{Axis, Binding, Grid, infer};

/// The `ObjectType` of our grids, which tells them from an author's.
const INFERRED: &str = "Inferred grid";
/// On a grid: `Wing`, and `Structural` with the tags of the structural axes.
const GRID_SET: &str = "InferredGrid";
/// On an element: `Axis1` with a tag and `Offset1` with a length, then `Axis2` and so on.
const BINDING_SET: &str = "InferredGridBinding";

fn our_grids(model: &step_io::Model) -> Result<impl Iterator<Item = IfcGridRef<'_>>> {
    Ok(all_of::<IfcGrid>(model)?.filter(|grid| grid.object_type() == Some(INFERRED)))
}

fn binding_sets(model: &step_io::Model) -> Result<impl Iterator<Item = IfcPropertySetRef<'_>>> {
    Ok(all_of::<IfcPropertySet>(model)?.filter(|set| set.name() == Some(BINDING_SET)))
}

fn axes_of(grid: IfcGridRef<'_>) -> impl Iterator<Item = IfcGridAxisRef<'_>> {
    members(grid.u_axes()).chain(members(grid.v_axes()))
}

pub(super) fn is_stored(model: &step_io::Model) -> Result<bool> {
    Ok(our_grids(model)?.next().is_some())
}

fn ends(axis: IfcGridAxisRef) -> Option<[Point; 2]> {
    let line = axis.axis_curve().ok()?.downcast::<IfcPolyline>()?;
    let points: Option<Vec<Point>> = members(line.points()).map(|point| coordinates(point).ok()).collect();
    points?.try_into().ok()
}

/// The axes with their stated bindings.
fn read_axes(model: &step_io::Model) -> Result<Vec<Axis>> {
    let metres = model.units().metres_per_length();
    let mut axes = BTreeMap::new();
    for grid in our_grids(model)? {
        let world = grid.world_placement()?;
        let property = |name| Some(grid.property(GRID_SET, name)?.single());
        let wing = property("Wing").and_then(|wing| usize::try_from(wing.as_integer()?).ok()).unwrap_or(0);
        let structural: Vec<&str> =
            property("Structural").and_then(ValueRef::as_str).unwrap_or("").split(' ').collect();
        for axis in axes_of(grid) {
            let Some(tag) = axis.axis_tag() else { continue };
            let ends = ends(axis).ok_or_else(|| {
                axis.error(ErrorKind::InvalidValue, "it is no line of two points any more; infer the grid again")
            })?;
            let [start, end] = ends.map(|point| world.point(point)).map(|[x, y, _]| [x * metres, y * metres]);
            let structural = structural.contains(&tag);
            let axis =
                Axis { tag: tag.to_owned(), structural, start, end, wing, storeys: Vec::new(), elements: Vec::new() };
            axes.entry((wing, !axis.is_lettered(), axis.tag.len(), axis.tag.clone())).or_insert(axis);
        }
    }
    let mut axes: Vec<Axis> = axes.into_values().collect();
    read_bindings(model, &mut axes, metres)?;
    Ok(axes)
}

fn read_bindings(model: &step_io::Model, axes: &mut [Axis], metres: f64) -> Result<()> {
    let places: FxHashMap<String, usize> = axes.iter().map(|axis| axis.tag.clone()).zip(0..).collect();
    for set in binding_sets(model)? {
        let values: FxHashMap<_, _> =
            set.properties().into_iter().map(|property| (property.name(), property.single())).collect();
        let value = |name: &str, number: usize| values.get(format!("{name}{number}").as_str()).copied();
        for element in set.defines_occurrence().flat_map(|definition| members(definition.related_objects())) {
            for (tag, number) in (1..).map_while(|number| Some((value("Axis", number)?.as_str()?, number))) {
                let offset = value("Offset", number).and_then(ValueRef::as_real).unwrap_or(0.0) * metres;
                if let Some(&place) = places.get(tag) {
                    axes[place].elements.push(Binding { id: element.id().into(), offset });
                }
            }
        }
    }
    axes.iter_mut().for_each(|axis| axis.elements.sort_by_key(|binding| binding.id));
    Ok(())
}

impl Grid {
    /// The grid that [`write`](Self::write) left in a model, with the elements where they are now.
    pub fn read(model: &step_io::Model) -> Result<Option<Self>> {
        is_stored(model)?.then(|| Self::with_axes(model, read_axes(model)?)).transpose()
    }

    /// Locates the elements anew, and measures their offsets from these axes.
    pub(super) fn with_axes(model: &step_io::Model, mut axes: Vec<Axis>) -> Result<Self> {
        let (mut grid, relations) = locate::elements(model)?;
        for axis in &mut axes {
            let measured = |it: &Binding| {
                grid.element(it.id).map(|([a, b], _)| Binding { id: it.id, offset: axis.local((a + b) / 2.0).im })
            };
            axis.elements = axis.elements.iter().filter_map(measured).collect();
            axis.storeys = grid.storeys_of(&axis.elements);
            grid.directions.push(axis.along().arg().rem_euclid(PI) % PI + 0.0);
        }
        grid.directions.dedup_by(|a, b| (*a - *b).sin().abs() < 1e-6);
        grid.axes = axes;
        grid.dependents = infer::dependents(model, &grid, &relations)?;
        Ok(grid)
    }

    /// Adds an `IfcGrid` for each wing on each storey, and the bindings as property sets, as one step.
    ///
    /// They replace those of an earlier call, unless those say the same. An author's own grids stay.
    pub fn write(&self, model: &mut step_io::Model) -> Result<()> {
        if read_axes(model).is_ok_and(|old| old.len() == self.axes.len() && old.iter().zip(&self.axes).all(is_same)) {
            return Ok(());
        }
        ifc_any::edit(model, |model| {
            remove(model)?;
            let metres = model.units().metres_per_length();
            for wing in self.axes.chunk_by(|a, b| a.wing == b.wing) {
                let mut by_storey: BTreeMap<Option<InstanceId>, Vec<&Axis>> = BTreeMap::new();
                for axis in wing {
                    let storeys = axis.storeys.iter().copied().map(Some).chain(axis.storeys.is_empty().then_some(None));
                    storeys.for_each(|storey| by_storey.entry(storey).or_default().push(axis));
                }
                by_storey.into_iter().try_for_each(|(storey, axes)| add_grid(model, storey, &axes, metres))?;
            }
            self.add_bindings(model, metres)
        })
    }

    /// Elements with the same bindings share one set.
    fn add_bindings(&self, model: &mut Model, metres: f64) -> Result<()> {
        let mut by_element: BTreeMap<InstanceId, Vec<(&str, i64)>> = BTreeMap::new();
        for axis in &self.axes {
            axis.elements.iter().for_each(|it| {
                by_element.entry(it.id).or_default().push((&axis.tag, (it.offset * 1e6).round() as i64))
            });
        }
        let mut by_bindings: BTreeMap<_, Vec<InstanceId>> = BTreeMap::new();
        by_element.into_iter().for_each(|(element, bindings)| by_bindings.entry(bindings).or_default().push(element));
        for (bindings, elements) in by_bindings {
            let mut properties = Vec::new();
            for ((tag, micrometres), number) in bindings.into_iter().zip(1..) {
                let offset = IfcLengthMeasure(micrometres as f64 / (1e6 * metres));
                properties.push(add_property(model, format!("Axis{number}"), IfcLabel::from(tag).into())?);
                properties.push(add_property(model, format!("Offset{number}"), offset.into())?);
            }
            let name = Some(BINDING_SET.into());
            let set = model.add(IfcPropertySet { name, ..IfcPropertySet::new(GlobalId::random(), properties) })?;
            let elements = elements.into_iter().map(|element| model.id_of(element)).collect::<Result<Vec<_>>>()?;
            model.add(IfcRelDefinesByProperties::new(GlobalId::random(), elements, set))?;
        }
        Ok(())
    }
}

fn add_property(model: &mut Model, name: String, value: IfcValue) -> Result<Id<IfcProperty>> {
    let property = IfcPropertySingleValue { nominal_value: Some(value), ..IfcPropertySingleValue::new(name) };
    Ok(model.add(property)?.upcast())
}

fn is_same((a, b): (&Axis, &Axis)) -> bool {
    let is_near = |a: [f64; 2], b: [f64; 2]| (vector(a) - vector(b)).norm() < 1e-6;
    (&a.tag, a.structural, a.wing, a.elements.len()) == (&b.tag, b.structural, b.wing, b.elements.len())
        && is_near(a.start, b.start)
        && is_near(a.end, b.end)
        && a.elements.iter().zip(&b.elements).all(|(a, b)| a.id == b.id && (a.offset - b.offset).abs() < 1e-6)
}

fn remove(model: &mut Model) -> Result<()> {
    if let Some(crossing) = our_grids(model)?.flat_map(axes_of).find_map(|axis| axis.has_intersections().next()) {
        return Err(crossing.error(
            ErrorKind::StillReferenced,
            format!("it lies on an inferred grid; clear that grid's ObjectType, '{INFERRED}', to keep it"),
        ));
    }
    let grids = our_grids(model)?.map(|grid| grid.id().into());
    let sets = binding_sets(model)?.map(|set| set.id().into());
    let old: Vec<InstanceId> = grids.chain(sets).collect();
    model.delete_deep(old).map(drop)
}

fn add_grid(model: &mut Model, storey: Option<InstanceId>, axes: &[&Axis], metres: f64) -> Result<()> {
    let holder = match storey {
        Some(storey) => Some(model.id_of::<IfcSpatialElement>(storey)?),
        None => building_or_site(model),
    };
    let (placement, origin) = add_placement(model, holder)?;
    let mut drawing = Drawing { origin, metres, ..Drawing::default() };
    drawing.add_axes(model, axes)?;
    let wing = axes[0].wing;
    let representation = add_footprint(model, drawing.curves)?;
    let grid = model.add(IfcGrid {
        name: Some(format!("{INFERRED} {}", wing + 1).into()),
        object_type: Some(INFERRED.into()),
        object_placement: Some(placement.upcast()),
        representation,
        ..IfcGrid::new(GlobalId::random(), drawing.lettered, drawing.numbered)
    })?;
    let structural: Vec<&str> = axes.iter().filter(|axis| axis.structural).map(|axis| axis.tag.as_str()).collect();
    model.edit(grid)?.set_property(GRID_SET, "Wing", wing as i64)?;
    model.edit(grid)?.set_property(GRID_SET, "Structural", Value::from(IfcText(structural.join(" "))))?;
    if let Some(holder) = holder {
        model.add(IfcRelContainedInSpatialStructure::new(GlobalId::random(), [grid.upcast()], holder))?;
    }
    Ok(())
}

fn building_or_site(model: &Model) -> Option<Id<IfcSpatialElement>> {
    let building = model.all::<IfcBuilding>().next().map(|building| building.id().upcast());
    building.or_else(|| Some(model.all::<IfcSite>().next()?.id().upcast()))
}

/// A placement that lies level at the holder's origin, and where that is in the world's plan.
fn add_placement(model: &mut Model, holder: Option<Id<IfcSpatialElement>>) -> Result<(Id<IfcLocalPlacement>, Vector)> {
    let holder = holder.map(|holder| model.get(holder)).transpose()?;
    let placed = holder.and_then(|holder| Some((holder.object_placement()?.id(), holder.world_placement().ok()?)));
    let (placement_rel_to, outer) = placed.unzip();
    let outer = outer.unwrap_or(Transform::IDENTITY);
    let position = (outer.inverse() * Transform { origin: outer.origin, ..Transform::IDENTITY }).write(model)?;
    let position = model.id_of::<IfcAxis2Placement3D>(position)?;
    let placement = model.add(IfcLocalPlacement { placement_rel_to, ..IfcLocalPlacement::new(position) })?;
    Ok((placement, Vector::new(outer.origin[0], outer.origin[1])))
}

/// The axes of one grid, as they are added to the model.
#[derive(Default)]
struct Drawing {
    /// The grid's origin in the world, in the file's unit.
    origin: Vector,
    metres: f64,
    lettered: Vec<Id<IfcGridAxis>>,
    numbered: Vec<Id<IfcGridAxis>>,
    curves: Vec<Id<IfcPolyline>>,
}

impl Drawing {
    fn add_axes(&mut self, model: &mut Model, axes: &[&Axis]) -> Result<()> {
        for axis in axes {
            let line = self.add_line(model, Some(&axis.tag), [axis.start, axis.end].map(vector))?;
            if axis.is_lettered() { self.lettered.push(line) } else { self.numbered.push(line) }
        }
        if let (Some(first), Some(last)) = (axes.first(), axes.last())
            && first.is_lettered() == last.is_lettered()
        {
            // The schema wants axes in both directions, so one without a tag crosses the others at their start.
            let across = first.along() * Vector::I;
            let line = self.add_line(model, None, [vector(first.start) - across, vector(last.start) + across])?;
            if first.is_lettered() { self.numbered.push(line) } else { self.lettered.push(line) }
        }
        Ok(())
    }

    fn add_line(&mut self, model: &mut Model, tag: Option<&str>, ends: [Vector; 2]) -> Result<Id<IfcGridAxis>> {
        let [start, end] = ends.map(|end| IfcCartesianPoint::new(pair(end / self.metres - self.origin)));
        let points = [model.add(start)?, model.add(end)?];
        let curve = model.add(IfcPolyline::new(points))?;
        self.curves.push(curve);
        model.add(IfcGridAxis { axis_tag: tag.map(Into::into), ..IfcGridAxis::new(curve.upcast(), true) })
    }
}

/// A shape that shows the axes, if the model has a context for it.
fn add_footprint(model: &mut Model, curves: Vec<Id<IfcPolyline>>) -> Result<Option<Id<IfcProductRepresentation>>> {
    let is = |text: Option<&str>, wanted: &str| text.is_some_and(|text| text.eq_ignore_ascii_case(wanted));
    let rank = |context: &IfcGeometricRepresentationContextRef| {
        (
            !is(context.context_identifier(), "FootPrint"),
            context.downcast::<IfcGeometricRepresentationSubContext>().is_some(),
            !is(context.context_type(), "Model"),
        )
    };
    let Some(context) = model.all::<IfcGeometricRepresentationContext>().min_by_key(rank) else { return Ok(None) };
    let context = context.id().upcast();
    let set = model.add(IfcGeometricCurveSet::new(curves))?;
    let shape = model.add(IfcShapeRepresentation {
        representation_identifier: Some("FootPrint".into()),
        representation_type: Some("GeometricCurveSet".into()),
        ..IfcShapeRepresentation::new(context, [set.upcast()])
    })?;
    Ok(Some(model.add(IfcProductDefinitionShape::new([shape.upcast()]))?.upcast()))
}
