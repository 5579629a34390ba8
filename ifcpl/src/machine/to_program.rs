//! Turns the model's values and the host's into a program's, and a program's results into outputs.

use step_io::Value as Stored;
use step_io::schema::{AggregateKind, Type};

use super::heap::{Collection, Element, Owner};
use super::value::{Kind, Value};
use super::{Context, deeper};
use crate::error::brief;
use crate::parameters::VECTOR;
use crate::{Error, Result};

impl Context<'_> {
    /// Collections get `owner`, so that changing them changes the attribute.
    pub(super) fn program_value(
        &mut self,
        stored: &Stored,
        ty: Option<Type>,
        owner: Option<Owner>,
        depth: usize,
    ) -> Result<Value> {
        self.heap.spend(8)?;
        let base = ty.map(Type::base);
        let value: Value = match stored {
            &Stored::Integer(whole) if matches!(base, Some(Type::Real)) => Kind::Real(whole as f64).into(),
            &Stored::Integer(whole) => Kind::Integer(whole).into(),
            &Stored::Real(real) => Kind::Real(real).into(),
            Stored::Logical(logical) => match logical.to_bool() {
                Some(value) => Kind::Boolean(value).into(),
                None => self.heap.new_enumerator("UNKNOWN")?,
            },
            Stored::String(text) => self.heap.new_string(text.as_str())?,
            Stored::Binary(bits) => self.heap.new_string(bits.to_string())?,
            Stored::Enumerator(item) => self.heap.new_enumerator(item)?,
            &Stored::Instance(id) => return Ok(Kind::Entity(self.access.model().instance(id)?.slot()).into()),
            Stored::Typed(name, inner) if name == VECTOR => {
                let components = self.program_value(inner, None, None, deeper(depth)?)?;
                let components = self.members_of(components, None)?.unwrap_or_else(|| vec![components]);
                self.vector_of(&components)?
            }
            Stored::Typed(name, inner) => {
                return self.program_value(inner, Some(self.named_type(name)?), owner, deeper(depth)?);
            }
            Stored::List(members) => {
                let aggregate = if let Some(Type::Aggregate(aggregate)) = base { Some(aggregate) } else { None };
                let (kind, ty) = aggregate.map_or((AggregateKind::List, None), |it| (it.kind, Some(it.element)));
                let members = members.iter().map(|member| self.program_value(member, ty, owner, deeper(depth)?));
                let collection = Collection::new(kind, Element { ty, depth: 0 }, members.collect::<Result<_>>()?);
                self.heap
                    .new_collection(Collection { owner: owner.map(|it| Owner { aggregate, ..it }), ..collection })?
            }
            _ => Value::UNSET,
        };
        Ok(value.with_type(ty))
    }

    /// Takes a parameter. One that names its type must fit it.
    pub(super) fn parameter(&mut self, stored: &Stored) -> Result<Value> {
        match stored {
            Stored::Typed(name, inner) if name != VECTOR => {
                let value = self.program_value(inner, None, None, 0)?;
                self.as_type(value, self.named_type(name)?)
            }
            _ => self.program_value(stored, None, None, 0),
        }
    }

    pub(super) fn as_type(&mut self, value: Value, ty: Type) -> Result<Value> {
        let checked = self.schema_value(value, ty, 0)?;
        self.program_value(&checked, Some(ty), None, 0)
    }

    fn named_type(&self, name: &str) -> Result<Type> {
        let schema = self.access.model().schema();
        let unknown = || Error::model(format!("{} has no type `{}`; check the spelling", schema.name(), brief(name)));
        schema.named_type(name).ok_or_else(unknown)
    }

    /// A result with the name of its type on every simple value.
    pub(super) fn output_value(&mut self, value: Value, depth: usize) -> Result<Stored> {
        self.heap.reserve(64)?;
        let schema = self.access.model().schema();
        if let Some(ty) = value.ifc_type(schema)
            && let (Some(name), Ok(checked)) = (ty.name(), self.schema_value(value, ty, depth))
        {
            return Ok(Stored::typed(name, checked));
        }
        let plain: Stored = match value.kind() {
            Kind::Integer(whole) => whole.into(),
            Kind::Real(real) if real.is_finite() => real.into(),
            Kind::Real(real) => return Err(Error::run(format!("{real} is returned; a result must be a finite real"))),
            Kind::Boolean(value) => value.into(),
            Kind::String(it) => self.heap.reserve(self.heap.text(it).len()).map(|()| self.heap.text(it).into())?,
            Kind::Enumerator(it) => self
                .heap
                .reserve(self.heap.text(it).len())
                .map(|()| Stored::enumerator(self.heap.text(it).to_owned()))?,
            Kind::Entity(slot) => self.access.instance(slot)?.id().into(),
            Kind::Solid(_) => return Err(Error::run("a solid is no result; give it to an element with `set_body`")),
            Kind::Map(it) => {
                let mut pairs = Vec::new();
                for entry in self.entries_of(it)? {
                    let key = self.output_value(entry.key, deeper(depth)?)?;
                    pairs.push(Stored::from([key, self.output_value(entry.value, deeper(depth)?)?]));
                }
                Stored::List(pairs)
            }
            Kind::Function(_) | Kind::Math(_) => return Err(Error::run("a function is returned; call it")),
            Kind::Nothing | Kind::Unset => Stored::Unset,
            Kind::Vector(_) | Kind::Collection(_) => {
                let members = self.members_of(value, None)?.unwrap_or_default();
                members.into_iter().map(|member| self.output_value(member, deeper(depth)?)).collect::<Result<_>>()?
            }
        };
        Ok(match self.usual_type(value) {
            Some(name) => Stored::typed(name, plain),
            None => plain,
        })
    }
}
