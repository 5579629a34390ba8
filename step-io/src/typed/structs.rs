//! What the structs of all entities share.
//!
//! Code that names each field is most of a struct's compile time. So a struct only lists its fields and is built from
//! them, and cloning and printing are written once, here. `PartialEq` is derived, or constants could not be patterns.

use std::any::Any;
use std::fmt;

use super::support::{LACKING, absent, required};
use super::{Binding, Concrete, FromValue};
use crate::{Instance, Result, Value, ValueRef};

/// The type of any field.
pub trait Field: Any + fmt::Debug {
    /// What it is stored as.
    fn to_value(&self) -> Value;
}

impl<T: Any + Clone + fmt::Debug + Into<Value>> Field for T {
    fn to_value(&self) -> Value {
        self.clone().into()
    }
}

/// Where a new struct gets its fields.
pub enum Origin<'a> {
    /// The attributes with these numbers.
    Instance(Instance<'a>, std::vec::IntoIter<u32>),
    /// Those of another struct of the same type.
    Struct(std::vec::IntoIter<&'a dyn Field>),
}

/// Nested pairs of fields, each field in a tuple of one.
pub trait Fields: Sized {
    /// Takes as many as it has.
    fn take(origin: &mut Origin<'_>) -> Result<Self>;
}

impl Fields for () {
    fn take(_: &mut Origin<'_>) -> Result<Self> {
        Ok(())
    }
}

impl<T: Any + Clone + for<'m> FromValue<'m>> Fields for (T,) {
    fn take(origin: &mut Origin<'_>) -> Result<Self> {
        let field = match origin {
            Origin::Instance(instance, numbers) => match numbers.next().unwrap_or(u32::MAX) {
                LACKING => T::from_value(ValueRef::Unset).ok_or_else(|| absent(*instance, LACKING))?,
                number => required(instance, number)?,
            },
            Origin::Struct(fields) => {
                let field = fields.next().and_then(|field| (field as &dyn Any).downcast_ref::<T>());
                field.expect("a struct lists the fields that it is built from").clone()
            }
        };
        Ok((field,))
    }
}

impl<A: Fields, B: Fields> Fields for (A, B) {
    fn take(origin: &mut Origin<'_>) -> Result<Self> {
        Ok((A::take(origin)?, B::take(origin)?))
    }
}

/// `make` moves the fields into their struct.
#[inline]
pub fn build<F: Fields, T>(origin: &mut Origin<'_>, make: fn(F) -> T) -> Result<T> {
    F::take(origin).map(make)
}

pub(super) fn read<T: Concrete>(instance: Instance<'_>) -> Result<T> {
    let numbers: Vec<u32> = match T::Schema::union() {
        Some(union) => union.fields(instance, T::entity()).collect(),
        None => super::model::fields(T::entity()).collect(),
    };
    T::build(&mut Origin::Instance(instance, numbers.into_iter()))
}

pub(super) fn values(fields: Vec<&dyn Field>) -> Vec<Value> {
    fields.into_iter().map(Field::to_value).collect()
}

/// Clones each field.
pub fn cloned<T: Concrete>(original: &T) -> T {
    T::build(&mut Origin::Struct(original.fields().into_iter())).expect("only reading an instance fails")
}

/// `names` has that of the struct and then those of its fields.
pub fn debug<T: Concrete>(value: &T, names: &str, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    let mut names = names.split_whitespace();
    let mut text = f.debug_struct(names.next().unwrap_or_default());
    for (name, field) in names.zip(value.fields()) {
        text.field(name, &field);
    }
    text.finish()
}
