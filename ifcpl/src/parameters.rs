//! Parameters to and from property sets.

use std::collections::HashSet;

use step_io::ifc::{Property, PropertyValue, Units};
use step_io::schema::Type;
use step_io::{ErrorKind, Id, Instance, InstanceId, Model, TypedModel, Value, ValueRef};

use crate::error::brief;
use crate::scale::{self, Direction, Scale};
use crate::{Error, Release, Result, limits};

/// The most properties in one complex property, counting each time that one is reached.
const MOST_PARTS: usize = 1_000_000;

/// What stands for the type of a vector, and the description of a list property that holds one.
pub(crate) const VECTOR: &str = "vector";

/// The description of a property without a value that stands for an empty collection, which no list can hold.
const EMPTY: &str = "empty collection";

/// A parameter that a program gets as a vector. A plain list would be a collection.
pub fn vector(components: impl IntoIterator<Item = f64>) -> Value {
    Value::typed(VECTOR, components.into_iter().collect::<Value>())
}

/// With `si`, measures are converted from those units.
pub(crate) fn read<'m>(set: Instance<'m>, si: Option<&Units<'m>>) -> Result<Vec<(String, Value)>> {
    if !set.is_a("IfcPropertySetDefinition") {
        return Err(set.error(ErrorKind::InvalidValue, "this holds no parameters; name a property set").into());
    }
    read_all(set.properties(), si)
}

pub(crate) fn read_all<'m>(properties: Vec<Property<'m>>, si: Option<&Units<'m>>) -> Result<Vec<(String, Value)>> {
    let mut room = MOST_PARTS;
    properties.into_iter().map(|it| Ok((it.name().to_owned(), convert(it, si, 0, &mut room)?))).collect()
}

pub(crate) fn value_of<'m>(property: Property<'m>, si: Option<&Units<'m>>) -> Result<Value> {
    convert(property, si, 0, &mut { MOST_PARTS })
}

/// The attribute for a property's description, which IFC4X3 renamed.
fn description(model: &Model) -> &'static str {
    let is_renamed = model.schema().entity("IfcProperty").is_some_and(|it| it.attribute("Specification").is_some());
    if is_renamed { "Specification" } else { "Description" }
}

fn convert<'m>(property: Property<'m>, si: Option<&Units<'m>>, depth: usize, room: &mut usize) -> Result<Value> {
    if depth > limits::NESTING || *room == 0 {
        return Err(property
            .instance()
            .error(ErrorKind::Limit, "it is too large, or a part of itself; flatten it")
            .into());
    }
    *room -= 1;
    let model = property.instance().model();
    let measured = |mut value: Value, unit: Option<step_io::ifc::Unit>| -> Result<Value> {
        if unit.is_some() {
            let to_si = &mut |number, _| Ok(Scale::of(unit.as_ref())?.apply(number, Direction::ToSi));
            scale::each_number(&mut value, None, model.schema(), to_si)?;
        }
        Ok(value)
    };
    let unit = si.and_then(|units| property.unit(units));
    let description = property.instance().attribute(description(model)).as_str();
    let value = match property.value() {
        PropertyValue::Single(ValueRef::Unset) if description == Some(EMPTY) => Value::List(Vec::new()),
        // A quantity's type is that of its attribute.
        PropertyValue::Single(value @ (ValueRef::Real(_) | ValueRef::Integer(_))) => {
            match property.value_type().and_then(Type::name) {
                Some(name) => Value::typed(name, value.to_value()),
                None => value.to_value(),
            }
        }
        PropertyValue::Enumerated(values) if values.len() == 1 => values[0].to_value(),
        PropertyValue::List(values) if description == Some(VECTOR) => {
            Value::typed(VECTOR, values.into_iter().map(ValueRef::to_value).collect::<Value>())
        }
        PropertyValue::Enumerated(values) | PropertyValue::List(values) => {
            values.into_iter().map(ValueRef::to_value).collect()
        }
        PropertyValue::Bounded { lower, upper, .. } => [lower.to_value(), upper.to_value()].into(),
        PropertyValue::Table(rows) => {
            let defining = si.and_then(|units| property.defining_unit(units));
            let row = |(key, value): (ValueRef, ValueRef)| -> Result<Value> {
                Ok([measured(key.to_value(), defining.clone())?, measured(value.to_value(), unit.clone())?].into())
            };
            return rows.into_iter().map(row).collect();
        }
        PropertyValue::Complex(mut parts) => {
            parts.sort_by_key(|part| part.name().parse::<u64>().ok());
            return parts.into_iter().map(|part| convert(part, si, depth + 1, room)).collect();
        }
        _ => property.single().to_value(),
    };
    measured(value, unit)
}

