//! Copies of instances that others may share, and the removal of those that they replace.

use ifc_any::prelude::*;
use step_io::{EntityType, IsA, Result};

use crate::views::is_a;

/// Deletes the instances that nothing refers to any more, and then what only they used.
pub(super) fn sweep(model: &mut Model, mut candidates: Vec<InstanceId>) -> Result<()> {
    let is_shared_by_design =
        |instance: Instance| is_a::<IfcRoot>(instance) || is_a::<IfcRepresentationContext>(instance);
    let is_unused = |instance: &Instance| instance.uses().next().is_none() && !is_shared_by_design(*instance);
    while let Some(id) = candidates.pop() {
        if let Some(unused) = model.instance(id).ok().filter(is_unused) {
            candidates.extend(unused.references().into_iter().map(Instance::id));
            model.delete([id])?;
        }
    }
    Ok(())
}

/// A new point with as many coordinates as an old one.
pub(super) fn point_like(
    model: &mut Model,
    old: Id<IfcCartesianPoint>,
    coordinates: [f64; 3],
) -> Result<Id<IfcCartesianPoint>> {
    let count = model.get(old)?.coordinates().map_or(0, List::len).clamp(2, 3);
    model.add(IfcCartesianPoint::new(coordinates.into_iter().take(count)))
}

/// A new instance with the entity and the values of an old one, which may be of a subtype of `T`.
pub(super) fn copy<T: EntityType<Schema = Schema>>(model: &mut Model, old: Id<T>) -> Result<Id<T>> {
    let old = model.instance(old)?;
    let values: Vec<_> = old.attributes().map(|(attribute, value)| (attribute.name(), value.to_value())).collect();
    let entity = old.entity().name().to_owned();
    let copy = model.create(&entity, values)?;
    model.id_of(copy)
}

/// A copy of a position that lies at another point.
pub(super) fn relocated<T>(model: &mut Model, position: Id<T>, point: Id<IfcCartesianPoint>) -> Result<Id<T>>
where
    T: EntityType<Schema = Schema> + IsA<IfcPlacement>,
{
    let position = copy(model, position)?;
    model.edit(position.upcast::<IfcPlacement>())?.set_location(point.upcast())?;
    Ok(position)
}
