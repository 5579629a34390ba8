//! Comparisons and logical operators, in three-valued logic (12.2, 12.4).

use std::cmp::Ordering;
use std::hash::{BuildHasher, Hash, Hasher, RandomState};
use std::rc::Rc;

use ifc_codegen::syntax::Operator;
use step_io::Logical::{self, False, True, Unknown};
use step_io::schema::Type;

use super::{Aggregate, Fault, Machine, Outcome, Value, aggregates, construct, grow_stack, index, like};
use crate::limits;

pub fn not(value: Logical) -> Logical {
    value.to_bool().map_or(Unknown, |value| (!value).into())
}

pub fn relation<'m>(
    machine: &mut Machine<'m>,
    operator: Operator,
    left: &Value<'m>,
    right: &Value<'m>,
) -> Outcome<Logical> {
    if left.is_indeterminate() || right.is_indeterminate() {
        return Ok(Unknown);
    }
    let ordered =
        |machine: &mut Machine<'m>, holds: fn(Ordering) -> bool| Ok(holds(order(machine, left, right)?).into());
    match (operator, left, right) {
        (Operator::Equal, ..) => Comparison::by_value(machine).values(left, right),
        (Operator::NotEqual, ..) => Comparison::by_value(machine).values(left, right).map(not),
        (Operator::Same, ..) => same(machine, left, right),
        (Operator::NotSame, ..) => same(machine, left, right).map(not),
        (Operator::In, _, Value::Aggregate(members)) => contains(machine, members, left, false),
        (Operator::In, ..) => Err(right.misfit("an aggregate")),
        (Operator::Like, ..) => {
            let [text, pattern] = [left, right].map(|value| value.as_str().ok_or_else(|| value.misfit("a string")));
            let (text, pattern) = (text?, pattern?);
            machine.spend(text.len().saturating_mul(pattern.len()) / 16).map(|()| like(text, pattern).into())
        }
        (Operator::LessOrEqual, Value::Aggregate(part), Value::Aggregate(whole))
        | (Operator::GreaterOrEqual, Value::Aggregate(whole), Value::Aggregate(part)) => {
            aggregates::is_subset(machine, part, whole).map(Into::into)
        }
        (Operator::Less, ..) => ordered(machine, Ordering::is_lt),
        (Operator::LessOrEqual, ..) => ordered(machine, Ordering::is_le),
        (Operator::Greater, ..) => ordered(machine, Ordering::is_gt),
        _ => ordered(machine, Ordering::is_ge),
    }
}

fn simple_order(left: &Value, right: &Value) -> Option<Ordering> {
    match (left, right) {
        (Value::Integer(left, _), Value::Integer(right, _)) => Some(left.cmp(right)),
        (Value::Logical(left, _), Value::Logical(right, _)) => Some(left.cmp(right)),
        (Value::Binary(left, _), Value::Binary(right, _)) => Some(left.cmp(right)),
        (Value::Integer(..) | Value::Real(..), _) => left.as_real()?.partial_cmp(&right.as_real()?),
        _ => Some(left.as_str()?.cmp(right.as_str()?)),
    }
}

fn order(machine: &Machine, left: &Value, right: &Value) -> Outcome<Ordering> {
    let by_position = || {
        let (Value::Enumerator(first, tag), Value::Enumerator(second, other)) = (left, right) else { return None };
        let Type::Enumeration(enumeration) = machine.model.schema().types()[usize::from(tag.or(*other)?)].base() else {
            return None;
        };
        let position = |item| enumeration.items().iter().position(|known| known == item);
        Some(position(first)?.cmp(&position(second)?))
    };
    simple_order(left, right)
        .or_else(by_position)
        .ok_or_else(|| Fault::new(format!("{left} and {right} have no order")))
}

/// Instance equality, `:=:`.
#[inline]
pub fn same<'m>(machine: &mut Machine<'m>, left: &Value<'m>, right: &Value<'m>) -> Outcome<Logical> {
    Comparison { machine, by_value: false, open: Vec::new() }.values(left, right)
}

/// `IN`, or by value `VALUE_IN`.
pub fn contains<'m>(
    machine: &mut Machine<'m>,
    members: &Aggregate<'m>,
    wanted: &Value<'m>,
    by_value: bool,
) -> Outcome<Logical> {
    // Only instances can be equal in value without being the same.
    let is_by_identity = !by_value || !matches!(wanted, Value::Instance(_) | Value::Built(_) | Value::Aggregate(_));
    if is_by_identity && let Some(found) = index::search(machine, members, wanted)? {
        return Ok(found);
    }
    machine.spend(members.len())?;
    let (mut comparison, mut found) = (Comparison { machine, by_value, open: Vec::new() }, False);
    for member in members.iter() {
        found = found.max(comparison.values(wanted, &member)?);
        if found == True {
            break;
        }
    }
    Ok(found)
}

