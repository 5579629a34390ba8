//! Stretches profiles, curves and boxes.

use ifc_any::prelude::*;
use rustc_hash::FxHashMap;
use step_io::ifc::Transform;

use super::{Place, Refusal, Result, Stretch, child, children, invalid};
use crate::edit::copies::{point_like, relocated};
use crate::locate::{Rows, coordinates, numbers};
use crate::views::{Field, field, members};

struct Rectangle {
    corner: [f64; 2],
    size: [f64; 2],
}

fn length(field: Field<IfcPositiveLengthMeasure>) -> Result<f64> {
    field.value.map(f64::from).ok_or_else(|| invalid(&field))
}

impl Stretch<'_> {
    pub(super) fn closed_profile(&mut self, id: Id<IfcArbitraryClosedProfileDef>, place: Place) -> Result<InstanceId> {
        let profile = self.model.get(id)?;
        let curve = self.part(child(field!(profile.outer_curve))?, place)?;
        self.revise(id, place, |mut profile| profile.set_outer_curve(curve))
    }

    pub(super) fn curve_set(&mut self, id: Id<IfcGeometricCurveSet>, place: Place) -> Result<InstanceId> {
        let set = self.model.get(id)?;
        let curves = self.parts::<IfcCurve>(children(field!(set.elements))?, place)?;
        self.revise(id, place, |mut set| set.set_elements(curves))
    }

    pub(super) fn composite(&mut self, id: Id<IfcCompositeCurve>, place: Place) -> Result<InstanceId> {
        let curve = self.model.get(id)?;
        let segments = self.parts(children(field!(curve.segments))?, place)?;
        self.revise(id, place, |mut curve| curve.set_segments(segments))
    }

    pub(super) fn segment(&mut self, id: Id<IfcCompositeCurveSegment>, place: Place) -> Result<InstanceId> {
        let segment = self.model.get(id)?;
        let curve = self.part(child(field!(segment.parent_curve))?, place)?;
        self.revise(id, place, |mut segment| segment.set_parent_curve(curve))
    }

    pub(super) fn indexed(&mut self, id: Id<IfcIndexedPolyCurve>, place: Place) -> Result<InstanceId> {
        let curve = self.model.get(id)?;
        let points = self.part(child(field!(curve.points))?, place)?;
        self.revise(id, place, |mut curve| curve.set_points(points))
    }

    pub(super) fn polyline(&mut self, id: Id<IfcPolyline>, place: Place) -> Result<InstanceId> {
        let corners = members(self.model.get(id)?.points()).map(|point| Ok((point.id(), coordinates(point)?)));
        let corners = corners.collect::<Result<Vec<_>>>()?;
        // A closed polyline must end in the very point that it starts with.
        let mut made = FxHashMap::default();
        for &(old, at) in &corners {
            let shifted = self.shifted(place.system, at);
            if shifted != at && !made.contains_key(&old) {
                made.insert(old, point_like(self.model, old, shifted)?);
            }
        }
        let points = corners.iter().map(|(old, _)| *made.get(old).unwrap_or(old));
        self.revise(id, place, |mut polyline| polyline.set_points(points))
    }

    pub(super) fn flat_points(&mut self, id: Id<IfcCartesianPointList2D>, place: Place) -> Result<InstanceId> {
        let rows = self.shifted_rows(self.model.get(id)?.coord_list()?, place.system);
        self.revise(id, place, |mut list| list.set_coord_list(rows))
    }

    pub(super) fn spatial_points(&mut self, id: Id<IfcCartesianPointList3D>, place: Place) -> Result<InstanceId> {
        let rows = self.shifted_rows(self.model.get(id)?.coord_list()?, place.system);
        self.revise(id, place, |mut list| list.set_coord_list(rows))
    }

    /// A faulty row stays as an empty one, which is refused. Without it the later indices would be wrong.
    fn shifted_rows(&self, rows: Rows, system: Transform) -> Vec<Vec<f64>> {
        let shifted =
            |row: List<IfcLengthMeasure>| self.shifted(system, numbers(row)).into_iter().take(row.len()).collect();
        (0..rows.len()).map(|place| rows.get(place).map_or_else(Vec::new, shifted)).collect()
    }

    pub(super) fn rectangle(&mut self, id: Id<IfcRectangleProfileDef>, place: Place) -> Result<InstanceId> {
        let profile = self.model.get(id)?;
        let own = field!(profile.position).system()?;
        let size = [length(field!(profile.x_dim))?, length(field!(profile.y_dim))?];
        let old = Rectangle { corner: size.map(|side| -side / 2.0), size };
        let Rectangle { corner, size } = self.resized(place.system * own, old)?;
        let [x, y, _] = own.point([corner[0] + size[0] / 2.0, corner[1] + size[1] / 2.0, 0.0]);
        let position = profile.position().map(|position| position.id());
        let centre = self.model.add(IfcCartesianPoint::new([x, y]))?;
        let position = match position {
            Some(position) => relocated(self.model, position, centre)?,
            None => self.model.add(IfcAxis2Placement2D::new(centre.upcast()))?,
        };
        self.revise(id, place, |mut profile| {
            profile.set_x_dim(size[0])?;
            profile.set_y_dim(size[1])?;
            profile.set_position(position)
        })
    }

    pub(super) fn bounding_box(&mut self, id: Id<IfcBoundingBox>, place: Place) -> Result<InstanceId> {
        let cuboid = self.model.get(id)?;
        let point = field!(cuboid.corner).required()?;
        let [x, y, z] = coordinates(point)?;
        let size = [length(field!(cuboid.x_dim))?, length(field!(cuboid.y_dim))?];
        let Rectangle { corner: [x, y], size } = self.resized(place.system, Rectangle { corner: [x, y], size })?;
        let corner = point_like(self.model, point.id(), [x, y, z])?;
        self.revise(id, place, |mut cuboid| {
            cuboid.set_x_dim(size[0])?;
            cuboid.set_y_dim(size[1])?;
            cuboid.set_corner(corner)
        })
    }

    /// Fails unless the rectangle lies along the wall.
    fn resized(&self, system: Transform, Rectangle { corner: [x, y], size }: Rectangle) -> Result<Rectangle> {
        let along = system.inverse().direction([self.outward.re, self.outward.im, 0.0]);
        let [least, most] = [[x, y, 0.0], [x + size[0], y + size[1], 0.0]].map(|corner| self.shifted(system, corner));
        let size = [most[0] - least[0], most[1] - least[1]];
        match along[0].abs().max(along[1].abs()) > 1.0 - 1e-6 && size.iter().all(|&side| side > 0.0) {
            true => Ok(Rectangle { corner: [least[0], least[1]], size }),
            false => Err(Refusal("a rectangle of its shape is askew, or would vanish".to_owned())),
        }
    }
}
