//! Moves one end of a straight extruded wall. Parts of its shape that others share are copied first.

mod outlines;
mod solids;

use ifc_any::prelude::*;
use step_io::EntityType;
use step_io::ifc::Transform;

use super::copies::{copy, sweep};
use crate::plane::Vector;
use crate::views::{Field, Outcome, exactly, field, is_a, viewed_as};

/// Metres from its end within which the corners of a wall go with that end.
const END_ZONE: f64 = 1.0;

/// Why a wall is not stretched.
struct Refusal(String);

type Result<T> = std::result::Result<T, Refusal>;

impl From<String> for Refusal {
    fn from(reason: String) -> Self {
        Self(reason)
    }
}

impl From<step_io::Error> for Refusal {
    fn from(error: step_io::Error) -> Self {
        Self(error.message().to_owned())
    }
}

struct Stretch<'a> {
    model: &'a mut Model,
    /// The end that moves, in the world and in the file's unit.
    end: Vector,
    /// The unit vector from the other end towards it.
    outward: Vector,
    by: f64,
    /// How far from `end` corners go with it.
    zone: f64,
    outdated: Vec<InstanceId>,
}

/// Where a part lies in the wall's shape.
#[derive(Clone, Copy)]
struct Place {
    /// From the part's coordinates to the world's.
    system: Transform,
    /// Whether only this wall has the part, and all that holds it.
    is_own: bool,
    depth: usize,
}

impl Place {
    fn within(self, inner: Transform) -> Self {
        Self { system: self.system * inner, ..self }
    }
}

/// `ends` are in metres, the moving one last.
pub(super) fn stretch(model: &mut Model, wall: InstanceId, [fixed, end]: [Vector; 2], by: f64) -> Outcome<()> {
    let metres = model.units().metres_per_length();
    let (length, angle) = (end - fixed).to_polar();
    // A shortened wall's corners must not overtake each other.
    let zone = END_ZONE.max(-by + END_ZONE).min(length / 2.0) / metres;
    let outward = Vector::cis(angle);
    let outcome = model.transaction(|model| {
        Stretch { model, end: end / metres, outward, by: by / metres, zone, outdated: Vec::new() }.wall(wall)
    });
    outcome.map_err(|Refusal(reason)| reason)
}

fn invalid<T>(field: &Field<T>) -> Refusal {
    Refusal(format!("{} has no valid {}", field.owner.id(), field.name()))
}

/// The instance in an attribute.
fn child<T>(field: Field<T>) -> Result<InstanceId> {
    field.link().map(Instance::id).map_err(|_| invalid(&field))
}

/// The instances in a list. It is written back, so a faulty member must not be passed over as a getter would.
fn children<T>(field: Field<T>) -> Result<Vec<InstanceId>> {
    let members = field.stated().as_list().ok_or_else(|| invalid(&field))?;
    members.iter().map(|member| member.as_instance().map(Instance::id).ok_or_else(|| invalid(&field))).collect()
}

/// Whether it says something about a part, without making that a part of another shape.
fn describes(user: Instance) -> bool {
    is_a::<IfcStyledItem>(user)
        || is_a::<IfcPresentationLayerAssignment>(user)
        || is_a::<IfcShapeAspect>(user)
        || is_a::<IfcProfileProperties>(user)
}