pub struct Comparison<'a, 'm> {
    machine: &'a mut Machine<'m>,
    by_value: bool,
    /// The pairs of instances that are being compared. Meeting one again, as in a cycle, shows no difference.
    open: Vec<(u32, u32)>,
}

impl<'a, 'm> Comparison<'a, 'm> {
    pub fn by_value(machine: &'a mut Machine<'m>) -> Self {
        Self { machine, by_value: true, open: Vec::new() }
    }

    pub fn values(&mut self, left: &Value<'m>, right: &Value<'m>) -> Outcome<Logical> {
        Ok(match (left, right) {
            (Value::Indeterminate, _) | (_, Value::Indeterminate) => Unknown,
            (Value::Enumerator(left, _), Value::Enumerator(right, _)) => (left == right).into(),
            (Value::Instance(left), Value::Instance(right)) if left == right => True,
            (Value::Built(left), Value::Built(right)) if Rc::ptr_eq(left, right) => True,
            (Value::Instance(_) | Value::Built(_), Value::Instance(_) | Value::Built(_)) if self.by_value => {
                grow_stack(|| self.instances(left, right))?
            }
            (Value::Aggregate(left), Value::Aggregate(right)) => self.aggregates(left, right)?,
            _ => (simple_order(left, right) == Some(Ordering::Equal)).into(),
        })
    }

    fn aggregates(&mut self, left: &Aggregate<'m>, right: &Aggregate<'m>) -> Outcome<Logical> {
        if left.len() != right.len() {
            return Ok(False);
        }
        self.machine.spend(left.len())?;
        if !left.is_unordered() && !right.is_unordered() {
            return left
                .iter()
                .zip(right.iter())
                .try_fold(True, |all, (a, b)| if all == False { Ok(all) } else { Ok(all.min(self.values(&a, &b)?)) });
        }
        // Reversed, so that aggregates in the same order find each match at once.
        let (mut unmatched, mut all): (Vec<Value>, _) = (right.iter().collect(), True);
        unmatched.reverse();
        for member in left.iter() {
            let mut best = (False, 0);
            for position in (0..unmatched.len()).rev() {
                self.machine.spend(1)?;
                best = best.max((self.values(&member, &unmatched[position])?, position));
                if best.0 == True {
                    break;
                }
            }
            all = all.min(best.0);
            if all == False {
                break;
            }
            unmatched.remove(best.1);
        }
        Ok(all)
    }

    fn instances(&mut self, left: &Value<'m>, right: &Value<'m>) -> Outcome<Logical> {
        let pair = if let (Value::Instance(left), Value::Instance(right)) = (left, right) {
            Some((left.slot(), right.slot()))
        } else {
            None
        };
        self.machine.spend(1 + self.open.len() / 16)?;
        if pair.is_some_and(|pair| self.open.contains(&pair)) {
            return Ok(True);
        } else if self.open.len() >= limits::CALL_DEPTH {
            return Err(Fault::new(format!("instances to compare are nested more than {} deep", limits::CALL_DEPTH)));
        }
        let (left, right) = (construct::as_built(left)?, construct::as_built(right)?);
        if left.leaves.len() != right.leaves.len()
            || !left.leaves.iter().all(|leaf| right.leaves.iter().any(|it| it.index() == leaf.index()))
        {
            return Ok(False);
        }
        self.open.extend(pair);
        let mut all = True;
        for attribute in left.leaves.iter().flat_map(|leaf| leaf.attributes()) {
            let [a, b] = [&left, &right].map(|built| built.get(attribute.number()));
            if all != False && !(a.is_indeterminate() && b.is_indeterminate()) {
                all = all.min(self.values(&a, &b)?);
            }
        }
        self.open.truncate(self.open.len() - usize::from(pair.is_some()));
        Ok(all)
    }
}

/// A hash that is equal for values that are the [`same`].
pub fn identity(hasher: &RandomState, value: &Value) -> u64 {
    let mut state = hasher.build_hasher();
    match value {
        Value::Instance(instance) => instance.slot().hash(&mut state),
        Value::Built(built) => Rc::as_ptr(built).hash(&mut state),
        Value::Logical(value, _) => value.hash(&mut state),
        Value::Enumerator(item, _) => item.hash(&mut state),
        Value::Binary(bits, _) => bits.hash(&mut state),
        // Only plain members count, so that an aggregate which shares its parts many times over is still quick.
        Value::Aggregate(members) => {
            let plain = members.iter().filter(|member| member.depth() == 0);
            plain.fold(0u64, |sum, member| sum.wrapping_add(identity(hasher, &member))).hash(&mut state);
        }
        // Adding zero makes the two zeros one.
        _ => (value.as_real().map(|real| (real + 0.0).to_bits()), value.as_str()).hash(&mut state),
    }
    state.finish()
}
