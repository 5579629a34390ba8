//! Moves one end of a straight extruded wall. Parts of its shape that others share are copied first.

use step_io::ifc::Transform;
use step_io::{Instance, InstanceId, Model, Value};

use super::{copy_with, point_like, sweep};
use crate::locate::{Outcome, link, position, triple};
use crate::plane::Vector;

type Changes = Vec<(&'static str, Value)>;

/// Metres from its end within which the corners of a wall go with that end.
const END_ZONE: f64 = 1.0;

pub(super) struct Stretch<'a> {
    pub model: &'a mut Model,
    /// The end that moves, in the world and in the file's unit.
    pub end: Vector,
    /// The unit vector from the other end towards it.
    pub outward: Vector,
    pub by: f64,
    /// How far from `end` corners go with it.
    pub zone: f64,
    pub outdated: Vec<InstanceId>,
}

fn reason(error: step_io::Error) -> String {
    error.message().to_owned()
}

/// `ends` are in metres, the moving one last.
pub(super) fn stretch(model: &mut Model, wall: InstanceId, [fixed, end]: [Vector; 2], by: f64) -> Outcome<()> {
    let (metres, (length, angle)) = (model.units().metres_per_length(), (end - fixed).to_polar());
    model.transaction(|model| {
        let instance = model.instance(wall).map_err(reason)?;
        let (system, shape) = (instance.world_placement().map_err(reason)?, link(instance, "Representation")?.id());
        // A shortened wall's corners must not overtake each other.
        let zone = END_ZONE.max(-by + END_ZONE).min(length / 2.0) / metres;
        let mut stretch = Stretch {
            model,
            end: end / metres,
            outward: Vector::cis(angle),
            by: by / metres,
            zone,
            outdated: Vec::new(),
        };
        let shape = stretch.part(shape, system, true, 0)?;
        stretch.model.instance_mut(wall).and_then(|mut it| it.set("Representation", shape)).map_err(reason)?;
        sweep(stretch.model, stretch.outdated).map_err(reason)
    })
}

