//! Giving products placements, and changing those without moving others that share them.

use super::structure::{ALL_BELOW, below};
use super::{create, discard, refusal, set, step};
use crate::ifc::Transform;
use crate::ifc::anchors::carried_by;
use crate::ifc::placement::{self, create_axes};
use crate::{Instance, InstanceId, Model, Result, limits};

/// How far the axes of a system may be from unit length and right angles.
const TOLERANCE: f64 = 1e-6;

pub(super) fn is_rigid(system: &Transform) -> bool {
    let Some(rigid) = Transform::from_axes(system.origin, system.axes[2], system.axes[0]) else { return false };
    let mut parts = rigid.axes.as_flattened().iter().zip(system.axes.as_flattened());
    parts.all(|(wanted, given)| (wanted - given).abs() < TOLERANCE) && system.origin.iter().all(|part| part.is_finite())
}

fn placement_of(product: Instance<'_>) -> Option<Instance<'_>> {
    product.attribute("ObjectPlacement").as_instance()
}

/// A placement and those that it is relative to, from the inside out.
fn chain(placement: Option<Instance<'_>>) -> impl Iterator<Item = Instance<'_>> {
    std::iter::successors(placement, |&inner| outer_of(inner)).take(limits::CHAIN)
}

fn outer_of(placement: Instance<'_>) -> Option<Instance<'_>> {
    let of_grid = || placement.is_a("IfcGridPlacement").then(|| placement::step(placement).ok()?.1)?;
    placement.attribute("PlacementRelTo").as_instance().or_else(of_grid)
}

fn rests_on(product: Instance, placement: InstanceId) -> bool {
    chain(placement_of(product)).any(|outer| outer.id() == placement)
}

/// The placement of an object, or of the nearest of its parents that has one.
pub(super) fn nearest_placement(object: Option<Instance>) -> Option<InstanceId> {
    let lineage = std::iter::successors(object, |inner| inner.parent());
    lineage.take(limits::CHAIN).find_map(placement_of).map(Instance::id)
}

/// What a product's placement is relative to, or would be.
fn anchor_of(product: Instance) -> Option<InstanceId> {
    match placement_of(product) {
        Some(placement) => outer_of(placement).map(Instance::id),
        None => nearest_placement(product.parent()),
    }
}

fn world_of(model: &Model, placement: Option<InstanceId>) -> Result<Transform> {
    placement.map_or(Ok(Transform::IDENTITY), |placement| model.instance(placement)?.world_placement())
}

/// Where a product is. One with neither a placement nor a shape is nowhere yet, and starts at its parent's origin.
fn position_of(product: Instance) -> Result<Transform> {
    let is_nowhere =
        product.optional_link("ObjectPlacement")?.is_none() && !product.attribute("Representation").is_set();
    if is_nowhere { world_of(product.model, anchor_of(product)) } else { product.world_placement() }
}

/// The placement of a product, which gets one if it has none.
pub(super) fn require_placement(model: &mut Model, product: InstanceId) -> Result<InstanceId> {
    let instance = model.instance(product)?;
    match instance.optional_link("ObjectPlacement")? {
        Some(placement) => Ok(placement.id()),
        None => write(model, product, position_of(instance)?, anchor_of(instance)),
    }
}

#[doc(hidden)]
pub fn set_world_placement(model: &mut Model, product: InstanceId, world: &Transform) -> Result<()> {
    let anchor = anchor_of(model.instance(product)?);
    step(model, &|model| relocate(model, product, *world, anchor))
}

#[doc(hidden)]
pub fn move_by(model: &mut Model, product: InstanceId, offset: [f64; 3]) -> Result<()> {
    let shift = Transform { origin: offset, ..Transform::IDENTITY };
    let world = shift * position_of(model.instance(product)?)?;
    set_world_placement(model, product, &world)
}

/// Moves a product, and with it what is placed relative to it.
pub(super) fn relocate(
    model: &mut Model,
    product: InstanceId,
    world: Transform,
    anchor: Option<InstanceId>,
) -> Result<()> {
    let instance = model.instance(product)?;
    if !is_rigid(&world) {
        return Err(refusal(
            instance,
            "its position must be finite and its axes a right-handed system; use Transform::from_axes",
        ));
    }
    if placement_of(instance).is_some_and(|placement| placement.is_a("IfcLinearPlacement")) {
        return Err(refusal(instance, "it is placed along an alignment; edit the distances of its placement"));
    }
    let old = position_of(instance)?;
    let is_placed = placement_of(instance).is_some();
    if is_placed && old == world && anchor == anchor_of(instance) {
        return Ok(());
    }
    require_no_passengers(instance)?;
    if is_placed {
        make_own(model, product)?;
    }
    write(model, product, world, anchor)?;
    let instance = model.instance(product)?;
    require_no_passengers(instance)?;
    match instance.attribute("Elevation").as_real().filter(|_| instance.is_a("IfcBuildingStorey")) {
        Some(elevation) => set(model, product, "Elevation", (elevation + (world.origin[2] - old.origin[2])).into()),
        None => Ok(()),
    }
}

/// A linear placement that does not name its alignment's placement stores a position that would become wrong.
fn require_no_passengers(product: Instance) -> Result<()> {
    carried_by(product).map_or(Ok(()), |placement| {
        Err(refusal(product, format!("{} lies along it; set that one's PlacementRelTo first", placement.label())))
    })
}

/// Makes a product's placement relative to `anchor`, without moving anything. One on a grid or an alignment stays so.
pub(super) fn anchor_to(model: &mut Model, product: InstanceId, anchor: Option<InstanceId>) -> Result<()> {
    let instance = model.instance(product)?;
    let is_local = placement_of(instance).is_some_and(|placement| placement.is_a("IfcLocalPlacement"));
    if !is_local || anchor_of(instance) == anchor {
        return Ok(());
    }
    let world = instance.world_placement()?;
    make_own(model, product)?;
    write(model, product, world, anchor).map(drop)
}

/// Lets `followers` move with a product from now on, if they do not yet.
pub(super) fn attach(model: &mut Model, product: InstanceId, followers: &[InstanceId]) -> Result<()> {
    for &follower in followers {
        let Some(anchor) = placement_of(model.instance(product)?).map(Instance::id) else { break };
        if !rests_on(model.instance(follower)?, anchor) {
            anchor_to(model, follower, Some(anchor))?;
        }
    }
    Ok(())
}

fn has_several_users(placement: Instance) -> bool {
    let models = placement.referrers("IfcStructuralAnalysisModel", "SharedPlacement");
    placement.referrers("IfcProduct", "ObjectPlacement").chain(models).nth(1).is_some()
}

/// Gives a product that shares its placement one of its own. Of all that rests on the shared one, what belongs to
/// the product goes over to the new one. Nothing moves.
fn make_own(model: &mut Model, product: InstanceId) -> Result<()> {
    let instance = model.instance(product)?;
    let Some(shared) = placement_of(instance).filter(|&placement| has_several_users(placement)) else { return Ok(()) };
    let shared = shared.id();
    let belongings: Vec<_> = below(instance, ALL_BELOW).into_iter().map(Instance::id).collect();
    let own = write(model, product, instance.world_placement()?, anchor_of(instance))?;
    for belonging in belongings {
        let follower = model.instance(belonging)?;
        if rests_on(follower, shared) && !rests_on(follower, own) {
            let parent = follower.parent().filter(|&parent| rests_on(parent, own));
            let anchor = nearest_placement(parent).unwrap_or(own);
            write(model, belonging, follower.world_placement()?, Some(anchor))?;
        }
    }
    Ok(())
}

/// The placement nearest to `wanted` that a product's can be relative to: not one that rests on the product's, and
/// none with two dimensions, which the schema forbids under one with three.
fn usable_anchor(product: Instance, wanted: Option<InstanceId>) -> Result<Option<InstanceId>> {
    let own = placement_of(product).filter(|&own| !has_several_users(own));
    let candidates: Vec<_> = chain(wanted.map(|wanted| product.model.instance(wanted)).transpose()?).collect();
    let first = candidates.iter().position(|&candidate| Some(candidate) == own).map_or(0, |place| place + 1);
    let is_flat = |placement: Instance| {
        placement.attribute("RelativePlacement").as_instance().is_some_and(|axes| axes.is_a("IfcAxis2Placement2D"))
    };
    Ok(candidates[first..].iter().find(|&&candidate| !is_flat(candidate)).map(|anchor| anchor.id()))
}

/// Puts a product at `world`, and gives its placement. Points and axes may be shared, so those are always new.
fn write(model: &mut Model, product: InstanceId, world: Transform, anchor: Option<InstanceId>) -> Result<InstanceId> {
    let instance = model.instance(product)?;
    let anchor = usable_anchor(instance, anchor)?;
    let own = placement_of(instance).filter(|&own| !has_several_users(own));
    let old_axes = own.filter(|own| own.is_a("IfcLocalPlacement")).map(|own| own.link("RelativePlacement"));
    let old_axes = old_axes.transpose()?.map(Instance::id);
    let own = own.map(Instance::id);
    let axes = create_axes(model, &tidied(world_of(model, anchor)?.inverse() * world))?;
    if let (Some(own), Some(old_axes)) = (own, old_axes) {
        set(model, own, "RelativePlacement", axes.into())?;
        set(model, own, "PlacementRelTo", anchor.into())?;
        discard(model, old_axes)?;
        return Ok(own);
    }
    let values = [("PlacementRelTo", anchor.into()), ("RelativePlacement", axes.into())];
    let local = create(model, "IfcLocalPlacement", &values)?;
    set(model, product, "ObjectPlacement", local.into())?;
    if let Some(own) = own {
        hand_over(model, own, local)?;
    }
    Ok(local)
}

/// Lets a local placement take the place of one of another kind.
fn hand_over(model: &mut Model, old: InstanceId, new: InstanceId) -> Result<()> {
    let is_relative = |used: &crate::Use| used.attribute.is_some_and(|attribute| attribute.name() == "PlacementRelTo");
    let inner: Vec<_> = model.instance(old)?.uses().filter(is_relative).map(|used| used.instance.id()).collect();
    for placement in inner {
        set(model, placement, "PlacementRelTo", new.into())?;
    }
    discard(model, old)
}

/// Without the rounding errors that going to the world and back leaves in axes, and without negative zeros.
fn tidied(system: Transform) -> Transform {
    let tidy = |part: f64| if (part - part.round()).abs() < 1e-15 { part.round() + 0.0 } else { part };
    Transform { origin: system.origin.map(tidy), axes: system.axes.map(|axis| axis.map(tidy)) }
}
