//! Keeping products where they are when something that they are placed by must go.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::Transform;
use super::placement::{axes, create_axes, step};
use crate::{ErrorKind, Instance, InstanceId, Model, Result};

/// A coordinate system, and the placement that it is given in.
#[derive(Clone, Copy)]
struct Anchored {
    system: Transform,
    anchor: Option<InstanceId>,
}

/// Finds the nearest placement that stays. Each one on the way is evaluated once, so long chains cost their length.
struct Anchors<'a> {
    leaving: &'a BTreeSet<u32>,
    known: HashMap<u32, Anchored>,
}

impl<'a> Anchors<'a> {
    fn new(leaving: &'a BTreeSet<u32>) -> Self {
        Self { leaving, known: HashMap::new() }
    }

    /// New placements have three dimensions, and the schema lets none of those be relative to one with two.
    fn is_passed_over(&self, placement: Instance) -> bool {
        let position = placement.attribute("RelativePlacement").as_instance();
        self.leaving.contains(&placement.slot) || position.is_some_and(|position| position.is_a("IfcAxis2Placement2D"))
    }

    /// A system that is given in `parent`, in the nearest placement that can be its anchor.
    fn resolve(&mut self, system: Transform, parent: Option<Instance>) -> Result<Anchored> {
        let mut path = Vec::new();
        let mut on_path = HashSet::new();
        let mut next = parent;
        let mut outer = loop {
            let Some(placement) = next.filter(|&placement| self.is_passed_over(placement)) else {
                break Anchored { system: Transform::IDENTITY, anchor: next.map(Instance::id) };
            };
            if let Some(&known) = self.known.get(&placement.slot) {
                break known;
            }
            if !on_path.insert(placement.slot) {
                return Err(placement.error(ErrorKind::Cycle, "it is relative to itself; check PlacementRelTo"));
            }
            let (local, above) = step(placement)?;
            path.push((placement.slot, local));
            next = above;
        };
        for (slot, local) in path.into_iter().rev() {
            outer.system = outer.system * local;
            self.known.insert(slot, outer);
        }
        Ok(Anchored { system: outer.system * system, ..outer })
    }
}

/// Makes the placements that are relative to the `leaving` ones relative to the nearest that stays, without moving
/// them. Gives the slots of the positions that they no longer use.
pub(super) fn bypass(model: &mut Model, leaving: &BTreeSet<u32>) -> Result<Vec<u32>> {
    let mut anchors = Anchors::new(leaving);
    let mut moves = Vec::new();
    let mut old_positions = Vec::new();
    for parent in leaving.iter().map(|&slot| model.at(slot)) {
        let children = parent.referrers("IfcLocalPlacement", "PlacementRelTo");
        for child in children.filter(|child| !leaving.contains(&child.slot)) {
            let position = child.link("RelativePlacement")?;
            moves.push((child.id(), anchors.resolve(axes(position)?, Some(parent))?));
            old_positions.push(position.slot);
        }
    }
    for (child, anchored) in moves {
        let position = create_axes(model, &anchored.system)?;
        let mut child = model.instance_mut(child)?;
        child.set("RelativePlacement", position)?;
        child.set("PlacementRelTo", anchored.anchor)?;
    }
    Ok(old_positions)
}

/// The grid placements that are found by a grid axis.
pub(super) fn placements_on(axis: Instance<'_>) -> impl Iterator<Item = Instance<'_>> {
    axis.referrers("IfcVirtualGridIntersection", "IntersectingAxes").flat_map(|intersection| {
        let located = intersection.referrers("IfcGridPlacement", "PlacementLocation");
        located.chain(intersection.referrers("IfcGridPlacement", "PlacementRefDirection"))
    })
}

/// Gives all that use a grid placement a local one at the same place, and says who they are. Changes nothing if the
/// placement cannot be evaluated.
pub(super) fn take_off_grid(model: &mut Model, placement: InstanceId) -> Result<Vec<InstanceId>> {
    let old = model.instance(placement)?;
    let (system, parent) = step(old)?;
    let anchored = Anchors::new(&BTreeSet::new()).resolve(system, parent)?;
    let users: Vec<_> = old.uses().filter_map(|used| Some((used.instance.id(), used.attribute?.name()))).collect();
    model.transaction(|model| {
        let position = create_axes(model, &anchored.system)?;
        let values = [("PlacementRelTo", anchored.anchor.into()), ("RelativePlacement", position.into())];
        let local = model.create("IfcLocalPlacement", values)?;
        for &(user, attribute) in &users {
            model.instance_mut(user)?.set(attribute, local)?;
        }
        Ok(users.into_iter().map(|(user, _)| user).collect())
    })
}

/// Curves that may rest on each other in an alignment: the plan, the gradient and the cant.
const CURVE_LAYERS: usize = 3;

fn is_moved(product: Instance) -> bool {
    product.world_placement().is_ok_and(|world| world != Transform::IDENTITY)
}

/// The product that a linear placement is relative to without saying so: the one that shows its curve, if that is
/// placed anywhere but at the origin.
pub(super) fn carrier_of<'m>(placement: Instance<'m>) -> Option<Instance<'m>> {
    if !placement.is_a("IfcLinearPlacement") || placement.attribute("PlacementRelTo").is_set() {
        return None;
    }
    let path = ["RelativePlacement", "Location", "BasisCurve"];
    let curve = path.into_iter().try_fold(placement, |from, name| from.attribute(name).as_instance())?;
    let above = |base: &Instance<'m>| {
        let mut kinds = ["IfcGradientCurve", "IfcSegmentedReferenceCurve"].into_iter();
        kinds.find_map(|kind| base.referrers(kind, "BaseCurve").next())
    };
    std::iter::successors(Some(curve), above)
        .take(CURVE_LAYERS)
        .flat_map(|curve| curve.referrers("IfcRepresentation", "Items"))
        .flat_map(|shape| shape.referrers("IfcProductRepresentation", "Representations"))
        .flat_map(|shapes| shapes.referrers("IfcProduct", "Representation"))
        .min_by_key(|product| !product.is_a("IfcAlignment"))
        .filter(|&product| is_moved(product))
}

/// A linear placement whose [carrier](carrier_of) a product is, or was until it was deleted.
pub(super) fn carried_by(product: Instance<'_>) -> Option<Instance<'_>> {
    let shapes = product.attribute("Representation").as_instance()?.attribute("Representations").instances();
    let mut placements = shapes
        .flat_map(|shape| shape.attribute("Items").instances())
        .flat_map(|top| {
            std::iter::successors(Some(top), |curve| curve.attribute("BaseCurve").as_instance()).take(CURVE_LAYERS)
        })
        .flat_map(|curve| curve.referrers("IfcPointByDistanceExpression", "BasisCurve"))
        .flat_map(|point| point.referrers("IfcAxis2PlacementLinear", "Location"))
        .flat_map(|position| position.referrers("IfcLinearPlacement", "RelativePlacement"));
    placements.find(|placement| !placement.attribute("PlacementRelTo").is_set()).filter(|_| is_moved(product))
}
