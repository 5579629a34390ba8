//! `TYPEOF`, `USEDIN` and `ROLESOF`: the functions that speak of the schema by name (15.20, 15.25, 15.26).

use std::collections::BTreeSet;

use step_io::schema::{AggregateKind, Entity, Type};

use super::{Machine, Outcome, Value};

fn set_of<'m>(names: BTreeSet<String>) -> Value<'m> {
    Value::flat(AggregateKind::Set, names.into_iter().map(Value::text).collect())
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
        let names = set_of(self.names_of(value));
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
            (Value::String(..) | Value::Text(..), _) => &["STRING"],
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
        let mut names = role.rsplit('.');
        let users: Vec<Value> = match (used, names.next(), names.next()) {
            (Value::Instance(used), Some(attribute), Some(entity)) => {
                used.referrers(entity, attribute).map(Value::Instance).collect()
            }
            (Value::Instance(used), Some(""), None) => used.uses().map(|it| Value::Instance(it.instance)).collect(),
            _ => Vec::new(),
        };
        self.spend(users.len()).map(|()| Value::flat(AggregateKind::Bag, users))
    }

    pub fn roles_of(&mut self, used: &Value<'m>) -> Outcome<Value<'m>> {
        let Value::Instance(used) = used else { return Ok(set_of(BTreeSet::new())) };
        self.spend(used.uses().count())?;
        let mut attributes: Vec<_> = used.uses().filter_map(|it| it.attribute).collect();
        attributes.dedup_by_key(|attribute| attribute.number());
        let entity = |it: &step_io::schema::Attribute| {
            self.program.qualified_name(Type::Entity(it.declared_by()), self.model.schema())
        };
        Ok(set_of(attributes.into_iter().map(|it| format!("{}.{}", entity(it), it.name().to_uppercase())).collect()))
    }
}
