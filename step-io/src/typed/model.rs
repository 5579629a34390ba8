//! The model of a generated crate.

use std::fmt;
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};
use std::path::Path;

use super::support::{Layer, Union};
use super::{All, Binding, Concrete, EntityType, Id, Includes, View};
use crate::model::atomically;
use crate::schema::{Entity, Schema};
use crate::{
    Error, ErrorKind, Header, Instance, InstanceId, InstanceMut, Instances, Model, ReadOptions, Result, Value, ValueRef,
};

/// A model whose schema is known at compile time, as `ifc4x3::Model` is.
///
/// It derefs to the untyped [`Model`], which has saving, deleting, undo and access by name. The model of an extension
/// schema derefs to that of its base first, so functions written for the base take it too.
pub struct TypedModel<S: Binding>(S::Base);

impl<S: Binding> TypedModel<S> {
    /// An empty model. With bindings for several releases, it is of the newest.
    pub fn new() -> Self {
        Self::wrap(Model::new(S::union().map_or_else(S::schema, Union::newest)))
    }

    /// Opens a file, plain or zipped. A file of another release gives an error that names the crate to use.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(path, &ReadOptions::new())
    }

    /// Like [`open`](Self::open), with options.
    pub fn open_with(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        options.open(path, schema_for::<S>).map(Self::wrap)
    }

    /// Reads the bytes of a file, plain or zipped.
    pub fn from_bytes(bytes: impl Into<Vec<u8>>) -> Result<Self> {
        Self::from_bytes_with(bytes, &ReadOptions::new())
    }

    /// Like [`from_bytes`](Self::from_bytes), with options.
    pub fn from_bytes_with(bytes: impl Into<Vec<u8>>, options: &ReadOptions) -> Result<Self> {
        options.read(bytes, schema_for::<S>).map(Self::wrap)
    }

    /// The untyped model. `try_from` goes the other way.
    pub fn into_untyped(self) -> Model {
        self.0.unwrap()
    }

    /// The instances of an entity and its subtypes: those of the file in its order, then those added.
    pub fn all<T: EntityType>(&self) -> All<'_, T::Ref<'_>>
    where
        S: Includes<T::Schema>,
    {
        all::<T>(self.untyped())
    }

    /// The view of an instance. Fails if it was deleted or belongs to another model.
    #[inline]
    pub fn get<T: EntityType>(&self, id: Id<T>) -> Result<T::Ref<'_>>
    where
        S: Includes<T::Schema>,
    {
        checked::<T>(self.untyped(), id.0).map(View::wrap)
    }

    /// The typed id of an instance. Fails unless it is of the entity `T` or a subtype.
    pub fn id_of<T: EntityType>(&self, id: impl Into<InstanceId>) -> Result<Id<T>>
    where
        S: Includes<T::Schema>,
    {
        checked::<T>(self.untyped(), id.into()).map(|instance| Id::new(instance.id()))
    }

    /// The editor of an instance. Fails if it was deleted or belongs to another model.
    pub fn edit<T: EntityType>(&mut self, id: Id<T>) -> Result<T::Mut<'_>>
    where
        S: Includes<T::Schema>,
    {
        let slot = checked::<T>(self.untyped(), id.0)?.slot;
        Ok(T::editor(InstanceMut { model: self.untyped_mut(), slot }))
    }

    /// Adds an instance. Fails, and adds nothing, if an aggregate breaks its bounds, a real is not finite, or an
    /// id is not of a living instance of this model.
    pub fn add<T: Concrete>(&mut self, instance: T) -> Result<Id<T>>
    where
        S: Includes<T::Schema>,
    {
        let added = match T::Schema::union() {
            Some(union) => union.add(self.untyped_mut(), T::entity(), instance.values()),
            None => add(self.untyped_mut(), T::Schema::schema(), vec![(T::entity(), instance.values())]),
        };
        added.map(Id::new)
    }

    /// Adds an instance of several entities at once. [`Instance::cast`] gives the view of each.
    pub fn add_complex(&mut self, instance: Complex<S>) -> Result<InstanceId> {
        add(self.untyped_mut(), S::schema(), instance.0)
    }

    /// Writes the fields of a struct, such as one from [`View::owned`], back as one step. Only those that differ
    /// are edits.
    pub fn update<T: Concrete>(&mut self, id: Id<T>, instance: T) -> Result<()>
    where
        S: Includes<T::Schema>,
    {
        let old = checked::<T>(self.untyped(), id.0)?;
        let slot = old.slot;
        let values = match T::Schema::union() {
            Some(union) => union.translate(old.model, old.entity(), T::entity(), instance.values())?,
            None => fields(T::entity()).zip(instance.values()).collect(),
        };
        update(self.untyped_mut(), slot, values)
    }

    /// Runs `work` as one step; see [`Model::transaction`].
    pub fn transaction<T, E>(&mut self, work: impl FnOnce(&mut Self) -> Result<T, E>) -> Result<T, E> {
        atomically(self, Self::untyped_mut, work)
    }
}

fn schema_for<S: Binding>(header: &Header) -> Result<&'static Schema> {
    S::union().map_or_else(|| Ok(S::schema()), |union| union.release_named(header.schema_name()))
}

/// The instances of an entity in a model of any schema.
pub fn all<T: EntityType>(model: &Model) -> All<'_, T::Ref<'_>> {
    let instances = match T::Schema::union() {
        Some(union) => union.extent(model, T::INDEX),
        None if model.schema().includes(T::Schema::schema()) => model.extent(T::entity()),
        None => Instances::none(model),
    };
    All(instances, PhantomData)
}

