//! What only generated code calls. It changes with the generator and is no part of the public interface.
//!
//! Attributes are named by their number in the schema's tables. Generic functions stay thin, since each is compiled
//! again in every crate that uses it.

use std::marker::PhantomData;

pub use super::model::all;
pub use super::structs::{Field, Fields, Origin, build, cloned, debug};
pub use super::union::{Completion, Union, UnionRelease};
use super::{Binding, Derive, EntityType, Enumerated, FromValue, Id, Inverse, View};
use crate::error::excerpt;
use crate::schema::{Schema, Type};
pub use crate::{
    __defined as defined, __entity as entity, __enumeration as enumeration, __fields as fields, __schema as schema,
    __select as select, __union as union,
};
use crate::{
    Binary, BinaryRef, Error, ErrorKind, Instance, InstanceMut, Logical, Model, Referrers, Result, Value, ValueRef,
};

/// The number of an attribute that a model's release lacks.
pub(super) const LACKING: u32 = u32::MAX - 1;

/// Stands for no schema.
pub enum NoSchema {}

/// Nothing implements this, so `new` of an entity that has no such function gives this message.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is abstract, so it has no instances of its own",
    label = "make one of its subtypes, which its documentation lists"
)]
pub trait NotAbstract {
    fn make() -> Self;
}

/// The untyped model, or a typed one around it.
pub trait Layer: Send + Sync + Sized {
    fn wrap(model: Model) -> Self;
    fn unwrap(self) -> Model;
    fn untyped(&self) -> &Model;
    fn untyped_mut(&mut self) -> &mut Model;
}

impl Layer for Model {
    fn wrap(model: Model) -> Self {
        model
    }

    fn unwrap(self) -> Model {
        self
    }

    #[inline]
    fn untyped(&self) -> &Model {
        self
    }

    #[inline]
    fn untyped_mut(&mut self) -> &mut Model {
        self
    }
}

pub fn load(tables: &'static str) -> &'static Schema {
    Schema::intern(tables, || tables).expect("these bindings were generated for another version of step-io")
}

#[inline]
pub fn optional<'m, T: FromValue<'m>>(instance: &Instance<'m>, number: u32) -> Option<T> {
    T::from_value(instance.numbered(number)?)
}

#[inline]
pub fn required<'m, T: FromValue<'m>>(instance: &Instance<'m>, number: u32) -> Result<T> {
    optional(instance, number).ok_or_else(|| absent(*instance, number))
}

#[cold]
pub(super) fn absent(instance: Instance, number: u32) -> Error {
    match instance.place_of_number(number) {
        Some(place) => instance.explain_absence(place),
        None => instance.error(ErrorKind::UnknownName, "the schema has no such entity, so its attributes are unknown"),
    }
}

fn referrers<'m>(instance: Instance<'m>, number: u32) -> Referrers<'m> {
    let inverse = instance.entity().inverses().iter().find(|inverse| inverse.number == number);
    instance.referrers_in(inverse.map(|inverse| (inverse.source(), inverse.inverted)))
}

#[inline]
pub fn inverse<'m, V>(instance: &Instance<'m>, number: u32) -> Inverse<'m, V> {
    Inverse(referrers(*instance, number), PhantomData)
}

#[inline]
pub fn single_inverse<'m, V: View<'m>>(instance: &Instance<'m>, number: u32, name: &str) -> Result<V> {
    referrers(*instance, number).next().map(V::wrap).ok_or_else(|| not_referred_to(*instance, name))
}

#[cold]
pub fn not_referred_to(instance: Instance, inverse: &str) -> Error {
    instance.error(ErrorKind::Unset, format!("nothing refers to it as its {inverse}, which the schema requires"))
}

#[inline]
pub fn derived<'a, T: FromValue<'a>>(instance: &Instance<'a>, rules: &'a dyn Derive, number: u32) -> Result<T> {
    let attribute = instance.entity().derived_attributes().iter().find(|derived| derived.number() == number);
    let attribute = attribute.ok_or_else(|| absent(*instance, number))?;
    let indeterminate = || format!("{} is indeterminate; check the attributes it comes from", attribute.name());
    T::from_value(rules.derive(*instance, attribute)?).ok_or_else(|| instance.error(ErrorKind::Unset, indeterminate()))
}

#[inline]
pub fn set<T: Into<Value>>(instance: &mut InstanceMut<'_>, number: u32, value: T) -> Result<()> {
    instance.set_at(place(instance, number)?, &value.into())
}

pub fn clear(instance: &mut InstanceMut<'_>, number: u32) -> Result<()> {
    set(instance, number, Value::Unset)
}

#[inline]
pub fn add_to<T>(instance: &mut InstanceMut<'_>, number: u32, member: Id<T>) -> Result<()> {
    instance.add_at(place(instance, number)?, member.0)
}

#[inline]
pub fn remove_from<T>(instance: &mut InstanceMut<'_>, number: u32, member: Id<T>) -> Result<bool> {
    instance.remove_at(place(instance, number)?, member.0)
}

