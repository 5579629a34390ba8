//! What the views of `ifc-any` do not tell: which attribute of a faulty file is at fault, and what stands there.

use ifc_any::Schema;
use ifc_any::prelude::*;
use step_io::ifc::Transform;
use step_io::{All, EntityType, Model, View};

/// The error is the reason for skipping an element.
pub(crate) type Outcome<T> = Result<T, String>;

/// `field!(solid.depth)` calls that getter, and gives a [`Field`].
macro_rules! field {
    ($view:ident . $getter:ident) => {
        $crate::views::Field {
            owner: step_io::View::instance($view),
            getter: stringify!($getter),
            value: $view.$getter().into_iter().next(),
        }
    };
}
pub(crate) use field;

/// What a getter gave, and where it is from.
pub(crate) struct Field<'m, T> {
    pub owner: Instance<'m>,
    pub getter: &'static str,
    pub value: Option<T>,
}

impl<'m, T> Field<'m, T> {
    /// As the schema spells it.
    pub fn name(&self) -> String {
        let mut name = String::new();
        for mut word in self.getter.split('_').map(str::chars) {
            name.extend(word.next().map(|initial| initial.to_ascii_uppercase()));
            name.extend(word);
        }
        name
    }

    fn fault(&self) -> String {
        format!("{} has no valid {}", label(self.owner), self.name())
    }

    pub fn required(mut self) -> Outcome<T> {
        self.value.take().ok_or_else(|| self.fault())
    }

    pub fn number(self) -> Outcome<f64>
    where
        T: Into<f64>,
    {
        self.required().map(Into::into)
    }

    /// What the file has. A getter reads an invalid value as unset, and a select leaves out unknown entities.
    pub fn stated(&self) -> ValueRef<'m> {
        self.owner.attribute(&self.name())
    }

    /// The instance in a select, even if its entity is unknown.
    pub fn link(&self) -> Outcome<Instance<'m>> {
        self.stated().as_instance().ok_or_else(|| self.fault())
    }

    /// The system in an attribute that may be unset, but not invalid.
    pub fn system(mut self) -> Outcome<Transform>
    where
        T: Position<'m>,
    {
        let position = match self.value.take().and_then(Position::untyped) {
            Some(position) => position,
            None if matches!(self.stated(), ValueRef::Unset) => return Ok(Transform::IDENTITY),
            None => self.link()?,
        };
        Transform::read(position).map_err(|error| error.message().to_owned())
    }
}

/// What [`Transform::read`] takes.
pub(crate) trait Position<'m> {
    fn untyped(self) -> Option<Instance<'m>>;
}

impl<'m> Position<'m> for IfcAxis2Placement2DRef<'m> {
    fn untyped(self) -> Option<Instance<'m>> {
        Some(self.instance())
    }
}

impl<'m> Position<'m> for IfcAxis2Placement3DRef<'m> {
    fn untyped(self) -> Option<Instance<'m>> {
        Some(self.instance())
    }
}

impl<'m> Position<'m> for IfcAxis2PlacementRef<'m> {
    fn untyped(self) -> Option<Instance<'m>> {
        self.instance()
    }
}

pub(crate) fn label(instance: Instance) -> String {
    format!("{} {}", instance.id(), instance.entity().name())
}

/// The members of a list, or none if it is missing.
pub(crate) fn members<L: IntoIterator>(list: step_io::Result<L>) -> impl Iterator<Item = L::Item> {
    list.ok().into_iter().flatten()
}

/// Like [`ifc_any::all`], but a model whose schema lacks the entity is an error.
pub(crate) fn all_of<T: EntityType<Schema = Schema>>(model: &Model) -> step_io::Result<All<'_, T::Ref<'_>>> {
    model.instances_of(T::entity().name())?;
    Ok(ifc_any::all::<T>(model))
}

pub(crate) fn is_a<T: EntityType>(instance: Instance) -> bool {
    instance.cast::<T>().is_some()
}

/// The view of an instance of this very entity, for where a subtype would mean something else.
pub(crate) fn exactly<T: EntityType>(instance: Instance<'_>) -> Option<T::Ref<'_>> {
    instance.cast::<T>().filter(|_| instance.entity().name() == T::entity().name())
}

/// The view of an instance that may be of another entity, or of an unknown one. Attributes that it lacks read as
/// missing, and inverses still find what refers to it.
pub(crate) fn viewed_as<T: EntityType>(instance: Instance<'_>) -> T::Ref<'_> {
    View::wrap(instance)
}
