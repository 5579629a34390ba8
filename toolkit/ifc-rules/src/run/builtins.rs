//! The built-in functions (clause 15) and procedures (clause 16).

use step_io::Logical;

use super::compare::{Comparison, contains, not};
use super::{Aggregate, Fault, Machine, Outcome, Value, aggregates, format};

pub type Unary = for<'m> fn(&mut Machine<'m>, Value<'m>) -> Outcome<Value<'m>>;
pub type Binary = for<'m> fn(&mut Machine<'m>, Value<'m>, Value<'m>) -> Outcome<Value<'m>>;

pub fn unary(name: &str) -> Option<Unary> {
    Some(match name {
        "abs" => |_, value| match value {
            Value::Integer(whole, _) if whole != i64::MIN => Ok(Value::integer(whole.abs())),
            _ => real(&value, f64::abs),
        },
        "acos" => |_, value| real(&value, f64::acos),
        "asin" => |_, value| real(&value, f64::asin),
        "cos" => |_, value| real(&value, f64::cos),
        "exp" => |_, value| real(&value, f64::exp),
        "log" => |_, value| real(&value, f64::ln),
        "log2" => |_, value| real(&value, f64::log2),
        "log10" => |_, value| real(&value, f64::log10),
        "sin" => |_, value| real(&value, f64::sin),
        "sqrt" => |_, value| real(&value, f64::sqrt),
        "tan" => |_, value| real(&value, f64::tan),
        "odd" => |_, value| Ok(value.to_integer()?.map_or(Logical::Unknown, |whole| (whole % 2 != 0).into()).into()),
        "exists" => |_, value| Ok((!value.is_indeterminate()).into()),
        "sizeof" => |_, value| measure(&value, |all| Some(all.len() as i64)),
        "loindex" => |_, value| measure(&value, |all| Some(all.first_index())),
        "hiindex" => |_, value| measure(&value, |all| all.first_index().checked_add(all.len() as i64 - 1)),
        "lobound" => |_, value| measure(&value, |all| Some(all.bounds.0)),
        "hibound" => |_, value| measure(&value, |all| all.bounds.1),
        "blength" => |_, value| match value {
            Value::Binary(bits, _) => Ok(Value::integer(bits.len() as i64)),
            _ => value.is_indeterminate().then_some(Value::Indeterminate).ok_or_else(|| value.misfit("a binary")),
        },
        "length" => |machine, value| {
            Ok(text(machine, &value)?.map(|text| Value::integer(text.chars().count() as i64)).unwrap_or_default())
        },
        "value" => |machine, value| Ok(text(machine, &value)?.and_then(number).unwrap_or_default()),
        "typeof" => |machine, value| Ok(machine.type_of(&value)),
        "rolesof" => |machine, value| if value.is_indeterminate() { Ok(value) } else { machine.roles_of(&value) },
        "value_unique" => |machine, value| {
            value.to_aggregate()?.map_or(Ok(Logical::Unknown), |all| value_unique(machine, all)).map(Into::into)
        },
        _ => return None,
    })
}

pub fn binary(name: &str) -> Option<Binary> {
    Some(match name {
        "nvl" => |_, value, substitute| Ok(if value.is_indeterminate() { substitute } else { value }),
        // The result lies between -π/2 and π/2, unlike that of `atan2`.
        "atan" => |_, rise, run| match (real(&rise, |it| it)?.as_real(), real(&run, |it| it)?.as_real()) {
            (Some(rise), Some(run)) => Value::real((rise / (run + 0.0)).atan()),
            _ => Ok(Value::Indeterminate),
        },
        "format" => |machine, value, pattern| match (&value, text(machine, &pattern)?) {
            (&Value::Integer(whole, _), Some(pattern)) => format::integer(whole, pattern).map(Value::text),
            (&Value::Real(number, _), Some(pattern)) => format::real(number, pattern).map(Value::text),
            _ => real(&value, |number| number).map(|_| Value::Indeterminate),
        },
        "usedin" => |machine, used, role| match text(machine, &role)? {
            Some(role) if !used.is_indeterminate() => machine.used_in(&used, role),
            _ => Ok(Value::Indeterminate),
        },
        "value_in" => |machine, members, wanted| match members.to_aggregate()? {
            Some(members) if !wanted.is_indeterminate() => contains(machine, members, &wanted, true).map(Into::into),
            _ => Ok(Logical::Unknown.into()),
        },
        _ => return None,
    })
}

fn real<'m>(value: &Value, function: fn(f64) -> f64) -> Outcome<Value<'m>> {
    match value.as_real() {
        Some(number) => Value::real(function(number))
            .map_err(|_| Fault::new(format!("{value} is outside the domain of a function"))),
        None => value.is_indeterminate().then_some(Value::Indeterminate).ok_or_else(|| value.misfit("a number")),
    }
}

fn measure<'m>(value: &Value, of: fn(&Aggregate) -> Option<i64>) -> Outcome<Value<'m>> {
    Ok(value.to_aggregate()?.and_then(of).map(Value::integer).unwrap_or_default())
}

fn text<'a>(machine: &mut Machine, value: &'a Value) -> Outcome<Option<&'a str>> {
    match value.as_str() {
        Some(text) => machine.spend(text.len() / 16).map(|()| Some(text)),
        None => value.is_indeterminate().then_some(None).ok_or_else(|| value.misfit("a string")),
    }
}

/// A signed literal (7.5.2, 7.5.3). Unlike Rust, EXPRESS needs a digit before a point, and a point before an exponent.
fn number<'m>(text: &str) -> Option<Value<'m>> {
    let text = text.trim();
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let whole = unsigned.split('.').next()?;
    if whole.is_empty() || !whole.bytes().all(|digit| digit.is_ascii_digit()) {
        return None;
    }
    text.parse().map(Value::integer).ok().or_else(|| Value::real(text.parse().ok()?).ok())
}

fn value_unique<'m>(machine: &mut Machine<'m>, members: &Aggregate<'m>) -> Outcome<Logical> {
    let is_simple = |member: Value| member.depth() == 0 && !matches!(member, Value::Instance(_) | Value::Indeterminate);
    machine.spend(members.len())?;
    if members.iter().all(is_simple) {
        return Ok((aggregates::distinct(machine, members.iter())?.len() == members.len()).into());
    }
    let (members, mut all): (Vec<Value>, _) = (members.iter().collect(), Logical::True);
    for (position, member) in members.iter().enumerate() {
        machine.spend(position)?;
        for earlier in &members[..position] {
            all = all.min(not(Comparison::by_value(machine).values(member, earlier)?));
        }
    }
    Ok(all)
}

/// `INSERT(list, member, position)` with a member, and `REMOVE(list, position)` without.
pub fn edit_list<'m>(
    machine: &mut Machine<'m>,
    list: Value<'m>,
    member: Option<Value<'m>>,
    position: &Value<'m>,
) -> Outcome<Value<'m>> {
    let (Value::Aggregate(mut members), Some(position)) = (list, position.to_integer()?) else {
        return Ok(Value::Indeterminate);
    };
    let first = usize::from(member.is_none());
    let position = usize::try_from(position).ok().filter(|position| (first..=members.len()).contains(position));
    let position = position.ok_or_else(|| Fault::new("a position is outside its list"))?;
    if let Some(member) = member {
        return aggregates::with_member(machine, members, member, position);
    }
    machine.spend(members.len() / 16)?;
    Aggregate::members_mut(&mut members, machine)?.0.remove(position - 1);
    Ok(Value::Aggregate(members))
}
