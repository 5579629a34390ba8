//! Stretches extrusions, and what cuts them.

use ifc_any::prelude::*;
use step_io::ifc::Transform;

use super::{Place, Refusal, Result, Stretch, child};
use crate::edit::copies::{copy, point_like, relocated};
use crate::locate::{coordinates, location};
use crate::plane::Vector;
use crate::views::field;

impl Stretch<'_> {
    pub(super) fn extrusion(&mut self, id: Id<IfcExtrudedAreaSolid>, place: Place) -> Result<InstanceId> {
        let solid = self.model.get(id)?;
        let inner = place.within(field!(solid.position).system()?);
        let [x, y, _] = inner.system.axes[2];
        let is_in_plane = (Vector::new(x, y) * self.outward.conj()).re.abs() < 1e-6;
        if !is_in_plane {
            return Err(Refusal("its body is extruded along its length".to_owned()));
        }
        let profile = self.part(child(field!(solid.swept_area))?, inner)?;
        self.revise(id, place, |mut solid| solid.set_swept_area(profile))
    }

    pub(super) fn boolean(&mut self, id: Id<IfcBooleanResult>, place: Place) -> Result<InstanceId> {
        let result = self.model.get(id)?;
        let first = child(field!(result.first_operand));
        let second = child(field!(result.second_operand));
        let first = self.operand(first?, place)?;
        let second = self.operand(second?, place)?;
        self.revise(id, place, |mut result| {
            result.set_first_operand(first)?;
            result.set_second_operand(second)
        })
    }

    fn operand(&mut self, id: InstanceId, place: Place) -> Result<IfcBooleanOperand> {
        use IfcGeometricRepresentationItemSubtype as Item;
        let operand = self.part::<IfcGeometricRepresentationItem>(id, place)?;
        Ok(match self.model.get(operand)?.subtype() {
            Item::IfcBooleanResult(result) => result.id().into(),
            Item::IfcHalfSpaceSolid(half_space) => half_space.id().into(),
            _ => self.model.id_of::<IfcSolidModel>(operand)?.into(),
        })
    }

    pub(super) fn half_space(&mut self, id: Id<IfcHalfSpaceSolid>, place: Place) -> Result<InstanceId> {
        let half_space = self.model.get(id)?;
        let surface = half_space.base_surface().ok().and_then(|surface| surface.downcast::<IfcElementarySurface>());
        if let Some(surface) = surface.filter(|&surface| self.cuts_the_end(surface, place.system)) {
            return self.carry_cut(id, surface.id(), place);
        }
        let Some(bounded) = half_space.downcast::<IfcPolygonalBoundedHalfSpace>() else { return Ok(id.into()) };
        let id = bounded.id();
        let inner = place.within(field!(bounded.position).system()?);
        let boundary = self.part(child(field!(bounded.polygonal_boundary))?, inner)?;
        self.revise(id, place, |mut bounded| bounded.set_polygonal_boundary(boundary))
    }

    /// Whether a plane cuts across the wall at the moving end.
    fn cuts_the_end(&self, plane: IfcElementarySurfaceRef, system: Transform) -> bool {
        let Some(own) = plane.position().ok().and_then(|position| Transform::read(position.instance()).ok()) else {
            return false;
        };
        let own = system * own;
        let [origin, normal] = [own.origin, own.axes[2]].map(|[x, y, _]| Vector::new(x, y));
        let across = (normal.conj() * self.outward).re;
        own.axes[2][2].abs() < 0.1
            && across.abs() > 0.2
            && ((origin - self.end) * normal.conj()).re / across > -self.zone
    }

    /// Takes a half space along with the end, with its boundary if it has one.
    fn carry_cut(
        &mut self,
        id: Id<IfcHalfSpaceSolid>,
        plane: Id<IfcElementarySurface>,
        place: Place,
    ) -> Result<InstanceId> {
        let position = self.carried(self.model.get(plane)?.position()?.id(), place.system)?;
        let plane = copy(self.model, plane)?;
        self.model.edit(plane)?.set_position(position)?;
        if let Some(bounded) = self.model.get(id)?.downcast::<IfcPolygonalBoundedHalfSpace>()
            && let Ok(position) = bounded.position()
        {
            let id = bounded.id();
            let position = self.carried(position.id(), place.system)?;
            return self.revise(id, place, |mut bounded| {
                bounded.set_base_surface(plane.upcast())?;
                bounded.set_position(position)
            });
        }
        self.revise(id, place, |mut half_space| half_space.set_base_surface(plane.upcast()))
    }

    /// A copy of a position that has gone along with the end.
    fn carried(&mut self, position: Id<IfcAxis2Placement3D>, system: Transform) -> Result<Id<IfcAxis2Placement3D>> {
        let point = location(*self.model.get(position)?)?;
        let old = coordinates(point)?;
        let step = self.step(system);
        let point = point_like(self.model, point.id(), [0, 1, 2].map(|axis| old[axis] + step[axis]))?;
        Ok(relocated(self.model, position, point)?)
    }
}
