//! Reads explicit, derived and inverse attributes.

use step_io::schema::{Attribute, DerivedAttribute, Entity, InverseAttribute, Type};
use step_io::{Instance, ValueRef};

use super::index::{LONG, Origin};
use super::{Fault, Machine, Outcome, Value};
use crate::program::Key;

#[derive(Clone, Copy)]
pub enum Access<'m> {
    Missing,
    Explicit(&'m Attribute),
    Derived(&'m DerivedAttribute),
    Inverse(&'m InverseAttribute),
}

impl<'m> Access<'m> {
    pub fn find(entity: &'m Entity, key: &Key) -> Self {
        let is = |name: &str, number: u32| match key {
            Key::Number(wanted) => number == *wanted,
            Key::Name(wanted) => name.eq_ignore_ascii_case(wanted),
        };
        let derived = || entity.derived_attributes().iter().find(|it| is(it.name(), it.number())).map(Self::Derived);
        let explicit = || entity.attributes().iter().find(|it| is(it.name(), it.number())).map(Self::Explicit);
        let inverse = || entity.inverses().iter().find(|it| is(it.name(), it.number())).map(Self::Inverse);
        // An attribute is still known by the name it had before a subtype renamed it.
        let renamed = || {
            if let Key::Name(name) = key {
                Some(Self::find(entity, &Key::Number(entity.attribute(name)?.number())))
            } else {
                None
            }
        };
        derived().or_else(explicit).or_else(inverse).or_else(renamed).unwrap_or(Self::Missing)
    }

    pub fn number(self) -> Option<u32> {
        match self {
            Self::Missing => None,
            Self::Explicit(attribute) => Some(attribute.number()),
            Self::Derived(attribute) => Some(attribute.number()),
            Self::Inverse(attribute) => Some(attribute.number()),
        }
    }
}

impl<'m> Machine<'m> {
    #[inline]
    pub(super) fn access(&mut self, entity: &'m Entity, key: usize) -> Access<'m> {
        if let Some(&Some(known)) = self.access.get(entity.index()).and_then(|keys| keys.get(key)) {
            return known;
        }
        self.access.resize(self.access.len().max(entity.index() + 1), Vec::new());
        let keys = &mut self.access[entity.index()];
        keys.resize(keys.len().max(key + 1), None);
        *keys[key].insert(Access::find(entity, &self.program.keys[key]))
    }

    /// The attribute with one of the program's keys. What has no such attribute gives `?` (12.7.3).
    pub fn attribute(&mut self, holder: &Value<'m>, key: usize) -> Outcome<Value<'m>> {
        let access = match holder {
            Value::Instance(instance) => self.access(instance.entity(), key),
            Value::Built(built) => {
                let found = built.leaves.iter().map(|leaf| self.access(leaf, key)).filter(|it| it.number().is_some());
                found.min_by_key(|it| !matches!(it, Access::Derived(_))).unwrap_or(Access::Missing)
            }
            _ => Access::Missing,
        };
        self.read(holder, access)
    }

    #[inline]
    pub fn read(&mut self, holder: &Value<'m>, access: Access<'m>) -> Outcome<Value<'m>> {
        Ok(match (access, holder) {
            (Access::Explicit(attribute), Value::Instance(instance)) => match instance.numbered(attribute.number()) {
                Some(ValueRef::Instance(other)) => Value::Instance(other),
                Some(list @ ValueRef::List(members)) if members.len() > LONG => {
                    Value::stored(list, attribute.ty()).held_at(Origin::attribute(*instance, attribute.number()))
                }
                Some(value) => Value::stored(value, attribute.ty()),
                None => Value::Indeterminate,
            },
            (Access::Explicit(attribute), Value::Built(built)) => built.get(attribute.number()),
            (Access::Derived(attribute), _) => self.derive(holder, attribute)?,
            (Access::Inverse(inverse), Value::Instance(instance)) => self.inverse(*instance, inverse)?,
            (Access::Inverse(inverse), _) => match inverse.ty() {
                Type::Aggregate(aggregate) => Value::flat(aggregate.kind, Vec::new()),
                _ => Value::Indeterminate,
            },
            _ => Value::Indeterminate,
        })
    }

    fn inverse(&mut self, instance: Instance<'m>, inverse: &InverseAttribute) -> Outcome<Value<'m>> {
        let mut referrers = instance.referrers_of(inverse);
        if let Type::Aggregate(aggregate) = inverse.ty() {
            let origin = Origin::Referrers {
                slot: instance.slot(),
                entity: inverse.source().index(),
                attribute: inverse.number(),
            };
            return self.referrers(origin, aggregate.kind, referrers);
        }
        let only = referrers.next().filter(|_| referrers.next().is_none());
        Ok(only.map(Value::Instance).unwrap_or_default())
    }

    pub fn derive(&mut self, holder: &Value<'m>, attribute: &DerivedAttribute) -> Outcome<Value<'m>> {
        let unknown = || Fault::new(format!("deriving {} needs the schema's official file", attribute.name()));
        let routine =
            *self.program.derived.get(&(attribute.declared_by().index(), attribute.number())).ok_or_else(unknown)?;
        let work = |machine: &mut Self| {
            machine.stack.push(holder.clone());
            machine.call(routine, 1, |_| {})
        };
        match holder {
            Value::Instance(instance) => self.cached(
                instance.slot(),
                routine,
                || format!("{} of {holder} depends on itself", attribute.name()),
                work,
            ),
            _ => work(self),
        }
    }
}