/// A reference in a file may point at an unknown entity, so an id's type is checked again.
#[inline]
fn checked<T: EntityType>(model: &Model, id: InstanceId) -> Result<Instance<'_>> {
    let instance = model.instance_by_id(id)?;
    let is_one = match T::Schema::union() {
        Some(union) => union.is_a(instance, T::INDEX),
        None => instance.entity().is_a(T::entity()),
    };
    if is_one { Ok(instance) } else { Err(is_no(instance, T::entity())) }
}

fn is_no(instance: Instance, entity: &Entity) -> Error {
    instance.error(ErrorKind::InvalidValue, format!("is no {}; use it by name, or as its own entity", entity.name()))
}

fn require_schema(model: &Model, schema: &Schema) -> Result<()> {
    if model.schema().includes(schema) {
        return Ok(());
    }
    let message = format!(
        "the model's schema is {}, not {}; use the types of its own schema",
        model.schema().name(),
        schema.name()
    );
    Err(Error::new(ErrorKind::WrongSchema, message))
}

/// The numbers of the attributes that an entity's struct has fields for.
pub(super) fn fields(entity: &Entity) -> impl Iterator<Item = u32> {
    entity.attributes().iter().filter(|attribute| !attribute.is_derived()).map(|attribute| attribute.number)
}

fn add(model: &mut Model, schema: &Schema, parts: Vec<(&'static Entity, Vec<Value>)>) -> Result<InstanceId> {
    require_schema(model, schema)?;
    let index = match parts[..] {
        [(only, _)] => only.index,
        _ => {
            let declared = model.schema().entities();
            model.entities.combination(&parts.iter().map(|(part, _)| &declared[part.index()]).collect::<Vec<_>>())?
        }
    };
    let attributes = model.entities.get(index).attributes();
    let mut placed = vec![Value::Unset; attributes.len()];
    for (number, value) in parts.into_iter().flat_map(|(part, values)| fields(part).zip(values)) {
        let Some(place) = attributes.iter().position(|it| it.number == number && !it.is_derived()) else { continue };
        if placed[place] == Value::Unset {
            placed[place] = value;
        } else if value != Value::Unset && value != placed[place] {
            let message =
                format!("the parts differ in their shared attribute {}; give them one value", attributes[place].name());
            return Err(Error::new(ErrorKind::InvalidValue, message));
        }
    }
    model.create_from(index, &placed)
}

/// Each value comes with the number of its attribute.
fn update(model: &mut Model, slot: u32, values: Vec<(u32, Value)>) -> Result<()> {
    model.transaction(|model| {
        for (number, value) in values {
            let Some(place) = model.at(slot).place_of_number(number) else { continue };
            // An invalid value reads as `None`, and writing that back must not erase it.
            if !matches!((model.at(slot).value_at(place), &value), (ValueRef::Invalid(_), Value::Unset)) {
                InstanceMut { model, slot }.set_at(place, &value)?;
            }
        }
        Ok(())
    })
}

/// The parts of a complex instance, for [`TypedModel::add_complex`].
///
/// Parts must agree in the attributes they share. One that another part derives is left out.
pub struct Complex<S>(Vec<(&'static Entity, Vec<Value>)>, PhantomData<S>);

impl<S> Complex<S> {
    /// Starts with one part.
    pub fn of<T: Concrete>(part: T) -> Self
    where
        S: Includes<T::Schema>,
    {
        Self(Vec::new(), PhantomData).and(part)
    }

    /// Adds a part.
    pub fn and<T: Concrete>(mut self, part: T) -> Self
    where
        S: Includes<T::Schema>,
    {
        self.0.push((T::entity(), part.values()));
        self
    }
}

impl<S: Binding> Layer for TypedModel<S> {
    fn wrap(model: Model) -> Self {
        Self(Layer::wrap(model))
    }

    fn unwrap(self) -> Model {
        self.0.unwrap()
    }

    #[inline]
    fn untyped(&self) -> &Model {
        self.0.untyped()
    }

    #[inline]
    fn untyped_mut(&mut self) -> &mut Model {
        self.0.untyped_mut()
    }
}

impl<S: Binding> TryFrom<Model> for TypedModel<S> {
    type Error = Error;

    /// Fails unless the model has the schema `S` or one that extends it, or a release that `S` stands for.
    fn try_from(model: Model) -> Result<Self> {
        match S::union() {
            Some(union) => union.require_release(model.schema())?,
            None => require_schema(&model, S::schema())?,
        }
        Ok(Self::wrap(model))
    }
}

impl<S: Binding> Default for TypedModel<S> {
    fn default() -> Self {
        Self::new()
    }
}

impl<S: Binding> Clone for TypedModel<S> {
    fn clone(&self) -> Self {
        Self::wrap(self.untyped().clone())
    }
}

impl<S: Binding> Deref for TypedModel<S> {
    type Target = S::Base;

    fn deref(&self) -> &S::Base {
        &self.0
    }
}

impl<S: Binding> DerefMut for TypedModel<S> {
    fn deref_mut(&mut self) -> &mut S::Base {
        &mut self.0
    }
}

impl<S: Binding> AsRef<Model> for TypedModel<S> {
    fn as_ref(&self) -> &Model {
        self.untyped()
    }
}

impl<S: Binding> AsMut<Model> for TypedModel<S> {
    fn as_mut(&mut self) -> &mut Model {
        self.untyped_mut()
    }
}

impl<S: Binding> fmt::Debug for TypedModel<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.untyped().fmt(f)
    }
}
