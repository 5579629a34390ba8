//! The operators that give numbers, strings and aggregates (12.3, 12.5, 12.6).

use ifc_codegen::syntax::Operator;

use super::{Fault, Machine, Outcome, Value, aggregates, construct};

pub fn apply<'m>(
    machine: &mut Machine<'m>,
    operator: Operator,
    left: Value<'m>,
    right: Value<'m>,
) -> Outcome<Value<'m>> {
    match (operator, &left, &right) {
        (_, Value::Indeterminate, _) | (_, _, Value::Indeterminate) => Ok(Value::Indeterminate),
        (Operator::Combine, ..) => construct::combine(&left, &right),
        (_, Value::Integer(..) | Value::Real(..), Value::Integer(..) | Value::Real(..)) => {
            numbers(operator, &left, &right)
        }
        (Operator::Plus, Value::Aggregate(_), _) | (Operator::Plus, _, Value::Aggregate(_)) => {
            aggregates::union(machine, left, right)
        }
        (Operator::Minus, Value::Aggregate(members), _) => aggregates::difference(machine, members, right.clone()),
        (Operator::Times, Value::Aggregate(left), Value::Aggregate(right)) => {
            aggregates::intersection(machine, left, right)
        }
        (Operator::Plus, Value::Binary(left, _), Value::Binary(right, _)) => {
            Ok(Value::Binary(joined(machine, left, right)?.into(), None))
        }
        _ => match (operator, left.as_str(), right.as_str()) {
            (Operator::Plus, Some(left), Some(right)) => joined(machine, left, right).map(Value::text),
            _ => Err(Fault::new(format!("the operator {operator:?} does not apply to {left} and {right}"))),
        },
    }
}

fn joined(machine: &mut Machine, left: &str, right: &str) -> Outcome<String> {
    machine.spend((left.len() + right.len()) / 16).map(|()| [left, right].concat())
}

fn numbers<'m>(operator: Operator, left: &Value, right: &Value) -> Outcome<Value<'m>> {
    let (a, b) = (left.as_real().unwrap_or(0.0), right.as_real().unwrap_or(0.0));
    let whole = |value: &Value, real: f64| if let Value::Integer(value, _) = *value { value } else { real as i64 };
    let (i, j) = (whole(left, a), whole(right, b));
    let exact = match (operator, left, right) {
        (Operator::Divide, ..) if b == 0.0 => return Err(Fault::new(format!("{left} is divided by zero"))),
        (Operator::Div | Operator::Mod, ..) if j == 0 => return Err(Fault::new(format!("{left} is divided by zero"))),
        // The remainder has the sign of the divisor, and (a DIV b) * b + a MOD b = a.
        (Operator::Div, ..) => i.checked_div(j).map(|quotient| quotient - i64::from(i % j != 0 && (i < 0) != (j < 0))),
        (Operator::Mod, ..) => {
            i.checked_rem(j).map(|rest| if rest != 0 && (rest < 0) != (j < 0) { rest + j } else { rest })
        }
        (Operator::Plus, Value::Integer(..), Value::Integer(..)) => i.checked_add(j),
        (Operator::Minus, Value::Integer(..), Value::Integer(..)) => i.checked_sub(j),
        (Operator::Times, Value::Integer(..), Value::Integer(..)) => i.checked_mul(j),
        (Operator::Power, Value::Integer(..), Value::Integer(0.., _)) => {
            u32::try_from(j).ok().and_then(|power| i.checked_pow(power))
        }
        (Operator::Plus, ..) => return Value::real(a + b),
        (Operator::Minus, ..) => return Value::real(a - b),
        (Operator::Times, ..) => return Value::real(a * b),
        (Operator::Divide, ..) => return Value::real(a / b),
        _ => return Value::real(a.powf(b)),
    };
    exact.map(Value::integer).ok_or_else(|| Fault::new("an integer result does not fit in 64 bits"))
}

/// `value[first]` or `value[first : last]`. An index out of range gives `?`.
pub fn index<'m>(machine: &mut Machine<'m>, value: &Value<'m>, first: i64, last: Option<i64>) -> Outcome<Value<'m>> {
    let mut part = |text: &str| -> Outcome<Option<String>> {
        machine.spend(text.len() / 16)?;
        let [first, last] = [first, last.unwrap_or(first)].map(|index| usize::try_from(index).unwrap_or(0));
        let is_inside = 1 <= first && first <= last && last <= text.chars().count();
        Ok(is_inside.then(|| text.chars().take(last).skip(first - 1).collect()))
    };
    Ok(match (value, value.as_str()) {
        (Value::Aggregate(members), _) if last.is_none() => {
            members.position(first).map(|position| members.get(position))
        }
        (Value::Binary(bits, _), _) => part(bits)?.map(|bits| Value::Binary(bits.into(), None)),
        (_, Some(text)) => part(text)?.map(Value::text),
        (Value::Indeterminate, _) => None,
        _ => return Err(value.misfit("an aggregate, a string or a binary")),
    }
    .unwrap_or_default())
}
