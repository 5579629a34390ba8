//! Colouring a product's body.

use std::collections::HashSet;

use super::body::{body_items, make_shape_own};
use super::{create, refusal, step};
use crate::{Instance, InstanceId, Model, Result, Value};

#[doc(hidden)]
pub fn set_colour(model: &mut Model, product: InstanceId, colour: [f64; 3]) -> Result<()> {
    let instance = model.instance(product)?;
    if !colour.iter().all(|part| (0.0..=1.0).contains(part)) {
        return Err(refusal(instance, format!("{colour:?} is no colour; give red, green and blue from 0 to 1")));
    }
    let items = body_items(instance);
    if items.is_empty() {
        return Err(refusal(instance, "it has no body to colour; call set_body first"));
    }
    if let Some(stronger) = overriding_colour(items) {
        let remedy = "edit that, or give the product a body of its own with set_body";
        return Err(refusal(instance, format!("{} would hide the colour; {remedy}", stronger.label())));
    }
    step(model, &|model| {
        make_shape_own(model, product)?;
        let style = add_style(model, colour)?;
        let items = body_items(model.instance(product)?);
        let old = items.iter().flat_map(|item| item.referrers("IfcStyledItem", "Item"));
        let old: Vec<_> = old.map(Instance::id).collect();
        for item in items.into_iter().map(Instance::id).collect::<Vec<_>>() {
            create(model, "IfcStyledItem", &[("Item", item.into()), ("Styles", [style].into())])?;
        }
        model.delete_deep(old).map(drop)
    })
}

/// A colour that counts for more than the style of a body's item: that of single faces, or of mapped geometry.
fn overriding_colour(mut pending: Vec<Instance<'_>>) -> Option<Instance<'_>> {
    let mut seen = HashSet::new();
    while let Some(item) = pending.pop() {
        let source = item.attribute("MappingSource").instances();
        let mapped = source.flat_map(|source| source.attribute("MappedRepresentation").instances());
        let inner: Vec<_> = mapped.flat_map(|shape| shape.attribute("Items").instances()).collect();
        let styled = inner.iter().find_map(|inner| inner.referrers("IfcStyledItem", "Item").next());
        if let Some(found) = styled.or_else(|| item.referrers("IfcIndexedColourMap", "MappedTo").next()) {
            return Some(found);
        }
        pending.extend(inner.into_iter().filter(|inner| seen.insert(inner.slot)));
    }
    None
}

/// Adds what an `IfcStyledItem` of the release takes as its style.
fn add_style(model: &mut Model, [red, green, blue]: [f64; 3]) -> Result<InstanceId> {
    let colour = create(model, "IfcColourRgb", &[("Red", red.into()), ("Green", green.into()), ("Blue", blue.into())])?;
    let shading = create(model, "IfcSurfaceStyleShading", &[("SurfaceColour", colour.into())])?;
    let style = create(model, "IfcSurfaceStyle", &[("Side", Value::enumerator("BOTH")), ("Styles", [shading].into())])?;
    let schema = model.schema();
    let needs_assignment = schema.entity("IfcPresentationStyleAssignment").is_some()
        && schema.named_type("IfcStyleAssignmentSelect").is_none();
    if needs_assignment {
        return create(model, "IfcPresentationStyleAssignment", &[("Styles", [style].into())]);
    }
    Ok(style)
}
