//! What an object is made of.

use super::demands::guarded;
use super::relation::{MATERIAL, TYPING};
use super::{create, is_any, refusal, step};
use crate::{Instance, InstanceId, Model, Result, Value};

/// A set of layers or profiles, and the entity that says how one occurrence lies in it.
#[derive(Clone, Copy)]
struct Usable {
    set: &'static str,
    usage: &'static str,
    attribute: &'static str,
}

const LAYERS: Usable =
    Usable { set: "IfcMaterialLayerSet", usage: "IfcMaterialLayerSetUsage", attribute: "ForLayerSet" };
const PROFILES: Usable =
    Usable { set: "IfcMaterialProfileSet", usage: "IfcMaterialProfileSetUsage", attribute: "ForProfileSet" };

/// An object's own usage, and the set that it is of.
fn usage_of(object: Instance<'_>) -> Option<(Instance<'_>, Option<Instance<'_>>)> {
    let usage = MATERIAL.of(object)?;
    let kind = [LAYERS, PROFILES].into_iter().find(|kind| usage.is_a(kind.usage))?;
    Some((usage, usage.attribute(kind.attribute).as_instance()))
}

/// Whether an occurrence's own material only says how it lies in its type's layers or profiles.
pub(super) fn lies_in_its_type(object: Instance) -> bool {
    let of_type = TYPING.of(object).and_then(|type_object| MATERIAL.of(type_object));
    of_type.is_some() && usage_of(object).is_some_and(|(_, set)| set == of_type)
}

/// Lets an occurrence that lay in its type's set have what its type has now. It keeps the old set if that is nothing.
pub(super) fn follow_type(model: &mut Model, object: InstanceId) -> Result<()> {
    let instance = model.instance(object)?;
    let Some(material) = TYPING.of(instance).and_then(|type_object| MATERIAL.of(type_object)) else { return Ok(()) };
    let is_usable =
        |kind: &Usable| material.is_a(kind.set) && MATERIAL.of(instance).is_some_and(|own| own.is_a(kind.usage));
    set_material(model, object, [LAYERS, PROFILES].iter().any(is_usable).then(|| material.id()))
}

#[doc(hidden)]
pub fn set_material(model: &mut Model, object: InstanceId, material: Option<InstanceId>) -> Result<()> {
    let occurrences = TYPING.members_of(model.instance(object)?).into_iter();
    let followers: Vec<_> = occurrences.filter(|&occurrence| lies_in_its_type(occurrence)).map(Instance::id).collect();
    guarded(model, &[object], &|model| {
        let old_usage = usage_of(model.instance(object)?).map(|(usage, _)| usage.id());
        match material {
            Some(material) => {
                let material = as_used_by(model, object, material, old_usage)?;
                MATERIAL.assign(model, material, object)?;
            }
            None => MATERIAL.leave_all(model, object)?,
        }
        // A usage says how one occurrence lies in its layers, and nothing without it.
        if let Some(usage) = old_usage
            && model.instance(usage)?.uses().next().is_none()
        {
            model.delete([usage])?;
        }
        followers.iter().try_for_each(|&follower| follow_type(model, follower))
    })
}

/// For a set on an occurrence that lies in one, a usage of it. Otherwise the material itself.
fn as_used_by(
    model: &mut Model,
    object: InstanceId,
    material: InstanceId,
    old_usage: Option<InstanceId>,
) -> Result<InstanceId> {
    let set = model.instance(material)?;
    let Some(kind) = [LAYERS, PROFILES].into_iter().find(|kind| set.is_a(kind.set)) else { return Ok(material) };
    let old_usage = old_usage.map(|usage| model.instance(usage)).transpose()?;
    let mut values = Vec::new();
    if let Some(old) = old_usage.filter(|old| old.is_a(kind.usage)) {
        if old.attribute(kind.attribute).as_instance() == Some(set) {
            return Ok(old.id());
        }
        if old.entity().name() != kind.usage {
            return Err(refusal(old, "it tapers from one set to another; give the element a new usage of both"));
        }
        values.extend(old.attributes().map(|(attribute, value)| (attribute.name(), value.to_value())));
    } else if let Some(axis) = layer_axis(model.instance(object)?).filter(|_| kind.set == LAYERS.set) {
        values.push(("LayerSetDirection", Value::enumerator(axis)));
        values.push(("DirectionSense", Value::enumerator("POSITIVE")));
        values.push(("OffsetFromReferenceLine", 0.0.into()));
    } else {
        return Ok(material);
    }
    values.push((kind.attribute, material.into()));
    create(model, kind.usage, &values)
}

/// The axis across an element's layers, if the standard names one.
pub(super) fn layer_axis(object: Instance) -> Option<&'static str> {
    if object.is_a("IfcWall") { Some("AXIS2") } else { is_any(object, &["IfcSlab", "IfcPlate"]).then_some("AXIS3") }
}

#[doc(hidden)]
pub struct Layer {
    pub material: InstanceId,
    pub thickness: f64,
}

#[doc(hidden)]
pub fn set_layers(model: &mut Model, object: InstanceId, layers: &[Layer]) -> Result<InstanceId> {
    if layers.is_empty() || !layers.iter().all(|layer| layer.thickness > 0.0 && layer.thickness.is_finite()) {
        return Err(refusal(model.instance(object)?, "give it at least one layer, and each a thickness above zero"));
    }
    step(model, &|model| {
        let mut members = Vec::new();
        for layer in layers {
            let values = [("Material", layer.material.into()), ("LayerThickness", layer.thickness.into())];
            members.push(create(model, "IfcMaterialLayer", &values)?);
        }
        let layer_set = create(model, "IfcMaterialLayerSet", &[("MaterialLayers", members.into())])?;
        set_material(model, object, Some(layer_set))?;
        Ok(layer_set)
    })
}
