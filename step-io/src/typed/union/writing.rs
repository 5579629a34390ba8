//! Writing through merged bindings. The model's own schema checks each value, after it is put in that one's terms.

use super::Union;
use crate::schema::{Entity, Schema, Type};
use crate::typed::model::fields;
use crate::typed::support::{self, LACKING};
use crate::{Error, ErrorKind, InstanceId, InstanceMut, Model, Result, Value};

impl Union {
    /// An attribute that the release lacks is unset already, and cannot be given a value.
    pub fn set(&self, instance: &mut InstanceMut, merged: u32, value: Value) -> Result<()> {
        let old = instance.instance();
        let number = match self.required_number(old, merged) {
            Err(_) if value == Value::Unset => return Ok(()),
            number => number?,
        };
        let value = fitted_to(old.model, old.entity(), number, value);
        let schema = old.model.schema();
        support::set(instance, number, value).map_err(|error| in_release(schema, error))
    }

    /// The values of a merged entity's struct, each with the number of its attribute in a model's entity.
    pub(in crate::typed) fn translate(
        &self,
        model: &Model,
        entity: &Entity,
        merged: &Entity,
        values: Vec<Value>,
    ) -> Result<Vec<(u32, Value)>> {
        let mut numbered = Vec::new();
        for (field, value) in fields(merged).zip(values) {
            match self.number_in(model, entity, field) {
                LACKING if value == Value::Unset => {}
                LACKING => return Err(Error::new(ErrorKind::UnknownName, self.lack(model, entity, field))),
                number => numbered.push((number, fitted_to(model, entity, number, value))),
            }
        }
        Ok(numbered)
    }

    pub(in crate::typed) fn add(&self, model: &mut Model, merged: &Entity, values: Vec<Value>) -> Result<InstanceId> {
        let entity = self.entity_in(model, merged)?;
        let mut placed = vec![Value::Unset; entity.attributes().len()];
        for (number, value) in self.translate(model, entity, merged, values)? {
            if let Some(place) = entity.attributes().iter().position(|attribute| attribute.number == number) {
                placed[place] = value;
            }
        }
        model.transaction(|model| {
            if let Some(complete) = self.completion {
                complete(model, entity, &mut placed)?;
            }
            model.create_from(entity.index, &placed).map_err(|error| in_release(model.schema(), error))
        })
    }
}

/// The types allow what any release does, so a value that is refused may well suit another.
fn in_release(schema: &Schema, error: Error) -> Error {
    Error::new(error.kind(), format!("in {}, {}", schema.name(), error.message()))
}

fn fitted_to(model: &Model, entity: &Entity, number: u32, value: Value) -> Value {
    match entity.attributes().iter().find(|attribute| attribute.number == number) {
        Some(attribute) => fitted(model, attribute.ty(), value),
        None => value,
    }
}

/// A value of a merged type as one of a release's type, where that loses nothing. Otherwise it is left to be refused.
fn fitted(model: &Model, ty: Type, value: Value) -> Value {
    /// Up to here every whole number is a real.
    const EXACT: f64 = (1u64 << 53) as f64;
    match (value, ty.base()) {
        (Value::Typed(name, inner), Type::Select(_)) => match model.schema().named_type(&name) {
            Some(named) => Value::typed(name, fitted(model, named, *inner)),
            None => Value::Typed(name, inner),
        },
        // Outside a select the name is not written, and the release may have another one.
        (Value::Typed(_, inner), _) => fitted(model, ty, *inner),
        (Value::List(members), Type::Aggregate(aggregate)) => {
            members.into_iter().map(|member| fitted(model, aggregate.element, member)).collect()
        }
        (Value::Real(whole), Type::Integer) if whole.fract() == 0.0 && whole.abs() <= EXACT => (whole as i64).into(),
        (Value::String(item), Type::Enumeration(_)) => Value::enumerator(item),
        (value, _) => value,
    }
}
