//! Where the entities, attributes and types of a merged schema are in one model's schema.

use std::sync::OnceLock;

use crate::schema::{Attribute, Entity, Schema, Type};
use crate::typed::support::LACKING;

/// Stands between an attribute's name and the last release in which it has a type that fits no later one.
const VARIANT_MARK: &str = "__";

/// In place of a number, for an attribute that several entities of a release declare each for itself.
pub(super) const SEVERAL: u32 = u32::MAX - 2;

type Renames = [(&'static str, &'static str)];

pub(super) struct Mapping {
    pub schema: &'static Schema,
    /// By the schema's entity, the merged one: that of its name, or else its nearest supertype's.
    merged_entities: Vec<Option<&'static Entity>>,
    /// By merged entity, the schema's.
    pub own_entities: Vec<Option<&'static Entity>>,
    /// By merged attribute, the number of the schema's, or [`LACKING`] or [`SEVERAL`].
    pub numbers: Vec<u32>,
    /// By merged attribute, all the numbers that it stands for.
    pub all_numbers: Vec<Vec<u32>>,
    /// By merged inverse, the schema's entity and attribute that it inverts.
    pub inverses: Vec<Option<(&'static Entity, u32)>>,
    /// By the schema's type, the index of the merged one.
    pub merged_types: Vec<Option<u16>>,
    pub next: OnceLock<Box<Mapping>>,
}

/// The name without the release that marks a variant.
pub(super) fn stem(name: &str) -> &str {
    name.split_once(VARIANT_MARK).map_or(name, |(stem, _)| stem)
}

impl Mapping {
    pub fn new(merged: &'static Schema, schema: &'static Schema, renames: &Renames) -> Self {
        let namesake = |entity: &Entity| {
            let renamed = renames.iter().find(|(old, _)| old.eq_ignore_ascii_case(entity.name()));
            merged.entity(renamed.map_or(entity.name(), |(_, new)| new))
        };
        let nearest = |entity: &'static Entity| {
            namesake(entity).or_else(|| entity.ancestors().iter().rev().find_map(|above| namesake(above)))
        };
        let own = |entity: &Entity| {
            let mut old_names = renames.iter().filter(|(old, new)| *new == entity.name() && !old.contains('.'));
            schema.entity(entity.name()).or_else(|| old_names.find_map(|(old, _)| schema.entity(old)))
        };
        let merged_type = |ty: &Type| merged.named_type(ty.name()?)?.index();
        let mut mapping = Self {
            schema,
            merged_entities: schema.entities().iter().map(nearest).collect(),
            own_entities: merged.entities().iter().map(own).collect(),
            numbers: Vec::new(),
            all_numbers: vec![Vec::new(); merged.usual_places.len()],
            inverses: Vec::new(),
            merged_types: schema.types().iter().map(merged_type).collect(),
            next: OnceLock::new(),
        };
        mapping.find_attributes(renames);
        mapping.find_inverses(merged);
        mapping
    }

    /// Whether the schema has none of the merged entities.
    pub fn is_empty(&self) -> bool {
        self.merged_entities.iter().all(Option::is_none)
    }

    /// Whether an entity of a model is the merged one with this index, or a subtype in the merged hierarchy.
    #[inline]
    pub fn is_a(&self, entity: &Entity, merged: u16) -> bool {
        match self.merged_entities.get(entity.index()) {
            Some(own) => own.is_some_and(|own| own.domains().contains(merged)),
            None => entity.supertypes().iter().any(|part| self.is_a(part, merged)),
        }
    }

    fn find_attributes(&mut self, renames: &Renames) {
        let resolve = |&(old, new): &(&'static str, &'static str)| {
            let (entity, old) = old.split_once('.')?;
            Some((self.schema.entity(entity)?, old, new))
        };
        let renames: Vec<(&Entity, &str, &str)> = renames.iter().filter_map(resolve).collect();
        for (entity, merged) in self.schema.entities().iter().zip(self.merged_entities.clone()) {
            for attribute in entity.attributes() {
                let renamed = renames.iter().find(|(holder, old, _)| *old == attribute.name() && entity.is_a(holder));
                let name = renamed.map_or(attribute.name(), |&(.., new)| new);
                let is_it = |known: &&Attribute| {
                    stem(known.name()).eq_ignore_ascii_case(name) && self.holds(known.ty(), attribute.ty())
                };
                let Some(found) = merged.and_then(|merged| merged.attributes().iter().find(is_it)) else { continue };
                let numbers = &mut self.all_numbers[found.number as usize];
                numbers.extend((!numbers.contains(&attribute.number)).then_some(attribute.number));
            }
        }
        let number = |numbers: &Vec<u32>| match numbers[..] {
            [] => LACKING,
            [only] => only,
            _ => SEVERAL,
        };
        self.numbers = self.all_numbers.iter().map(number).collect();
    }

    /// Whether the Rust type for a merged type holds the values of one of the schema.
    fn holds(&self, merged: Type, own: Type) -> bool {
        match (merged.base(), own.base()) {
            (Type::Aggregate(merged), Type::Aggregate(own)) => self.holds(merged.element, own.element),
            (Type::Entity(merged), Type::Entity(own)) => self.is_a(own, merged.index),
            (Type::Select(merged), Type::Entity(own)) => self.is_a(own, merged.domain),
            (Type::Select(_), Type::Select(_))
            | (Type::Enumeration(_) | Type::String(_), Type::Enumeration(_))
            | (Type::String(_), Type::String(_))
            | (Type::Binary(_), Type::Binary(_))
            | (Type::Integer, Type::Integer)
            | (Type::Real | Type::Number, Type::Integer | Type::Real | Type::Number)
            | (Type::Boolean | Type::Logical, Type::Boolean)
            | (Type::Logical, Type::Logical) => true,
            _ => false,
        }
    }

    /// An inverse needs only the attribute that it inverts, so it also works in a release that does not declare it.
    fn find_inverses(&mut self, merged: &'static Schema) {
        for inverse in merged.entities().iter().flat_map(Entity::inverses) {
            let number = inverse.number as usize;
            if self.inverses.len() <= number {
                self.inverses.resize(number + 1, None);
            }
            let Some(source) = self.own_entities[inverse.source().index()] else { continue };
            let numbers = &self.all_numbers[inverse.inverted as usize];
            let inverted_in = |entity: &'static Entity| {
                entity.attributes().iter().find(|attribute| numbers.contains(&attribute.number))
            };
            // A later release may have moved the attribute up from a subtype.
            let mut subtypes = self.schema.entities().iter().filter(|entity| entity.is_a(source));
            let inverted = inverted_in(source).or_else(|| subtypes.find_map(inverted_in));
            self.inverses[number] = inverted.map(|attribute| (source, attribute.number));
        }
    }
}
