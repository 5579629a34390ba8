//! Openings and what fills them.

use super::placing::{relocate, require_placement};
use super::relation::{AGGREGATION, CONTAINMENT, FILLING, VOIDING};
use super::structure::{rehome, require_no_cycle};
use super::{Solid, body, create, refusal, set, step};
use crate::ifc::Transform;
use crate::{Instance, InstanceId, Model, Result, Value};

#[doc(hidden)]
pub fn add_opening(model: &mut Model, element: InstanceId, solid: &Solid) -> Result<InstanceId> {
    let host = model.instance(element)?;
    if host.is_a("IfcFeatureElementSubtraction") {
        return Err(refusal(host, "an opening cannot have openings; cut the element that it is in"));
    }
    solid.check(host)?;
    step(model, &|model| {
        let anchor = require_placement(model, element)?;
        let opening = create(model, "IfcOpeningElement", &[])?;
        if model.instance(opening)?.entity().attribute("PredefinedType").is_some() {
            set(model, opening, "PredefinedType", Value::enumerator("OPENING"))?;
        }
        VOIDING.pair(model, element, opening)?;
        // The solid's position becomes the opening's, so that a door at the opening's origin is in the right place.
        let world = model.instance(anchor)?.world_placement()? * solid.position;
        relocate(model, opening, world, Some(anchor))?;
        body::set_body(model, opening, &solid.clone().placed(Transform::IDENTITY))?;
        Ok(opening)
    })
}

#[doc(hidden)]
pub fn fill(model: &mut Model, opening: InstanceId, element: InstanceId) -> Result<()> {
    let filling = model.instance(element)?;
    if filling.is_a("IfcFeatureElement") {
        return Err(refusal(filling, "an opening or feature cannot fill an opening; give a door or another element"));
    }
    require_no_cycle(model.instance(opening)?, filling)?;
    let is_part = AGGREGATION.of(filling).is_some();
    let container = model.instance(opening)?.container().filter(|_| !is_part).map(Instance::id);
    rehome(model, element, &|model| {
        if FILLING.all_of(model.instance(element)?) != [model.instance(opening)?] {
            FILLING.leave_all(model, element)?;
            FILLING.pair(model, opening, element)?;
        }
        if let Some(container) = container {
            CONTAINMENT.assign(model, container, element)?;
        }
        let anchor = require_placement(model, opening)?;
        relocate(model, element, model.instance(anchor)?.world_placement()?, Some(anchor))
    })
}
