//! References into classification systems.

use super::relation::CLASSIFICATION;
use super::{create, step};
use crate::{Instance, InstanceId, Model, Result, limits};

const REFERENCE: &str = "IfcClassificationReference";

/// Finds or makes the reference with a code in the system of a name.
#[doc(hidden)]
pub fn reference(model: &mut Model, system: &str, code: &str) -> Result<InstanceId> {
    let has_new_name = model.schema().require_entity(REFERENCE)?.attribute("Identification").is_some();
    let code_attribute = if has_new_name { "Identification" } else { "ItemReference" };
    let is_wanted = |reference: &Instance| {
        reference.attribute(code_attribute).as_str() == Some(code)
            && system_of(*reference).is_some_and(|found| is_named(found, system))
    };
    if let Some(known) = model.each_of(REFERENCE).find(is_wanted) {
        return Ok(known.id());
    }
    step(model, &|model| {
        let source = find_or_add_system(model, system)?;
        create(model, REFERENCE, &[(code_attribute, code.into()), ("ReferencedSource", source.into())])
    })
}

fn is_named(system: Instance, name: &str) -> bool {
    system.attribute("Name").as_str() == Some(name)
}

fn find_or_add_system(model: &mut Model, name: &str) -> Result<InstanceId> {
    if let Some(known) = model.each_of("IfcClassification").find(|&system| is_named(system, name)) {
        return Ok(known.id());
    }
    // IFC2X3 requires a source and an edition.
    let attributes = model.schema().require_entity("IfcClassification")?.attributes();
    let required = attributes.iter().filter(|attribute| !attribute.is_optional());
    let mut values: Vec<_> = required.map(|attribute| (attribute.name(), "Unknown".into())).collect();
    values.push(("Name", name.into()));
    create(model, "IfcClassification", &values)
}

fn system_of(reference: Instance<'_>) -> Option<Instance<'_>> {
    let sources = std::iter::successors(Some(reference), |below| below.attribute("ReferencedSource").as_instance());
    sources.take(limits::CHAIN).find(|source| source.is_a("IfcClassification"))
}

#[doc(hidden)]
pub fn classify(model: &mut Model, object: InstanceId, reference: InstanceId) -> Result<()> {
    step(model, &|model| CLASSIFICATION.join(model, reference, object))
}

pub(super) fn unclassify(model: &mut Model, object: InstanceId, reference: InstanceId) -> Result<()> {
    step(model, &|model| CLASSIFICATION.leave(model, reference, object))
}

/// An object's own references, then those of its type in the systems that it has none in.
pub(super) fn references_of(object: Instance<'_>) -> Vec<Instance<'_>> {
    let mut references = CLASSIFICATION.all_of(object);
    references.retain(|reference| reference.is_a(REFERENCE));
    let own_systems: Vec<_> = references.iter().filter_map(|&reference| system_of(reference)).collect();
    for inherited in object.type_object().map(|type_object| CLASSIFICATION.all_of(type_object)).unwrap_or_default() {
        let is_overridden = system_of(inherited).is_some_and(|system| own_systems.contains(&system));
        if !is_overridden && !references.contains(&inherited) {
            references.push(inherited);
        }
    }
    references
}
