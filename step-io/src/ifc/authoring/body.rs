//! Giving a product its body.

use super::demands::guarded;
use super::placing::require_placement;
use super::{Solid, create, discard, duplicate, is_shared, refusal, set};
use crate::{Instance, InstanceId, Model, Result, Value};

/// A product's representations that are called `Body`.
fn bodies(product: Instance<'_>) -> Vec<Instance<'_>> {
    let shape = product.attribute("Representation").instances();
    let representations = shape.flat_map(|shape| shape.attribute("Representations").instances());
    representations.filter(|&representation| is_body(representation, "RepresentationIdentifier")).collect()
}

fn is_body(instance: Instance, identifier: &str) -> bool {
    instance.attribute(identifier).as_str().is_some_and(|name| name.eq_ignore_ascii_case("Body"))
}

pub(super) fn body_items(product: Instance<'_>) -> Vec<Instance<'_>> {
    bodies(product).into_iter().flat_map(|body| body.attribute("Items").instances()).collect()
}

/// Gives a product a copy of its shape if another has the shape, a body or one of its items too.
pub(super) fn make_shape_own(model: &mut Model, product: InstanceId) -> Result<()> {
    let instance = model.instance(product)?;
    let Some(shape) = instance.attribute("Representation").as_instance() else { return Ok(()) };
    if !is_shared(shape) && !bodies(instance).into_iter().chain(body_items(instance)).any(is_shared) {
        return Ok(());
    }
    let shape = shape.id();
    let copy = duplicate::copy_piece(model, shape)?;
    set(model, product, "Representation", copy.into())?;
    discard(model, shape)
}

#[doc(hidden)]
pub fn set_body(model: &mut Model, product: InstanceId, solid: &Solid) -> Result<()> {
    let instance = model.instance(product)?;
    solid.check(instance)?;
    if let Some(shape) = instance.optional_link("Representation")?
        && let Some(aspect) = shape.referrers("IfcShapeAspect", "PartOfProductDefinitionShape").next()
    {
        return Err(refusal(instance, format!("{} describes its present shape; delete that first", aspect.label())));
    }
    let context = context_for(instance)?;
    guarded(model, &[product], &|model| {
        require_placement(model, product)?;
        make_shape_own(model, product)?;
        let item = solid.write(model)?;
        let values = [
            ("ContextOfItems", context.into()),
            ("RepresentationIdentifier", "Body".into()),
            ("RepresentationType", item.kind.into()),
            ("Items", [item.id].into()),
        ];
        let body = create(model, "IfcShapeRepresentation", &values)?;
        inherit_looks(model, product, body, item.id)?;
        replace_bodies(model, product, body)
    })
}

/// The context of the present body, or else the project's for bodies, or else that of its 3D model.
fn context_for(product: Instance) -> Result<InstanceId> {
    let present = bodies(product).first().and_then(|body| body.attribute("ContextOfItems").as_instance());
    let of_project = || {
        let contexts = product.model.project()?.attribute("RepresentationContexts").instances();
        let spatial = contexts.filter(|context| context.attribute("CoordinateSpaceDimension").as_integer() == Some(3));
        let main = spatial.min_by_key(|context| context.attribute("ContextType").as_str() != Some("Model"))?;
        let mut subcontexts = main.referrers("IfcGeometricRepresentationSubContext", "ParentContext");
        Some(subcontexts.find(|&subcontext| is_body(subcontext, "ContextIdentifier")).unwrap_or(main))
    };
    let context = present.or_else(of_project).map(Instance::id);
    context.ok_or_else(|| refusal(product, "the model has no 3D context for its body; call start_project first"))
}

fn layers_of(pieces: &[Instance]) -> Vec<InstanceId> {
    let layers = pieces.iter().flat_map(|piece| piece.referrers("IfcPresentationLayerAssignment", "AssignedItems"));
    layers.map(Instance::id).collect()
}

/// The styles that all the items have, if they agree.
fn common_styles(items: &[Instance]) -> Option<Value> {
    let mut styles = items
        .iter()
        .map(|item| item.referrers("IfcStyledItem", "Item").next().map(|styled| styled.attribute("Styles").to_value()));
    let first = styles.next()?;
    if styles.all(|other| other == first) { first } else { None }
}

/// Gives a new body the layer and the style of the old.
fn inherit_looks(model: &mut Model, product: InstanceId, body: InstanceId, item: InstanceId) -> Result<()> {
    let instance = model.instance(product)?;
    let old_items = body_items(instance);
    let styles = common_styles(&old_items);
    let body_layer = layers_of(&bodies(instance)).first().copied();
    let item_layer = layers_of(&old_items).first().copied();
    for (layer, piece) in [(body_layer, body), (item_layer, item)] {
        if let Some(layer) = layer {
            model.instance_mut(layer)?.add_to("AssignedItems", piece)?;
        }
    }
    if let Some(styles) = styles {
        create(model, "IfcStyledItem", &[("Item", item.into()), ("Styles", styles)])?;
    }
    Ok(())
}

fn replace_bodies(model: &mut Model, product: InstanceId, body: InstanceId) -> Result<()> {
    let instance = model.instance(product)?;
    let old_bodies: Vec<_> = bodies(instance).into_iter().map(Instance::id).collect();
    let Some(shape) = instance.attribute("Representation").as_instance().map(Instance::id) else {
        let shape = create(model, "IfcProductDefinitionShape", &[("Representations", [body].into())])?;
        return set(model, product, "Representation", shape.into());
    };
    model.instance_mut(shape)?.add_to("Representations", body)?;
    for old in old_bodies {
        model.instance_mut(shape)?.remove_from("Representations", old)?;
        discard(model, old)?;
    }
    Ok(())
}