fn place(instance: &InstanceMut<'_>, number: u32) -> Result<usize> {
    instance.instance().place_of_number(number).ok_or_else(|| absent(instance.instance(), number))
}

#[inline]
pub fn each<T>(members: impl IntoIterator<Item = impl Into<T>>) -> Vec<T> {
    members.into_iter().map(Into::into).collect()
}

#[inline]
pub fn each_of_each<T>(rows: impl IntoIterator<Item = impl IntoIterator<Item = impl Into<T>>>) -> Vec<Vec<T>> {
    rows.into_iter().map(each).collect()
}

/// The first of `entities` that the instance is of.
pub fn first_entity(instance: &Instance<'_>, entities: &[u16]) -> Option<u16> {
    entities.iter().copied().find(|&entity| instance.entity().domains().contains(entity))
}

/// The first of `entities` that `T` is a subtype of.
#[inline]
pub fn first_supertype<T: EntityType>(entities: &[u16]) -> u16 {
    entities.iter().copied().find(|&entity| T::entity().domains().contains(entity)).unwrap_or(u16::MAX)
}

#[inline]
pub fn retype<T, U>(id: Id<T>) -> Id<U> {
    Id::new(id.0)
}

#[inline]
pub fn view<'m, V: View<'m>>(instance: &Instance<'m>) -> V {
    V::wrap(*instance)
}

/// Which member of a select a value belongs to.
pub enum Member {
    Entity(u16),
    Type(u16),
    Other,
}

pub fn member(value: ValueRef<'_>, entities: &[u16], types: &[u16]) -> Member {
    let found = match value {
        ValueRef::Instance(instance) => first_entity(&instance, entities).map(Member::Entity),
        ValueRef::Typed(typed) => {
            typed.ty().chain().filter_map(Type::index).find(|index| types.contains(index)).map(Member::Type)
        }
        _ => None,
    };
    found.unwrap_or(Member::Other)
}

/// Gives a value the name of a type, unless it has one or is a reference.
#[inline]
pub fn typed<S: Binding>(index: u16, value: Value) -> Value {
    match value {
        Value::Typed(..) | Value::Instance(_) => value,
        _ => Value::typed(S::schema().types()[usize::from(index)].name().unwrap_or_default(), value),
    }
}

pub fn item_name(schema: &Schema, enumeration: u16, item: usize) -> &'static str {
    if let Type::Enumeration(enumeration) = schema.types()[usize::from(enumeration)] {
        enumeration.items()[item]
    } else {
        ""
    }
}

fn item_number(schema: &Schema, enumeration: u16, name: &str) -> Option<usize> {
    let Type::Enumeration(enumeration) = schema.types()[usize::from(enumeration)] else { return None };
    enumeration.keywords.find_any_case(name).map(usize::from)
}

#[inline]
pub fn item<S: Binding, E: Enumerated>(enumeration: u16, value: ValueRef<'_>) -> Option<E> {
    E::ITEMS.get(item_number(S::schema(), enumeration, value.as_str()?)?).copied()
}

#[inline]
pub fn parse_item<S: Binding, E: Enumerated>(enumeration: u16, name: &str) -> Result<E> {
    item::<S, E>(enumeration, ValueRef::Enumerator(name)).ok_or_else(|| unknown_item(S::schema(), enumeration, name))
}

fn unknown_item(schema: &Schema, enumeration: u16, name: &str) -> Error {
    let ty = schema.types()[usize::from(enumeration)];
    let items = if let Type::Enumeration(enumeration) = ty { enumeration.items().join(", ") } else { String::new() };
    Error::new(ErrorKind::UnknownName, format!("{ty} has no item `{}`; use one of {items}", excerpt(name)))
}

macro_rules! from_value {
    ($($ty:ty: $value:ident => $read:expr;)*) => {$(
        impl<'m> FromValue<'m> for $ty {
            #[inline]
            fn from_value($value: ValueRef<'m>) -> Option<Self> {
                $read
            }
        }
    )*};
}

from_value! {
    i64: value => value.as_integer();
    f64: value => value.as_real();
    bool: value => value.as_bool();
    Logical: value => if let ValueRef::Logical(value) = value.untyped() { Some(value) } else { None };
    &'m str: value => value.as_str();
    String: value => value.as_str().map(str::to_owned);
    BinaryRef<'m>: value => if let ValueRef::Binary(bits) = value.untyped() { Some(bits) } else { None };
    Binary: value => BinaryRef::from_value(value).map(Binary::from);
}

impl<'m, T: FromValue<'m>> FromValue<'m> for Option<T> {
    #[inline]
    fn from_value(value: ValueRef<'m>) -> Option<Self> {
        Some(T::from_value(value))
    }
}

impl<'m, T: FromValue<'m>> FromValue<'m> for Vec<T> {
    fn from_value(value: ValueRef<'m>) -> Option<Self> {
        value.as_list()?.iter().map(T::from_value).collect()
    }
}

impl<'m, V: View<'m>> FromValue<'m> for V {
    #[inline]
    fn from_value(value: ValueRef<'m>) -> Option<Self> {
        value.as_instance().map(V::wrap)
    }
}
