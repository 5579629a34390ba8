//! The grid as a model holds it. Users' files depend on these names.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use rustc_hash::FxHashMap;
use step_io::ifc::Transform;
use step_io::{ErrorKind, Instance, InstanceId, Model, Result, Value};

use crate::locate::{self, link, triple};
use crate::plane::{Vector, pair, vector};
use crate::{Axis, Binding, Grid, infer};

/// The `ObjectType` of our grids, which tells them from an author's.
const INFERRED: &str = "Inferred grid";
/// On a grid: `Wing`, and `Structural` with the tags of the structural axes.
const GRID_SET: &str = "InferredGrid";
/// On an element: `Axis1` with a tag and `Offset1` with a length, then `Axis2` and so on.
const BINDING_SET: &str = "InferredGridBinding";

fn our_grids(model: &Model) -> Result<impl Iterator<Item = Instance<'_>>> {
    Ok(model.instances_of("IfcGrid")?.filter(|grid| grid.attribute("ObjectType").as_str() == Some(INFERRED)))
}

fn binding_sets(model: &Model) -> Result<impl Iterator<Item = Instance<'_>>> {
    Ok(model.instances_of("IfcPropertySet")?.filter(|set| set.attribute("Name").as_str() == Some(BINDING_SET)))
}

pub(super) fn is_stored(model: &Model) -> Result<bool> {
    Ok(our_grids(model)?.next().is_some())
}

/// The axes with their stated bindings.
fn read_axes(model: &Model) -> Result<Vec<Axis>> {
    let (metres, mut axes) = (model.units().metres_per_length(), BTreeMap::new());
    for grid in our_grids(model)? {
        let (world, property) = (grid.world_placement()?, |name| grid.property(GRID_SET, name));
        let wing = property("Wing").and_then(|it| usize::try_from(it.single().as_integer()?).ok()).unwrap_or(0);
        let structural: Vec<&str> =
            property("Structural").and_then(|it| it.single().as_str()).unwrap_or("").split(' ').collect();
        for axis in ["UAxes", "VAxes"].into_iter().flat_map(|name| grid.attribute(name).instances()) {
            let Some(tag) = axis.attribute("AxisTag").as_str() else { continue };
            let points = link(axis, "AxisCurve")
                .and_then(|curve| curve.attribute("Points").instances().map(triple).collect::<Result<Vec<_>, _>>());
            let Ok(Ok::<[_; 2], Vec<_>>(ends)) = points.map(TryInto::try_into) else {
                return Err(
                    axis.error(ErrorKind::InvalidValue, "it is no line of two points any more; infer the grid again")
                );
            };
            let [start, end] = ends.map(|point| world.point(point)).map(|[x, y, _]| [x * metres, y * metres]);
            let (structural, tag) = (structural.contains(&tag), tag.to_owned());
            let axis = Axis { tag, structural, start, end, wing, storeys: Vec::new(), elements: Vec::new() };
            axes.entry((wing, !axis.is_lettered(), axis.tag.len(), axis.tag.clone())).or_insert(axis);
        }
    }
    let mut axes: Vec<Axis> = axes.into_values().collect();
    let places: FxHashMap<String, usize> = axes.iter().map(|axis| axis.tag.clone()).zip(0..).collect();
    for set in binding_sets(model)? {
        let values: FxHashMap<_, _> = set.properties().into_iter().map(|it| (it.name(), it.single())).collect();
        let relationships = set.referrers("IfcRelDefinesByProperties", "RelatingPropertyDefinition");
        for element in relationships.flat_map(|it| it.attribute("RelatedObjects").instances()) {
            for (tag, number) in
                (1..).map_while(|number| Some((values.get(format!("Axis{number}").as_str())?.as_str()?, number)))
            {
                let offset =
                    values.get(format!("Offset{number}").as_str()).and_then(|it| it.as_real()).unwrap_or(0.0) * metres;
                places
                    .get(tag)
                    .into_iter()
                    .for_each(|&at| axes[at].elements.push(Binding { id: element.id(), offset }));
            }
        }
    }
    axes.iter_mut().for_each(|axis| axis.elements.sort_by_key(|it| it.id));
    Ok(axes)
}

