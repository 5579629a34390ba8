//! Containers, wholes and storeys.

use std::collections::HashSet;

use super::demands::guarded;
use super::placing::{anchor_to, attach, nearest_placement, relocate, require_placement};
use super::relation::{AGGREGATION, CONTAINMENT, FILLING};
use super::{create, is_any, refusal, set, step};
use crate::ifc::Transform;
use crate::ifc::ties::{Bond, Ties};
use crate::{ErrorKind, Instance, InstanceId, Model, Result, Value};

/// The bonds by which something is below an object in the hierarchy.
pub(super) const ALL_BELOW: &[Bond] = &[Bond::Parts, Bond::Features, Bond::Filling, Bond::Contents];

/// What is below an object at any depth, each whole before its parts.
pub(super) fn below<'m>(object: Instance<'m>, bonds: &[Bond]) -> Vec<Instance<'m>> {
    let compositions = Ties::of(object.model.schema()).compositions();
    let mut seen = HashSet::from([object.slot]);
    let mut found = vec![object];
    let mut next = 0;
    while let Some(&whole) = found.get(next) {
        for composition in compositions.iter().filter(|composition| bonds.contains(&composition.bond)) {
            found.extend(composition.parts_of(whole).filter(|part| seen.insert(part.slot)));
        }
        next += 1;
    }
    found.split_off(1)
}

/// Fails if `whole` is `part` or lies below it, by whichever relationships.
pub(super) fn require_no_cycle(whole: Instance, part: Instance) -> Result<()> {
    let compositions = Ties::of(whole.model.schema()).compositions();
    let mut seen = HashSet::new();
    let mut pending = vec![whole];
    while let Some(object) = pending.pop() {
        if object == part {
            let problem = format!("it would be inside itself by way of {}; choose another place", whole.label());
            return Err(part.error(ErrorKind::Cycle, problem));
        }
        if seen.insert(object.slot) {
            let upward = compositions.iter().filter(|composition| composition.bond != Bond::Members);
            pending.extend(upward.filter_map(|composition| composition.whole_of(object)));
        }
    }
    Ok(())
}

#[doc(hidden)]
pub fn set_container(model: &mut Model, product: InstanceId, container: InstanceId) -> Result<()> {
    let instance = model.instance(product)?;
    if instance.is_a("IfcSpatialStructureElement") {
        return Err(refusal(instance, "a spatial element is a part of another and not contained in it; use add_part"));
    }
    require_own_place(instance)?;
    if let Some(whole) = AGGREGATION.of(instance).filter(|_| CONTAINMENT.of(instance).is_none()) {
        return Err(refusal(
            instance,
            format!("it is a part of {}; move that, or use remove_part first", whole.label()),
        ));
    }
    require_no_cycle(model.instance(container)?, instance)?;
    if CONTAINMENT.all_of(instance) == [model.instance(container)?] {
        return Ok(());
    }
    // A door stays relative to its opening, and a part to its whole.
    let has_host = FILLING.of(instance).or(AGGREGATION.of(instance)).is_some();
    rehome(model, product, &|model| {
        require_placement(model, container)?;
        CONTAINMENT.assign(model, container, product)?;
        if has_host { Ok(()) } else { anchor_in(model, product, container) }
    })
}

fn require_own_place(product: Instance) -> Result<()> {
    match is_any(product, &["IfcFeatureElement", "IfcPort"]) {
        true => Err(refusal(product, "an opening, feature or port is where its element is; move that")),
        false => Ok(()),
    }
}

pub(super) fn anchor_in(model: &mut Model, product: InstanceId, parent: InstanceId) -> Result<()> {
    let anchor = nearest_placement(Some(model.instance(parent)?));
    anchor_to(model, product, anchor)
}

