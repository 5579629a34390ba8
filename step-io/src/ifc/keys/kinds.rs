//! The kinds of key: what each reads as, and what it accepts.

use std::marker::PhantomData;
use std::ops::{Deref, RangeInclusive};

use super::is_same_item;
use super::reading::{Cell, Reading};
use crate::{EntityType, Enumerated, FromValue, Id, IsA, Logical, Value, ValueRef};

/// One value of the defined type `T`, in a property or a quantity.
pub struct Single<T>(PhantomData<T>);

/// One item of the enumeration `E`.
pub struct OneOf<E>(PhantomData<E>);

/// Any number of items of the enumeration `E`; see [`Key::several`](super::Key::several).
pub struct SeveralOf<E>(PhantomData<E>);

/// A list of values of the defined type `T`.
pub struct ListOf<T>(PhantomData<T>);

/// [`Bounds`] of the defined type `T`.
pub struct Bounded<T>(PhantomData<T>);

/// Rows of a defining value of the type `A` and a defined one of the type `B`.
pub struct Table<A, B>(PhantomData<(A, B)>);

/// A reference to an instance of the entity `T`.
pub struct Reference<T>(PhantomData<T>);

/// The value of a bounded property. A property that holds one value reads as a set point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bounds<T> {
    /// The least value, if there is one.
    pub lower: Option<T>,
    /// The greatest value, if there is one.
    pub upper: Option<T>,
    /// The value that is aimed at. IFC2X3 has none.
    pub set_point: Option<T>,
}

impl<T> Default for Bounds<T> {
    fn default() -> Self {
        Self { lower: None, upper: None, set_point: None }
    }
}

impl<T> From<RangeInclusive<T>> for Bounds<T> {
    fn from(range: RangeInclusive<T>) -> Self {
        let (lower, upper) = range.into_inner();
        Self { lower: Some(lower), upper: Some(upper), set_point: None }
    }
}

impl<T> Bounds<T> {
    fn map<U>(self, convert: impl Fn(T) -> U) -> Bounds<U> {
        let part = |part: Option<T>| part.map(&convert);
        Bounds { lower: part(self.lower), upper: part(self.upper), set_point: part(self.set_point) }
    }
}

/// A value on its way into a property.
#[derive(Clone)]
pub enum Given {
    One(Value),
    Several(Vec<Value>),
    Bounds(Bounds<Value>),
    Rows(Vec<(Value, Value)>),
}

/// What a property holds. The types of [this module](super) are all the kinds there are.
pub trait Kind {
    /// What `value_of` gives.
    type Plain<'m>;

    #[doc(hidden)]
    fn read<'m>(reading: &Reading<'m>) -> Option<Self::Plain<'m>>;
}

/// A property of this kind can be given a `V`.
#[diagnostic::on_unimplemented(
    message = "`{V}` is no value for a property that holds `{Self}`",
    label = "the value does not fit this key",
    note = "give the type in the angle brackets, or exactly what it wraps: `3.0` for a real, `3` for an integer, \
            a `bool`, a `Logical` or a text",
    note = "a list takes an array of those, bounds take `lower..=upper`, a table takes pairs, and a reference an id"
)]
pub trait Accepts<V>: Kind {
    #[doc(hidden)]
    fn given(value: V) -> Given;
}

/// What a defined type wraps.
pub trait Base {
    type Plain<'m>;

    fn read<'m>(cell: Cell<'_, 'm>, sample: fn() -> Option<Value>) -> Option<Self::Plain<'m>>;
}

impl Base for str {
    type Plain<'m> = &'m str;

    fn read<'m>(cell: Cell<'_, 'm>, _: fn() -> Option<Value>) -> Option<&'m str> {
        cell.value.as_str()
    }
}

impl Base for f64 {
    type Plain<'m> = Self;

    fn read(cell: Cell, sample: fn() -> Option<Value>) -> Option<Self> {
        cell.number(sample)
    }
}

impl Base for i64 {
    type Plain<'m> = Self;

    /// Counts are reals in the older releases.
    fn read(cell: Cell, _: fn() -> Option<Value>) -> Option<Self> {
        cell.value.as_integer().or_else(|| whole(cell.value.as_real()?))
    }
}

impl Base for bool {
    type Plain<'m> = Self;

    fn read(cell: Cell, _: fn() -> Option<Value>) -> Option<Self> {
        cell.value.as_bool()
    }
}

impl Base for Logical {
    type Plain<'m> = Self;

    fn read(cell: Cell, _: fn() -> Option<Value>) -> Option<Self> {
        Self::from_value(cell.value)
    }
}

pub(in crate::ifc) fn whole(real: f64) -> Option<i64> {
    (real.fract() == 0.0 && real.abs() < i64::MAX as f64).then_some(real as i64)
}

/// A generated defined type that wraps a text, a number or a truth value.
pub trait Defined: Into<Value> {
    type Plain<'m>;

    fn read<'m>(cell: Cell<'_, 'm>) -> Option<Self::Plain<'m>>;
}

