//! Parting an object from what it shares, so that it can be changed alone.

use crate::ifc::GlobalId;
use crate::ifc::ties::{Bond, Tie, Ties};
use crate::schema::Type;
use crate::{Instance, InstanceId, Model, Result, Value};

const RELATIONSHIP: &str = "IfcRelDefinesByProperties";
const DEFINITION: &str = "RelatingPropertyDefinition";
const OBJECTS: &str = "RelatedObjects";
const SETS: &str = "HasPropertySets";

/// A set, or a relationship to one, if only `object` has it; otherwise a copy that takes its place for that object.
pub(in crate::ifc) fn own_alone(model: &mut Model, object: InstanceId, shared: InstanceId) -> Result<InstanceId> {
    match model.instance(shared)?.is_a(RELATIONSHIP) {
        true => own_relationship(model, object, shared),
        false => own_set(model, object, shared),
    }
}

fn own_set(model: &mut Model, object: InstanceId, set: InstanceId) -> Result<InstanceId> {
    let original = model.instance(set)?;
    let occurrences = original.referrers(RELATIONSHIP, DEFINITION).flat_map(|by| by.attribute(OBJECTS).instances());
    if occurrences.chain(original.referrers("IfcTypeObject", SETS)).all(|user| user.id() == object) {
        return Ok(set);
    }
    let owner = model.instance(object)?;
    let is_listed = owner.attribute(SETS).instances().any(|listed| listed == original);
    let defines = |relationship: &Instance| relationship.attribute(DEFINITION).instances().any(|set| set == original);
    let relationships: Vec<_> = owner.referrers(RELATIONSHIP, OBJECTS).filter(defines).map(Instance::id).collect();
    let copy = copy_with(model, set, None)?;
    describe_alike(model, set, copy)?;
    if is_listed {
        let mut owner = model.instance_mut(object)?;
        owner.add_to(SETS, copy)?;
        owner.remove_from(SETS, set)?;
    }
    for relationship in relationships {
        let own = own_relationship(model, object, relationship)?;
        let definition = swapped(model.instance(own)?.attribute(DEFINITION).to_value(), set, copy);
        model.instance_mut(own)?.set(DEFINITION, definition)?;
    }
    Ok(copy)
}

fn own_relationship(model: &mut Model, object: InstanceId, relationship: InstanceId) -> Result<InstanceId> {
    if model.instance(relationship)?.attribute(OBJECTS).instances().all(|user| user.id() == object) {
        return Ok(relationship);
    }
    model.instance_mut(relationship)?.remove_from(OBJECTS, object)?;
    copy_with(model, relationship, Some(object))
}

/// Copies one instance under a new GlobalId. A relationship's copy relates only `object`.
fn copy_with(model: &mut Model, original: InstanceId, object: Option<InstanceId>) -> Result<InstanceId> {
    let original = model.instance(original)?;
    let values = original.attributes().map(|(attribute, value)| match attribute.name() {
        "GlobalId" => ("GlobalId", GlobalId::random().into()),
        OBJECTS => (OBJECTS, object.into_iter().collect()),
        name => (name, value.to_value()),
    });
    let values: Vec<(&str, Value)> = values.collect();
    let entity = original.entity().name().to_owned();
    model.create_rooted(&entity, values.into_iter().filter(|(_, value)| *value != Value::Unset))
}

fn swapped(value: Value, old: InstanceId, new: InstanceId) -> Value {
    match value {
        Value::Instance(id) if id == old => new.into(),
        Value::Typed(name, inner) => Value::typed(name, swapped(*inner, old, new)),
        Value::List(members) => members.into_iter().map(|member| swapped(member, old, new)).collect(),
        other => other,
    }
}

/// Gives a copy the templates, classifications, constraints and library of its original.
pub(super) fn describe_alike(model: &mut Model, original: InstanceId, copy: InstanceId) -> Result<()> {
    let describes = |tie| matches!(tie, Tie::Subject | Tie::Part(Bond::Members));
    let holdings = Ties::of(model.schema()).holders(model.instance(original)?, describes);
    let lists = holdings.filter_map(|holding| {
        let attribute = holding.holder.entity().attributes().get(holding.role.place(holding.holder)?)?;
        matches!(attribute.base, Type::Aggregate(_)).then_some((holding.holder.id(), attribute.name()))
    });
    for (holder, list) in lists.collect::<Vec<_>>() {
        model.instance_mut(holder)?.add_to(list, copy)?;
    }
    Ok(())
}
