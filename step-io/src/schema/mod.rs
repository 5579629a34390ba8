//! What a schema declares: entities, attributes, inverses and types.
//!
//! Generated crates hand out their [`Schema`]; [`Schema::from_tables`] makes one at run time. A schema lives as
//! long as the process, so its parts are plain `'static` references.

mod entity;
mod keywords;
pub(crate) mod release;
mod tables;
mod types;

use std::fmt;

pub(crate) use entity::Form;
pub use entity::{Attribute, DerivedAttribute, Entity, InverseAttribute, UniqueKey};
pub(crate) use keywords::Keywords;
pub use types::{Aggregate, AggregateKind, DefinedType, Enumeration, Select, Type, Width};

use crate::error::excerpt;
use crate::{Error, ErrorKind, Result};

/// The tables of one EXPRESS schema.
pub struct Schema {
    name: &'static str,
    /// This schema, and then those it extends.
    lineage: Vec<Layer>,
    entities: &'static [Entity],
    types: Vec<Type>,
    pub(crate) entity_keywords: Keywords,
    pub(crate) type_keywords: Keywords,
    /// By attribute number, its place in records of the entity that declares it. Under single inheritance every
    /// subtype has it in the same place.
    pub(crate) usual_places: Vec<u16>,
}

struct Layer {
    name: &'static str,
    fingerprint: u64,
    entity_count: usize,
}

impl Schema {
    /// The name after `SCHEMA`, such as `IFC4X3_ADD2`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// All entities, in alphabetical order; those of an extension follow those of its base.
    pub fn entities(&self) -> &'static [Entity] {
        self.entities
    }

    /// All defined types, enumerations and selects, ordered like the entities.
    pub fn types(&self) -> &[Type] {
        &self.types
    }

    /// The entity of this name, in any case.
    pub fn entity(&self, name: &str) -> Option<&'static Entity> {
        self.entities.get(usize::from(self.entity_keywords.find_any_case(name)?))
    }

    /// The defined type, enumeration or select of this name, in any case.
    pub fn named_type(&self, name: &str) -> Option<Type> {
        self.types.get(usize::from(self.type_keywords.find_any_case(name)?)).copied()
    }

    /// Whether this schema is `other` or an extension of it.
    #[inline]
    pub fn includes(&self, other: &Schema) -> bool {
        self.lineage.iter().any(|layer| layer.fingerprint == other.lineage[0].fingerprint)
    }

    /// Its own name, then those of the schemas it extends.
    pub(crate) fn names(&self) -> impl DoubleEndedIterator<Item = &'static str> {
        self.lineage.iter().map(|layer| layer.name)
    }

    /// Whether a file that names the schema `named` names a base of this one which lacks the entity.
    pub(crate) fn outgrows(&self, named: &str, entity: &Entity) -> bool {
        let base = self.lineage.iter().min_by_key(|layer| std::cmp::Reverse(release::likeness(named, layer.name)));
        let parts = if entity.is_complex() { entity.supertypes() } else { std::slice::from_ref(&entity) };
        base.is_some_and(|base| parts.iter().any(|part| !part.is_unknown() && part.index() >= base.entity_count))
    }

    pub(crate) fn is_extension(&self) -> bool {
        self.lineage.len() > 1
    }

    pub(crate) fn require_entity(&self, name: &str) -> Result<&'static Entity> {
        self.entity(name).ok_or_else(|| {
            let message =
                format!("{} has no entity `{}`; check the spelling and the release", self.name, excerpt(name));
            Error::new(ErrorKind::UnknownName, message)
        })
    }
}

impl fmt::Debug for Schema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)
    }
}

/// A set of small numbers.
#[derive(Default)]
pub(crate) struct BitSet(Vec<u64>);

impl BitSet {
    #[inline]
    pub fn contains(&self, bit: u16) -> bool {
        Self::has(&self.0, bit)
    }

    pub fn words(&self) -> &[u64] {
        &self.0
    }

    #[inline]
    pub fn has(words: &[u64], bit: u16) -> bool {
        words.get(usize::from(bit / 64)).is_some_and(|word| word >> (bit % 64) & 1 == 1)
    }

    /// Whether the number is new.
    fn insert(&mut self, bit: u16) -> bool {
        let (word, is_new) = (usize::from(bit / 64), !self.contains(bit));
        self.0.resize(self.0.len().max(word + 1), 0);
        self.0[word] |= 1 << (bit % 64);
        is_new
    }

    fn add_all(&mut self, other: &Self) {
        self.0.resize(self.0.len().max(other.0.len()), 0);
        self.0.iter_mut().zip(&other.0).for_each(|(word, more)| *word |= more);
    }
}
