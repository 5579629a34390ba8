//! Checks a [`Value`] against its type and turns it into cells.

use super::{At, Block, Cell, Model, rare};
use crate::error::excerpt;
use crate::schema::{Attribute, DerivedAttribute, Entity, Type};
use crate::{Error, ErrorKind, InstanceId, Result, Value, ValueRef, limits};

pub(super) struct Encoder<'a> {
    pub model: &'a Model,
    pub block: &'a mut Block,
    pub entity: &'a Entity,
    pub attribute: &'a Attribute,
}

/// The value of a derived attribute, which is in no record.
#[doc(hidden)]
pub struct Held(Block, Cell);

impl Held {
    /// `model` is the one that [`Model::hold`] was called on.
    pub fn value<'a>(&'a self, model: &'a Model) -> ValueRef<'a> {
        At { model, block: &self.0, cell: self.1 }.value()
    }
}

impl Model {
    /// Bounds are not checked, since those of derived attributes are often nominal.
    #[doc(hidden)]
    pub fn hold(&self, entity: &Entity, derived: &DerivedAttribute, value: &Value) -> Result<Held> {
        let (mut block, attribute) = (Block::default(), &derived.as_attribute());
        let cell = Encoder { model: self, block: &mut block, entity, attribute }.value(value, derived.ty(), 1)?;
        Ok(Held(block, cell))
    }
}

impl Encoder<'_> {
    pub fn attribute(&mut self, value: &Value) -> Result<Cell> {
        let cell = match value {
            Value::Unset if self.attribute.is_derived() => Cell::STAR,
            _ if self.attribute.is_derived() => {
                return Err(self.error(ErrorKind::InvalidValue, "is derived; leave it out"));
            }
            Value::Unset if self.attribute.is_optional() => Cell::UNSET,
            Value::Unset => return Err(self.error(ErrorKind::Unset, "is required; give it a value")),
            _ => self.value(value, self.attribute.ty(), 1)?,
        };
        match self.block.has_overflowed() {
            true => Err(self.error(ErrorKind::Limit, "would take more than 4 GiB; split the value")),
            false => Ok(cell),
        }
    }

    pub fn error(&self, kind: ErrorKind, problem: &str) -> Error {
        Error::new(kind, format!("{}.{} {problem}", self.entity.name(), self.attribute.name()))
    }

    fn misfit(&self, expected: Type, found: &str) -> Error {
        self.error(ErrorKind::InvalidValue, &format!("takes {expected}, not {found}"))
    }

    pub fn value(&mut self, value: &Value, ty: Type, depth: usize) -> Result<Cell> {
        if depth > limits::NESTING {
            return Err(
                self.error(ErrorKind::Limit, &format!("is nested more than {} deep; flatten it", limits::NESTING))
            );
        }
        Ok(match (value, ty.base()) {
            (&Value::Integer(value), Type::Integer | Type::Number) => self.block.integer(value),
            (&Value::Integer(value), Type::Real) => Cell::real(value as f64),
            (&Value::Real(value), Type::Real | Type::Number) if value.is_finite() => Cell::real(value),
            (&Value::Logical(value), Type::Logical) => Cell::logical(value),
            (&Value::Logical(value), Type::Boolean) if value.to_bool().is_some() => Cell::logical(value),
            (Value::String(text), Type::String(width)) if !width.fixed || width.allows(text.chars().count()) => {
                self.block.string(text)
            }
            (Value::Binary(bits), Type::Binary(width)) if !width.fixed || width.allows(bits.view().len()) => {
                self.block.rare_text(rare::BINARY, &bits.0)
            }
            (Value::Enumerator(item), Type::Enumeration(enumeration)) => match enumeration.keywords.find_any_case(item)
            {
                Some(item) => Cell::enumerator(enumeration.index, item),
                None => {
                    let items = enumeration.items().join(", ");
                    return Err(self.misfit(ty, &format!("`{}`; use one of {items}", excerpt(item))));
                }
            },
            (&Value::Instance(id), Type::Entity(_) | Type::Select(_)) => Cell::reference(self.target(id, ty)?),
            (Value::Typed(name, inner), base) => {
                let named = self.model.schema().named_type(name).and_then(|named| Some((named, named.index()?)));
                match (named, base) {
                    (Some((named, index)), Type::Select(select)) if select.accepts_index(index) => {
                        let inner = self.value(inner, named, depth + 1)?;
                        self.block.typed(index, inner)
                    }
                    (Some((named, _)), _) if named.is_defined_as(ty) => self.value(inner, ty, depth + 1)?,
                    _ => return Err(self.misfit(ty, &excerpt(name))),
                }
            }
            (Value::List(members), Type::Aggregate(aggregate))
                if aggregate.allows(members.len()) || self.attribute.is_derived() =>
            {
                let member = |member: &Value| match member {
                    Value::Unset if aggregate.optional => Ok(Cell::UNSET),
                    _ => self.value(member, aggregate.element, depth + 1),
                };
                let cells = members.iter().map(member).collect::<Result<Vec<_>>>()?;
                self.block.list(&cells)
            }
            (_, base) => return Err(self.misfit(base, &describe(value, base))),
        })
    }

    /// The slot of an instance that may be referred to as `ty`.
    pub fn target(&self, id: InstanceId, ty: Type) -> Result<u32> {
        let target = self.model.instance_by_id(id)?;
        let fits = match ty.base() {
            Type::Entity(entity) => target.entity().is_a(entity) || target.entity().is_unknown(),
            Type::Select(select) => target.entity().domains().contains(select.domain) || target.entity().is_unknown(),
            _ => false,
        };
        if fits { Ok(target.slot) } else { Err(self.misfit(ty, &target.label())) }
    }
}

fn describe(value: &Value, expected: Type) -> String {
    let found = match value {
        Value::Unset => "an unset member".to_owned(),
        Value::Integer(value) => format!("the integer {value}"),
        Value::Real(value) if !value.is_finite() => return format!("{value}; files hold only finite numbers"),
        Value::Real(value) => format!("the real {value:?}"),
        Value::Logical(value) => value.to_string(),
        Value::String(text) => format!("the string '{}' of {} characters", excerpt(text), text.chars().count()),
        Value::Binary(bits) => format!("a binary of {} bits", bits.view().len()),
        Value::Enumerator(item) | Value::Typed(item, _) => format!("`{}`", excerpt(item)),
        Value::Instance(id) => format!("the reference {id}"),
        Value::List(members) => format!("{} members", members.len()),
    };
    if matches!(expected, Type::Select(_)) { found + "; a value in a select needs the name of its type" } else { found }
}
