use std::borrow::Cow;

use step_io::{Binding, EntityType, Id, Includes, TypedModel, Value};

use crate::{Error, Result};

/// One value that a program returned.
#[derive(Clone, Debug, PartialEq)]
pub struct Output {
    pub(crate) name: String,
    /// What it is called if its value has no named type.
    pub(crate) kind: Cow<'static, str>,
    pub(crate) value: Value,
}

fn plain(value: &Value) -> &Value {
    if let Value::Typed(_, inner) = value { inner } else { value }
}

fn real(value: &Value) -> Option<f64> {
    match *plain(value) {
        Value::Real(real) => Some(real),
        Value::Integer(whole) => Some(whole as f64),
        _ => None,
    }
}

impl Output {
    /// The name that the program gave it, or that of an injected variable, or else `returnValue`, `returnValue2` and
    /// so on.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// An IFC type such as `IfcReal` or `IfcWall`, or else `vector`, `collection`, `map`, `enumerator` or `unset`.
    pub fn type_name(&self) -> &str {
        if let Value::Typed(name, _) = &self.value { name } else { &self.kind }
    }

    /// The value. Numbers, strings and booleans, in lists too, are [`Value::Typed`]. A map is a list of pairs.
    pub fn value(&self) -> &Value {
        &self.value
    }

    /// The value if it is a number.
    pub fn as_real(&self) -> Option<f64> {
        real(&self.value)
    }

    /// The members if it is a vector or a collection of numbers.
    pub fn as_reals(&self) -> Option<Vec<f64>> {
        if let Value::List(members) = plain(&self.value) { members.iter().map(real).collect() } else { None }
    }

    /// The text of a string, or the name of an enumerator.
    pub fn as_str(&self) -> Option<&str> {
        match plain(&self.value) {
            Value::String(text) => Some(text),
            Value::Enumerator(item) => Some(item),
            _ => None,
        }
    }

    /// The typed id. Fails unless the value is an instance of `T`, or of a subtype, in this model.
    pub fn id<T: EntityType>(&self, model: &TypedModel<impl Binding + Includes<T::Schema>>) -> Result<Id<T>> {
        let Value::Instance(id) = self.value else {
            let (name, found, wanted) = (&self.name, self.type_name(), T::entity().name());
            return Err(Error::model(format!("the output {name} is of the type {found}, not {wanted}")));
        };
        Ok(model.id_of(id)?)
    }
}