impl<T: Deref<Target: Base> + Into<Value> + for<'m> FromValue<'m>> Defined for T {
    type Plain<'m> = <T::Target as Base>::Plain<'m>;

    fn read<'m>(cell: Cell<'_, 'm>) -> Option<Self::Plain<'m>> {
        <T::Target as Base>::read(cell, || T::from_value(ValueRef::Real(0.0)).map(Into::into))
    }
}

fn typed<T: Defined>(value: impl Into<T>) -> Value {
    value.into().into()
}

fn item<E: Enumerated>(cell: Cell) -> Option<E> {
    let text = cell.value.as_str()?;
    E::ITEMS.iter().copied().find(|item| is_same_item(item.as_str(), text))
}

impl<T: Defined> Kind for Single<T> {
    type Plain<'m> = T::Plain<'m>;

    fn read<'m>(reading: &Reading<'m>) -> Option<Self::Plain<'m>> {
        T::read(reading.one()?)
    }
}

#[diagnostic::do_not_recommend]
impl<T: Defined, V: Into<T>> Accepts<V> for Single<T> {
    fn given(value: V) -> Given {
        Given::One(typed::<T>(value))
    }
}

impl<E: Enumerated> Kind for OneOf<E> {
    type Plain<'m> = E;

    fn read(reading: &Reading) -> Option<E> {
        item(reading.one()?)
    }
}

#[diagnostic::do_not_recommend]
impl<E: Enumerated> Accepts<E> for OneOf<E> {
    fn given(item: E) -> Given {
        Given::One(item.as_str().into())
    }
}

impl<E: Enumerated> Kind for SeveralOf<E> {
    type Plain<'m> = Vec<E>;

    fn read(reading: &Reading) -> Option<Vec<E>> {
        reading.several()?.into_iter().map(item).collect()
    }
}

#[diagnostic::do_not_recommend]
impl<E: Enumerated, V: IntoIterator<Item = E>> Accepts<V> for SeveralOf<E> {
    fn given(items: V) -> Given {
        Given::Several(items.into_iter().map(|item| item.as_str().into()).collect())
    }
}

impl<T: Defined> Kind for ListOf<T> {
    type Plain<'m> = Vec<T::Plain<'m>>;

    fn read<'m>(reading: &Reading<'m>) -> Option<Self::Plain<'m>> {
        reading.several()?.into_iter().map(T::read).collect()
    }
}

#[diagnostic::do_not_recommend]
impl<T: Defined, V: IntoIterator<Item: Into<T>>> Accepts<V> for ListOf<T> {
    fn given(values: V) -> Given {
        Given::Several(values.into_iter().map(typed::<T>).collect())
    }
}

impl<T: Defined> Kind for Bounded<T> {
    type Plain<'m> = Bounds<T::Plain<'m>>;

    fn read<'m>(reading: &Reading<'m>) -> Option<Self::Plain<'m>> {
        let Bounds { lower, upper, set_point } = reading.bounds()?;
        // A bound that cannot be read must not pass for an open end.
        let part = |cell: Option<Cell<'_, 'm>>| cell.map_or(Some(None), |cell| T::read(cell).map(Some));
        Some(Bounds { lower: part(lower)?, upper: part(upper)?, set_point: part(set_point)? })
    }
}

#[diagnostic::do_not_recommend]
impl<T: Defined, V: Into<T>> Accepts<Bounds<V>> for Bounded<T> {
    fn given(bounds: Bounds<V>) -> Given {
        Given::Bounds(bounds.map(typed::<T>))
    }
}

#[diagnostic::do_not_recommend]
impl<T: Defined, V: Into<T>> Accepts<RangeInclusive<V>> for Bounded<T> {
    fn given(range: RangeInclusive<V>) -> Given {
        Given::Bounds(Bounds::from(range).map(typed::<T>))
    }
}

impl<A: Defined, B: Defined> Kind for Table<A, B> {
    type Plain<'m> = Vec<(A::Plain<'m>, B::Plain<'m>)>;

    fn read<'m>(reading: &Reading<'m>) -> Option<Self::Plain<'m>> {
        reading.rows()?.into_iter().map(|(defining, defined)| A::read(defining).zip(B::read(defined))).collect()
    }
}

#[diagnostic::do_not_recommend]
impl<A: Defined, B: Defined, X: Into<A>, Y: Into<B>, V: IntoIterator<Item = (X, Y)>> Accepts<V> for Table<A, B> {
    fn given(rows: V) -> Given {
        Given::Rows(rows.into_iter().map(|(defining, defined)| (typed::<A>(defining), typed::<B>(defined))).collect())
    }
}

impl<T: EntityType> Kind for Reference<T> {
    type Plain<'m> = T::Ref<'m>;

    fn read<'m>(reading: &Reading<'m>) -> Option<Self::Plain<'m>> {
        reading.one()?.value.as_instance()?.cast::<T>()
    }
}

#[diagnostic::do_not_recommend]
impl<T: EntityType, U: IsA<T>> Accepts<Id<U>> for Reference<T> {
    fn given(id: Id<U>) -> Given {
        Given::One(id.into())
    }
}
