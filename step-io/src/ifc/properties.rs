//! Reading properties and quantities.

use std::collections::HashMap;

use super::{Unit, Units};
use crate::schema::Type;
use crate::{Instance, ValueRef};

/// The attributes in which the various kinds of set list their members.
const MEMBERS: [&str; 5] = ["HasProperties", "Quantities", "HasQuantities", "Properties", "ExtendedProperties"];

/// Types of number that have no unit.
const PURE_NUMBERS: [&str; 5] = ["IfcReal", "IfcInteger", "IfcRatioMeasure", "IfcCountMeasure", "IfcNumericMeasure"];

/// The properties or quantities that an object has under one name.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PropertySet<'m> {
    /// Such as `Pset_WallCommon`. Empty if the file gives none.
    pub name: &'m str,
    /// The set, or the occurrence's if its type has one of this name too.
    pub instance: Instance<'m>,
    /// Its members, with distinct names.
    pub properties: Vec<Property<'m>>,
}

/// A property or a quantity.
#[derive(Clone, Copy, Debug)]
pub struct Property<'m> {
    instance: Instance<'m>,
    /// For a predefined set such as `IfcDoorLiningProperties`, the attribute that is the property.
    place: Option<usize>,
    is_inherited: bool,
}

/// What a [`Property`] holds. Values keep their IFC type, which the `as_` methods of [`ValueRef`] look through.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum PropertyValue<'m> {
    /// One value or reference, which may be unset.
    Single(ValueRef<'m>),
    /// The chosen values of an enumeration.
    Enumerated(Vec<ValueRef<'m>>),
    /// Several values.
    List(Vec<ValueRef<'m>>),
    /// A range. Each part may be unset.
    #[allow(missing_docs)]
    Bounded { lower: ValueRef<'m>, upper: ValueRef<'m>, set_point: ValueRef<'m> },
    /// Pairs of a defining and a defined value.
    Table(Vec<(ValueRef<'m>, ValueRef<'m>)>),
    /// Further properties. A faulty file can make a property a part of itself.
    Complex(Vec<Property<'m>>),
}

impl<'m> PropertySet<'m> {
    /// The member of this name.
    pub fn get(&self, name: &str) -> Option<Property<'m>> {
        self.properties.iter().copied().find(|property| property.name() == name)
    }

    /// Whether it holds quantities.
    pub fn is_quantities(&self) -> bool {
        self.instance.is_a("IfcElementQuantity")
    }
}

fn members(set: Instance<'_>, is_inherited: bool) -> Vec<Property<'_>> {
    if let Some(list) = MEMBERS.iter().find(|name| set.entity().attribute(name).is_some()) {
        return set
            .attribute(list)
            .instances()
            .map(|instance| Property { instance, place: None, is_inherited })
            .collect();
    }
    let is_property = |attribute: &crate::schema::Attribute| {
        attribute.declared_by().name() != "IfcRoot" && attribute.name() != "Material"
    };
    let places =
        set.attributes().enumerate().filter(|(_, (attribute, value))| is_property(attribute) && value.is_set());
    places.map(|(place, _)| Property { instance: set, place: Some(place), is_inherited }).collect()
}

impl<'m> Property<'m> {
    /// Its name.
    pub fn name(self) -> &'m str {
        match self.place {
            Some(place) => self.instance.entity().attributes()[place].name(),
            None => self.instance.attribute("Name").as_str().unwrap_or_default(),
        }
    }

    /// Its instance, or the predefined set that it is an attribute of.
    pub fn instance(self) -> Instance<'m> {
        self.instance
    }

    /// Whether the occurrence has it from its type.
    pub fn is_inherited(self) -> bool {
        self.is_inherited
    }

    /// Its value.
    pub fn value(self) -> PropertyValue<'m> {
        let get = |name| self.instance.attribute(name);
        let has = |name| self.instance.entity().attribute(name).is_some();
        if let Some(place) = self.value_place() {
            PropertyValue::Single(self.instance.value_at(place))
        } else if has("EnumerationValues") {
            PropertyValue::Enumerated(get("EnumerationValues").members().collect())
        } else if has("ListValues") {
            PropertyValue::List(get("ListValues").members().collect())
        } else if has("UpperBoundValue") {
            PropertyValue::Bounded {
                lower: get("LowerBoundValue"),
                upper: get("UpperBoundValue"),
                set_point: get("SetPointValue"),
            }
        } else if has("DefiningValues") {
            PropertyValue::Table(get("DefiningValues").members().zip(get("DefinedValues").members()).collect())
        } else if has("HasProperties") || has("HasQuantities") {
            PropertyValue::Complex(members(self.instance, self.is_inherited))
        } else {
            PropertyValue::Single(get("PropertyReference"))
        }
    }

    /// Its value if it has exactly one, and otherwise [`ValueRef::Unset`].
    pub fn single(self) -> ValueRef<'m> {
        match self.value() {
            PropertyValue::Single(value) => value,
            PropertyValue::Enumerated(values) | PropertyValue::List(values) if values.len() == 1 => values[0],
            _ => ValueRef::Unset,
        }
    }

    /// The type of its values, such as `IfcLengthMeasure`. For a table, that of the defined ones.
    pub fn value_type(self) -> Option<Type> {
        let first = match self.value() {
            PropertyValue::Single(value) => Some(value),
            PropertyValue::Enumerated(values) | PropertyValue::List(values) => values.first().copied(),
            PropertyValue::Bounded { lower, upper, set_point } => {
                [upper, lower, set_point].into_iter().find(|it| it.is_set())
            }
            PropertyValue::Table(rows) => rows.first().map(|row| row.1),
            PropertyValue::Complex(_) => None,
        };
        let declared = || Some(self.instance.entity().attributes()[self.value_place()?].ty());
        first.and_then(type_of).or_else(|| declared().filter(|ty| !matches!(ty, Type::Select(_))))
    }

    /// The unit of its values: its own, or else the project's for their type. For a table, that of the defined ones.
    pub fn unit(self, units: &Units<'m>) -> Option<Unit<'m>> {
        let holders = [self.instance].into_iter().chain(self.instance.attribute("EnumerationReference").as_instance());
        let own = holders
            .flat_map(|holder| ["Unit", "DefinedUnit"].map(|name| holder.attribute(name)))
            .find_map(ValueRef::as_instance);
        own.map(Unit::new).or_else(|| units.of_measure(self.value_type()?).cloned())
    }

    /// The unit of a table's defining values.
    pub fn defining_unit(self, units: &Units<'m>) -> Option<Unit<'m>> {
        let own = self.instance.attribute("DefiningUnit").as_instance().map(Unit::new);
        own.or_else(|| units.of_measure(type_of(self.instance.attribute("DefiningValues").members().next()?)?).cloned())
    }

    /// Its [`single`](Self::single) number in SI units. `None` also if it needs a unit and the model gives none.
    pub fn si_value(self, units: &Units<'m>) -> Option<f64> {
        let number = self.single().as_real()?;
        let is_pure = |ty: Type| ty.name().is_some_and(|name| PURE_NUMBERS.contains(&name));
        match self.unit(units) {
            Some(unit) => unit.to_si(number),
            None => self.value_type()?.chain().any(is_pure).then_some(number),
        }
    }

    pub(super) fn value_place(self) -> Option<usize> {
        // Each kind of quantity has its own name for the attribute after `Unit`.
        let quantity =
            || self.instance.is_a("IfcPhysicalSimpleQuantity").then(|| self.instance.entity().place_of("Unit"))?;
        let place = self
            .place
            .or_else(|| quantity().map(|unit| unit + 1))
            .or_else(|| self.instance.entity().place_of("NominalValue"));
        place.filter(|&place| place < self.instance.entity().attributes().len())
    }

    pub(super) fn of(instance: Instance<'m>) -> Self {
        Self { instance, place: None, is_inherited: false }
    }
}

fn type_of(value: ValueRef) -> Option<Type> {
    if let ValueRef::Typed(typed) = value { Some(typed.ty()) } else { None }
}

impl<'m> Instance<'m> {
    /// The property and quantity sets of an object, a type, a material or a profile.
    ///
    /// An occurrence also has those of its type. Sets of one name are merged, and the occurrence's values win.
    pub fn property_sets(self) -> Vec<PropertySet<'m>> {
        let mut sets: Vec<PropertySet> = Vec::new();
        let (mut set_places, mut property_places) = (HashMap::new(), HashMap::new());
        for (instance, is_inherited) in self.sets_with_type() {
            let name = set_name(instance);
            let at = *set_places.entry(name).or_insert(sets.len());
            sets.extend((at == sets.len()).then(|| PropertySet { name, instance, properties: Vec::new() }));
            sets[at].instance = instance;
            let properties = &mut sets[at].properties;
            for property in members(instance, is_inherited) {
                match *property_places.entry((at, property.name())).or_insert(properties.len()) {
                    place if place == properties.len() => properties.push(property),
                    place => properties[place] = property,
                }
            }
        }
        sets
    }

    /// The members of this property set or quantity set.
    pub fn properties(self) -> Vec<Property<'m>> {
        members(self, false)
    }

    /// One property or quantity, as [`property_sets`](Self::property_sets) has it.
    pub fn property(self, set: &str, name: &str) -> Option<Property<'m>> {
        let sets = self.sets_with_type().filter(|(instance, _)| set_name(*instance) == set);
        sets.flat_map(|(instance, is_inherited)| members(instance, is_inherited)).filter(|it| it.name() == name).last()
    }

    fn sets_with_type(self) -> impl Iterator<Item = (Instance<'m>, bool)> {
        let inherited = self.type_object().into_iter().flat_map(Self::own_sets).map(|set| (set, true));
        inherited.chain(self.own_sets().map(|set| (set, false)))
    }

    pub(super) fn own_sets(self) -> impl Iterator<Item = Instance<'m>> {
        let related = self.referrers("IfcRelDefinesByProperties", "RelatedObjects");
        (self.attribute("HasPropertySets").instances())
            .chain(related.flat_map(|relationship| relationship.attribute("RelatingPropertyDefinition").instances()))
            .chain(self.referrers("IfcMaterialProperties", "Material"))
            .chain(self.referrers("IfcProfileProperties", "ProfileDefinition"))
    }
}

/// The property sets of IFC2X3's materials have no name but that of their entity.
pub(super) fn set_name(set: Instance<'_>) -> &str {
    set.get("Name").map_or(set.entity().name(), |name| name.as_str().unwrap_or_default())
}
