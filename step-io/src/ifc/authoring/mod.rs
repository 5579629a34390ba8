//! Typed helpers that build and change a model.
//!
//! `typed.rs` and `reading.rs` hold all that is generic, and no logic: the rest works by name on the untyped model, so
//! it is compiled once and serves every release.

mod absent;
mod binding;
mod body;
mod change_entity;
mod classification;
mod colour;
mod demands;
mod duplicate;
mod groups;
mod materials;
mod openings;
mod placing;
mod reading;
mod relation;
mod remove_property;
mod solid;
mod structure;
mod typed;
mod types;

pub use absent::Absent;
pub use binding::{IfcBinding, IsOpening, IsSpatial};
pub use reading::ObjectView;
pub use solid::Solid;

/// The helpers for an interpreter, which must check the entities of their arguments itself.
pub mod untyped {
    pub use super::body::set_body;
    pub use super::classification::{classify, reference};
    pub use super::colour::set_colour;
    pub use super::duplicate::duplicate;
    pub use super::groups::add_to_group;
    pub use super::materials::{Layer, set_layers, set_material};
    pub use super::openings::{add_opening, fill};
    pub use super::placing::{move_by, set_world_placement};
    pub use super::remove_property::remove_property;
    pub use super::structure::{add_part, add_storey, set_container};
    pub use super::types::set_type;
}

use super::ties::{Tie, Ties};
use crate::{Error, ErrorKind, Instance, InstanceId, Model, Result, Value};

/// Says why a helper does not do what it was asked, and what to do instead.
fn refusal(instance: Instance, problem: impl AsRef<str>) -> Error {
    instance.error(ErrorKind::InvalidValue, problem.as_ref())
}

fn is_any(instance: Instance, entities: &[&str]) -> bool {
    entities.iter().any(|entity| instance.is_a(entity))
}

/// [`Model::create`] with one type of argument, so that it is compiled once for all helpers.
fn create(model: &mut Model, entity: &str, values: &[(&str, Value)]) -> Result<InstanceId> {
    match model.schema().require_entity(entity)?.attribute("GlobalId") {
        Some(_) => model.create_rooted(entity, values.to_vec()),
        None => model.create(entity, values.to_vec()),
    }
}

fn set(model: &mut Model, id: InstanceId, attribute: &str, value: Value) -> Result<()> {
    model.instance_mut(id)?.set(attribute, value)
}

/// [`Model::transaction`], compiled once for each type of result.
fn step<T>(model: &mut Model, work: &dyn Fn(&mut Model) -> Result<T>) -> Result<T> {
    model.transaction(work)
}

/// Whether more than one instance has this one as a piece.
fn is_shared(piece: Instance) -> bool {
    Ties::of(piece.model.schema()).holders(piece, Tie::owns).nth(1).is_some()
}

/// Deletes a piece that was replaced, with what only it used, unless something else still has it.
fn discard(model: &mut Model, piece: InstanceId) -> Result<()> {
    let ties = Ties::of(model.schema());
    let is_spent = model.instance(piece).is_ok_and(|piece| ties.holders(piece, Tie::owns).next().is_none());
    if is_spent {
        model.delete_deep([piece])?;
    }
    Ok(())
}

/// A value with other instances in the place of some.
fn replaced(value: Value, replacement: &dyn Fn(InstanceId) -> InstanceId) -> Value {
    match value {
        Value::Instance(id) => replacement(id).into(),
        Value::Typed(name, inner) => Value::typed(name, replaced(*inner, replacement)),
        Value::List(members) => members.into_iter().map(|member| replaced(member, replacement)).collect(),
        other => other,
    }
}

fn owner_history(model: &mut Model) -> Result<InstanceId> {
    step(model, &Model::first_history)
}
