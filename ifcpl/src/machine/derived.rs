//! Derived attributes, which the host evaluates.

use step_io::schema::{DerivedAttribute, Type};
use step_io::{Model, Value as Stored, ValueRef};

use super::value::Value;
use super::{Context, deeper};
use crate::scale::{self, Direction};
use crate::{Error, ErrorKind, Result};

/// The steps of an evaluation, and the bytes that its evaluator keeps for each part of the result.
const EVALUATION: usize = 5_000;
const PART: usize = 256;

/// A derived value that no longer borrows from its evaluator.
enum Derived {
    Plain(Stored, Type),
    Aggregate(Vec<Derived>),
    /// An instance that the expression constructed, which is in no model.
    Constructed(Vec<(&'static str, Derived)>),
}

struct Copier<'m> {
    model: &'m Model,
    parts_left: usize,
}

impl Copier<'_> {
    fn copy(&mut self, value: ValueRef, ty: Type, depth: usize) -> Result<Derived> {
        let too_large = || Error::new(ErrorKind::Memory, "the derived value is larger than the budget; raise that");
        self.parts_left = self.parts_left.checked_sub(1).ok_or_else(too_large)?;
        Ok(match (value, ty.base()) {
            (ValueRef::Instance(instance), _) if !std::ptr::eq(instance.model(), self.model) => {
                let mut attributes = Vec::new();
                for (attribute, value) in instance.attributes() {
                    attributes.push((attribute.name(), self.copy(value, attribute.ty(), deeper(depth)?)?));
                }
                Derived::Constructed(attributes)
            }
            (ValueRef::List(members), Type::Aggregate(aggregate)) => {
                let members = members.iter().map(|member| self.copy(member, aggregate.element, deeper(depth)?));
                Derived::Aggregate(members.collect::<Result<_>>()?)
            }
            _ => Derived::Plain(value.to_value(), ty),
        })
    }
}

impl Context<'_> {
    pub(super) fn derived(&mut self, slot: u32, attribute: &DerivedAttribute) -> Result<Value> {
        self.heap.spend(EVALUATION)?;
        self.write_aggregates()?;
        let instance = self.access.instance(slot)?;
        let Some(evaluator) = self.host.as_ref().and_then(|host| host.derivations()) else {
            let subject = format!("{}.{}", instance.entity().name(), attribute.name());
            let remedy = "compute it from other attributes, or run it with a host that has `derivations`";
            return Err(Error::model(format!("{subject} is derived; {remedy}")));
        };
        let room = self.heap.budget.memory / PART;
        let mut copier = Copier { model: instance.model(), parts_left: room };
        let derived = copier.copy(evaluator.derive(instance, attribute)?, attribute.ty(), 0)?;
        let parts = room - copier.parts_left;
        self.heap.keep(PART * parts)?;
        self.derived_value(derived)
    }

    fn derived_value(&mut self, derived: Derived) -> Result<Value> {
        match derived {
            Derived::Plain(mut stored, ty) => {
                if self.code.is_si {
                    scale::each_number(&mut stored, Some(ty), self.access.model().schema(), &mut |number, measure| {
                        Ok(self.scale_of(measure)?.apply(number, Direction::ToSi))
                    })?;
                }
                self.program_value(&stored, Some(ty), None, 0)
            }
            Derived::Aggregate(members) => {
                let members = members.into_iter().map(|member| self.derived_value(member)).collect::<Result<_>>()?;
                self.list_of(members)
            }
            Derived::Constructed(attributes) => {
                let map = self.heap.new_map()?;
                for (name, value) in attributes {
                    let (key, value) = (self.heap.new_string(name)?, self.derived_value(value)?);
                    self.set_member(map, key, value)?;
                }
                Ok(map)
            }
        }
    }
}
