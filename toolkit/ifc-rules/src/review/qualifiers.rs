//! Attributes, groups and indexes (12.6.1, 12.7).

use ifc_codegen::syntax::{Expression, ExpressionKind, Name, Qualifier};
use step_io::schema::{AggregateKind, Entity, Type};

use super::Reviewer;
use super::domain::{Certainty, Domain, Kind};
use crate::mistakes::{alternatives, respelling};
use crate::program::Key;
use crate::run::Access;

pub fn attribute_type(entity: &Entity, name: &Name) -> Option<Type> {
    match Access::find(entity, &Key::Name(name.key())) {
        Access::Missing => None,
        Access::Explicit(attribute) => Some(attribute.ty()),
        Access::Derived(attribute) => Some(attribute.ty()),
        Access::Inverse(attribute) => Some(attribute.ty()),
    }
}

fn attribute_names(entity: &Entity) -> impl Iterator<Item = &'static str> {
    let explicit = entity.attributes().iter().map(|attribute| attribute.name());
    let derived = entity.derived_attributes().iter().map(|attribute| attribute.name());
    explicit.chain(derived).chain(entity.inverses().iter().map(|attribute| attribute.name()))
}

impl Reviewer<'_> {
    pub(super) fn qualified(&mut self, base: &Expression, qualifiers: &[Qualifier]) -> Domain {
        if let (ExpressionKind::Name(name), [Qualifier::Attribute(_)]) = (&base.kind, qualifiers)
            && self.local(name).is_none()
            && let Some(ty) = self.global_type(name)
        {
            return match ty.base() {
                Type::Enumeration(enumeration) => Domain::constant(Kind::Enumeration(enumeration)),
                _ => Certainty::Open.into(),
            };
        }
        let base = self.expression(base);
        self.qualifiers(base, qualifiers)
    }

    pub(super) fn qualifiers(&mut self, base: Domain, qualifiers: &[Qualifier]) -> Domain {
        qualifiers.iter().fold(base, |holder, qualifier| match qualifier {
            Qualifier::Attribute(name) => self.attribute(&holder, name),
            Qualifier::Group(name) => self.group(&holder, name),
            Qualifier::Index(first, last) => {
                last.iter().for_each(|last| self.expect(last, Kind::Number));
                self.index(&holder, first)
            }
        })
    }

    fn attribute(&mut self, holder: &Domain, name: &Name) -> Domain {
        let mut types: Vec<Type> = Vec::new();
        for entity in holder.entities() {
            match attribute_type(entity, name) {
                Some(ty) => types.push(ty),
                None => {
                    let all = self.program.schema.entities().iter();
                    let of_related = |other| attribute_type(other, name).filter(|_| self.entities_meet(entity, other));
                    types.extend(all.filter_map(of_related));
                }
            }
        }
        if !holder.is_definite() {
            types.extend(self.program.schema.entities().iter().filter_map(|entity| attribute_type(entity, name)));
        }
        if types.is_empty() {
            let message = self.missing_attribute(holder, name);
            self.mistake(name.at, || message);
            return Certainty::Open.into();
        }
        Domain::union(types.into_iter().map(Domain::of))
    }

    fn missing_attribute(&self, holder: &Domain, name: &Name) -> String {
        if self.mistakes.is_full() {
            return String::new();
        }
        let text = &name.text;
        let has_it = |entity: &Entity| attribute_type(entity, name).is_some();
        let owners = self.program.schema.entities().iter().filter(|entity| has_it(entity));
        let declarers = owners.filter(|entity| !entity.supertypes().iter().any(|supertype| has_it(supertype)));
        let declarers: Vec<&str> = declarers.map(Entity::name).collect();
        let meant = respelling(text, holder.flattened().entities().flat_map(attribute_names));
        if declarers.is_empty() {
            return format!(
                "no entity has an attribute `{text}`; {}",
                meant.as_deref().unwrap_or("check the spelling")
            );
        }
        if holder.has_aggregates() && holder.entities().next().is_none() {
            return format!("{holder} has no attribute `{text}`; take a member with QUERY or an index first");
        }
        let remedy = meant.unwrap_or_else(|| format!("use it on {}", alternatives(&declarers)));
        format!("{holder} never has an attribute `{text}`; {remedy}")
    }

    fn group(&mut self, holder: &Domain, name: &Name) -> Domain {
        let Some(Type::Entity(group)) = self.global_type(name) else { return Certainty::Open.into() };
        if !holder.is_definite() {
            return Kind::Instance(group).into();
        }
        let fitting = holder.entities().filter(|entity| self.entities_meet(entity, group));
        let narrowest = fitting.map(|entity| Kind::Instance(if entity.is_a(group) { entity } else { group }));
        let found = Domain::union(narrowest.map(Domain::from));
        if found.is_nothing() {
            self.mistake(name.at, || {
                format!("{holder} is never {}; name a supertype or a subtype of it", group.name())
            });
            return Certainty::Open.into();
        }
        found
    }

    fn index(&mut self, holder: &Domain, index: &Expression) -> Domain {
        self.expect(index, Kind::Number);
        if let (&[Kind::Aggregate(of)], &ExpressionKind::Integer(position)) = (&holder.kinds[..], &index.kind) {
            let first = if of.kind == AggregateKind::Array { of.lower } else { 1 };
            if position < first || of.upper.is_some_and(|last| position > last) {
                let last = of.upper.map_or("its HIINDEX".to_owned(), |last| last.to_string());
                self.mistake(index.at, || format!("there is never a member {position}; count from {first} to {last}"));
            }
        }
        let parts = [Kind::Text, Kind::Binary].map(Domain::from).into_iter();
        let parts = Domain::union(parts.filter(|part| holder.is_definite() && self.may_meet(holder, part)));
        if !parts.is_nothing() {
            return parts.or(holder.members());
        }
        let members = self.members_of(holder, index.at);
        // A loop's index reaches every member, and a number only one.
        if matches!(index.kind, ExpressionKind::Integer(_)) { members.computed() } else { members }
    }
}
