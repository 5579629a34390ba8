//! What a property becomes with a new value: its entity, its value's type, its unit and its description.

use super::Assignment;
use super::conform::Misfit;
use super::enumeration::Enumeration;
use crate::error::excerpt;
use crate::ifc::properties::is_pure_number;
use crate::ifc::units::{kind_of_unit, kinds_of};
use crate::ifc::{Property, PropertyValue};
use crate::schema::Type;
use crate::{Error, ErrorKind, Instance, InstanceId, InstanceMut, Model, Result, Value, ValueRef};

/// Values of an enumeration named in a refusal.
const NAMED: usize = 12;

/// An entity of property or quantity, and its attribute that has the value.
#[derive(Clone, Copy)]
pub(super) struct Kind {
    pub entity: &'static str,
    pub attribute: &'static str,
}

pub(super) const SINGLE: Kind = Kind { entity: "IfcPropertySingleValue", attribute: "NominalValue" };
pub(super) const LIST: Kind = Kind { entity: "IfcPropertyListValue", attribute: "ListValues" };
pub(super) const ENUMERATED: Kind = Kind { entity: "IfcPropertyEnumeratedValue", attribute: "EnumerationValues" };
pub(super) const REFERENCE: Kind = Kind { entity: "IfcPropertyReferenceValue", attribute: "PropertyReference" };
pub(super) const BOUNDED: Kind = Kind { entity: "IfcPropertyBoundedValue", attribute: "UpperBoundValue" };
pub(super) const TABLE: Kind = Kind { entity: "IfcPropertyTableValue", attribute: "DefinedValues" };

/// Each measure, and the quantity that holds it.
const QUANTITIES: [(&str, Kind); 7] = [
    ("IfcLengthMeasure", Kind { entity: "IfcQuantityLength", attribute: "LengthValue" }),
    ("IfcAreaMeasure", Kind { entity: "IfcQuantityArea", attribute: "AreaValue" }),
    ("IfcVolumeMeasure", Kind { entity: "IfcQuantityVolume", attribute: "VolumeValue" }),
    ("IfcCountMeasure", Kind { entity: "IfcQuantityCount", attribute: "CountValue" }),
    ("IfcMassMeasure", Kind { entity: "IfcQuantityWeight", attribute: "WeightValue" }),
    ("IfcTimeMeasure", Kind { entity: "IfcQuantityTime", attribute: "TimeValue" }),
    ("IfcNumericMeasure", Kind { entity: "IfcQuantityNumber", attribute: "NumberValue" }),
];

/// The entity, values and units of a property.
pub(super) struct Shape {
    pub kind: Kind,
    pub value: Value,
    /// The other attributes that make up the value, such as a range's lower bound.
    pub further: Vec<(&'static str, Value)>,
    pub unit: Option<InstanceId>,
    pub defining_unit: Option<InstanceId>,
    /// The enumeration to refer to, if the model has none that fits.
    pub new_enumeration: Option<Enumeration>,
}

impl Shape {
    pub fn new(kind: Kind, value: Value) -> Self {
        Self { kind, value, further: Vec::new(), unit: None, defining_unit: None, new_enumeration: None }
    }

