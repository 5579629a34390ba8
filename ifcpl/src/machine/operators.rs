//! Operators on all kinds of value, and the other instructions that the inner loop hands on.

use std::cmp::Ordering;

use step_io::schema::AggregateKind;

use super::heap::{Collection, Element, Vector};
use super::inner_loop::Registers;
use super::value::{Kind, Value};
use super::{Context, deeper};
use crate::code::Rare;
use crate::syntax::{Binary, Unary};
use crate::{Error, Result};

pub(super) fn overflow() -> Error {
    Error::run("the result does not fit a 64-bit integer; compute with reals")
}

fn division_by_zero() -> Error {
    Error::run("division by zero; check the divisor first")
}

impl Context<'_> {
    #[inline(never)]
    pub(super) fn rare(&mut self, op: &Rare, registers: &mut Registers) -> Result<()> {
        let code = self.code;
        let text = |name: u32| code.names[name as usize].as_str();
        let digit = |name: u32| text(name).bytes().last().map_or(0, |digit| usize::from(digit - b'0'));
        let (to, value) = match *op {
            Rare::Binary { operator, to, a, b } => (to, self.binary(operator, registers.get(a), registers.get(b))?),
            Rare::Unary { operator, to, a } => (to, self.unary(operator, registers.get(a))?),
            Rare::Builtin { builtin, to, first, count } => (to, self.builtin(builtin, registers.row(first, count))?),
            Rare::Standard { function, to, first, count } => {
                (to, self.standard(function, registers.row(first, count))?)
            }
            Rare::Create { to, first, count, name } => (to, self.create(text(name), registers.row(first, count))?),
            Rare::Vector { to, first, count } => (to, self.vector_of(registers.row(first, count))?),
            Rare::List { to } => (to, self.list_of(Vec::new())?),
            Rare::Append { list, from } => return self.add(registers.get(list), registers.get(from)),
            Rare::Index { to, a, index } => (to, self.member(registers.get(a), registers.get(index))?),
            Rare::PutBack { from, .. } if !matches!(registers.get(from).kind(), Kind::Vector(_)) => return Ok(()),
            Rare::SetIndex { a, index, from } | Rare::PutBack { a, index, from } => {
                (a, self.set_member(registers.get(a), registers.get(index), registers.get(from))?)
            }
            Rare::Attribute { opens, to, a, name } => (to, self.attribute(registers.get(a), text(name), opens)?),
            Rare::SetAttribute { a, from, name } => {
                return self.set_attribute(registers.get(a), text(name), registers.get(from));
            }
            Rare::Component { to, own, .. } if !registers.get(own).is_nothing() => (to, registers.get(own)),
            Rare::Component { to, stem, name, .. } => {
                let component = self.component(registers.get(stem), digit(name));
                (to, Kind::Real(component.ok_or_else(|| self.unassigned(name))?).into())
            }
            Rare::SetComponent { own, stem, from, name } => {
                let (vector, value) = (registers.get(stem), registers.get(from));
                let fits = value.number().is_some() && self.component(vector, digit(name)).is_some();
                match fits && registers.get(own).is_nothing() {
                    true => (stem, self.set_member(vector, Kind::Integer(digit(name) as i64).into(), value)?),
                    false => (own, value),
                }
            }
        };
        registers.set(to, value);
        Ok(())
    }

    fn component(&self, vector: Value, index: usize) -> Option<f64> {
        if let Kind::Vector(handle) = vector.kind() { self.heap.vector(handle).get(index).copied() } else { None }
    }

    pub(super) fn vector_of(&mut self, components: &[Value]) -> Result<Value> {
        let number = |value: &Value| {
            let other =
                || Error::run(format!("a vector holds numbers, not {}; write a collection as `[a, b]`", value.noun()));
            value.number().ok_or_else(other)
        };
        let vector = components.iter().map(number).collect::<Result<_>>()?;
        self.heap.new_vector(vector)
    }

    pub(super) fn list_of(&mut self, members: Vec<Value>) -> Result<Value> {
        self.heap.new_collection(Collection::new(AggregateKind::List, Element::default(), members))
    }

    /// What a call gives when its function returns no value or several.
    pub(super) fn bundle(&mut self, values: &[Value]) -> Result<Value> {
        match values {
            [] => Ok(Value::UNSET),
            _ if values.iter().all(|value| value.number().is_some()) => self.vector_of(values),
            _ => self.list_of(values.to_vec()),
        }
    }

    fn unary(&mut self, operator: Unary, a: Value) -> Result<Value> {
        Ok(match (operator, a.kind()) {
            (Unary::Plus, kind @ (Kind::Integer(_) | Kind::Real(_) | Kind::Vector(_))) => kind.into(),
            (Unary::Minus, Kind::Integer(a)) => Kind::Integer(a.checked_neg().ok_or_else(overflow)?).into(),
            (Unary::Minus, Kind::Real(a)) => Kind::Real(-a).into(),
            (Unary::Minus, Kind::Vector(a)) => {
                self.heap.new_vector(self.heap.vector(a).iter().map(|x| -x).collect())?
            }
            (Unary::Not, Kind::Boolean(a)) => Kind::Boolean(!a).into(),
            (Unary::Complement, Kind::Integer(a)) => Kind::Integer(!a).into(),
            (Unary::Not, _) => return Err(Error::run(format!("`!` takes a boolean, not {}", a.noun()))),
            (Unary::Complement, _) => return Err(Error::run(format!("`~` takes an integer, not {}", a.noun()))),
            _ => return Err(Error::run(format!("a sign takes a number or a vector, not {}", a.noun()))),
        })
    }

    #[inline(never)]
    pub(super) fn binary(&mut self, operator: Binary, a: Value, b: Value) -> Result<Value> {
        use Binary::*;
        self.heap.spend(8)?;
        let kind = match (operator, a.kind(), b.kind(), a.number(), b.number()) {
            (Equal | NotEqual, ..) => Kind::Boolean(self.equal(a, b, 0)? == (operator == Equal)),
            (Less, ..) => Kind::Boolean(self.order(a, b)?.is_some_and(Ordering::is_lt)),
            (AtMost, ..) => Kind::Boolean(self.order(a, b)?.is_some_and(Ordering::is_le)),
            (Greater, ..) => Kind::Boolean(self.order(a, b)?.is_some_and(Ordering::is_gt)),
            (AtLeast, ..) => Kind::Boolean(self.order(a, b)?.is_some_and(Ordering::is_ge)),
            (Divide | Remainder, Kind::Integer(_) | Kind::Real(_) | Kind::Vector(_), _, _, Some(0.0)) => {
                return Err(division_by_zero());
            }
            (Divide, .., Some(a), Some(b)) => Kind::Real(a / b),
            (_, Kind::Integer(a), Kind::Integer(b), ..) => Kind::Integer(integers(operator, a, b)?),
            (Add, .., Some(a), Some(b)) => Kind::Real(a + b),
            (Subtract, .., Some(a), Some(b)) => Kind::Real(a - b),
            (Multiply, .., Some(a), Some(b)) => Kind::Real(a * b),
            // Its time grows with the difference of the exponents.
            (Remainder, .., Some(a), Some(b)) => self.heap.spend(200).map(|()| Kind::Real(a % b))?,
            (Add, Kind::String(a), Kind::String(b), ..) => {
                return self.heap.new_string([self.heap.text(a), self.heap.text(b)].concat());
            }
            (Add | Subtract, Kind::Vector(left), Kind::Vector(right), ..)
                if self.heap.vector(left).len() != self.heap.vector(right).len() =>
            {
                return self.mixed_sum(operator, a, b);
            }
            (Add | Subtract, Kind::Vector(_), Kind::Collection(_), ..)
            | (Add | Subtract, Kind::Collection(_), Kind::Vector(_), ..) => return self.mixed_sum(operator, a, b),
            (Add | Subtract, Kind::Vector(_), Kind::Vector(_), ..) => {
                let (a, b) = self.two_vectors(operator.spelling(), a, b)?;
                let sum = a.iter().zip(b).map(|(a, b)| if operator == Add { a + b } else { a - b }).collect();
                return self.heap.new_vector(sum);
            }
            (Multiply, Kind::Vector(vector), _, _, Some(factor))
            | (Multiply, _, Kind::Vector(vector), Some(factor), _) => {
                return self.heap.new_vector(self.heap.vector(vector).iter().map(|x| x * factor).collect());
            }
            (Divide, Kind::Vector(vector), _, _, Some(divisor)) => {
                return self.heap.new_vector(self.heap.vector(vector).iter().map(|x| x / divisor).collect());
            }
            (_, left, right, ..) => {
                let remedy = match (operator, left, right) {
                    (_, Kind::Unset, _) | (_, _, Kind::Unset) => "test it with `exists` first",
                    (Add, Kind::String(_), _) | (Add, _, Kind::String(_)) => "make text with `string(x)`",
                    (Multiply, Kind::Vector(_), Kind::Vector(_)) => "use `dot` or `cross`",
                    (BitXor, ..) => "for a power, use `pow`",
                    _ => "check the operands",
                };
                let (sign, a, b) = (operator.spelling(), a.noun(), b.noun());
                return Err(Error::run(format!("`{sign}` does not take {a} and {b}; {remedy}")));
            }
        };
        Ok(kind.into())
    }

    /// A collection of numbers serves as a vector, and a vector in the plane as one at the height 0.
    #[cold]
    fn mixed_sum(&mut self, operator: Binary, a: Value, b: Value) -> Result<Value> {
        let sign = operator.spelling();
        let (Some(mut a), Some(mut b)) = (self.numbers_of(a)?, self.numbers_of(b)?) else {
            return Err(Error::run(format!("`{sign}` takes a vector and a collection only if that holds numbers")));
        };
        match (a.len(), b.len()) {
            (2, 3) => a.push(0.0),
            (3, 2) => b.push(0.0),
            (a, b) if a != b => return Err(Error::run(format!("`{sign}` takes vectors of one size, not {a} and {b}"))),
            _ => {}
        }
        self.heap
            .new_vector(a.iter().zip(b).map(|(a, b)| if operator == Binary::Add { a + b } else { a - b }).collect())
    }

    pub(super) fn two_vectors(&mut self, operation: &str, a: Value, b: Value) -> Result<(&Vector, &Vector)> {
        let (Kind::Vector(first), Kind::Vector(second)) = (a.kind(), b.kind()) else {
            return Err(Error::run(format!("`{operation}` takes two vectors, not {} and {}", a.noun(), b.noun())));
        };
        self.heap.spend(self.heap.vector(first).len())?;
        let (a, b) = (self.heap.vector(first), self.heap.vector(second));
        match a.len() == b.len() {
            true => Ok((a, b)),
            false => {
                Err(Error::run(format!("`{operation}` takes vectors of one size, not {} and {}", a.len(), b.len())))
            }
        }
    }

    #[inline(never)]
    pub(super) fn order(&mut self, a: Value, b: Value) -> Result<Option<Ordering>> {
        match (a.kind(), b.kind(), a.number(), b.number()) {
            (Kind::Integer(a), Kind::Integer(b), ..) => Ok(Some(a.cmp(&b))),
            (.., Some(a), Some(b)) => Ok(a.partial_cmp(&b)),
            (Kind::String(a), Kind::String(b), ..) => {
                self.heap.spend(4 + self.heap.text(a).len() / 16)?;
                Ok(Some(self.heap.text(a).cmp(self.heap.text(b))))
            }
            _ => Err(Error::run(format!("{} and {} have no order; compare numbers or strings", a.noun(), b.noun()))),
        }
    }

    #[inline(never)]
    pub(super) fn equal(&mut self, a: Value, b: Value, depth: usize) -> Result<bool> {
        self.heap.spend(4)?;
        Ok(match (a.kind(), b.kind()) {
            (Kind::Unset, other) | (other, Kind::Unset) => matches!(other, Kind::Unset),
            (Kind::Integer(_) | Kind::Real(_), Kind::Integer(_) | Kind::Real(_))
            | (Kind::String(_), Kind::String(_)) => self.order(a, b)?.is_some_and(Ordering::is_eq),
            (Kind::Enumerator(a) | Kind::String(a), Kind::Enumerator(b) | Kind::String(b)) => {
                self.heap.spend(self.heap.text(a).len())?;
                self.heap.text(a).eq_ignore_ascii_case(self.heap.text(b))
            }
            (Kind::Boolean(a), Kind::Boolean(b)) => a == b,
            (Kind::Boolean(_), Kind::Enumerator(item)) | (Kind::Enumerator(item), Kind::Boolean(_))
                if self.heap.text(item) == "UNKNOWN" =>
            {
                false
            }
            (Kind::Entity(a), Kind::Entity(b)) => a == b,
            (Kind::Vector(a), Kind::Vector(b)) => {
                self.heap.spend(self.heap.vector(a).len())?;
                self.heap.vector(a) == self.heap.vector(b)
            }
            (Kind::Collection(a), Kind::Collection(b)) => {
                let count = self.heap.collection(a).members.len();
                let mut is_equal = count == self.heap.collection(b).members.len();
                for position in 0..count {
                    if !is_equal {
                        break;
                    }
                    let [a, b] = [a, b].map(|handle| self.heap.collection(handle).members[position]);
                    is_equal = self.equal(a, b, deeper(depth)?)?;
                }
                is_equal
            }
            _ => return Err(Error::run(format!("{} and {} cannot be compared; convert one", a.noun(), b.noun()))),
        })
    }
}

fn integers(operator: Binary, a: i64, b: i64) -> Result<i64> {
    let places = || u32::try_from(b).ok().filter(|&it| it < 64).ok_or_else(|| Error::run("shift by 0 to 63 places"));
    match operator {
        Binary::Add => a.checked_add(b),
        Binary::Subtract => a.checked_sub(b),
        Binary::Multiply => a.checked_mul(b),
        Binary::BitAnd => Some(a & b),
        Binary::BitOr => Some(a | b),
        Binary::BitXor => Some(a ^ b),
        Binary::ShiftLeft => i64::try_from(i128::from(a) << places()?).ok(),
        Binary::ShiftRight => Some(a >> places()?),
        _ => Some(a.wrapping_rem(b)),
    }
    .ok_or_else(overflow)
}
