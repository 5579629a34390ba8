//! The values of a record by position, whatever the final schema makes of them.

use step_io::{Error, ErrorKind, Instance, Result, Value};

use crate::limits;

/// One value of a record.
pub(super) struct Field<'m> {
    holder: Instance<'m>,
    position: usize,
    pub value: Value,
}

/// The first values of a record. Those that it lacks are unset.
pub(super) fn fields<const N: usize>(holder: Instance<'_>) -> [Field<'_>; N] {
    let mut values = holder.values_as_written().into_iter();
    std::array::from_fn(|position| Field { holder, position, value: values.next().unwrap_or_default() })
}

pub(super) fn is(instance: Instance, entity: &str) -> bool {
    instance.entity().name().eq_ignore_ascii_case(entity)
}

impl<'m> Field<'m> {
    fn plain(&self) -> &Value {
        if let Value::Typed(_, inner) = &self.value { inner } else { &self.value }
    }

    pub fn wrong(&self, wanted: &str) -> Error {
        self.holder.error(ErrorKind::InvalidValue, format!("value {} must be {wanted}; correct it", self.position + 1))
    }

    pub fn optional_number(&self) -> Result<Option<f64>> {
        match *self.plain() {
            Value::Unset => Ok(None),
            Value::Real(real) if real.abs() <= limits::LENGTH => Ok(Some(real)),
            Value::Integer(whole) if (whole as f64).abs() <= limits::LENGTH => Ok(Some(whole as f64)),
            _ => Err(self.wrong("a number up to 1e12")),
        }
    }

    pub fn number(&self) -> Result<f64> {
        self.optional_number()?.ok_or_else(|| self.wrong("a number"))
    }

    pub fn optional_flag(&self) -> Option<bool> {
        match self.plain() {
            Value::Logical(logical) => logical.to_bool(),
            Value::Enumerator(item) if item == "T" || item == "F" => Some(item == "T"),
            _ => None,
        }
    }

    /// 1 for true and -1 for false.
    pub fn sign(&self) -> Result<f64> {
        self.optional_flag().map(|flag| if flag { 1.0 } else { -1.0 }).ok_or_else(|| self.wrong(".T. or .F."))
    }

    /// A string, or an enumerator's name.
    pub fn text(&self) -> Option<&str> {
        match self.plain() {
            Value::String(text) => Some(text),
            Value::Enumerator(item) => Some(item),
            _ => None,
        }
    }

    pub fn optional_instance(&self) -> Option<Instance<'m>> {
        if let Value::Instance(id) = self.value { self.holder.model().instance(id).ok() } else { None }
    }

    pub fn instance(&self) -> Result<Instance<'m>> {
        self.optional_instance().ok_or_else(|| self.wrong("an instance of the file"))
    }

    pub fn instance_of(&self, entity: &str) -> Result<Instance<'m>> {
        self.optional_instance().filter(|&found| is(found, entity)).ok_or_else(|| self.wrong(&format!("an {entity}")))
    }

    pub fn instances(&self) -> Result<Vec<Instance<'m>>> {
        let wrong = || self.wrong("a list of instances of the file");
        let Value::List(members) = &self.value else { return Err(wrong()) };
        let instance = |member: &Value| match *member {
            Value::Instance(id) => self.holder.model().instance(id),
            _ => Err(wrong()),
        };
        if members.is_empty() { Err(wrong()) } else { members.iter().map(instance).collect() }
    }
}
