//! Only generated code implements these traits, so they may gain items in later versions.

use super::support::{Field, Layer, NotAbstract, Origin, Union};
use super::{Id, structs};
use crate::schema::{DerivedAttribute, Entity, Schema};
use crate::{Instance, InstanceMut, Result, Value, ValueRef};

/// Stands for one schema, as `ifc4x3::Schema` does.
pub trait Binding: Sized + Send + Sync + 'static {
    /// What its model derefs to: the model of the schema it extends, or the untyped one.
    #[doc(hidden)]
    type Base: Layer;

    /// Its tables. Those of bindings for several releases are a merger of them, and no model has them.
    fn schema() -> &'static Schema;

    /// The releases, if it stands for several.
    #[doc(hidden)]
    #[inline]
    fn union() -> Option<&'static Union> {
        None
    }
}

/// Models of this schema hold the types of `S`: it is `S` or extends it.
#[diagnostic::on_unimplemented(
    message = "a model of `{Self}` cannot hold the types of `{S}`",
    label = "this belongs to another schema",
    note = "take the types and the model from one crate; `ifc-any` has types that serve every IFC release"
)]
pub trait Includes<S> {}

/// The Rust type of an entity, such as `IfcWall`.
pub trait EntityType: Sized + 'static {
    /// The schema that declares it.
    type Schema: Binding;
    /// Its view, such as `IfcWallRef`.
    type Ref<'m>: View<'m, Entity = Self>;
    /// Its editor, such as `IfcWallMut`.
    type Mut<'m>;

    #[doc(hidden)]
    const INDEX: u16;

    #[doc(hidden)]
    fn editor(instance: InstanceMut<'_>) -> Self::Mut<'_>;

    /// An entity that is not abstract has a `new` of its own, which hides this one.
    #[doc(hidden)]
    fn new(_: impl Sized) -> Self
    where
        Self: NotAbstract,
    {
        Self::make()
    }

    /// Its description in the schema.
    #[inline]
    fn entity() -> &'static Entity {
        &Self::Schema::schema().entities()[usize::from(Self::INDEX)]
    }
}

/// An entity that is not abstract. Its type is a struct with a field for each explicit attribute.
#[diagnostic::on_unimplemented(message = "`{Self}` is abstract or is no entity; use one of its subtypes")]
pub trait Concrete: EntityType {
    /// One for each attribute that is not derived.
    #[doc(hidden)]
    fn fields(&self) -> Vec<&dyn Field>;

    #[doc(hidden)]
    fn build(origin: &mut Origin<'_>) -> Result<Self>;

    #[doc(hidden)]
    fn values(&self) -> Vec<Value> {
        structs::values(self.fields())
    }
}

/// Every instance of this entity is a `T`: the entity itself, a supertype, or a select that takes it.
#[diagnostic::on_unimplemented(message = "`{Self}` is neither a subtype nor a member of `{T}`")]
pub trait IsA<T> {}

/// What every typed view, such as `IfcWallRef`, can do.
pub trait View<'m>: Copy {
    /// The entity that it shows.
    type Entity: EntityType;

    #[doc(hidden)]
    fn wrap(instance: Instance<'m>) -> Self;

    /// The untyped instance.
    fn instance(self) -> Instance<'m>;

    /// Its id.
    #[inline]
    fn id(self) -> Id<Self::Entity> {
        Id::new(self.instance().id())
    }

    /// The view of a subtype, if the instance is of it.
    #[inline]
    fn downcast<T: EntityType + IsA<Self::Entity>>(self) -> Option<T::Ref<'m>> {
        self.instance().cast::<T>()
    }

    /// The view of a supertype.
    #[inline]
    fn upcast<T: EntityType>(self) -> T::Ref<'m>
    where
        Self::Entity: IsA<T>,
    {
        View::wrap(self.instance())
    }

    /// Copies its attributes into the entity's struct. Fails if a required one has no valid value.
    fn owned(self) -> Result<Self::Entity>
    where
        Self::Entity: Concrete,
    {
        structs::read(self.instance())
    }
}

/// What every generated enumeration can do, beside `Display` and `FromStr`.
pub trait Enumerated: Copy + 'static {
    /// Its items, in the schema's order.
    const ITEMS: &'static [Self];

    /// The item as files spell it, without the dots.
    fn as_str(self) -> &'static str;
}

/// A type that attribute values are read as.
pub trait FromValue<'m>: Sized {
    #[doc(hidden)]
    fn from_value(value: ValueRef<'m>) -> Option<Self>;
}

/// Evaluates derived attributes, which needs the schema's own text. The accessors of derived attributes take one.
pub trait Derive {
    /// The value of a derived attribute, or [`ValueRef::Unset`] if it is indeterminate.
    fn derive<'a>(&'a self, instance: Instance<'a>, attribute: &DerivedAttribute) -> Result<ValueRef<'a>>;
}

impl<'m> Instance<'m> {
    /// The typed view, if the instance is of this entity or a subtype and its model has the entity's schema.
    #[inline]
    pub fn cast<T: EntityType>(self) -> Option<T::Ref<'m>> {
        let is_one = match T::Schema::union() {
            Some(union) => union.is_a(self, T::INDEX),
            None => self.entity().domains().contains(T::INDEX) && self.model.schema().includes(T::Schema::schema()),
        };
        is_one.then(|| View::wrap(self))
    }
}
