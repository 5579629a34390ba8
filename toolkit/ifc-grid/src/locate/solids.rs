//! The points of representation items.

use ifc_any::prelude::*;
use step_io::ifc::Transform;

use super::clouds::FEW;
use super::points::{Point, coordinates, dot, ratios};
use super::shapes::{Shapes, unsupported};
use super::sharing::Mark;
use crate::views::{Field, Outcome, field, members};

/// Reads an operator, which may scale and mirror.
pub(super) fn operator(operator: IfcCartesianTransformationOperatorRef) -> Outcome<Transform> {
    let origin = coordinates(field!(operator.local_origin).required()?)?;
    let x = operator.axis1().map(ratios).transpose()?;
    let y = operator.axis2().map(ratios).transpose()?;
    let z = operator.downcast::<IfcCartesianTransformationOperator3D>().and_then(|spatial| spatial.axis3());
    let z = z.map_or(Ok([0.0, 0.0, 1.0]), ratios)?;
    let mut choices = x.into_iter().chain([[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]]);
    let mut system =
        choices.find_map(|x| Transform::from_axes(origin, z, x)).ok_or("a direction of its mapping is zero")?;
    let mut factors = scales(operator);
    if y.is_some_and(|y| dot(y, system.axes[1]) < 0.0) {
        factors[1] = -factors[1];
    }
    for (axis, factor) in system.axes.iter_mut().zip(factors) {
        *axis = axis.map(|part| part * factor);
    }
    Ok(system)
}

fn scales(operator: IfcCartesianTransformationOperatorRef) -> [f64; 3] {
    let first = operator.scale().map_or(1.0, f64::from);
    let or_first = |scale: Option<IfcReal>| scale.map_or(first, f64::from);
    if let Some(spatial) = operator.downcast::<IfcCartesianTransformationOperator3DnonUniform>() {
        [first, or_first(spatial.scale2()), or_first(spatial.scale3())]
    } else if let Some(flat) = operator.downcast::<IfcCartesianTransformationOperator2DnonUniform>() {
        [first, or_first(flat.scale2()), first]
    } else {
        [first; 3]
    }
}

impl<'m> Shapes<'m> {
    pub(super) fn items(&mut self, representation: IfcRepresentationRef<'m>) -> Outcome<()> {
        let mut items = members(representation.items());
        self.shared(representation.instance(), |shapes| items.try_for_each(|item| shapes.item(item.instance())))
    }

    /// Items come from several selects, and may be of an unknown entity.
    pub(super) fn item(&mut self, item: Instance<'m>) -> Outcome<()> {
        self.shared(item, |shapes| {
            if let Some(geometry) = item.cast::<IfcGeometricRepresentationItem>() {
                shapes.geometry(geometry)
            } else if let Some(mapped) = item.cast::<IfcMappedItem>() {
                let map = field!(mapped.mapping_source).required()?;
                shapes.within(operator(field!(mapped.mapping_target).required()?)?, |shapes| shapes.map(map))
            } else {
                unsupported(item)
            }
        })
    }

    fn geometry(&mut self, item: IfcGeometricRepresentationItemRef<'m>) -> Outcome<()> {
        use IfcGeometricRepresentationItemSubtype as Item;
        match item.subtype() {
            Item::IfcSolidModel(solid) => self.solid(solid),
            Item::IfcCurve(curve) => self.curve(curve),
            Item::IfcBooleanResult(result) => self.within(Transform::IDENTITY, |shapes| shapes.boolean(result)),
            Item::IfcTessellatedItem(mesh) => self.tessellated(mesh),
            Item::IfcCsgPrimitive3D(primitive) => self.primitive(primitive),
            Item::IfcGeometricSet(set) => self.within(Transform::IDENTITY, |shapes| {
                field!(set.elements).stated().instances().try_for_each(|element| shapes.item(element))
            }),
            Item::IfcBoundingBox(cuboid) => {
                let system =
                    Transform { origin: coordinates(field!(cuboid.corner).required()?)?, ..Transform::IDENTITY };
                self.block(system, [field!(cuboid.x_dim), field!(cuboid.y_dim), field!(cuboid.z_dim)])
            }
            Item::IfcShellBasedSurfaceModel(_) | Item::IfcFaceBasedSurfaceModel(_) => {
                self.surface_model(item.instance())
            }
            _ => match item.downcast::<IfcCartesianPoint>() {
                Some(point) => self.corners([point]),
                None => unsupported(item.instance()),
            },
        }
    }

