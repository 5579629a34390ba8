//! The sets that an object has, its type's among them.

use std::collections::{HashMap, HashSet};

use super::Property;
use super::properties::{Origin, members};
use crate::Instance;

/// The properties or quantities that an object has under one name.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PropertySet<'m> {
    /// Such as `Pset_WallCommon`. Empty if the file gives none.
    pub name: &'m str,
    /// The set, or the occurrence's if its type has one of this name too.
    pub instance: Instance<'m>,
    /// Its members. Several may have one name, as those of a double door's two panels do.
    pub properties: Vec<Property<'m>>,
}

impl<'m> PropertySet<'m> {
    /// The member of this name, or the last if there are several.
    pub fn get(&self, name: &str) -> Option<Property<'m>> {
        self.properties.iter().copied().rfind(|property| property.name() == name)
    }

    /// Whether it holds quantities.
    pub fn is_quantities(&self) -> bool {
        self.instance.is_a("IfcElementQuantity")
    }
}

/// A set as one object has it.
#[derive(Clone, Copy)]
pub(super) struct Attached<'m> {
    pub origin: Origin<'m>,
    /// The `IfcRelOverridesProperties` that it comes through.
    overrides: Option<Instance<'m>>,
}

impl<'m> Attached<'m> {
    /// The property sets of IFC2X3's materials have no name but that of their entity.
    pub fn name(self) -> &'m str {
        let set = self.origin.set;
        match set.entity().attribute("Name") {
            Some(_) => set.attribute("Name").as_str().unwrap_or_default(),
            None => set.entity().name(),
        }
    }

    /// The set's members, with those in their place that IFC2X3 lets the relationship override them with.
    fn members(self) -> Vec<Property<'m>> {
        let shared = members(self.origin.set, self.origin);
        let Some(relationship) = self.overrides else { return shared };
        let overriding = relationship.attribute("OverridingProperties").instances();
        overridden(shared, overriding.map(|instance| Property::new(instance, self.origin)).collect())
    }
}

/// The `own` properties, and those of the `general` ones whose name none of them has. One that overrides takes the
/// place of what it overrides.
fn overridden<'m>(general: Vec<Property<'m>>, own: Vec<Property<'m>>) -> Vec<Property<'m>> {
    if general.is_empty() || own.is_empty() {
        return [general, own].concat();
    }
    let mut by_name: HashMap<&str, Vec<Property>> = HashMap::new();
    own.iter().for_each(|&property| by_name.entry(property.name()).or_default().push(property));
    let mut all = Vec::new();
    for property in general {
        match by_name.get_mut(property.name()) {
            Some(overriding) => all.append(overriding),
            None => all.push(property),
        }
    }
    all.extend(own.into_iter().filter(|property| !by_name[property.name()].is_empty()));
    all
}

/// The members of the sets of one name, of which the type's come first. What several of them share counts once.
fn merged<'m>(sets: &[Attached<'m>]) -> Vec<Property<'m>> {
    if let [only] = sets {
        return only.members();
    }
    let distinct_members = |sets: &[Attached<'m>]| {
        let mut seen_sets = HashSet::new();
        let mut seen = HashSet::new();
        let distinct =
            sets.iter().filter(|set| seen_sets.insert((set.origin.set.id(), set.overrides.map(Instance::id))));
        let all: Vec<Property> = distinct.flat_map(|set| set.members()).collect();
        // It counts in the last set that has it, since that is where a new value is written.
        let is_last = |property: &Property<'m>| seen.insert((property.instance().id(), property.place));
        let mut distinct: Vec<Property> = all.into_iter().rev().filter(is_last).collect();
        distinct.reverse();
        distinct
    };
    let (inherited, own) = sets.split_at(sets.partition_point(|set| set.origin.is_inherited));
    overridden(distinct_members(inherited), distinct_members(own))
}

impl<'m> Instance<'m> {
    /// The property and quantity sets of an object, a type, a material or a profile.
    ///
    /// An occurrence also has those of its type. Sets of one name are merged. All their members are kept, but for
    /// those of the type whose name the occurrence has too.
    pub fn property_sets(self) -> Vec<PropertySet<'m>> {
        let mut places = HashMap::new();
        let mut groups: Vec<Vec<Attached>> = Vec::new();
        for set in self.sets_with_type() {
            match *places.entry(set.name()).or_insert(groups.len()) {
                place if place < groups.len() => groups[place].push(set),
                _ => groups.push(vec![set]),
            }
        }
        let as_one = |group: &Vec<Attached<'m>>| {
            let last = group.last()?;
            Some(PropertySet { name: last.name(), instance: last.origin.set, properties: merged(group) })
        };
        groups.iter().filter_map(as_one).collect()
    }

    /// The members of this property set or quantity set.
    pub fn properties(self) -> Vec<Property<'m>> {
        members(self, Origin { owner: self, set: self, is_inherited: false })
    }

    /// One property or quantity, as [`property_sets`](Self::property_sets) has it, or the last if there are several.
    pub fn property(self, set: &str, name: &str) -> Option<Property<'m>> {
        self.properties_named(set, name).pop()
    }

    pub(super) fn properties_named(self, set: &str, name: &str) -> Vec<Property<'m>> {
        let mut properties = merged(&self.sets_named(set));
        properties.retain(|property| property.name() == name);
        properties
    }

    /// Those of the type come first.
    pub(super) fn sets_named(self, name: &str) -> Vec<Attached<'m>> {
        self.sets_with_type().filter(|set| set.name() == name).collect()
    }

    fn sets_with_type(self) -> impl Iterator<Item = Attached<'m>> {
        let inherited = self.type_object().into_iter().flat_map(|type_object| type_object.own_sets(true));
        inherited.chain(self.own_sets(false))
    }

    fn own_sets(self, is_inherited: bool) -> impl Iterator<Item = Attached<'m>> {
        let attached = move |set, overrides| Attached { origin: Origin { owner: self, set, is_inherited }, overrides };
        let related = self.referrers("IfcRelDefinesByProperties", "RelatedObjects").flat_map(move |relationship| {
            let sets = relationship.attribute("RelatingPropertyDefinition").instances();
            let overrides = relationship.is_a("IfcRelOverridesProperties").then_some(relationship);
            sets.map(move |set| attached(set, overrides))
        });
        let listed = self.attribute("HasPropertySets").instances();
        let describing = (self.referrers("IfcMaterialProperties", "Material"))
            .chain(self.referrers("IfcProfileProperties", "ProfileDefinition"));
        let direct = move |set| attached(set, None);
        listed.map(direct).chain(related).chain(describing.map(direct))
    }
}