impl Stretch<'_> {
    /// A point of a system, shifted if it belongs to the moving end.
    fn shifted(&self, system: Transform, point: [f64; 3]) -> [f64; 3] {
        let ([x, y, _], by) = (system.point(point), self.outward * self.by);
        let (goes_along, by) = (
            ((Vector::new(x, y) - self.end) * self.outward.conj()).re > -self.zone,
            system.inverse().direction([by.re, by.im, 0.0]),
        );
        if goes_along { [0, 1, 2].map(|axis| point[axis] + by[axis]) } else { point }
    }

    /// Gives the stretched part, which is the same instance if only this wall has it.
    fn part(&mut self, id: InstanceId, system: Transform, is_own: bool, depth: usize) -> Outcome<InstanceId> {
        let part = self.model.instance(id).map_err(reason)?;
        if depth > crate::limits::NESTING {
            return Err("its shape is nested too deeply".to_owned());
        }
        let describes = |user: Instance| {
            ["IfcStyledItem", "IfcPresentationLayerAssignment", "IfcShapeAspect", "IfcProfileProperties"]
                .iter()
                .any(|it| user.is_a(it))
        };
        let is_own = is_own && part.uses().filter(|it| !describes(it.instance)).count() == 1;
        if let Some(plane) = self.end_cut(part, system) {
            let (own, changes) = (
                part.attribute("Position").as_instance().map(Instance::id),
                vec![("Position", self.carried(plane[1], system)?)],
            );
            let mut changes = vec![("BaseSurface", copy_with(self.model, plane[0], changes).map_err(reason)?.into())];
            changes.extend(own.map(|own| self.carried(own, system)).transpose()?.map(|own| ("Position", own)));
            return self.revise(id, changes, is_own).map_err(reason);
        }
        let (entity, inner) =
            (part.entity().name().to_owned(), |name| position(part, name).map(|inner| system * inner));
        let (names, system): (&[&'static str], _) = match entity.as_str() {
            "IfcProductDefinitionShape" => (&["Representations"], system),
            "IfcShapeRepresentation" => (&["Items"], system),
            "IfcGeometricCurveSet" => (&["Elements"], system),
            "IfcBooleanClippingResult" | "IfcBooleanResult" => (&["FirstOperand", "SecondOperand"], system),
            "IfcHalfSpaceSolid" | "IfcBoxedHalfSpace" => return Ok(id),
            "IfcPolygonalBoundedHalfSpace" => (&["PolygonalBoundary"], inner("Position")?),
            "IfcExtrudedAreaSolid" => (&["SweptArea"], inner("Position")?),
            "IfcArbitraryClosedProfileDef" | "IfcArbitraryProfileDefWithVoids" => (&["OuterCurve"], system),
            "IfcIndexedPolyCurve" => (&["Points"], system),
            "IfcCompositeCurve" => (&["Segments"], system),
            "IfcCompositeCurveSegment" => (&["ParentCurve"], system),
            _ => (&[], system),
        };
        let is_in_plane = (Vector::new(system.axes[2][0], system.axes[2][1]) * self.outward.conj()).re.abs() < 1e-6;
        if entity == "IfcExtrudedAreaSolid" && !is_in_plane {
            return Err("its body is extruded along its length".to_owned());
        }
        let values: Vec<_> = names.iter().map(|&name| (name, part.attribute(name).to_value())).collect();
        let mut changes = if names.is_empty() { self.leaf(id, &entity, system)? } else { Vec::new() };
        for (name, value) in values {
            let mut one = |value: &Value| match *value {
                Value::Instance(inner) => self.part(inner, system, is_own, depth + 1).map(Value::from),
                _ => Err(format!("{id} has no valid {name}")),
            };
            changes.push((
                name,
                if let Value::List(all) = &value { all.iter().map(one).collect::<Outcome<_>>()? } else { one(&value)? },
            ));
        }
        self.revise(id, changes, is_own).map_err(reason)
    }

    /// The plane of a half space and its position, if it cuts across the wall at the moving end.
    fn end_cut(&self, part: Instance, system: Transform) -> Option<[InstanceId; 2]> {
        let plane = part.attribute("BaseSurface").as_instance()?;
        let (own, id) = (system * position(plane, "Position").ok()?, link(plane, "Position").ok()?.id());
        let [origin, normal] = [own.origin, own.axes[2]].map(|[x, y, _]| Vector::new(x, y));
        let across = (normal.conj() * self.outward).re;
        (own.axes[2][2].abs() < 0.1
            && across.abs() > 0.2
            && ((origin - self.end) * normal.conj()).re / across > -self.zone)
            .then_some([plane.id(), id])
    }

    /// A copy of a position that has gone along with the end.
    fn carried(&mut self, position: InstanceId, system: Transform) -> Outcome<Value> {
        let (point, by) = (link(self.model.instance(position).map_err(reason)?, "Location")?, self.outward * self.by);
        let (old, at, by) = (point.id(), triple(point)?, system.inverse().direction([by.re, by.im, 0.0]));
        let point = point_like(self.model, old, [0, 1, 2].map(|axis| at[axis] + by[axis])).map_err(reason)?;
        copy_with(self.model, position, vec![("Location", point.into())]).map(Into::into).map_err(reason)
    }

    fn leaf(&mut self, id: InstanceId, entity: &str, system: Transform) -> Outcome<Changes> {
        let part = self.model.instance(id).map_err(reason)?;
        let real = |name| part.attribute(name).as_real().ok_or_else(|| format!("{id} has no valid {name}"));
        match entity {
            "IfcPolyline" => {
                let points = part
                    .attribute("Points")
                    .instances()
                    .map(|it| Ok((it.id(), triple(it)?)))
                    .collect::<Outcome<Vec<_>>>()?;
                // A closed polyline must end in the very point that it starts with.
                let mut made = std::collections::HashMap::new();
                for &(old, at) in &points {
                    if self.shifted(system, at) != at && !made.contains_key(&old) {
                        made.insert(old, point_like(self.model, old, self.shifted(system, at)).map_err(reason)?);
                    }
                }
                Ok(vec![("Points", points.iter().map(|(old, _)| *made.get(old).unwrap_or(old)).collect())])
            }
            "IfcCartesianPointList2D" | "IfcCartesianPointList3D" => {
                let row = |row: step_io::ValueRef| {
                    let at = [0, 1, 2].map(|axis| row.members().nth(axis).and_then(|it| it.as_real()).unwrap_or(0.0));
                    self.shifted(system, at).into_iter().take(row.members().count()).collect::<Value>()
                };
                Ok(vec![("CoordList", part.attribute("CoordList").members().map(row).collect())])
            }
            "IfcRectangleProfileDef" => {
                let (own, size) = (position(part, "Position")?, [real("XDim")?, real("YDim")?]);
                let (size, centre) = self
                    .resized(system * own, size.map(|it| -it / 2.0), size)
                    .map(|(corner, size)| (size, [0, 1].map(|axis| corner[axis] + size[axis] / 2.0)))?;
                let ([x, y, _], old) = (
                    own.point([centre[0], centre[1], 0.0]),
                    part.attribute("Position").as_instance().map(Instance::id),
                );
                let location = vec![(
                    "Location",
                    self.model.create("IfcCartesianPoint", [("Coordinates", [x, y].into())]).map_err(reason)?.into(),
                )];
                let moved = match old {
                    Some(old) => copy_with(self.model, old, location),
                    None => self.model.create("IfcAxis2Placement2D", location),
                };
                Ok(vec![
                    ("XDim", size[0].into()),
                    ("YDim", size[1].into()),
                    ("Position", moved.map_err(reason)?.into()),
                ])
            }
            "IfcBoundingBox" => {
                let (old, [x, y, z]) = link(part, "Corner").and_then(|it| Ok((it.id(), triple(it)?)))?;
                let ([x, y], size) = self.resized(system, [x, y], [real("XDim")?, real("YDim")?])?;
                Ok(vec![
                    ("XDim", size[0].into()),
                    ("YDim", size[1].into()),
                    ("Corner", point_like(self.model, old, [x, y, z]).map_err(reason)?.into()),
                ])
            }
            _ => Err(format!("its shape has an {entity}, which cannot be stretched")),
        }
    }

    /// The new corner and size of a rectangle that lies along the wall.
    fn resized(&self, system: Transform, [x, y]: [f64; 2], size: [f64; 2]) -> Outcome<([f64; 2], [f64; 2])> {
        let along = system.inverse().direction([self.outward.re, self.outward.im, 0.0]);
        let [least, most] = [[x, y, 0.0], [x + size[0], y + size[1], 0.0]].map(|corner| self.shifted(system, corner));
        let size = [most[0] - least[0], most[1] - least[1]];
        match along[0].abs().max(along[1].abs()) > 1.0 - 1e-6 && size.iter().all(|&it| it > 0.0) {
            true => Ok(([least[0], least[1]], size)),
            false => Err("a rectangle of its shape is askew, or would vanish".to_owned()),
        }
    }

    fn revise(&mut self, id: InstanceId, changes: Changes, is_own: bool) -> step_io::Result<InstanceId> {
        let part = self.model.instance(id)?;
        if is_own {
            self.outdated.extend(part.references().into_iter().map(Instance::id));
            return changes
                .into_iter()
                .try_for_each(|(name, value)| self.model.instance_mut(id)?.set(name, value))
                .map(|()| id);
        }
        let users = |entity, attribute| part.referrers(entity, attribute).map(Instance::id).collect::<Vec<_>>();
        let (styles, layers) =
            (users("IfcStyledItem", "Item"), users("IfcPresentationLayerAssignment", "AssignedItems"));
        let copy = copy_with(self.model, id, changes)?;
        styles.into_iter().try_for_each(|style| copy_with(self.model, style, vec![("Item", copy.into())]).map(drop))?;
        layers.into_iter().try_for_each(|layer| self.model.instance_mut(layer)?.add_to("AssignedItems", copy))?;
        self.outdated.push(id);
        Ok(copy)
    }
}