    fn solid(&mut self, solid: IfcSolidModelRef<'m>) -> Outcome<()> {
        use IfcSolidModelSubtype as Solid;
        if let Some(extruded) = solid.downcast::<IfcExtrudedAreaSolid>() {
            return self.within(field!(extruded.position).system()?, |shapes| shapes.extrusion(extruded));
        }
        match solid.subtype() {
            Solid::IfcCsgSolid(tree) => {
                self.within(Transform::IDENTITY, |shapes| shapes.item(field!(tree.tree_root_expression).link()?))
            }
            Solid::IfcSweptDiskSolid(tube) => self.curve(field!(tube.directrix).required()?),
            Solid::IfcManifoldSolidBrep(brep) => self.shell(*field!(brep.outer).required()?),
            _ => unsupported(solid.instance()),
        }
    }

    fn primitive(&mut self, primitive: IfcCsgPrimitive3DRef<'m>) -> Outcome<()> {
        use IfcCsgPrimitive3DSubtype as Primitive;
        let system = field!(primitive.position).system();
        match primitive.subtype() {
            Primitive::IfcBlock(block) => {
                self.block(system?, [field!(block.x_length), field!(block.y_length), field!(block.z_length)])
            }
            Primitive::IfcRectangularPyramid(pyramid) => {
                self.block(system?, [field!(pyramid.x_length), field!(pyramid.y_length), field!(pyramid.height)])
            }
            Primitive::IfcRightCircularCylinder(cylinder) => self.within(system?, |shapes| {
                let start = shapes.mark();
                shapes.ellipse([field!(cylinder.radius).number()?; 2]);
                field!(cylinder.height).number().map(|height| shapes.sweep(start, [0.0, 0.0, height]))
            }),
            _ => unsupported(primitive.instance()),
        }
    }

    fn sweep(&mut self, start: Mark, by: Point) {
        let end = self.mark();
        self.points.extend_from_within(start.points..);
        self.clouds.extend_from_within(start.clouds..);
        let shift = |point: &mut Point| *point = [0, 1, 2].map(|axis| point[axis] + by[axis]);
        self.points[end.points..].iter_mut().for_each(shift);
        self.clouds[end.clouds..].iter_mut().for_each(|placed| shift(&mut placed.system.origin));
    }

    fn extrusion(&mut self, solid: IfcExtrudedAreaSolidRef<'m>) -> Outcome<()> {
        let direction = ratios(field!(solid.extruded_direction).required()?)?;
        let start = self.mark();
        let factor = field!(solid.depth).number()? / dot(direction, direction).sqrt();
        let by = direction.map(|part| part * factor);
        self.profile(field!(solid.swept_area).required()?)?;
        match solid.downcast::<IfcExtrudedAreaSolidTapered>().and_then(|tapered| tapered.end_swept_area().ok()) {
            Some(end) => self.within(Transform { origin: by, ..Transform::IDENTITY }, |shapes| shapes.profile(end))?,
            None => self.sweep(start, by),
        }
        Ok(())
    }

    fn block(&mut self, system: Transform, [x, y, z]: [Field<IfcPositiveLengthMeasure>; 3]) -> Outcome<()> {
        let size = [x.number()?, y.number()?, z.number()?];
        self.points.extend(
            (0..8).map(|corner: u8| system.point([0, 1, 2].map(|axis| f64::from(corner >> axis & 1) * size[axis]))),
        );
        self.spend(8)
    }

    fn map(&mut self, map: IfcRepresentationMapRef<'m>) -> Outcome<()> {
        if let Some(known) = self.maps.get(&map.instance()) {
            self.points.extend(known);
            return Ok(());
        }
        let start = self.mark();
        let representation = field!(map.mapped_representation).required()?;
        self.within(field!(map.mapping_origin).system()?, |shapes| shapes.items(representation))?;
        if self.count_since(start) <= FEW {
            self.maps.insert(map.instance(), self.points[start.points..].to_vec());
        }
        Ok(())
    }
}
