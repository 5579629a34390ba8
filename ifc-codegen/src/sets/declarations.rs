//! The types and entities that an outline of sets may name.

use std::collections::HashMap;

use crate::Schema;
use crate::schema::{Entity, Simple, Type};

/// Those of several schemas. Where they differ, the last one counts.
pub(super) struct Declarations<'a> {
    entities: HashMap<&'a str, Declared<'a>>,
    /// Whether each type is one text, number or truth value.
    types: HashMap<&'a str, bool>,
    /// The entities with several supertypes, which inherit no `IsA`.
    hybrids: Vec<Declared<'a>>,
}

#[derive(Clone, Copy)]
struct Declared<'a> {
    schema: &'a Schema,
    entity: &'a Entity,
}

impl Declared<'_> {
    fn is_below(self, listed: &[&str]) -> bool {
        let mut supertypes = self.entity.lineage.iter().rev().skip(1);
        supertypes.any(|&index| listed.contains(&self.schema.entities[index].name.as_str()))
    }
}

impl<'a> Declarations<'a> {
    pub fn new(schemas: &[&'a Schema]) -> Self {
        let mut entities = HashMap::new();
        let mut types = HashMap::new();
        for &schema in schemas {
            entities.extend(schema.entities.iter().map(|entity| (entity.name.as_str(), Declared { schema, entity })));
            for (index, ty) in schema.types.iter().enumerate() {
                let named = Type::Named(index);
                let is_plain =
                    matches!(schema.underlying(&named), Type::Simple { kind, .. } if *kind != Simple::Binary);
                types.insert(ty.name.as_str(), is_plain);
            }
        }
        let mut hybrids: Vec<Declared> = entities.values().copied().collect();
        hybrids.retain(|declared| declared.entity.supertypes.len() > 1);
        hybrids.sort_by_key(|declared| &declared.entity.name);
        Self { entities, types, hybrids }
    }

    pub fn is_plain_type(&self, name: &str) -> bool {
        self.types.get(name) == Some(&true)
    }

    pub fn is_entity(&self, name: &str) -> bool {
        self.entities.contains_key(name)
    }

    /// The entities that need an `IsA` of their own, for the listed ones and all their subtypes to have one.
    pub fn roots(&self, listed: &[&str]) -> Vec<&'a str> {
        let known = listed.iter().filter_map(|name| self.entities.get(name));
        let topmost = known.filter(|declared| !declared.is_below(listed));
        let hybrids = self.hybrids.iter().filter(|declared| declared.is_below(listed));
        let mut roots: Vec<&str> = topmost.chain(hybrids).map(|declared| declared.entity.name.as_str()).collect();
        roots.sort_unstable();
        roots.dedup();
        roots
    }

    pub fn type_fault(&self, name: &str) -> Option<String> {
        if self.is_entity(name) {
            return Some(format!("`{name}` is an entity, not a type of value; write `reference to {name}`"));
        }
        let is_known = self.types.contains_key(name);
        (!is_known).then(|| format!("the schema has no type `{name}`; {}", remedy(name, self.types.keys())))
    }

    pub fn entity_fault(&self, name: &str) -> Option<String> {
        let is_known = self.is_entity(name);
        (!is_known).then(|| format!("the schema has no entity `{name}`; {}", remedy(name, self.entities.keys())))
    }
}

/// Proposes the name that starts most like the unknown one.
fn remedy<'a>(unknown: &str, known: impl Iterator<Item = &'a &'a str>) -> String {
    let shared = |name: &str| name.bytes().zip(unknown.bytes()).take_while(|(a, b)| a.eq_ignore_ascii_case(b)).count();
    let nearest = known.min_by_key(|name| (std::cmp::Reverse(shared(name)), name.len().abs_diff(unknown.len()), *name));
    match nearest.filter(|name| 2 * shared(name) > unknown.len()) {
        Some(name) => format!("did you mean `{name}`?"),
        None => "spell it as the schema does".to_owned(),
    }
}
