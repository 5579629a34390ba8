//! What an instance is, as far as a merge tells them apart.

use std::hash::BuildHasher;

use ifc_any::prelude::*;
use step_io::ifc::{Tie, Ties};

/// The attributes that name an instance among its siblings. The first that an entity has counts.
const LABELS: [&str; 3] = ["Name", "RepresentationIdentifier", "ContextIdentifier"];

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Kind {
    /// A product, group, project and so on. Only its GlobalId says which it is.
    Object,
    Relationship,
    /// A property or quantity set.
    Set,
    /// A type or a template.
    Definition,
    /// A property or a quantity.
    Property,
    Placement,
    /// Geometry, and the representations that hold it.
    Shape,
    /// An owner history.
    History,
    /// A material, style, layer, unit, context and all else.
    #[default]
    Resource,
}

impl Kind {
    pub fn of(instance: Instance) -> Self {
        fn is<T: step_io::EntityType>(instance: Instance) -> bool {
            instance.cast::<T>().is_some()
        }
        match instance {
            _ if is::<IfcObject>(instance) || is::<IfcContext>(instance) => Self::Object,
            _ if is::<IfcRelationship>(instance) => Self::Relationship,
            _ if is::<IfcPropertySetDefinition>(instance) && !is::<IfcExtendedProperties>(instance) => Self::Set,
            _ if is::<IfcRoot>(instance) => Self::Definition,
            _ if is::<IfcProperty>(instance) || is::<IfcPhysicalQuantity>(instance) => Self::Property,
            _ if is::<IfcObjectPlacement>(instance) => Self::Placement,
            _ if is::<IfcOwnerHistory>(instance) => Self::History,
            _ if is::<IfcStyledItem>(instance) || is::<IfcMaterialDefinitionRepresentation>(instance) => Self::Resource,
            _ if is::<IfcRepresentationItem>(instance) || is::<IfcProfileDef>(instance) => Self::Shape,
            _ if is::<IfcRepresentation>(instance) || is::<IfcProductRepresentation>(instance) => Self::Shape,
            _ => Self::Resource,
        }
    }

    /// Whether a reference to one stands for that very instance, and not for what it says.
    pub fn has_identity(self) -> bool {
        matches!(self, Self::Object | Self::Relationship | Self::Definition)
    }

    /// Whether programs share one only to save room, so that editing it for one object is not meant for the others.
    pub fn is_value(self) -> bool {
        matches!(self, Self::Set | Self::Property | Self::Shape)
    }
}

/// What is looked up once for each entity.
pub(crate) struct Layout {
    pub kind: Kind,
    /// The hash of its name.
    pub entity: u64,
    /// By place, with one more for surplus values.
    pub ties: Vec<Tie>,
    pub global_id_place: Option<usize>,
    pub label_place: Option<usize>,
}

impl Layout {
    pub fn of(instance: Instance, hasher: &impl BuildHasher) -> Self {
        let ties = Ties::of(instance.model().schema());
        let attributes = instance.entity().attributes();
        Self {
            kind: Kind::of(instance),
            entity: hasher.hash_one(instance.entity().name()),
            ties: (0..=attributes.len()).map(|place| ties.at(instance, place)).collect(),
            // It is the first attribute of whatever has one.
            global_id_place: instance.cast::<IfcRoot>().map(|_| 0),
            label_place: LABELS.iter().find_map(|label| place_named(instance, label)),
        }
    }
}

pub(crate) fn place_named(instance: Instance, name: &str) -> Option<usize> {
    instance.entity().attributes().iter().position(|attribute| attribute.name() == name)
}

/// The name of the attribute at a place.
pub(crate) fn name_of_place(instance: Instance, place: usize) -> &'static str {
    instance.entity().attributes().get(place).map_or("surplus values", |attribute| attribute.name())
}

/// The place in `other` of the attribute that `instance` has at a place. The two may be of different entities.
pub(crate) fn place_in(other: Instance, instance: Instance, place: usize) -> Option<usize> {
    match instance.entity().attributes().get(place) {
        Some(_) if std::ptr::eq(other.entity(), instance.entity()) => Some(place),
        Some(attribute) => place_named(other, attribute.name()),
        None => Some(other.entity().attributes().len()).filter(|&surplus| surplus < other.place_count()),
    }
}

pub(crate) fn is_same_entity(left: Instance, right: Instance) -> bool {
    std::ptr::eq(left.entity(), right.entity()) || left.entity().name().eq_ignore_ascii_case(right.entity().name())
}