    fn into_attributes(self) -> Vec<(&'static str, Value)> {
        let mut attributes = vec![(self.kind.attribute, self.value)];
        attributes.extend(self.further);
        if self.kind.entity == TABLE.entity {
            attributes.extend([("DefiningUnit", self.defining_unit.into()), ("DefinedUnit", self.unit.into())]);
        } else if self.kind.takes_unit() {
            attributes.push(("Unit", self.unit.into()));
        }
        attributes
    }
}

impl Kind {
    /// An enumerated property has its unit through its enumeration, and a reference has none.
    fn takes_unit(self) -> bool {
        self.entity != ENUMERATED.entity && self.entity != REFERENCE.entity
    }
}

/// A property that is yet to be written.
pub(super) struct Content {
    pub is_quantity: bool,
    entity: &'static str,
    /// Its values and units.
    attributes: Vec<(&'static str, Value)>,
    new_enumeration: Option<Enumeration>,
    /// Its name, and what else it takes over from the old one.
    others: Vec<(&'static str, Value)>,
}

impl Content {
    /// `set` is the object's own set that it goes into, if there is one.
    pub fn new<'m>(request: &Request<'_, 'm>, assignment: Assignment, set: Option<Instance<'m>>) -> Result<Self> {
        let is_in_project_units = matches!(assignment, Assignment::ByKey { .. });
        let mut shape = request.shape(assignment)?;
        if is_in_project_units && request.is_quantity {
            request.require_no_less_than_zero(&shape)?;
        }
        request.keep_units(&mut shape)?;
        if is_in_project_units {
            request.rescale(&mut shape, set);
        }
        let Shape { kind, new_enumeration, .. } = shape;
        let attributes = shape.into_attributes();
        let mut others = request.old.map(|old| kept_attributes(old, kind)).unwrap_or_default();
        others.retain(|(kept, _)| attributes.iter().all(|(written, _)| written != kept));
        others.push(("Name", request.name.into()));
        Ok(Self { is_quantity: request.is_quantity, entity: kind.entity, attributes, new_enumeration, others })
    }

    /// The attribute in which a set lists it.
    pub fn list(&self, set: Instance) -> &'static str {
        let of_objects = if self.is_quantity { "Quantities" } else { "HasProperties" };
        super::list_of(set).unwrap_or(of_objects)
    }

    /// Whether an existing property can take it.
    pub fn fits(&self, property: Instance) -> bool {
        property.is_a(self.entity) && self.new_enumeration.is_none()
    }

    pub fn is_in(&self, property: Instance) -> bool {
        self.fits(property) && self.attributes.iter().all(|(name, value)| property.attribute(name).is_same(value))
    }

    pub fn write_into(self, property: &mut InstanceMut) -> Result<()> {
        for (name, value) in self.attributes {
            if !property.instance().attribute(name).is_same(&value) {
                property.set(name, value)?;
            }
        }
        Ok(())
    }

    pub fn create(mut self, model: &mut Model) -> Result<InstanceId> {
        if let Some(enumeration) = self.new_enumeration {
            self.attributes.push(("EnumerationReference", enumeration.create(model)?.into()));
        }
        model.create(self.entity, self.others.into_iter().chain(self.attributes))
    }
}

pub(super) struct Request<'a, 'm> {
    pub object: Instance<'m>,
    pub name: &'a str,
    pub old: Option<Property<'m>>,
    pub is_quantity: bool,
}

impl<'m> Request<'_, 'm> {
    fn refusal(&self, problem: &str) -> Error {
        self.object.error(ErrorKind::InvalidValue, format!("`{}` {problem}", excerpt(self.name)))
    }

    fn shape(&self, assignment: Assignment) -> Result<Shape> {
        let refuse = |(Misfit::Wrong(problem) | Misfit::Unusual(problem))| self.refusal(&problem);
        let shape = match assignment {
            Assignment::ByKey { definition, given } => self.defined_shape(definition.form, given).map_err(refuse)?,
            Assignment::ByName { definition, value } => {
                let standard = definition.map_or(Ok(None), |definition| self.standard_shape(definition.form, &value));
                match standard.map_err(refuse)? {
                    Some(shape) => shape,
                    None => return self.shape_like_old(value).map(|(kind, value)| Shape::new(kind, value)),
                }
            }
        };
        if !self.is_quantity {
            return Ok(shape);
        }
        let number = if shape.kind.entity == SINGLE.entity { shape.value } else { Value::Unset };
        self.quantity(number).map(|(kind, value)| Shape::new(kind, value))
    }

    /// The schemas' rules say so for all quantities but a plain number.
    fn require_no_less_than_zero(&self, quantity: &Shape) -> Result<()> {
        let Value::Typed(_, number) = &quantity.value else { return Ok(()) };
        let is_negative = matches!(**number, Value::Real(..0.0) | Value::Integer(..0));
        match is_negative && quantity.kind.entity != "IfcQuantityNumber" {
            true => Err(self.refusal("is a quantity; give it a number from 0 up")),
            false => Ok(()),
        }
    }

