//! `TYPEOF`, `USEDIN` and `ROLESOF`: the functions that speak of the schema by name (15.20, 15.25, 15.26).

use std::collections::BTreeSet;

use step_io::schema::{AggregateKind, Entity, Type};

use super::index::Origin;
use super::{Machine, Outcome, Value};
use crate::schema_names::NameKind;

fn set_of<'m>(names: BTreeSet<String>, kind: NameKind) -> Value<'m> {
    Value::flat(AggregateKind::Set, names.into_iter().map(|name| Value::Name(name.into(), kind)).collect())
}

impl<'m> Machine<'m> {
    pub fn type_of(&mut self, value: &Value<'m>) -> Value<'m> {
        let key = match value {
            Value::Instance(instance) => Some((true, instance.entity().index())),
            _ => value.tag().map(|index| (false, index.into())),
        };
        if let Some(known) = key.and_then(|key| self.type_names.get(&key)) {
            return known.clone();
        }
        let names = set_of(self.names_of(value), NameKind::Type);
        self.type_names.extend(key.map(|key| (key, names.clone())));
        names
    }

    fn names_of(&self, value: &Value<'m>) -> BTreeSet<String> {
        let schema = self.model.schema();
        let lineage = |entity: &Entity| {
            entity.ancestors().iter().copied().chain(schema.entities().get(entity.index())).map(Type::Entity).collect()
        };
        let own: Vec<Type> = match value {
            Value::Instance(instance) => lineage(instance.entity()),
            Value::Built(built) => built.leaves.iter().flat_map(|leaf| -> Vec<Type> { lineage(leaf) }).collect(),
            _ => value.tag().into_iter().flat_map(|index| schema.types()[usize::from(index)].chain()).collect(),
        };
        let takes_it =
            |ty: &Type| matches!(ty.base(), Type::Select(select) if own.iter().any(|own| select.accepts(*own)));
        let named =
            own.iter().copied().filter(|ty| ty.name().is_some()).chain(schema.types().iter().copied().filter(takes_it));
        let simple: &[&str] = match (value, own.last()) {
            (_, Some(Type::Number)) => &["NUMBER"],
            (_, Some(Type::Real)) | (Value::Real(..), _) => &["REAL", "NUMBER"],
            (Value::Integer(..), _) => &["INTEGER", "REAL", "NUMBER"],
            (_, Some(Type::Logical)) | (Value::Logical(step_io::Logical::Unknown, _), _) => &["LOGICAL"],
            (Value::Logical(..), _) => &["BOOLEAN", "LOGICAL"],
            (Value::String(..) | Value::Text(..) | Value::Name(..), _) => &["STRING"],
            (Value::Binary(..), _) => &["BINARY"],
            (Value::Aggregate(members), _) => match members.kind {
                Some(AggregateKind::Array) => &["ARRAY"],
                Some(AggregateKind::Set) => &["SET", "BAG"],
                Some(AggregateKind::Bag) => &["BAG"],
                Some(AggregateKind::List) | None => &["LIST"],
            },
            _ => &[],
        };
        named.map(|ty| self.program.qualified_name(ty, schema)).chain(simple.iter().map(ToString::to_string)).collect()
    }

    /// The role is `SCHEMA.ENTITY.ATTRIBUTE`, or empty for any.
    pub fn used_in(&mut self, used: &Value<'m>, role: &str) -> Outcome<Value<'m>> {
        let none = || Value::flat(AggregateKind::Bag, Vec::new());
        let &Value::Instance(used) = used else { return Ok(none()) };
        let slot = used.slot();
        if role.is_empty() {
            return self.referrers(Origin::Uses { slot }, AggregateKind::Bag, used.uses().map(|usage| usage.instance));
        }
        let mut names = role.rsplit('.');
        let attribute = names.next().unwrap_or_default();
        let Some(entity) = names.next().and_then(|name| self.model.schema().entity(name)) else { return Ok(none()) };
        let Some(declared) = entity.attribute(attribute) else { return Ok(none()) };
        let origin = Origin::Referrers { slot, entity: entity.index(), attribute: declared.number() };
        self.referrers(origin, AggregateKind::Bag, used.referrers(entity.name(), attribute))
    }

    pub fn roles_of(&mut self, used: &Value<'m>) -> Outcome<Value<'m>> {
        let Value::Instance(used) = used else { return Ok(set_of(BTreeSet::new(), NameKind::Role)) };
        self.spend(used.uses().count())?;
        let mut attributes: Vec<_> = used.uses().filter_map(|it| it.attribute).collect();
        attributes.dedup_by_key(|attribute| attribute.number());
        let roles = attributes.into_iter().map(|attribute| self.program.qualified_role(attribute, self.model.schema()));
        Ok(set_of(roles.collect(), NameKind::Role))
    }
}
