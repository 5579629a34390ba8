//! Changes to a model: keeping the grid in it, and moving the building by the grid.

mod moving;
mod placements;
mod stored;
mod stretching;

use step_io::{Instance, InstanceId, Model, Result};

pub use moving::Moved;

/// Deletes the instances that nothing refers to any more, and then what only they used.
fn sweep(model: &mut Model, mut candidates: Vec<InstanceId>) -> Result<()> {
    let is_shared_by_design = |it: &Instance| it.is_a("IfcRoot") || it.is_a("IfcRepresentationContext");
    while let Some(id) = candidates.pop() {
        if let Some(unused) =
            model.instance(id).ok().filter(|it| it.uses().next().is_none() && !is_shared_by_design(it))
        {
            candidates.extend(unused.references().into_iter().map(Instance::id));
            model.delete([id])?;
        }
    }
    Ok(())
}

/// A new point with as many coordinates as an old one.
fn point_like(model: &mut Model, old: InstanceId, coordinates: [f64; 3]) -> Result<InstanceId> {
    let count = model.instance(old)?.attribute("Coordinates").members().count().clamp(2, 3);
    model.create("IfcCartesianPoint", [("Coordinates", coordinates[..count].iter().copied().collect())])
}

/// A new instance with the values of an old one, but for some.
fn copy_with(model: &mut Model, old: InstanceId, changes: Vec<(&'static str, step_io::Value)>) -> Result<InstanceId> {
    let old = model.instance(old)?;
    let values: Vec<_> =
        old.attributes().map(|(attribute, value)| (attribute.name(), value.to_value())).chain(changes).collect();
    let entity = old.entity().name().to_owned();
    model.create(&entity, values)
}
