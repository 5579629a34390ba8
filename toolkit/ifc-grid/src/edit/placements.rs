//! Shifts products through their placements, which may be shared or relative to each other.

use std::collections::BTreeSet;

use step_io::{Instance, InstanceId, Model, Result};

use super::{copy_with, point_like, sweep};
use crate::locate::{link, triple};

fn products(placement: Instance<'_>) -> impl Iterator<Item = Instance<'_>> {
    placement.referrers("IfcProduct", "ObjectPlacement")
}

/// The placement of a product, if shifting it is understood.
pub(super) fn local_placement(product: Instance<'_>) -> Option<Instance<'_>> {
    product
        .attribute("ObjectPlacement")
        .as_instance()
        .filter(|it| it.is_a("IfcLocalPlacement") && it.world_placement().is_ok())
}

/// Shifts products in the world. What is placed relative to them follows, except for other walls and columns.
/// Gives all products that moved.
pub(super) fn shift(model: &mut Model, movers: &BTreeSet<InstanceId>, by: [f64; 3]) -> Result<BTreeSet<InstanceId>> {
    let mut moving = BTreeSet::new();
    for &mover in movers {
        let Some(placement) = local_placement(model.instance(mover)?) else { continue };
        let (mut id, is_shared) = (placement.id(), products(placement).any(|it| !movers.contains(&it.id())));
        if is_shared {
            id = copy_with(model, id, Vec::new())?;
            model.instance_mut(mover)?.set("ObjectPlacement", id)?;
        }
        moving.insert(id);
    }
    let (mut waiting, mut staying): (Vec<_>, _) = (moving.iter().copied().collect(), Vec::new());
    while let Some(parent) = waiting.pop() {
        for child in model
            .instance(parent)?
            .referrers("IfcLocalPlacement", "PlacementRelTo")
            .filter(|it| !moving.contains(&it.id()))
            .collect::<Vec<_>>()
        {
            if products(child)
                .any(|it| it.is_a("IfcWall") || it.is_a("IfcColumn") || it.is_a("IfcSpatialStructureElement"))
            {
                staying.push(child.id());
            } else {
                moving.insert(child.id());
                waiting.push(child.id());
            }
        }
    }
    let mut outdated = Vec::new();
    for (id, sense) in moving.iter().map(|&id| (id, 1.0)).chain(staying.into_iter().map(|id| (id, -1.0))) {
        let placement = model.instance(id)?;
        let parent = placement.attribute("PlacementRelTo").as_instance();
        if sense > 0.0 && parent.is_some_and(|it| moving.contains(&it.id())) {
            continue;
        }
        let by = parent.map_or(Ok(by), |it| it.world_placement().map(|outer| outer.inverse().direction(by)))?;
        let located = link(placement, "RelativePlacement")
            .and_then(|it| Ok((it.id(), link(it, "Location")?)))
            .and_then(|(id, it)| Ok((id, it.id(), triple(it)?)));
        let (position, point, old) =
            located.map_err(|problem| placement.error(step_io::ErrorKind::InvalidValue, problem + "; mend it"))?;
        let point = point_like(model, point, [0, 1, 2].map(|axis| old[axis] + sense * by[axis]))?;
        let shifted = copy_with(model, position, vec![("Location", point.into())])?;
        model.instance_mut(id)?.set("RelativePlacement", shifted)?;
        outdated.push(position);
    }
    sweep(model, outdated)?;
    Ok(moving.into_iter().filter_map(|id| model.instance(id).ok()).flat_map(products).map(Instance::id).collect())
}
