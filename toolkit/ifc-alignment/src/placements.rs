//! Products that are placed along a curve.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use ifc4x3::prelude::*;
use step_io::ifc::Transform;
use step_io::{ErrorKind, Result, limits};

use crate::read::{self, measure};
use crate::{Alignment, ReadOptions};

/// Evaluates placements, linear ones included, and reads each curve once.
#[derive(Debug, Default)]
pub struct Placements<'m>(HashMap<InstanceId, (Alignment<'m>, Option<IfcProductRef<'m>>)>);

impl<'m> Placements<'m> {
    /// Has read no curve yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// A product's coordinate system in the world, in the file's unit.
    ///
    /// A linear placement is evaluated along its curve, and its axes are relative to that. Its `CartesianPosition` is
    /// used only if we cannot read that kind of curve.
    pub fn world(&mut self, product: IfcProductRef<'m>) -> Result<Transform> {
        let (mut next, mut world) = (product.object_placement(), Transform::IDENTITY);
        for _ in 0..=limits::CHAIN {
            let Some(placement) = next else { return Ok(world) };
            next = placement.placement_rel_to();
            let own = if let Some(linear) = placement.downcast::<IfcLinearPlacement>() {
                match (self.along(linear.relative_placement()?), linear.cartesian_position()) {
                    (Err(error), Some(position)) if error.kind() == ErrorKind::Unsupported => {
                        Transform::read(position.instance())?
                    }
                    (result, _) => {
                        let (own, holder) = result?;
                        next = next.or(holder
                            .and_then(|holder| holder.object_placement())
                            .filter(|it| it.id() != placement.id()));
                        own
                    }
                }
            } else if let Some(local) = placement.downcast::<IfcLocalPlacement>()
                && let Some(position) = local.relative_placement().ok().and_then(|position| position.instance())
            {
                Transform::read(position)?
            } else {
                return Ok(placement.world_placement()? * world);
            };
            world = own * world;
        }
        Err(product.error(ErrorKind::Cycle, "its placement is relative to itself; check PlacementRelTo"))
    }

    /// The system in the curve's coordinates, and the product that has the curve.
    fn along(&mut self, position: IfcAxis2PlacementLinearRef<'m>) -> Result<(Transform, Option<IfcProductRef<'m>>)> {
        let wrong = |problem| position.error(ErrorKind::InvalidValue, problem);
        let location = position.location()?.downcast::<IfcPointByDistanceExpression>();
        let location = location.ok_or_else(|| wrong("its Location must be an IfcPointByDistanceExpression"))?;
        let (curve, (distance, is_parameter)) = (location.basis_curve()?, measure(location.distance_along()?));
        if is_parameter && distance != 0.0 {
            return Err(location.error(ErrorKind::Unsupported, "DistanceAlong is a parameter; give it as a length"));
        }
        let (alignment, holder) = match self.0.entry(curve.id().into()) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(place) => {
                let holder = read::holder(curve).or_else(|| read::holder(read::basis_of(curve).ok()?));
                let alignment = holder.and_then(|product| product.downcast::<IfcAlignment>());
                place.insert((read::curve(curve, alignment, &ReadOptions::new())?, holder))
            }
        };
        let frame = alignment.frame_at(distance).map_err(|error| location.error(error.kind(), error.message()))?;
        let offsets = [location.offset_longitudinal(), location.offset_lateral(), location.offset_vertical()];
        let direction = |given: Option<IfcDirectionRef>, usual| given.map_or(Ok(usual), read::ratios);
        let (z, x) =
            (direction(position.axis(), [0.0, 0.0, 1.0])?, direction(position.ref_direction(), [1.0, 0.0, 0.0])?);
        let own = Transform::from_axes(offsets.map(|offset| offset.map_or(0.0, |it| *it)), z, x);
        Ok((
            frame * own.ok_or_else(|| wrong("a direction is zero, or RefDirection lies along Axis; correct it"))?,
            *holder,
        ))
    }
}
