//! Typed answers about an object's place, type, materials, classes and groups.

use super::IfcBinding;
use super::classification::references_of;
use super::relation::GROUPING;
use crate::{EntityType, Instance, IsA, View, limits};

/// What the view of any object or type can tell. The preludes bring it into scope.
///
/// ```
/// use step_io::ifc::{IfcBinding, ObjectView};
///
/// // It takes an `IfcDoorRef`, or any other object's view, of any release.
/// fn is_described<'m, S: IfcBinding>(object: impl ObjectView<'m, S>) -> bool {
///     !object.made_of().is_empty() && !object.classifications().is_empty()
/// }
/// ```
pub trait ObjectView<'m, S: IfcBinding>: View<'m> {
    /// The nearest `T` above it, by way of containers, wholes, openings and their elements.
    fn ancestor<T: EntityType + IsA<S::Definition>>(self) -> Option<T::Ref<'m>> {
        ancestors(self.instance()).into_iter().find_map(Instance::cast::<T>)
    }

    /// Its type, if that is a `T`. Every type is an `IfcTypeObject`.
    fn typed_by<T: EntityType + IsA<S::TypeObject>>(self) -> Option<T::Ref<'m>> {
        self.instance().type_object()?.cast::<T>()
    }

    /// Its [materials](Instance::materials), or else its type's, in the order of the layers.
    fn made_of(self) -> Vec<<S::Material as EntityType>::Ref<'m>> {
        views::<S::Material>(self.instance().materials())
    }

    /// Its classification references, and those of its type in the systems in which it has none.
    fn classifications(self) -> Vec<<S::ClassificationReference as EntityType>::Ref<'m>> {
        views::<S::ClassificationReference>(references_of(self.instance()))
    }

    /// The groups, systems and zones that it is directly in.
    fn groups(self) -> Vec<<S::Group as EntityType>::Ref<'m>> {
        views::<S::Group>(GROUPING.all_of(self.instance()))
    }
}

impl<'m, S: IfcBinding, V: View<'m>> ObjectView<'m, S> for V where V::Entity: EntityType<Schema = S> + IsA<S::Definition>
{}

fn ancestors(object: Instance<'_>) -> Vec<Instance<'_>> {
    let above = std::iter::successors(object.parent(), |inner| inner.parent());
    above.take(limits::CHAIN).take_while(|&outer| outer != object).collect()
}

fn views<T: EntityType>(instances: Vec<Instance<'_>>) -> Vec<T::Ref<'_>> {
    instances.into_iter().filter_map(Instance::cast::<T>).collect()
}
