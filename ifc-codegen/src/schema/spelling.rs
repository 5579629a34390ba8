//! Spells resolved types and attributes as EXPRESS.

use super::{AggregateKind, Attribute, AttributeKey, EntityIndex, Role, Schema, Simple, Type};

impl Schema {
    pub(crate) fn spell(&self, ty: &Type) -> String {
        match ty {
            Type::Entity(index) => self.entities[*index].name.clone(),
            Type::Named(index) => self.types[*index].name.clone(),
            Type::Simple { kind, width: None, .. } => simple_keyword(*kind).to_owned(),
            Type::Simple { kind, width: Some(width), fixed } => {
                format!("{}({width}){}", simple_keyword(*kind), if *fixed { " FIXED" } else { "" })
            }
            Type::Aggregate(aggregate) => format!(
                "{} [{}:{}] OF {}{}{}",
                aggregate_keyword(aggregate.kind),
                aggregate.lower,
                aggregate.upper.map_or("?".to_owned(), |upper| upper.to_string()),
                if aggregate.optional { "OPTIONAL " } else { "" },
                if aggregate.unique { "UNIQUE " } else { "" },
                self.spell(&aggregate.element),
            ),
        }
    }

    /// What follows the colon in an attribute's declaration, less any expression.
    pub(crate) fn spell_domain(&self, attribute: &Attribute) -> String {
        let ty = self.spell(&attribute.ty);
        match attribute.role {
            Role::Optional => format!("OPTIONAL {ty}"),
            Role::Inverse { entity, attribute } => {
                let name = &self.attribute(attribute).name;
                match self.needs_group(entity, attribute) {
                    true => format!("{ty} FOR {}.{name}", self.entities[attribute.entity].name),
                    false => format!("{ty} FOR {name}"),
                }
            }
            Role::Required | Role::Derived => ty,
        }
    }

    /// Whether, in `entity`, an attribute's first name could also mean another attribute.
    pub(crate) fn needs_group(&self, entity: EntityIndex, key: AttributeKey) -> bool {
        let name = &self.attribute(key).name;
        let mut all = self.entities[entity].lineage.iter().flat_map(|&ancestor| &self.entities[ancestor].own);
        all.any(|other| other.key != key && other.name.eq_ignore_ascii_case(name))
    }
}

fn simple_keyword(kind: Simple) -> &'static str {
    match kind {
        Simple::Integer => "INTEGER",
        Simple::Real => "REAL",
        Simple::Number => "NUMBER",
        Simple::Boolean => "BOOLEAN",
        Simple::Logical => "LOGICAL",
        Simple::String => "STRING",
        Simple::Binary => "BINARY",
    }
}

fn aggregate_keyword(kind: AggregateKind) -> &'static str {
    match kind {
        AggregateKind::Array => "ARRAY",
        AggregateKind::List => "LIST",
        AggregateKind::Set => "SET",
        AggregateKind::Bag => "BAG",
    }
}
