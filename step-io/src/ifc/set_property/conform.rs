//! Gives one value the type that a definition demands.

use crate::error::excerpt;
use crate::ifc::keys::whole;
use crate::ifc::properties::is_pure_number;
use crate::ifc::units::kinds_of;
use crate::schema::{Schema, Type};
use crate::{Logical, Value};

/// Why a value cannot be written as defined. The text goes after the property's name.
pub(super) enum Misfit {
    /// It makes no sense for the property.
    Wrong(String),
    /// It may well be meant, and another type would hold it.
    Unusual(String),
}

/// `wanted` is the name of a type.
pub(super) fn conform(schema: &Schema, value: Value, wanted: &'static str) -> Result<Value, Misfit> {
    let unknown = || Misfit::Unusual(format!("holds an {wanted}, which {} lacks; use `set_property`", schema.name()));
    let ty = schema.named_type(wanted).ok_or_else(unknown)?;
    if matches!(ty.base(), Type::Select(_) | Type::Aggregate(_) | Type::Binary(_)) {
        return Err(Misfit::Unusual(format!("holds an {wanted} in {}; use `set_property`", schema.name())));
    }
    let plain = match value {
        Value::Typed(name, plain) => {
            if schema.named_type(&name).is_some_and(|given| measure_different_things(given, ty)) {
                return Err(Misfit::Wrong(format!("holds an {wanted}, not an {}; give it one", excerpt(&name))));
            }
            *plain
        }
        plain => plain,
    };
    let wrong = || Misfit::Wrong(format!("holds an {wanted}; give it {}", described(ty)));
    let plain = match (plain, ty.base()) {
        (Value::Integer(number), Type::Real) => Value::Real(number as f64),
        (Value::Real(number), Type::Integer) => Value::Integer(whole(number).ok_or_else(wrong)?),
        (plain @ Value::Integer(_), Type::Integer | Type::Number)
        | (plain @ Value::Real(_), Type::Real | Type::Number)
        | (plain @ Value::Logical(_), Type::Boolean | Type::Logical)
        | (plain @ Value::String(_), Type::String(_)) => plain,
        _ => return Err(wrong()),
    };
    match broken_limit(&plain, ty) {
        Some(limit) => Err(Misfit::Unusual(format!("holds an {wanted}; give it {limit}"))),
        None => Ok(Value::typed(wanted, plain)),
    }
}

pub(super) fn has_unit(ty: Type) -> bool {
    matches!(ty.base(), Type::Real | Type::Number | Type::Integer)
        && !is_pure_number(ty)
        && kinds_of(ty).next().is_some()
}

pub(super) fn measure_different_things(left: Type, right: Type) -> bool {
    has_unit(left) && has_unit(right) && !kinds_of(left).any(|kind| kinds_of(right).any(|other| other == kind))
}

fn described(ty: Type) -> &'static str {
    match ty.base() {
        Type::Integer => "a whole number",
        Type::Boolean | Type::Logical => "true or false",
        Type::String(_) => "a text",
        _ => "a number",
    }
}

/// The schema's rules are not at hand, so this repeats those of the types that standard sets use most.
fn broken_limit(value: &Value, ty: Type) -> Option<&'static str> {
    let number = match (value, ty.base()) {
        (Value::String(text), Type::String(width)) if !width.allows(text.chars().count()) => {
            return Some("a shorter text");
        }
        (Value::Logical(Logical::Unknown), Type::Boolean) => return Some("true or false"),
        (Value::Integer(number), _) => *number as f64,
        (Value::Real(number), _) => *number,
        _ => return None,
    };
    ty.chain().filter_map(Type::name).find_map(|name| match name {
        "IfcPositiveLengthMeasure"
        | "IfcPositivePlaneAngleMeasure"
        | "IfcPositiveRatioMeasure"
        | "IfcPositiveInteger" => (number <= 0.0).then_some("a number above 0"),
        "IfcNonNegativeLengthMeasure" => (number < 0.0).then_some("a number from 0 up"),
        "IfcNormalisedRatioMeasure" => (!(0.0..=1.0).contains(&number)).then_some("a number from 0 to 1"),
        _ => None,
    })
}