    fn keep_units(&self, shape: &mut Shape) -> Result<()> {
        let model = self.object.model;
        let mut values = [&shape.value].into_iter().chain(shape.further.iter().map(|(_, value)| value));
        let unit = self.unit_for(values.find_map(|value| type_of(model, value)), shape.kind);
        if unit.is_some() && shape.kind.entity == ENUMERATED.entity {
            return Err(self.refusal("is in the units of its type's library; change it on the type"));
        }
        shape.unit = unit.map(Instance::id);
        shape.defining_unit =
            self.old.and_then(|old| old.instance().attribute("DefiningUnit").as_instance()).map(Instance::id);
        Ok(())
    }

    pub fn unit_for(&self, new_type: Option<Type>, kind: Kind) -> Option<Instance<'m>> {
        kept_unit(self.old?, new_type, kind)
    }

    /// The kind of property that holds the value, and the value with its type.
    fn shape_like_old(&self, value: Value) -> Result<(Kind, Value)> {
        let old_type = self.old.and_then(Property::value_type);
        let is_reference = self.old.is_some_and(|old| old.instance().is_a(REFERENCE.entity));
        let would_lose = |what: &str| {
            let old = self.old.map(|old| old.instance().label()).unwrap_or_default();
            Err(self.refusal(&format!("is {what}, which this value cannot replace; edit {old}, or delete it first")))
        };
        match (self.old.map(Property::value), &value) {
            (Some(PropertyValue::Bounded { .. }), _) => would_lose("a range"),
            (Some(PropertyValue::Table(_)), _) => would_lose("a table"),
            (Some(PropertyValue::Complex(_)), _) => would_lose("made of other properties"),
            _ if is_reference && matches!(value, Value::Unset) => Ok((REFERENCE, value)),
            _ if is_reference && !matches!(value, Value::Instance(_)) => would_lose("a reference"),
            _ if self.is_quantity => self.quantity(with_type(value, old_type)),
            (Some(PropertyValue::Enumerated(_)), _) => Ok((ENUMERATED, self.enumerated(value, old_type)?)),
            (Some(PropertyValue::List(_)), _) => Ok((LIST, self.list(value, old_type)?)),
            (_, Value::List(_)) if !matches!(old_type.map(Type::base), Some(Type::Aggregate(_))) => {
                Ok((LIST, self.list(value, old_type)?))
            }
            (_, Value::Instance(_)) => Ok((REFERENCE, value)),
            _ => Ok((SINGLE, with_type(value, old_type))),
        }
    }

    fn quantity(&self, value: Value) -> Result<(Kind, Value)> {
        let mut measures = type_of(self.object.model, &value).into_iter().flat_map(Type::chain);
        let found = measures.find_map(|ty| QUANTITIES.into_iter().find(|(measure, _)| Some(*measure) == ty.name()));
        let problem = "is a quantity and needs a length, area, volume, count, mass or time; give the value or its key such a type";
        found.map(|(_, kind)| (kind, value)).ok_or_else(|| self.refusal(problem))
    }

    /// The schema wants the members of a list to have one type.
    fn list(&self, value: Value, old_type: Option<Type>) -> Result<Value> {
        let members = members_of(value);
        // Plain members all take the type of the one that asks most: a typed one, a real, or the longest text.
        let demand = |member: &&Value| match member {
            Value::Typed(..) => usize::MAX,
            Value::String(text) => text.chars().count(),
            other => usize::from(matches!(other, Value::Real(_))),
        };
        let Some(leader) = members.iter().max_by_key(demand) else { return Ok(Value::Unset) };
        let ty = type_of(self.object.model, &with_type(leader.clone(), old_type));
        let typed: Vec<Value> = members.into_iter().map(|member| with_type(member, ty)).collect();
        match typed
            .iter()
            .all(|member| type_of(self.object.model, member).and_then(Type::name) == ty.and_then(Type::name))
        {
            true => Ok(Value::List(typed)),
            false => Err(self.refusal("would have values of different types; give them one")),
        }
    }

    pub fn enumerated(&self, value: Value, old_type: Option<Type>) -> Result<Value> {
        let enumeration = self.old.and_then(|old| old.instance().attribute("EnumerationReference").as_instance());
        let Some(allowed) = enumeration.map(|enumeration| enumeration.attribute("EnumerationValues")) else {
            return self.list(value, old_type);
        };
        let choose = |wanted: Value| {
            let found = allowed.members().find(|known| known.untyped().is_same(&wanted));
            found.map(ValueRef::to_value).ok_or_else(|| {
                let some = allowed.members().take(NAMED).map(|known| excerpt(&known.untyped().to_string()));
                let more = if allowed.members().nth(NAMED).is_some() { ", ..." } else { "" };
                self.refusal(&format!("is enumerated; use one of {}{more}", some.collect::<Vec<_>>().join(", ")))
            })
        };
        let chosen = members_of(value).into_iter().map(choose).collect::<Result<Vec<_>>>()?;
        Ok(if chosen.is_empty() { Value::Unset } else { Value::List(chosen) })
    }
}

