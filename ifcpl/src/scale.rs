//! Conversion between a model's units and SI.

use step_io::ifc::{Unit, Units};
use step_io::schema::{Schema, Type};
use step_io::{ErrorKind, Value};

use crate::Result;

/// The steps of converting one number.
pub(crate) const STEPS: usize = 100;

#[derive(Clone, Copy)]
pub(crate) enum Direction {
    ToSi,
    FromSi,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Scale {
    factor: f64,
    offset: f64,
}

impl Scale {
    pub const ONE: Self = Self { factor: 1.0, offset: 0.0 };

    /// A measure for which the model names no unit is in SI. Money stays as it is.
    pub fn of(unit: Option<&Unit>) -> Result<Self> {
        const FAR: f64 = (1u64 << 40) as f64;
        let Some(unit) = unit.filter(|unit| !unit.instance().is_a("IfcMonetaryUnit")) else { return Ok(Self::ONE) };
        let unknown =
            || unit.instance().error(ErrorKind::Unsupported, "it does not lead to an SI unit; define it by one");
        let offset = unit.to_si(0.0).ok_or_else(unknown)?;
        let factor = (unit.to_si(FAR).ok_or_else(unknown)? - offset) / FAR;
        // Files cut a degree off at various digits, and 90 of them should be `PI / 2`.
        let degree = 1f64.to_radians();
        Ok(Self { factor: if (factor / degree - 1.0).abs() < 1e-9 { degree } else { factor }, offset })
    }

    pub fn apply(self, number: f64, direction: Direction) -> f64 {
        match direction {
            _ if self == Self::ONE => number,
            Direction::ToSi => rounded(number * self.factor + self.offset),
            Direction::FromSi if self.offset == 0.0 => rounded(number / self.factor),
            // The difference has the error of its larger terms.
            Direction::FromSi => rounded(((number - self.offset) * 1e10).round() / 1e10 / self.factor),
        }
    }
}

/// The number of 12 digits that this one is but for rounding, if there is one. So 885 mm is exactly 0.885 m.
fn rounded(number: f64) -> f64 {
    let short = format!("{number:.11e}").parse().unwrap_or(number);
    if (short - number).abs() <= 4.0 * f64::EPSILON * number.abs() { short } else { number }
}

/// Replaces each real that has a named type. `ty` is that of the whole value, unless the value names its own.
pub(crate) fn each_number(
    value: &mut Value,
    ty: Option<Type>,
    schema: &Schema,
    replace: &mut dyn FnMut(f64, Type) -> Result<f64>,
) -> Result<()> {
    match (&mut *value, ty.map(|ty| (ty, ty.base()))) {
        (Value::Typed(name, inner), _) => each_number(inner, schema.named_type(name), schema, replace)?,
        (Value::List(members), whole) => {
            let element =
                if let Some((_, Type::Aggregate(aggregate))) = whole { Some(aggregate.element) } else { None };
            members.iter_mut().try_for_each(|member| each_number(member, element, schema, replace))?;
        }
        (&mut Value::Real(number), Some((measure, Type::Real))) => *value = replace(number, measure)?.into(),
        (&mut Value::Integer(number), Some((measure, Type::Real))) => *value = replace(number as f64, measure)?.into(),
        _ => {}
    }
    Ok(())
}

/// A value with its typed measures, which are in SI, in the project's units.
pub(crate) fn in_project_units(mut value: Value, units: &Units, schema: &Schema) -> Result<Value> {
    each_number(&mut value, None, schema, &mut |number, measure| {
        Ok(Scale::of(units.of_measure(measure))?.apply(number, Direction::FromSi))
    })?;
    Ok(value)
}
