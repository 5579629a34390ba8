//! Checks a program's value against a type of the schema, and converts it for the model.

use std::collections::HashSet;

use step_io::schema::{Aggregate, Select, Type};
use step_io::{Logical, Value as Stored};

use super::heap::MEMBER;
use super::value::{Kind, Value};
use super::{Context, deeper};
use crate::error::brief;
use crate::{Error, Result};

impl Context<'_> {
    /// The type that a plain value has in a property.
    pub(super) fn usual_type(&self, value: Value) -> Option<&'static str> {
        Some(match value.kind() {
            Kind::Integer(_) => "IfcInteger",
            Kind::Real(_) => "IfcReal",
            Kind::Boolean(_) => "IfcBoolean",
            Kind::String(it) if self.heap.text(it).chars().nth(255).is_some() => "IfcText",
            Kind::String(_) => "IfcLabel",
            _ => return None,
        })
    }

    /// A copy of the members of a collection or vector. A vector's whole numbers are integers where those are wanted.
    pub(super) fn members_of(&mut self, value: Value, wanted: Option<Type>) -> Result<Option<Vec<Value>>> {
        let wants_integers = wanted.is_some_and(|ty| matches!(ty.base(), Type::Integer));
        let component =
            |&x: &f64| if wants_integers && x == x as i64 as f64 { Kind::Integer(x as i64) } else { Kind::Real(x) };
        let members: Vec<Value> = match value.kind() {
            Kind::Collection(it) => self.heap.collection(it).members.clone(),
            Kind::Vector(it) => self.heap.vector(it).iter().map(|x| component(x).into()).collect(),
            _ => return Ok(None),
        };
        self.heap.reserve(MEMBER * (1 + members.len())).map(|()| Some(members))
    }

    fn misfit(&self, value: Value, ty: Type, remedy: &str) -> Error {
        let found = match value.kind() {
            Kind::Entity(slot) => self.label(slot),
            Kind::String(it) => format!("\"{}\"", brief(self.heap.text(it))),
            Kind::Enumerator(it) => format!(".{}.", brief(self.heap.text(it))),
            Kind::Real(real) => format!("the real {real:?}"),
            _ => value.noun().to_owned(),
        };
        let base = if matches!(ty, Type::Defined(_)) { format!(" ({})", ty.base()) } else { String::new() };
        Error::model(format!("it takes {ty}{base}, not {found}{}{remedy}", if remedy.is_empty() { "" } else { "; " }))
    }

    /// Aggregates may still be too short, since the program can add to them.
    pub(super) fn schema_value(&mut self, value: Value, ty: Type, depth: usize) -> Result<Stored> {
        self.heap.spend(12)?;
        Ok(match (value.kind(), ty.base()) {
            (Kind::Integer(whole), Type::Integer | Type::Number) => whole.into(),
            (Kind::Integer(whole), Type::Real) => (whole as f64).into(),
            (Kind::Real(real), Type::Real | Type::Number) if real.is_finite() => real.into(),
            (Kind::Boolean(value), Type::Boolean | Type::Logical) => value.into(),
            (Kind::Enumerator(it), Type::Logical) if self.heap.text(it) == "UNKNOWN" => Logical::Unknown.into(),
            (Kind::String(it), base @ (Type::String(width) | Type::Binary(width))) => {
                self.heap.reserve(self.heap.text(it).len())?;
                let (text, count) = (self.heap.text(it), self.heap.text(it).chars().count());
                match base {
                    _ if !width.allows(count) => {
                        return Err(self.misfit(value, ty, &format!("that has {count} characters")));
                    }
                    Type::String(_) => text.into(),
                    _ if text.chars().all(|bit| "01".contains(bit)) => {
                        Stored::Binary(text.chars().map(|bit| bit == '1').collect())
                    }
                    _ => return Err(self.misfit(value, ty, "write its bits as 0 and 1")),
                }
            }
            (Kind::String(it) | Kind::Enumerator(it), Type::Enumeration(enumeration)) => {
                self.heap.spend(enumeration.items().len())?;
                let item = enumeration.items().iter().find(|item| item.eq_ignore_ascii_case(self.heap.text(it)));
                let others = || self.misfit(value, ty, &format!("use one of {}", enumeration.items().join(", ")));
                Stored::enumerator(*item.ok_or_else(others)?)
            }
            (Kind::Entity(slot), base @ (Type::Entity(_) | Type::Select(_))) => {
                let instance = self.access.instance(slot)?;
                let declared = self.access.model().schema().entity(instance.entity().name());
                let mut parts = declared.into_iter().chain(instance.entity().supertypes().iter().copied());
                let fits = |part| match base {
                    Type::Entity(entity) => instance.entity().is_a(entity),
                    Type::Select(select) => select.accepts(Type::Entity(part)),
                    _ => false,
                };
                if parts.any(fits) { instance.id().into() } else { return Err(self.misfit(value, ty, "")) }
            }
            (_, Type::Select(select)) => self.in_select(value, select, depth)?,
            (Kind::Collection(_) | Kind::Vector(_), Type::Aggregate(aggregate)) => {
                self.aggregate(value, aggregate, depth)?
            }
            _ => return Err(self.misfit(value, ty, "")),
        })
    }

    fn aggregate(&mut self, value: Value, aggregate: &'static Aggregate, depth: usize) -> Result<Stored> {
        let (members, mut keys) =
            (self.members_of(value, Some(aggregate.element))?.unwrap_or_default(), HashSet::new());
        check_room(aggregate, members.len())?;
        let mut convert = |member: Value| match member.kind() {
            Kind::Unset if aggregate.optional => Ok(Stored::Unset),
            _ if aggregate.unique && !keys.insert(self.key(member)?) => Err(Error::model(format!(
                "it takes {} without duplicates; add each member once",
                Type::Aggregate(aggregate)
            ))),
            _ => self.schema_value(member, aggregate.element, deeper(depth)?),
        };
        members.into_iter().map(&mut convert).collect()
    }

    /// A value needs a named type here: its own, the usual one of its kind, or the only one that fits.
    fn in_select(&mut self, value: Value, select: &'static Select, depth: usize) -> Result<Stored> {
        let schema = self.access.model().schema();
        let own = value.ifc_type(schema).into_iter().flat_map(Type::chain);
        let usual = self.usual_type(value).and_then(|name| schema.named_type(name));
        let ty = match own.chain(usual).find(|&ty| select.accepts(ty)) {
            Some(ty) => ty,
            None => {
                self.heap.spend(4 * schema.types().len())?;
                let fits = |ty: &&Type| {
                    matches!(
                        (value.kind(), ty.base()),
                        (Kind::Integer(_), Type::Integer)
                            | (Kind::Integer(_) | Kind::Real(_), Type::Real | Type::Number)
                            | (Kind::Boolean(_), Type::Boolean | Type::Logical)
                            | (Kind::String(_), Type::String(_))
                            | (Kind::Enumerator(_), Type::Enumeration(_) | Type::Logical)
                            | (Kind::Collection(_) | Kind::Vector(_), Type::Aggregate(_))
                    ) && select.accepts(**ty)
                };
                match schema.types().iter().filter(fits).take(2).collect::<Vec<_>>()[..] {
                    [&only] => only,
                    [first, _] => {
                        return Err(self.misfit(
                            value,
                            Type::Select(select),
                            &format!("give it a type, as in `create{first}(x)`"),
                        ));
                    }
                    _ => return Err(self.misfit(value, Type::Select(select), "")),
                }
            }
        };
        Ok(Stored::typed(ty.name().unwrap_or_default(), self.schema_value(value, ty, deeper(depth)?)?))
    }
}

/// Fails if an aggregate cannot have so many members.
pub(super) fn check_room(aggregate: &'static Aggregate, count: usize) -> Result<()> {
    match aggregate.allows(count) || is_short(aggregate, count) {
        true => Ok(()),
        false => Err(Error::model(format!("it takes {}, not {count} members", Type::Aggregate(aggregate)))),
    }
}

pub(super) fn is_short(aggregate: &Aggregate, count: usize) -> bool {
    match (aggregate.kind, aggregate.upper) {
        (step_io::schema::AggregateKind::Array, upper) => {
            upper.is_some_and(|upper| count as i64 <= upper - aggregate.lower)
        }
        _ => (count as i64) < aggregate.lower,
    }
}