/// Gives a product another parent by `change`. What belongs to it and was in its container goes along.
pub(super) fn rehome(model: &mut Model, product: InstanceId, change: &dyn Fn(&mut Model) -> Result<()>) -> Result<()> {
    let instance = model.instance(product)?;
    let old_container = instance.container();
    let mut companions = Vec::new();
    if !instance.is_a("IfcSpatialStructureElement") {
        let belongings = below(instance, &[Bond::Parts, Bond::Features, Bond::Filling]).into_iter();
        companions.extend(belongings.filter(|belonging| belonging.container() == old_container).map(Instance::id));
    }
    guarded(model, &[product], &|model| {
        change(model)?;
        if let Some(container) = model.instance(product)?.container().map(Instance::id) {
            for &companion in &companions {
                if is_listed_in_container(model.instance(companion)?) {
                    CONTAINMENT.assign(model, container, companion)?;
                }
            }
        }
        attach(model, product, &companions)
    })
}

/// Parts and openings are where their whole is without being listed there. Doors and windows are listed.
fn is_listed_in_container(product: Instance) -> bool {
    CONTAINMENT.of(product).is_some() || FILLING.of(product).is_some() && AGGREGATION.of(product).is_none()
}

#[doc(hidden)]
pub fn add_part(model: &mut Model, whole: InstanceId, part: InstanceId) -> Result<()> {
    let instance = model.instance(part)?;
    require_own_place(instance)?;
    require_no_cycle(model.instance(whole)?, instance)?;
    require_fitting_whole(model.instance(whole)?, instance)?;
    guarded(model, &[whole], &|model| {
        rehome(model, part, &|model| {
            CONTAINMENT.leave_all(model, part)?;
            AGGREGATION.assign(model, whole, part)?;
            // Without a placement it could not take its parts along when it is moved.
            if model.instance(whole)?.is_a("IfcProduct") {
                require_placement(model, whole)?;
            }
            let is_filling = FILLING.of(model.instance(part)?).is_some();
            if is_filling { Ok(()) } else { anchor_in(model, part, whole) }
        })
    })
}

fn require_fitting_whole(whole: Instance, part: Instance) -> Result<()> {
    let wholes: &[&str] = if part.is_a("IfcSpatialStructureElement") {
        &["IfcSpatialStructureElement", "IfcProject"]
    } else if part.is_a("IfcElement") {
        &["IfcElement"]
    } else {
        &["IfcProduct", "IfcProject"]
    };
    if is_any(whole, wholes) {
        return Ok(());
    }
    let remedy = format!("choose an {}, or use set_container", wholes.join(" or "));
    Err(refusal(part, format!("it cannot be a part of {}; {remedy}", whole.label())))
}

pub(super) fn remove_part(model: &mut Model, part: InstanceId) -> Result<()> {
    let instance = model.instance(part)?;
    if AGGREGATION.of(instance).is_none() {
        return Ok(());
    }
    let container = instance.container().map(Instance::id);
    let is_filling = FILLING.of(instance).is_some();
    rehome(model, part, &|model| {
        AGGREGATION.leave_all(model, part)?;
        if let Some(container) = container {
            CONTAINMENT.assign(model, container, part)?;
        }
        let anchor = nearest_placement(model.instance(part)?.parent());
        if is_filling { Ok(()) } else { anchor_to(model, part, anchor) }
    })
}

#[doc(hidden)]
pub fn add_storey(model: &mut Model, building: InstanceId, name: &str, elevation: f64) -> Result<InstanceId> {
    step(model, &|model| {
        let values = [("Name", name.into()), ("CompositionType", Value::enumerator("ELEMENT"))];
        let storey = create(model, "IfcBuildingStorey", &values)?;
        AGGREGATION.join(model, building, storey)?;
        let anchor = require_placement(model, building)?;
        let raised = Transform { origin: [0.0, 0.0, elevation], ..Transform::IDENTITY };
        relocate(model, storey, model.instance(anchor)?.world_placement()? * raised, Some(anchor))?;
        set(model, storey, "Elevation", elevation.into())?;
        Ok(storey)
    })
}
