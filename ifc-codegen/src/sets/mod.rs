//! Property and quantity sets: from their outline to typed keys, and to the definitions that the runtime reads.

mod declarations;
mod definitions;
mod key_builder;
mod merge;
mod names;
mod parse;
mod print;
mod rust;

pub use key_builder::KeyBuilder;

use std::path::Path;

use crate::{Error, Source};

/// The contents of one outline of sets.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sets {
    pub sets: Vec<Set>,
    pub enumerations: Vec<Enumeration>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Set {
    pub name: String,
    pub is_quantities: bool,
    /// Says whether the set is for types, occurrences or both. Only validation reads it.
    pub template: Option<String>,
    pub holders: Vec<Holder>,
    pub properties: Vec<Property>,
}

/// An entity that a set applies to, with its subtypes.
#[derive(Clone, Debug, PartialEq)]
pub struct Holder {
    pub entity: String,
    pub predefined_type: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Property {
    pub name: String,
    pub kind: Kind,
    /// Whether the outline's source left the kind or type open, so that validation should not insist on it.
    pub is_assumed: bool,
}

/// What a property holds, with the names of its types, its entity or its enumeration.
#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Single(String),
    Enumerated(String),
    /// Enumerated, with items of this type that each model chooses for itself.
    Unlisted(String),
    List(String),
    Bounded(String),
    Table {
        defining: String,
        defined: String,
    },
    Reference(String),
    Complex,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Enumeration {
    pub name: String,
    pub items: Vec<String>,
}

impl Sets {
    /// Reads the text of an outline.
    pub fn source(path: impl AsRef<Path>) -> Result<Source, Error> {
        Source::read(path).map_err(Error::of_sets)
    }

    pub fn enumeration(&self, name: &str) -> Option<&Enumeration> {
        self.enumerations.iter().find(|enumeration| enumeration.name == name)
    }
}

impl Enumeration {
    /// Adds an item unless it is there in some spelling, and says whether it did.
    pub fn add(&mut self, item: &str) -> bool {
        let is_new = !self.items.iter().any(|known| folded(known).eq(folded(item)));
        if is_new {
            self.items.push(item.to_owned());
        }
        is_new
    }
}

/// An item as the runtime compares it: releases write `Cut-off`, `CUT-OFF` and `CUT_OFF` for one.
fn folded(item: &str) -> impl Iterator<Item = char> {
    item.chars().flat_map(char::to_lowercase).map(|letter| if matches!(letter, '-' | ' ') { '_' } else { letter })
}