/// Adds a property set of parameters, as one step. A plain value gets the type `IfcReal`, `IfcInteger`, `IfcBoolean`
/// or `IfcText`; [`Value::typed`] gives it another.
pub fn add_parameters<'a, R: Release>(
    model: &mut TypedModel<R>,
    name: &str,
    values: impl IntoIterator<Item = (&'a str, impl Into<Value>)>,
) -> Result<Id<R::PropertySet>> {
    let set = AsMut::<Model>::as_mut(model).transaction(|model| {
        let properties = add_properties(model, values.into_iter().map(|(name, value)| (name, value.into())))?.into();
        Ok::<_, Error>(model.create_rooted("IfcPropertySet", [("Name", name.into()), ("HasProperties", properties)])?)
    })?;
    Ok(model.id_of(set)?)
}

pub(crate) fn add_properties<'a>(
    model: &mut Model,
    values: impl IntoIterator<Item = (&'a str, Value)>,
) -> Result<Vec<InstanceId>> {
    let mut names = HashSet::new();
    let property = |(name, value): (&'a str, Value)| match names.insert(name) {
        true => property(model, name, &value, 0),
        false => Err(Error::model(format!("two parameters are named `{}`; give each name once", brief(name)))),
    };
    values.into_iter().map(property).collect()
}

fn accepts(model: &Model, select: &str, ty: Option<Type>) -> bool {
    matches!((model.schema().named_type(select), ty), (Some(Type::Select(select)), Some(ty)) if select.accepts(ty))
}

/// The value as an `IfcValue`. Few entities can be referred to from a property, so the others go by name.
fn single(model: &Model, value: &Value) -> Result<Option<Value>> {
    Ok(Some(match value {
        Value::Typed(name, _) if name == VECTOR => return Ok(None),
        Value::Typed(name, _) if accepts(model, "IfcValue", model.schema().named_type(name)) => value.clone(),
        Value::Typed(name, _) if model.schema().named_type(name).is_none() => value.clone(),
        Value::Typed(_, inner) => return single(model, inner),
        Value::Enumerator(item) => Value::typed("IfcLabel", &**item),
        &Value::Instance(id) => {
            let name = model.instance(id)?.attribute("GlobalId").as_str().map_or_else(|| id.to_string(), str::to_owned);
            Value::typed("IfcIdentifier", name)
        }
        Value::Integer(_) => Value::typed("IfcInteger", value.clone()),
        Value::Real(_) => Value::typed("IfcReal", value.clone()),
        Value::Logical(logical) if logical.to_bool().is_some() => Value::typed("IfcBoolean", value.clone()),
        Value::Logical(_) => Value::typed("IfcLogical", value.clone()),
        Value::String(_) => Value::typed("IfcText", value.clone()),
        _ => return Ok(None),
    }))
}

fn property(model: &mut Model, name: &str, value: &Value, depth: usize) -> Result<InstanceId> {
    if depth > 2 * limits::NESTING {
        return Err(Error::model(format!("a parameter is nested more than {} deep; flatten it", limits::NESTING)));
    }
    let named = |attribute, value: Value| [("Name", name.into()), (attribute, value)];
    let is_referable = |id| {
        let entity = model.instance(id).ok().and_then(|it| model.schema().entity(it.entity().name()));
        accepts(model, "IfcObjectReferenceSelect", entity.map(Type::Entity))
    };
    let created = match (value, single(model, value)?) {
        (&Value::Instance(id), _) if is_referable(id) => {
            model.create("IfcPropertyReferenceValue", named("PropertyReference", id.into()))
        }
        (Value::Typed(ty, inner), None) if ty == VECTOR => {
            let (list, description) = (property(model, name, inner, depth + 1)?, description(model));
            model.instance_mut(list)?.set(description, VECTOR).map(|()| list)
        }
        (Value::Typed(_, inner), None) => return property(model, name, inner, depth + 1),
        (Value::List(members), _) if !members.is_empty() => {
            let singles = members.iter().map(|member| single(model, member)).collect::<Result<Option<Vec<_>>>>()?;
            let type_of = |value: &Value| if let Value::Typed(name, _) = value { Some(name.clone()) } else { None };
            // The schema wants one type in a list.
            match singles.filter(|all| all.iter().all(|it| type_of(it) == type_of(&all[0]))) {
                Some(singles) => model.create("IfcPropertyListValue", named("ListValues", singles.into())),
                None => {
                    let parts = members
                        .iter()
                        .enumerate()
                        .map(|(at, member)| property(model, &at.to_string(), member, depth + 1));
                    let values = named("HasProperties", parts.collect::<Result<_>>()?);
                    model.create("IfcComplexProperty", values.into_iter().chain([("UsageName", "collection".into())]))
                }
            }
        }
        (Value::List(_), _) => model.create("IfcPropertySingleValue", named(description(model), EMPTY.into())),
        (_, single) => model.create("IfcPropertySingleValue", named("NominalValue", single.into())),
    };
    Ok(created?)
}
