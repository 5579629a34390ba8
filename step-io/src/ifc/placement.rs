//! Where a product stands in the world.

use super::{Transform, grid_placement};
use crate::{Error, ErrorKind, Instance, InstanceId, Model, Result, Value, limits};

impl<'m> Instance<'m> {
    /// The coordinate system of a product, or of an `IfcObjectPlacement`, in the world and in the model's unit of
    /// length. A product without a placement has the world's.
    ///
    /// Follows local and grid placements. A linear placement is read from its `CartesianPosition`.
    pub fn world_placement(self) -> Result<Transform> {
        let mut next =
            if self.is_a("IfcObjectPlacement") { Some(self) } else { self.optional_link("ObjectPlacement")? };
        let mut world = Transform::IDENTITY;
        for _ in 0..=limits::CHAIN {
            let Some(placement) = next else { return Ok(world) };
            let (local, parent) = step(placement)?;
            (world, next) = (local * world, parent);
        }
        let message = format!(
            "its placement is relative to itself, or to more than {} others; check PlacementRelTo",
            limits::CHAIN
        );
        Err(self.error(ErrorKind::Cycle, message))
    }

    /// The instance in a required attribute.
    pub(super) fn link(self, attribute: &str) -> Result<Instance<'m>> {
        self.get(attribute)?.as_instance().ok_or_else(|| self.lacks(attribute))
    }

    /// The instance in an optional attribute. A broken reference is an error, since leaving it out would give a
    /// wrong position without a word.
    pub(super) fn optional_link(self, attribute: &str) -> Result<Option<Instance<'m>>> {
        if matches!(self.get(attribute)?, crate::ValueRef::Unset) { Ok(None) } else { self.link(attribute).map(Some) }
    }

    /// Up to three numbers of a list, filled with zeros.
    pub(super) fn triple(self, attribute: &str) -> Result<[f64; 3]> {
        Ok(triple(self.get(attribute)?.as_list().ok_or_else(|| self.lacks(attribute))?))
    }

    pub(super) fn lacks(self, attribute: &str) -> Error {
        self.place_of(attribute).map_or_else(|error| error, |place| self.explain_absence(place))
    }
}

pub(super) fn triple(numbers: crate::Members) -> [f64; 3] {
    std::array::from_fn(|position| numbers.get(position).and_then(crate::ValueRef::as_real).unwrap_or(0.0))
}

/// A placement's own system, and the placement that this is given in.
pub(super) fn step(placement: Instance<'_>) -> Result<(Transform, Option<Instance<'_>>)> {
    if placement.is_a("IfcGridPlacement") {
        return grid_placement::locate(placement);
    }
    let position = match placement.is_a("IfcLinearPlacement") {
        true => placement.optional_link("CartesianPosition")?.ok_or_else(|| {
            placement.error(
                ErrorKind::Unsupported,
                "it has no CartesianPosition; evaluate it with `ifc alignment place` or the crate ifc-alignment",
            )
        })?,
        false => placement.link("RelativePlacement")?,
    };
    let has_parent = placement.entity().attribute("PlacementRelTo").is_some();
    Ok((axes(position)?, if has_parent { placement.optional_link("PlacementRelTo")? } else { None }))
}

impl Transform {
    /// Reads an `IfcAxis2Placement2D` or `IfcAxis2Placement3D`.
    pub fn read(position: Instance<'_>) -> Result<Self> {
        axes(position)
    }

    /// Adds it to a model as an `IfcAxis2Placement3D`, as one step.
    pub fn write(&self, model: &mut Model) -> Result<InstanceId> {
        model.transaction(|model| create_axes(model, self))
    }
}

pub(super) fn axes(position: Instance) -> Result<Transform> {
    let direction = |name: &str| match position.entity().attribute(name) {
        Some(_) => position.optional_link(name)?.map(|it| it.triple("DirectionRatios")).transpose(),
        None => Ok(None),
    };
    let (origin, z) =
        (position.link("Location")?.triple("Coordinates")?, direction("Axis")?.unwrap_or([0.0, 0.0, 1.0]));
    let system = match direction("RefDirection")? {
        Some(x) => Transform::from_axes(origin, z, x),
        None => Transform::from_axes(origin, z, [1.0, 0.0, 0.0]).or(Transform::from_axes(origin, z, [0.0, 1.0, 0.0])),
    };
    system.ok_or_else(|| {
        position.error(ErrorKind::InvalidValue, "a direction is zero, or RefDirection lies along Axis; correct it")
    })
}

pub(super) fn create_axes(model: &mut Model, system: &Transform) -> Result<InstanceId> {
    let mut values: Vec<(&str, Value)> =
        vec![("Location", model.create("IfcCartesianPoint", [("Coordinates", system.origin.into())])?.into())];
    if system.axes != Transform::IDENTITY.axes {
        for (name, axis) in [("Axis", system.axes[2]), ("RefDirection", system.axes[0])] {
            values.push((name, model.create("IfcDirection", [("DirectionRatios", axis.into())])?.into()));
        }
    }
    model.create("IfcAxis2Placement3D", values)
}