impl Stretch<'_> {
    fn wall(mut self, id: InstanceId) -> Result<()> {
        let id = self.model.id_of::<IfcProduct>(id)?;
        let wall = self.model.get(id)?;
        let place = Place { system: wall.world_placement()?, is_own: true, depth: 0 };
        let shape = field!(wall.representation).required()?.id();
        let shape = self.part(shape.into(), place)?;
        self.model.edit(id)?.set_representation(shape)?;
        Ok(sweep(self.model, self.outdated)?)
    }

    /// Gives the stretched part, which is the same instance if only this wall has it.
    fn part<T: EntityType<Schema = Schema>>(&mut self, id: InstanceId, outer: Place) -> Result<Id<T>> {
        let part = self.model.instance(id)?;
        if outer.depth > crate::limits::NESTING {
            return Err(Refusal("its shape is nested too deeply".to_owned()));
        }
        let is_own = outer.is_own && part.uses().filter(|usage| !describes(usage.instance)).count() == 1;
        let stretched = self.by_entity(id, Place { is_own, depth: outer.depth + 1, ..outer })?;
        Ok(self.model.id_of(stretched)?)
    }

    fn parts<T: EntityType<Schema = Schema>>(&mut self, ids: Vec<InstanceId>, outer: Place) -> Result<Vec<Id<T>>> {
        ids.into_iter().map(|id| self.part(id, outer)).collect()
    }

    /// Subtypes such as a tapered extrusion or a hollow rectangle have more to stretch, and are refused.
    fn by_entity(&mut self, id: InstanceId, place: Place) -> Result<InstanceId> {
        let part = self.model.instance(id)?;
        if let Some(shape) = part.cast::<IfcProductDefinitionShape>() {
            self.definition(shape.id(), place)
        } else if let Some(shape) = part.cast::<IfcShapeRepresentation>() {
            self.representation(shape.id(), place)
        } else if let Some(result) = part.cast::<IfcBooleanResult>() {
            self.boolean(result.id(), place)
        } else if let Some(half_space) = part.cast::<IfcHalfSpaceSolid>() {
            self.half_space(half_space.id(), place)
        } else if let Some(solid) = exactly::<IfcExtrudedAreaSolid>(part) {
            self.extrusion(solid.id(), place)
        } else if let Some(cuboid) = part.cast::<IfcBoundingBox>() {
            self.bounding_box(cuboid.id(), place)
        } else if let Some(profile) = part.cast::<IfcArbitraryClosedProfileDef>() {
            self.closed_profile(profile.id(), place)
        } else if let Some(profile) = exactly::<IfcRectangleProfileDef>(part) {
            self.rectangle(profile.id(), place)
        } else if let Some(set) = part.cast::<IfcGeometricCurveSet>() {
            self.curve_set(set.id(), place)
        } else if let Some(curve) = part.cast::<IfcPolyline>() {
            self.polyline(curve.id(), place)
        } else if let Some(curve) = part.cast::<IfcIndexedPolyCurve>() {
            self.indexed(curve.id(), place)
        } else if let Some(curve) = exactly::<IfcCompositeCurve>(part) {
            self.composite(curve.id(), place)
        } else if let Some(segment) = exactly::<IfcCompositeCurveSegment>(part) {
            self.segment(segment.id(), place)
        } else if let Some(list) = part.cast::<IfcCartesianPointList2D>() {
            self.flat_points(list.id(), place)
        } else if let Some(list) = part.cast::<IfcCartesianPointList3D>() {
            self.spatial_points(list.id(), place)
        } else {
            Err(Refusal(format!("its shape has an {}, which cannot be stretched", part.entity().name())))
        }
    }

    fn definition(&mut self, id: Id<IfcProductDefinitionShape>, place: Place) -> Result<InstanceId> {
        let shape = self.model.get(id)?;
        let representations = self.parts(children(field!(shape.representations))?, place)?;
        self.revise(id, place, |mut shape| shape.set_representations(representations))
    }

    fn representation(&mut self, id: Id<IfcShapeRepresentation>, place: Place) -> Result<InstanceId> {
        let shape = self.model.get(id)?;
        let items = self.parts(children(field!(shape.items))?, place)?;
        self.revise(id, place, |mut shape| shape.set_items(items))
    }

    /// Changes the part if it is the wall's own, and else a copy of it.
    fn revise<T: EntityType<Schema = Schema>>(
        &mut self,
        id: Id<T>,
        place: Place,
        change: impl FnOnce(T::Mut<'_>) -> step_io::Result<()>,
    ) -> Result<InstanceId> {
        let revised = if place.is_own {
            self.outdated.extend(self.model.instance(id)?.references().into_iter().map(Instance::id));
            id
        } else {
            let copy = copy(self.model, id)?;
            self.copy_presentation(id.into(), copy.into())?;
            self.outdated.push(id.into());
            copy
        };
        change(self.model.edit(revised)?)?;
        Ok(revised.into())
    }

    /// Gives a copy the styles and the layers of its original.
    fn copy_presentation(&mut self, original: InstanceId, new: InstanceId) -> step_io::Result<()> {
        // A representation has no styles, and is in a layer through the same attribute as an item.
        let original = viewed_as::<IfcRepresentationItem>(self.model.instance(original)?);
        let styles: Vec<_> = original.styled_by_item().map(|style| style.id()).collect();
        let layers: Vec<_> = original.layer_assignment().map(|layer| layer.id()).collect();
        for style in styles {
            let item = self.model.id_of(new)?;
            let style = copy(self.model, style)?;
            self.model.edit(style)?.set_item(item)?;
        }
        for layer in layers {
            let assignment = self.model.get(layer)?;
            // Editors add single members only to lists of one entity, and setting the whole list would cost its length.
            let items = field!(assignment.assigned_items).name();
            self.model.instance_mut(layer)?.add_to(&items, new)?;
        }
        Ok(())
    }

    /// How far the end moves, in the coordinates of a system.
    fn step(&self, system: Transform) -> [f64; 3] {
        let by = self.outward * self.by;
        system.inverse().direction([by.re, by.im, 0.0])
    }

    /// A point of a system, shifted if it belongs to the moving end.
    fn shifted(&self, system: Transform, point: [f64; 3]) -> [f64; 3] {
        let [x, y, _] = system.point(point);
        let goes_along = ((Vector::new(x, y) - self.end) * self.outward.conj()).re > -self.zone;
        let step = self.step(system);
        if goes_along { [0, 1, 2].map(|axis| point[axis] + step[axis]) } else { point }
    }
}