fn members_of(value: Value) -> Vec<Value> {
    match value {
        Value::Unset => Vec::new(),
        Value::List(members) => members,
        one => vec![one],
    }
}

/// The named type of a value, or of a list's first member.
pub(super) fn type_of(model: &Model, value: &Value) -> Option<Type> {
    match value {
        Value::Typed(name, _) => model.schema().named_type(name),
        Value::List(members) => type_of(model, members.first()?),
        _ => None,
    }
}

fn with_type(value: Value, old: Option<Type>) -> Value {
    let fits = |ty: &Type| match (&value, ty.base()) {
        (Value::String(text), Type::String(width)) => width.allows(text.chars().count()),
        (Value::Logical(value), Type::Boolean) => value.to_bool().is_some(),
        (Value::Logical(_), Type::Logical) | (Value::Integer(_), Type::Integer) => true,
        (Value::Integer(_) | Value::Real(_), Type::Real | Type::Number) => true,
        (Value::List(_), Type::Aggregate(_)) => true,
        _ => false,
    };
    let name = match (&value, old.filter(fits).and_then(Type::name)) {
        (_, Some(name)) => name,
        (Value::String(text), _) if text.chars().count() > 255 => "IfcText",
        (Value::String(_), _) => "IfcLabel",
        (Value::Logical(value), _) if value.to_bool().is_some() => "IfcBoolean",
        (Value::Logical(_), _) => "IfcLogical",
        (Value::Integer(_), _) => "IfcInteger",
        (Value::Real(_), _) => "IfcReal",
        (Value::Binary(_), _) => "IfcBinary",
        _ => return value,
    };
    Value::typed(name, value)
}

/// The unit that the new property must name, for its value to be read in the unit of the old one.
fn kept_unit<'m>(old: Property<'m>, new_type: Option<Type>, kind: Kind) -> Option<Instance<'m>> {
    let model = old.instance().model;
    let Some(unit) = old.own_unit() else {
        // An occurrence is not in the library that its type's value was measured by.
        let units = old.is_inherited().then(|| model.units())?;
        return old.library_unit(new_type?, &units).map(|unit| unit.instance());
    };
    let is_same_measure = |new_type: Type| {
        let is_old_kind = |kind: String| {
            kind_of_unit(unit) == Some(&kind)
                || old.value_type().is_some_and(|old| kinds_of(old).any(|old| old == kind))
        };
        is_pure_number(new_type) && kinds_of(new_type).next().is_none() || kinds_of(new_type).any(is_old_kind)
    };
    (kind.takes_unit() && new_type.is_none_or(is_same_measure)).then_some(unit)
}

/// The attributes that a new property takes over: the description, and all others if its entity stays.
fn kept_attributes(old: Property, kind: Kind) -> Vec<(&'static str, Value)> {
    let instance = old.instance();
    let is_kept = |name: &str| match name {
        _ if old.place.is_some() => false,
        "Description" | "Specification" => instance.is_a("IfcProperty") == kind.entity.starts_with("IfcProperty"),
        _ => name != "Unit" && instance.is_a(kind.entity),
    };
    let kept = instance.attributes().filter(|(attribute, _)| is_kept(attribute.name()));
    kept.map(|(attribute, value)| (attribute.name(), value.to_value())).collect()
}
