//! Copying a product with all that belongs to it.

mod plan;

use std::collections::HashMap;

use self::plan::Plan;
use super::demands::{breaches, is_lacking, require_no_more};
use super::placing::{anchor_to, attach};
use super::relation::{AGGREGATION, CONTAINMENT, FILLING};
use super::structure::{ALL_BELOW, anchor_in, below};
use super::{create, refusal, replaced, set, step};
use crate::ifc::GlobalId;
use crate::ifc::ties::{Tie, Ties};
use crate::{CopyOptions, Instance, InstanceId, Model, Result, Value};

/// The copy of each original.
type Twins = HashMap<InstanceId, InstanceId>;

#[doc(hidden)]
pub fn duplicate(model: &mut Model, product: InstanceId) -> Result<InstanceId> {
    let original = model.instance(product)?;
    let mut family = below(original, ALL_BELOW);
    family.insert(0, original);
    let plan = Plan::for_family(&family);
    let family: Vec<_> = family.into_iter().map(Instance::id).collect();
    step(model, &|model| {
        let twins = carry_out(model, &plan)?;
        let twin = twins[&product];
        stand_free(model, product, twin)?;
        let followers: Vec<_> = family[1..].iter().map(|member| twins[member]).collect();
        attach(model, twin, &followers)?;
        for member in &family {
            require_no_more(model.instance(twins[member])?, &breaches(model.instance(*member)?))?;
        }
        require_complete(model, product, &plan, &twins)?;
        Ok(twin)
    })
}

/// Some pieces are valid only inside something that is not copied, as the curve of an alignment's segment is.
fn require_complete(model: &Model, product: InstanceId, plan: &Plan, twins: &Twins) -> Result<()> {
    for original in &plan.originals {
        let piece = model.instance(*original)?;
        // Placing the twin anew has replaced some copies.
        if model.instance(twins[original]).is_ok_and(is_lacking) && !is_lacking(piece) {
            let problem = format!("a copy of {} is not valid alone; duplicate the whole instead", piece.label());
            return Err(refusal(model.instance(product)?, problem));
        }
    }
    Ok(())
}

/// Copies a shape or another piece, with its styles and layers.
pub(super) fn copy_piece(model: &mut Model, piece: InstanceId) -> Result<InstanceId> {
    let plan = Plan::for_family(&[model.instance(piece)?]);
    Ok(carry_out(model, &plan)?[&piece])
}

fn carry_out(model: &mut Model, plan: &Plan) -> Result<Twins> {
    let twins = copy(model, &plan.originals)?;
    for entry in &plan.entries {
        model.instance_mut(entry.holder)?.add_to(entry.list, twins[&entry.member])?;
    }
    for (&relationship, objects) in &plan.definitions {
        define_alike(model, relationship, objects, &twins)?;
    }
    for original in &plan.originals {
        forget_mentions(model, *original, &twins)?;
    }
    Ok(twins)
}

/// Copies these instances and no others.
fn copy(model: &mut Model, originals: &[InstanceId]) -> Result<Twins> {
    let mut twins: Twins = originals.iter().map(|&original| (original, original)).collect();
    let mut options = CopyOptions::new().fresh_global_ids();
    for &original in originals {
        for target in model.instance(original)?.references() {
            if !twins.contains_key(&target.id()) {
                options = options.replace(target, target);
            }
        }
    }
    let copies = model.copy(originals.to_vec(), &options)?;
    twins.extend(originals.iter().copied().zip(copies));
    Ok(twins)
}

/// Gives the twins of `objects` the copies of a relationship's sets. Its other objects may be many, and are not read.
fn define_alike(model: &mut Model, relationship: InstanceId, objects: &[InstanceId], twins: &Twins) -> Result<()> {
    let twin_of = |original: InstanceId| twins.get(&original).copied().unwrap_or(original);
    let original = model.instance(relationship)?;
    let mut values: Vec<(&str, Value)> = Vec::new();
    for (attribute, value) in original.attributes() {
        let value = match attribute.name() {
            "GlobalId" => GlobalId::random().into(),
            "RelatedObjects" => objects.iter().copied().map(twin_of).collect(),
            _ => replaced(value.to_value(), &twin_of),
        };
        values.push((attribute.name(), value));
    }
    let entity = original.entity().name().to_owned();
    create(model, &entity, &values).map(drop)
}

/// The copy of a space boundary, say, does not correspond to what the original corresponds to.
fn forget_mentions(model: &mut Model, original: InstanceId, twins: &Twins) -> Result<()> {
    let ties = Ties::of(model.schema());
    let holder = model.instance(original)?;
    let mut outside = Vec::new();
    for (attribute, value) in holder.attributes() {
        let is_outside = value.as_instance().is_some_and(|target| !twins.contains_key(&target.id()));
        if is_outside && ties.tie(holder.entity(), attribute) == Tie::Mentions {
            outside.push(attribute.name());
        }
    }
    outside.into_iter().try_for_each(|attribute| set(model, twins[&original], attribute, Value::Unset))
}

/// The twin of a door fills no opening, so it is placed in the original's whole or container instead.
fn stand_free(model: &mut Model, product: InstanceId, twin: InstanceId) -> Result<()> {
    let original = model.instance(product)?;
    if FILLING.of(original).is_none() {
        return Ok(());
    }
    if let Some(whole) = AGGREGATION.of(original).map(Instance::id) {
        return anchor_in(model, twin, whole);
    }
    let Some(container) = original.container().map(Instance::id) else { return anchor_to(model, twin, None) };
    CONTAINMENT.join(model, container, twin)?;
    anchor_in(model, twin, container)
}
