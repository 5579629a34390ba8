//! The built-in functions.

use std::cmp::Ordering;

use super::Context;
use super::heap::{MEMBER, Vector};
use super::operators::overflow;
use super::value::{Kind, Value};
use crate::builtin::{Builtin, Math};
use crate::{Error, Result};

pub(super) fn misuse(function: &str, wanted: &str, found: Value) -> Error {
    Error::run(format!("`{function}` takes {wanted}, not {}", found.noun()))
}

impl Context<'_> {
    pub(super) fn math(&mut self, function: Math, a: Value) -> Result<Value> {
        self.heap.spend(8)?;
        let result = a.number().map(|a| function.of(a)).filter(|result| result.is_finite());
        result.map(|result| Kind::Real(result).into()).ok_or_else(|| self.outside_domain(function, a))
    }

    #[cold]
    pub(super) fn outside_domain(&self, function: Math, a: Value) -> Error {
        match a.number() {
            Some(a) => Error::run(format!("{}({a:?}) is no finite real; check the argument", function.name())),
            None => misuse(function.name(), "a number", a),
        }
    }

    /// The compiler has checked the number of arguments.
    pub(super) fn builtin(&mut self, builtin: Builtin, arguments: &[Value]) -> Result<Value> {
        let name = builtin.name();
        let number = |at: usize| arguments[at].number().ok_or_else(|| misuse(name, "a number", arguments[at]));
        let first = arguments.first().copied().unwrap_or(Value::UNSET);
        let kind = match (builtin, first.kind()) {
            (Builtin::Abs, Kind::Integer(a)) => Kind::Integer(a.checked_abs().ok_or_else(overflow)?),
            (Builtin::Abs, _) => Kind::Real(number(0)?.abs()),
            (Builtin::Atan2, _) => Kind::Real(number(0)?.atan2(number(1)?)),
            (Builtin::Pow, _) => {
                let (base, exponent) = (number(0)?, number(1)?);
                let other =
                    || Error::run(format!("pow({base:?}, {exponent:?}) is no finite real; check the arguments"));
                Kind::Real(Some(base.powf(exponent)).filter(|power| power.is_finite()).ok_or_else(other)?)
            }
            (Builtin::Floor | Builtin::Ceil | Builtin::Round, Kind::Integer(a)) => Kind::Integer(a),
            (Builtin::Floor, _) => whole(number(0)?.floor())?,
            (Builtin::Ceil, _) => whole(number(0)?.ceil())?,
            (Builtin::Round, _) => whole(number(0)?.round())?,
            (Builtin::Min | Builtin::Max, _) if arguments.len() == 1 => {
                let members = self.members_of(first, None)?.filter(|members| !members.is_empty());
                let members =
                    members.ok_or_else(|| misuse(name, "several numbers, or a collection with some", first))?;
                return self.builtin(builtin, &[&members[..], &members[..1]].concat());
            }
            (Builtin::Min | Builtin::Max, _) => {
                let (wanted, mut best) =
                    (if builtin == Builtin::Min { Ordering::Less } else { Ordering::Greater }, first);
                for (at, &other) in arguments.iter().enumerate() {
                    number(at).and_then(|_| self.heap.spend(2))?;
                    best = if self.order(other, best)? == Some(wanted) { other } else { best };
                }
                let has_real = arguments.iter().any(|argument| argument.real().is_some());
                best.number().filter(|_| has_real).map_or(best.kind(), Kind::Real)
            }
            (Builtin::Factorial, Kind::Integer(n @ 0..)) => {
                Kind::Integer((1..=n).try_fold(1, i64::checked_mul).ok_or_else(overflow)?)
            }
            (Builtin::Factorial, _) => match number(0)? {
                n @ 0.0..=170.0 if n.fract() == 0.0 => {
                    self.heap.spend(n as usize).map(|()| Kind::Real((1..=n as u32).map(f64::from).product()))?
                }
                n => return Err(Error::run(format!("`factorial` takes a whole number from 0 to 170, not {n}"))),
            },
            (Builtin::Print, _) => return self.print(arguments),
            (Builtin::Input, _) => return self.input(arguments),
            (Builtin::String, _) => return self.text_of(arguments).and_then(|text| self.heap.new_string(text)),
            (Builtin::Count, Kind::Collection(it)) => Kind::Integer(self.heap.collection(it).members.len() as i64),
            (Builtin::Count, Kind::String(it)) => {
                self.heap.spend(self.heap.text(it).len() / 8)?;
                Kind::Integer(self.heap.text(it).chars().count() as i64)
            }
            (Builtin::Count, _) => {
                let other = || misuse(name, "a collection, a vector, a map or a string", first);
                Kind::Integer(self.count_of(first).ok_or_else(other)? as i64)
            }
            (Builtin::Add, _) => return self.add(first, arguments[1]).map(|()| first),
            (Builtin::Get, _) if arguments.len() == 3 => return self.member_or(first, arguments[1], arguments[2]),
            (Builtin::Get, _) => return self.member(first, arguments[1]),
            (Builtin::Vector, Kind::Vector(_)) => first.kind(),
            (Builtin::Vector, Kind::Collection(it)) => {
                self.heap.reserve(MEMBER * self.heap.collection(it).members.len())?;
                return self.vector_of(&self.heap.collection(it).members.clone());
            }
            (Builtin::Vector, _) => return Err(misuse(name, "a collection of numbers", first)),
            (Builtin::Dot | Builtin::MagnitudeSquared, _) => {
                let (a, b) = self.two_vectors(name, first, arguments[arguments.len() - 1])?;
                Kind::Real(a.iter().zip(b).map(|(a, b)| a * b).sum())
            }
            (Builtin::Cross, _) => match self.two_vectors(name, first, arguments[1]).map(|(a, b)| (&a[..], &b[..]))? {
                (&[ax, ay], &[bx, by]) => return self.heap.new_vector([0.0, 0.0, ax * by - ay * bx].into()),
                (&[ax, ay, az], &[bx, by, bz]) => {
                    return self.heap.new_vector([ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx].into());
                }
                _ => return Err(Error::run("`cross` takes vectors of two or three components")),
            },
            (Builtin::RotateZ, _) => {
                let (sin, cos) = number(0)?.sin_cos();
                let mut vector = match arguments[1].kind() {
                    Kind::Vector(it) if self.heap.vector(it).len() >= 2 => Vector::from_slice(self.heap.vector(it)),
                    _ => return Err(misuse(name, "an angle and then a vector", arguments[1])),
                };
                (vector[0], vector[1]) = (cos * vector[0] - sin * vector[1], sin * vector[0] + cos * vector[1]);
                return self.heap.new_vector(vector);
            }
            (Builtin::Exists, kind) => Kind::Boolean(!matches!(kind, Kind::Nothing | Kind::Unset)),
            (Builtin::All, _) => return self.all(first),
            (Builtin::IsA, _) => Kind::Boolean(self.is_a(first, arguments[1])?),
            (Builtin::Property | Builtin::PropertySi, _) => return self.property(builtin, arguments),
        };
        Ok(kind.into())
    }
}

fn whole(real: f64) -> Result<Kind> {
    if real.abs() < i64::MAX as f64 { Ok(Kind::Integer(real as i64)) } else { Err(overflow()) }
}
