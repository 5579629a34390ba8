//! Making an object one of another entity.

use super::demands::{breaches, require_no_more};
use super::relation::TYPING;
use super::{create, refusal, replaced, set, step};
use crate::schema::{AggregateKind, Attribute, Entity, Type};
use crate::{Binding, EntityType, Error, Instance, InstanceId, Model, Result, Value, ValueRef};

/// Kinds within which relationships keep their meaning. The first that an entity is of counts.
const KINDS: [&str; 8] = [
    "IfcFeatureElementSubtraction",
    "IfcFeatureElementAddition",
    "IfcFeatureElement",
    "IfcElement",
    "IfcSpatialStructureElement",
    "IfcSpatialElementType",
    "IfcSpatialStructureElementType",
    "IfcTypeProduct",
];

const NOT_DEFINED: &str = "NOTDEFINED";

/// The model's own entity for a generated type.
pub(crate) fn entity_in<T: EntityType>(model: &Model) -> Result<&'static Entity> {
    match T::Schema::union() {
        Some(union) => union.entity_in(model, T::entity()),
        None => model.schema().require_entity(T::entity().name()),
    }
}

pub(super) fn change_entity(model: &mut Model, object: InstanceId, entity: &'static Entity) -> Result<InstanceId> {
    let old = model.instance(object)?;
    if old.entity().name() == entity.name() {
        return Ok(object);
    }
    require_same_kind(old, entity)?;
    let values = carried_values(old, entity)?;
    let occurrences = TYPING.members_of(old).into_iter();
    let occurrences: Vec<_> = occurrences.map(|occurrence| (occurrence.id(), breaches(occurrence))).collect();
    let known = breaches(old);
    let label = old.label();
    let outcome = step(model, &|model| {
        let new = create(model, entity.name(), &values)?;
        redirect(model, object, new)?;
        model.delete([object])?;
        require_no_more(model.instance(new)?, &known)?;
        for (occurrence, known) in &occurrences {
            require_no_more(model.instance(*occurrence)?, known)?;
        }
        Ok(new)
    });
    outcome.map_err(|error| {
        Error::new(error.kind(), format!("{label} cannot become an {}: {}", entity.name(), error.message()))
    })
}

fn require_same_kind(old: Instance, entity: &Entity) -> Result<()> {
    let kind_of = |entity: &Entity| {
        let mut kinds = KINDS.iter().filter_map(|kind| old.model.schema().entity(kind));
        kinds.find(|kind| entity.is_a(kind)).map(Entity::name)
    };
    match kind_of(old.entity()) {
        Some(kind) if kind_of(entity) == Some(kind) => Ok(()),
        Some(kind) => Err(refusal(old, format!("it cannot become an {}; choose another {kind}", entity.name()))),
        None => Err(refusal(old, "only elements, spatial elements and their types change entity; add a new object")),
    }
}

/// The values for the new instance. Fails, listing them, if any would be lost.
fn carried_values(old: Instance, entity: &'static Entity) -> Result<Vec<(&'static str, Value)>> {
    let mut values = Vec::new();
    let mut lost = Vec::new();
    for (attribute, value) in old.attributes() {
        match entity.attribute(attribute.name()) {
            _ if matches!(value, ValueRef::Unset | ValueRef::Derived) => {}
            Some(new) if can_hold(new, value) => values.push((new.name(), value.to_value())),
            _ if matches!(value, ValueRef::Enumerator(NOT_DEFINED)) => {}
            _ => lost.push(format!("{} {value}", attribute.name())),
        }
    }
    lost.extend(old.surplus().map(|value| format!("the surplus value {value}")));
    if !lost.is_empty() {
        let remedy = "clear each first, or set it to NOTDEFINED";
        return Err(refusal(old, format!("an {} cannot hold {}; {remedy}", entity.name(), lost.join(", "))));
    }
    for required in entity.attributes().iter().filter(|attribute| !attribute.is_optional()) {
        let is_given = values.iter().any(|(name, _)| *name == required.name());
        if !is_given && matches!(required.base, Type::Enumeration(_)) {
            values.push((required.name(), Value::enumerator(NOT_DEFINED)));
        }
    }
    Ok(values)
}

fn can_hold(attribute: &Attribute, value: ValueRef) -> bool {
    match (value, attribute.base) {
        (ValueRef::Enumerator(item), Type::Enumeration(enumeration)) => enumeration.items().contains(&item),
        _ => value.is_set() && !attribute.is_derived(),
    }
}

/// Makes what refers to `old` refer to `new`. A reference that is in no attribute stays, and keeps `old` from going.
fn redirect(model: &mut Model, old: InstanceId, new: InstanceId) -> Result<()> {
    let uses = model.instance(old)?.uses();
    let uses: Vec<_> = uses.filter_map(|used| Some((used.instance.id(), *used.attribute?))).collect();
    for (holder, attribute) in uses {
        // A set may be as long as the model, and its order means nothing.
        if matches!(attribute.base, Type::Aggregate(aggregate) if aggregate.kind == AggregateKind::Set) {
            let mut holder = model.instance_mut(holder)?;
            holder.add_to(attribute.name(), new)?;
            holder.remove_from(attribute.name(), old)?;
            continue;
        }
        let value = model.instance(holder)?.attribute(attribute.name());
        if value.is_set() {
            let value = replaced(value.to_value(), &|id| if id == old { new } else { id });
            set(model, holder, attribute.name(), value)?;
        }
    }
    Ok(())
}
