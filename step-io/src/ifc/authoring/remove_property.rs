//! Taking one property from one object.

use super::{discard, refusal, step};
use crate::ifc::set_property::sharing::own_alone;
use crate::{Instance, InstanceId, Model, Result};

/// Where an object has a property of its own.
struct Listed {
    set: InstanceId,
    list: &'static str,
    property: InstanceId,
}

#[doc(hidden)]
pub fn remove_property(model: &mut Model, object: InstanceId, set: &str, name: &str) -> Result<bool> {
    let instance = model.instance(object)?;
    let Some(property) = instance.property(set, name) else { return Ok(false) };
    if property.is_inherited() {
        let source = property.origin.owner.label();
        return Err(refusal(instance, format!("it has `{name}` from {source}; remove it there, or override it")));
    }
    step(model, &|model| {
        // Several sets, and several properties in each, may have these names.
        while let Some(listed) = find(model.instance(object)?, set, name)? {
            take_out(model, object, &listed)?;
        }
        Ok(true)
    })
}

fn find(object: Instance, set: &str, name: &str) -> Result<Option<Listed>> {
    let Some(property) = object.property(set, name).filter(|property| !property.is_inherited()) else {
        return Ok(None);
    };
    let set = property.origin.set;
    let lists_it = |list: &&str| set.attribute(list).instances().any(|member| member == property.instance());
    let Some(list) = ["HasProperties", "Quantities"].into_iter().find(lists_it) else {
        return Err(refusal(set, format!("`{name}` is an attribute or an override here; edit that instance")));
    };
    Ok(Some(Listed { set: set.id(), list, property: property.instance().id() }))
}

fn take_out(model: &mut Model, object: InstanceId, listed: &Listed) -> Result<()> {
    let set = own_alone(model, object, listed.set)?;
    if model.instance(set)?.attribute(listed.list).instances().all(|member| member.id() == listed.property) {
        return model.delete_deep([set]).map(drop);
    }
    model.instance_mut(set)?.remove_from(listed.list, listed.property)?;
    discard(model, listed.property)
}
