//! One property or quantity: its value, type and unit.

use super::{Unit, Units};
use crate::schema::Type;
use crate::{Instance, ValueRef};

/// The attributes in which the various kinds of set list their members.
const MEMBERS: [&str; 5] = ["HasProperties", "Quantities", "HasQuantities", "Properties", "ExtendedProperties"];

/// Types of number that have no unit.
const PURE_NUMBERS: [&str; 5] = ["IfcReal", "IfcInteger", "IfcRatioMeasure", "IfcCountMeasure", "IfcNumericMeasure"];

/// A property or a quantity.
#[derive(Clone, Copy, Debug)]
pub struct Property<'m> {
    instance: Instance<'m>,
    /// For a predefined set such as `IfcDoorLiningProperties`, the attribute that is the property.
    pub(super) place: Option<usize>,
    pub(super) origin: Origin<'m>,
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

/// Where a property was found.
#[derive(Clone, Copy, Debug)]
pub(super) struct Origin<'m> {
    /// The object or type that has the set, or else the set.
    pub owner: Instance<'m>,
    pub set: Instance<'m>,
    pub is_inherited: bool,
}

/// The members of a set or of a complex property.
pub(super) fn members<'m>(holder: Instance<'m>, origin: Origin<'m>) -> Vec<Property<'m>> {
    if let Some(list) = MEMBERS.iter().find(|name| holder.entity().attribute(name).is_some()) {
        return holder.attribute(list).instances().map(|member| Property::new(member, origin)).collect();
    }
    let is_property = |attribute: &crate::schema::Attribute| {
        attribute.declared_by().name() != "IfcRoot" && attribute.name() != "Material"
    };
    let places =
        holder.attributes().enumerate().filter(|(_, (attribute, value))| is_property(attribute) && value.is_set());
    places.map(|(place, _)| Property { instance: holder, place: Some(place), origin }).collect()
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
        self.origin.is_inherited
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
            PropertyValue::Complex(members(self.instance, self.origin))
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

    /// The unit of its values: its own, or else the one for their type in the library that declares it, or else the
    /// project's. For a table, that of the defined ones.
    pub fn unit(self, units: &Units<'m>) -> Option<Unit<'m>> {
        self.own_unit().map(Unit::new).or_else(|| self.unit_of(self.value_type()?, units))
    }

    /// The unit of a table's defining values.
    pub fn defining_unit(self, units: &Units<'m>) -> Option<Unit<'m>> {
        let own = self.instance.attribute("DefiningUnit").as_instance().map(Unit::new);
        own.or_else(|| self.unit_of(type_of(self.instance.attribute("DefiningValues").members().next()?)?, units))
    }

    pub(super) fn own_unit(self) -> Option<Instance<'m>> {
        let holders = [self.instance].into_iter().chain(self.instance.attribute("EnumerationReference").as_instance());
        let mut units = holders.flat_map(|holder| ["Unit", "DefinedUnit"].map(|name| holder.attribute(name)));
        units.find_map(ValueRef::as_instance)
    }

    fn unit_of(self, measure: Type, units: &Units<'m>) -> Option<Unit<'m>> {
        self.library_unit(measure, units).or_else(|| units.of_measure(measure)).cloned()
    }

    pub(super) fn library_unit<'u>(self, measure: Type, units: &'u Units<'m>) -> Option<&'u Unit<'m>> {
        let library = units.of_library(self.origin.set).or_else(|| units.of_library(self.origin.owner))?;
        library.of_measure(measure)
    }

    /// Its [`single`](Self::single) number in SI units. `None` also if it needs a unit and the model gives none.
    pub fn si_value(self, units: &Units<'m>) -> Option<f64> {
        let number = self.single().as_real()?;
        match self.unit(units) {
            Some(unit) => unit.to_si(number),
            None => is_pure_number(self.value_type()?).then_some(number),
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

    pub(super) fn new(instance: Instance<'m>, origin: Origin<'m>) -> Self {
        Self { instance, place: None, origin }
    }
}

fn type_of(value: ValueRef) -> Option<Type> {
    if let ValueRef::Typed(typed) = value { Some(typed.ty()) } else { None }
}

pub(super) fn is_pure_number(ty: Type) -> bool {
    ty.chain().filter_map(Type::name).any(|name| PURE_NUMBERS.contains(&name))
}
