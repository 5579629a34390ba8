//! What an object is made of.

use super::demands::guarded;
use super::relation::MATERIAL;
use super::{create, is_any, refusal, step};
use crate::{Instance, InstanceId, Model, Result, Value};

const USAGE: &str = "IfcMaterialLayerSetUsage";

pub(super) fn set_material(model: &mut Model, object: InstanceId, material: Option<InstanceId>) -> Result<()> {
    guarded(model, &[object], &|model| {
        let old_usage = MATERIAL.of(model.instance(object)?).filter(|old| old.is_a(USAGE)).map(Instance::id);
        match material {
            Some(material) => {
                let material = as_used_by(model, object, material, old_usage)?;
                MATERIAL.assign(model, material, object)?;
            }
            None => MATERIAL.leave_all(model, object)?,
        }
        // A usage says how one occurrence lies in its layers, and nothing without it.
        match old_usage {
            Some(usage) if model.instance(usage)?.uses().next().is_none() => model.delete([usage]),
            _ => Ok(()),
        }
    })
}

/// For a layer set on an occurrence that lies in layers, a usage of it. Otherwise the material itself.
fn as_used_by(
    model: &mut Model,
    object: InstanceId,
    material: InstanceId,
    old_usage: Option<InstanceId>,
) -> Result<InstanceId> {
    if !model.instance(material)?.is_a("IfcMaterialLayerSet") {
        return Ok(material);
    }
    let mut values = Vec::new();
    if let Some(old_usage) = old_usage {
        let old = model.instance(old_usage)?;
        if old.attribute("ForLayerSet").as_instance().map(Instance::id) == Some(material) {
            return Ok(old_usage);
        }
        values.extend(old.attributes().map(|(attribute, value)| (attribute.name(), value.to_value())));
    } else if let Some(axis) = layer_axis(model.instance(object)?) {
        values.push(("LayerSetDirection", Value::enumerator(axis)));
        values.push(("DirectionSense", Value::enumerator("POSITIVE")));
        values.push(("OffsetFromReferenceLine", 0.0.into()));
    } else {
        return Ok(material);
    }
    values.push(("ForLayerSet", material.into()));
    create(model, USAGE, &values)
}

fn layer_axis(object: Instance) -> Option<&'static str> {
    if object.is_a("IfcWall") { Some("AXIS2") } else { is_any(object, &["IfcSlab", "IfcPlate"]).then_some("AXIS3") }
}

pub(super) struct Layer {
    pub material: InstanceId,
    pub thickness: f64,
}

pub(super) fn set_layers(model: &mut Model, object: InstanceId, layers: &[Layer]) -> Result<InstanceId> {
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
