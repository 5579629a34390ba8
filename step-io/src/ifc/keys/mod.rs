//! Typed keys of properties and quantities.
//!
//! The release crates have a [`Key`] for each standard property in their module `psets`, and a build script makes
//! them for your own sets. [`value_of`](ValueOf::value_of) reads with one and [`put`](TypedModel::put) writes.
//!
//! | The key's kind | `value_of` gives | `put` takes |
//! |---|---|---|
//! | [`Single<T>`] | `&str`, `f64`, `i64`, `bool` or `Logical` | what converts into `T` |
//! | [`OneOf<E>`], [`SeveralOf<E>`] | an `E`, a `Vec` of them | an `E`, several |
//! | [`ListOf<T>`] | a `Vec` | an array, `Vec` or iterator |
//! | [`Bounded<T>`] | [`Bounds`] | `Bounds`, or `lower..=upper` |
//! | [`Table<A, B>`] | a `Vec` of pairs | pairs |
//! | [`Reference<T>`] | the view of a `T` | the id of one |

mod definitions;
mod kinds;
mod macros;
mod reading;

use std::fmt;
use std::marker::PhantomData;

#[doc(hidden)]
pub use definitions::register;
pub(super) use definitions::{Definition, Form, is_same_item};
pub use kinds::{Accepts, Bounded, Bounds, Kind, ListOf, OneOf, Reference, SeveralOf, Single, Table};
pub(super) use kinds::{Given, whole};
pub(super) use reading::Rescaling;

use self::reading::{Reading, Scale};
use crate::support::Layer;
use crate::{Binding, EntityType, ErrorKind, Id, Includes, Instance, InstanceId, IsA, Model, Result, TypedModel, View};

/// Names a property or quantity of the set `Set`, whose values are of the [`Kind`] `K`.
pub struct Key<Set, K> {
    address: Address,
    marker: PhantomData<fn() -> (Set, K)>,
}

#[derive(Clone, Copy)]
struct Address {
    set: &'static str,
    name: &'static str,
    /// A standard property has none, since the model's release defines it.
    own_definition: Option<&'static str>,
}

impl<Set, K> Key<Set, K> {
    #[doc(hidden)]
    pub const fn standard(set: &'static str, name: &'static str) -> Self {
        Self { address: Address { set, name, own_definition: None }, marker: PhantomData }
    }

    #[doc(hidden)]
    pub const fn defined_as(self, definition: &'static str) -> Self {
        Self { address: Address { own_definition: Some(definition), ..self.address }, marker: PhantomData }
    }

    /// The name of its set, such as `Pset_WallCommon`.
    pub const fn set_name(self) -> &'static str {
        self.address.set
    }

    /// The name of its property, such as `IsExternal`.
    pub const fn name(self) -> &'static str {
        self.address.name
    }
}

impl<Set, E> Key<Set, OneOf<E>> {
    /// The key to read and write several items with, which an enumerated property may hold.
    pub const fn several(self) -> Key<Set, SeveralOf<E>> {
        Key { address: self.address, marker: PhantomData }
    }
}

impl<Set, K> Clone for Key<Set, K> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<Set, K> Copy for Key<Set, K> {}

impl<Set, K> fmt::Debug for Key<Set, K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", self.address.set, self.address.name)
    }
}

/// The set `Set` applies to this entity.
#[diagnostic::on_unimplemented(
    message = "the set `{Set}` does not apply to `{Self}`",
    label = "not a property of `{Self}`",
    note = "use a key of a set for `{Self}`; the documentation of each set's module says what it applies to",
    note = "if the instance is of a subtype that has the set, `downcast` its view or get its id with `id_of`"
)]
pub trait HasSet<Set> {}

#[diagnostic::do_not_recommend]
impl<T: IsA<Set>, Set> HasSet<Set> for T {}

/// Reads properties by their keys. Every view has these methods.
pub trait ValueOf<'m>: View<'m> {
    /// The value that the instance has, or else its type. A number is in the project's unit for its measure.
    ///
    /// Any value of the same base type is taken, such as a text for a label, or a label in any case for an item of an
    /// enumeration. `None` if the property is missing, is unset or holds something else.
    fn value_of<Set, K: Kind>(self, key: Key<Set, K>) -> Option<K::Plain<'m>>
    where
        Self::Entity: HasSet<Set>,
    {
        K::read(&key.address.find(self.instance(), Scale::Project)?)
    }

    /// Like [`value_of`](Self::value_of), with numbers in SI units. `None` also if they need a unit and the model
    /// gives none, or one that does not convert, such as a currency.
    fn si_value_of<Set, K: Kind>(self, key: Key<Set, K>) -> Option<K::Plain<'m>>
    where
        Self::Entity: HasSet<Set>,
    {
        K::read(&key.address.find(self.instance(), Scale::Si)?)
    }
}

impl<'m, V: View<'m>> ValueOf<'m> for V {}

impl<S: Binding> TypedModel<S> {
    /// Gives an object, type, material or profile a property or a quantity, as one step. A number is in the project's
    /// unit for its measure, and is converted if the property has a unit of its own or of its library.
    ///
    /// As with [`set_property`](crate::InstanceMut::set_property), no other object changes. A standard property gets
    /// the kind and type that the model's release defines. It fails, and changes nothing, if that release lacks the
    /// property or the item, if the value is outside its type's range, or if it would replace a range, a table or a
    /// complex property by something else.
    pub fn put<T, Set, K, V>(&mut self, id: Id<T>, key: Key<Set, K>, value: V) -> Result<()>
    where
        T: EntityType + HasSet<Set>,
        S: Includes<T::Schema>,
        K: Accepts<V>,
    {
        key.address.put(self.untyped_mut(), id.into(), K::given(value))
    }
}

impl Address {
    fn find<'m>(self, holder: Instance<'m>, scale: Scale) -> Option<Reading<'m>> {
        Some(Reading::new(holder.property(self.set, self.name)?, scale))
    }

    fn put(self, model: &mut Model, holder: InstanceId, given: Given) -> Result<()> {
        let Self { set, name, own_definition } = self;
        let schema = model.schema();
        let definition = match own_definition {
            Some(text) => Definition::parse(text),
            None => Definition::standard(schema, set, name),
        };
        let Some(definition) = definition else {
            let problem =
                format!("{} has no `{name}` in `{set}`; to write it anyway, use `set_property`", schema.name());
            return Err(model.instance(holder)?.error(ErrorKind::UnknownName, problem));
        };
        model.instance_mut(holder)?.put_defined(set, name, definition, given)
    }
}
