//! Shifts products through their placements, which may be shared or relative to each other.

use std::collections::BTreeSet;

use ifc_any::prelude::*;
use step_io::{ErrorKind, Result};

use super::copies::{copy, point_like, relocated, sweep};
use crate::locate::{coordinates, location};
use crate::views::{field, is_a, viewed_as};

type Placements = BTreeSet<Id<IfcLocalPlacement>>;

/// The placement of a product, if shifting it is understood.
pub(super) fn local_placement(product: IfcProductRef<'_>) -> Option<IfcLocalPlacementRef<'_>> {
    product.object_placement()?.downcast::<IfcLocalPlacement>().filter(|placement| placement.world_placement().is_ok())
}

/// Shifts products in the world. What is placed relative to them follows, except for other walls and columns.
/// Gives all products that moved.
pub(super) fn shift(model: &mut Model, movers: &BTreeSet<InstanceId>, by: [f64; 3]) -> Result<BTreeSet<InstanceId>> {
    let mut moving = own_placements(model, movers)?;
    let staying = add_followers(model, &mut moving)?;
    let mut outdated = Vec::new();
    for &placement in &moving {
        let parent = model.get(placement)?.placement_rel_to().and_then(|parent| parent.downcast::<IfcLocalPlacement>());
        if !parent.is_some_and(|parent| moving.contains(&parent.id())) {
            outdated.push(shift_placement(model, placement, by, 1.0)?);
        }
    }
    for placement in staying {
        outdated.push(shift_placement(model, placement, by, -1.0)?);
    }
    sweep(model, outdated)?;
    let placements = moving.into_iter().filter_map(|placement| model.get(placement).ok());
    Ok(placements.flat_map(|placement| placement.places_object()).map(|product| product.id().into()).collect())
}

/// The placements of the movers. One that shares its placement with a product that stays gets a copy.
fn own_placements(model: &mut Model, movers: &BTreeSet<InstanceId>) -> Result<Placements> {
    let mut placements = Placements::new();
    for &mover in movers {
        let Some(product) = model.instance(mover)?.cast::<IfcProduct>() else { continue };
        let Some(placement) = local_placement(product) else { continue };
        let is_shared = placement.places_object().any(|other| !movers.contains(&other.id().into()));
        let product = product.id();
        let mut placement = placement.id();
        if is_shared {
            placement = copy(model, placement)?;
            model.edit(product)?.set_object_placement(placement.upcast())?;
        }
        placements.insert(placement);
    }
    Ok(placements)
}

/// Adds the placements that go along with those that move. Gives those that must be shifted back to stay.
fn add_followers(model: &Model, moving: &mut Placements) -> Result<Vec<Id<IfcLocalPlacement>>> {
    let stays = |product: Instance| {
        is_a::<IfcWall>(product) || is_a::<IfcColumn>(product) || is_a::<IfcSpatialStructureElement>(product)
    };
    let mut waiting: Vec<_> = moving.iter().copied().collect();
    let mut staying = Vec::new();
    while let Some(parent) = waiting.pop() {
        for child in model.get(parent)?.referenced_by_placements() {
            let Some(child) = child.downcast::<IfcLocalPlacement>() else { continue };
            if moving.contains(&child.id()) {
                continue;
            }
            if child.places_object().any(|product| stays(product.instance())) {
                staying.push(child.id());
            } else {
                moving.insert(child.id());
                waiting.push(child.id());
            }
        }
    }
    Ok(staying)
}

/// Shifts it by `sense` times `by` in the world, and gives the position that it had.
fn shift_placement(model: &mut Model, id: Id<IfcLocalPlacement>, by: [f64; 3], sense: f64) -> Result<InstanceId> {
    let placement = model.get(id)?;
    let by = match placement.placement_rel_to() {
        Some(parent) => parent.world_placement()?.inverse().direction(by),
        None => by,
    };
    let faulty = |problem: String| placement.error(ErrorKind::InvalidValue, problem + "; mend it");
    let position = viewed_as::<IfcPlacement>(field!(placement.relative_placement).link().map_err(faulty)?);
    let point = location(position).map_err(faulty)?;
    let old = coordinates(point).map_err(faulty)?;
    let outdated = position.id().into();
    let position: IfcAxis2Placement = match placement.relative_placement()? {
        IfcAxis2PlacementRef::IfcAxis2Placement2D(flat) => flat.id().into(),
        IfcAxis2PlacementRef::IfcAxis2Placement3D(spatial) => spatial.id().into(),
    };
    let point = point_like(model, point.id(), [0, 1, 2].map(|axis| old[axis] + sense * by[axis]))?;
    let shifted: IfcAxis2Placement = match position {
        IfcAxis2Placement::IfcAxis2Placement2D(flat) => relocated(model, flat, point)?.into(),
        IfcAxis2Placement::IfcAxis2Placement3D(spatial) => relocated(model, spatial, point)?.into(),
    };
    model.edit(id)?.set_relative_placement(shifted)?;
    Ok(outdated)
}