impl Grid {
    /// The grid that [`write`](Self::write) left in a model, with the elements where they are now.
    pub fn read(model: &Model) -> Result<Option<Self>> {
        is_stored(model)?.then(|| Self::with_axes(model, read_axes(model)?)).transpose()
    }

    /// Locates the elements anew, and measures their offsets from these axes.
    pub(super) fn with_axes(model: &Model, mut axes: Vec<Axis>) -> Result<Self> {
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
    pub fn write(&self, model: &mut Model) -> Result<()> {
        if read_axes(model).is_ok_and(|old| old.len() == self.axes.len() && old.iter().zip(&self.axes).all(is_same)) {
            return Ok(());
        }
        model.transaction(|model| {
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
            let values = bindings.into_iter().zip(1..).flat_map(|((tag, micrometres), number)| {
                let offset = Value::typed("IfcLengthMeasure", micrometres as f64 / (1e6 * metres));
                [(format!("Axis{number}"), Value::typed("IfcLabel", tag)), (format!("Offset{number}"), offset)]
            });
            let property = |(name, value): (String, Value)| {
                model.create("IfcPropertySingleValue", [("Name", name.into()), ("NominalValue", value)])
            };
            let properties = values.map(property).collect::<Result<Value>>()?;
            let set =
                model.create_rooted("IfcPropertySet", [("Name", BINDING_SET.into()), ("HasProperties", properties)])?;
            model.create_rooted(
                "IfcRelDefinesByProperties",
                [("RelatedObjects", elements.into()), ("RelatingPropertyDefinition", set.into())],
            )?;
        }
        Ok(())
    }
}

fn is_same((a, b): (&Axis, &Axis)) -> bool {
    let is_near = |a: [f64; 2], b: [f64; 2]| (vector(a) - vector(b)).norm() < 1e-6;
    (&a.tag, a.structural, a.wing, a.elements.len()) == (&b.tag, b.structural, b.wing, b.elements.len())
        && is_near(a.start, b.start)
        && is_near(a.end, b.end)
        && a.elements.iter().zip(&b.elements).all(|(a, b)| a.id == b.id && (a.offset - b.offset).abs() < 1e-6)
}

fn remove(model: &mut Model) -> Result<()> {
    let axes = our_grids(model)?
        .flat_map(|grid| ["UAxes", "VAxes"].into_iter().flat_map(move |name| grid.attribute(name).instances()));
    if let Some(crossing) =
        axes.flat_map(|axis| axis.referrers("IfcVirtualGridIntersection", "IntersectingAxes")).next()
    {
        return Err(crossing.error(
            ErrorKind::StillReferenced,
            format!("it lies on an inferred grid; clear that grid's ObjectType, '{INFERRED}', to keep it"),
        ));
    }
    let old: Vec<InstanceId> = our_grids(model)?.chain(binding_sets(model)?).map(Instance::id).collect();
    model.delete_deep(old).map(drop)
}

fn add_grid(model: &mut Model, storey: Option<InstanceId>, axes: &[&Axis], metres: f64) -> Result<()> {
    let storey = storey.or_else(|| {
        ["IfcBuilding", "IfcSite"].into_iter().find_map(|it| Some(model.instances_of(it).ok()?.next()?.id()))
    });
    let holder = storey.map(|id| model.instance(id)).transpose()?;
    let (parent, outer) = match holder
        .and_then(|it| Some((it.attribute("ObjectPlacement").as_instance()?.id(), it.world_placement().ok()?)))
    {
        Some((parent, outer)) => (Some(parent), outer),
        None => (None, Transform::IDENTITY),
    };
    // The grid lies level at the storey's origin.
    let position = (outer.inverse() * Transform { origin: outer.origin, ..Transform::IDENTITY }).write(model)?;
    let placement = model
        .create("IfcLocalPlacement", [("PlacementRelTo", parent.into()), ("RelativePlacement", position.into())])?;
    let (mut lists, mut curves) = ([Vec::new(), Vec::new()], Vec::new());
    let mut add = |model: &mut Model, list: usize, tag: Option<&str>, ends: [Vector; 2]| {
        let local = ends.map(|end| pair(end / metres - Vector::new(outer.origin[0], outer.origin[1])));
        let points = local
            .into_iter()
            .map(|it| model.create("IfcCartesianPoint", [("Coordinates", it.into())]))
            .collect::<Result<Value>>()?;
        let curve = model.create("IfcPolyline", [("Points", points)])?;
        curves.push(curve);
        model
            .create("IfcGridAxis", [("AxisTag", tag.into()), ("AxisCurve", curve.into()), ("SameSense", true.into())])
            .map(|it| lists[list].push(it))
    };
    axes.iter().try_for_each(|axis| {
        add(model, usize::from(!axis.is_lettered()), Some(&axis.tag), [axis.start, axis.end].map(vector))
    })?;
    let (first, last) = (axes[0], axes[axes.len() - 1]);
    if first.is_lettered() == last.is_lettered() {
        // The schema wants axes in both directions, so one without a tag crosses the others at their start.
        let across = first.along() * Vector::I;
        add(
            model,
            usize::from(first.is_lettered()),
            None,
            [vector(first.start) - across, vector(last.start) + across],
        )?;
    }
    let [u, v] = lists;
    let (shape, name) = (footprint(model, curves)?, format!("{INFERRED} {}", first.wing + 1));
    let values = [
        ("Name", name.into()),
        ("ObjectType", INFERRED.into()),
        ("ObjectPlacement", placement.into()),
        ("Representation", shape.into()),
    ];
    let grid = model.create_rooted("IfcGrid", values.into_iter().chain([("UAxes", u.into()), ("VAxes", v.into())]))?;
    let structural: Vec<&str> = axes.iter().filter(|axis| axis.structural).map(|axis| axis.tag.as_str()).collect();
    model.instance_mut(grid)?.set_property(GRID_SET, "Wing", first.wing as i64)?;
    model.instance_mut(grid)?.set_property(GRID_SET, "Structural", Value::typed("IfcText", structural.join(" ")))?;
    if let Some(storey) = storey {
        model.create_rooted(
            "IfcRelContainedInSpatialStructure",
            [("RelatedElements", [grid].into()), ("RelatingStructure", storey.into())],
        )?;
    }
    Ok(())
}

/// A shape that shows the axes, if the model has a context for it.
fn footprint(model: &mut Model, curves: Vec<InstanceId>) -> Result<Option<InstanceId>> {
    let is = |context: &Instance, name, text: &str| {
        context.attribute(name).as_str().is_some_and(|it| it.eq_ignore_ascii_case(text))
    };
    let rank = |it: &Instance| {
        (
            !is(it, "ContextIdentifier", "FootPrint"),
            it.is_a("IfcGeometricRepresentationSubContext"),
            !is(it, "ContextType", "Model"),
        )
    };
    let Some(context) = model.instances_of("IfcGeometricRepresentationContext")?.min_by_key(rank).map(Instance::id)
    else {
        return Ok(None);
    };
    let set = model.create("IfcGeometricCurveSet", [("Elements", curves.into())])?;
    let names = [("RepresentationIdentifier", "FootPrint".into()), ("RepresentationType", "GeometricCurveSet".into())];
    let shape = model.create(
        "IfcShapeRepresentation",
        [("ContextOfItems", context.into()), ("Items", [set].into())].into_iter().chain(names),
    )?;
    model.create("IfcProductDefinitionShape", [("Representations", [shape].into())]).map(Some)
}
