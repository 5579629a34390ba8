//! Looks the table up in a schema. What a release lacks is passed over.

use std::cmp::Reverse;
use std::sync::OnceLock;

use super::{Composition, Link, Need, Rule, Tie, Ties, table};
use crate::schema::{Attribute, Entity, Schema, Type};

impl Ties {
    pub(super) fn resolve(schema: &'static Schema) -> Self {
        Self {
            schema,
            rules: rules(schema),
            compositions: compositions(schema),
            needs: bounds(schema).chain(demands_of_rules(schema)).collect(),
            lasting: entities(schema, &table::LASTING),
            types: schema.entity("IfcTypeObject"),
            next: OnceLock::new(),
        }
    }
}

fn entities(schema: &Schema, names: &[&str]) -> Vec<&'static Entity> {
    names.iter().filter_map(|name| schema.entity(name)).collect()
}

fn link(schema: &Schema, entity: &str, attribute: &str) -> Option<Link> {
    let holder = schema.entity(entity)?;
    Some(Link { holder, attribute: holder.attribute(attribute)?.number })
}

fn rules(schema: &'static Schema) -> Vec<Vec<Rule>> {
    let mut rules = vec![Vec::new(); schema.usual_places.len()];
    for row in table::rows() {
        if let Some(Link { holder, attribute }) = link(schema, row.entity, row.attribute) {
            rules[attribute as usize].push(Rule { holder, tie: row.tie, is_named: true });
        }
    }
    for named in &mut rules {
        named.sort_by_key(|rule| Reverse(rule.holder.ancestors().len()));
    }
    let defaults = Defaults::new(schema);
    for holder in schema.entities() {
        let own = holder.attributes().iter().filter(|attribute| std::ptr::eq(attribute.declared_by(), holder));
        for attribute in own {
            let tie = defaults.tie(holder, attribute);
            rules[attribute.number as usize].push(Rule { holder, tie, is_named: false });
        }
    }
    rules
}

/// The ties of the attributes that the table does not name. Its head states them.
struct Defaults {
    relationships: Vec<&'static Entity>,
    rooted: Vec<&'static Entity>,
    frames: Vec<&'static Entity>,
    geometry: Vec<&'static Entity>,
}

impl Defaults {
    fn new(schema: &Schema) -> Self {
        Self {
            relationships: entities(schema, &["IfcRelationship"]),
            rooted: entities(schema, &["IfcRoot"]),
            frames: entities(schema, &table::FRAMES),
            geometry: entities(schema, &table::GEOMETRY),
        }
    }

    fn tie(&self, holder: &Entity, attribute: &Attribute) -> Tie {
        let is_one_of = |kinds: &[&Entity]| kinds.iter().any(|kind| holder.is_a(kind));
        let refers_to = |kinds: &[&Entity]| may_refer_to(attribute.ty(), kinds);
        if is_one_of(&self.relationships) && refers_to(&self.rooted) {
            Tie::End
        } else if refers_to(&self.frames) {
            Tie::RestsOn
        } else if is_one_of(&self.geometry) || refers_to(&self.geometry) {
            Tie::Needs
        } else {
            Tie::Has
        }
    }
}

/// Whether a type names one of the kinds or a subtype. Selects may list each other, so each is opened once.
fn may_refer_to(ty: Type, kinds: &[&Entity]) -> bool {
    let mut pending = vec![ty];
    let mut opened = Vec::new();
    while let Some(next) = pending.pop() {
        match next.innermost() {
            Type::Entity(entity) if kinds.iter().any(|kind| entity.is_a(kind)) => return true,
            Type::Select(select) if !opened.contains(&select.domain) => {
                opened.push(select.domain);
                pending.extend(select.members());
            }
            _ => {}
        }
    }
    false
}

fn compositions(schema: &Schema) -> Vec<Composition> {
    let resolve = |row: &table::CompositionRow| {
        let whole = link(schema, row.entity, row.whole)?;
        let parts = link(schema, row.entity, row.parts)?;
        Some(Composition { bond: row.bond, whole, parts })
    };
    table::COMPOSITIONS.iter().filter_map(resolve).collect()
}

/// The inverse attributes that may not be empty.
fn bounds(schema: &'static Schema) -> impl Iterator<Item = Need> {
    schema.entities().iter().flat_map(|entity| {
        let own = entity.inverses().iter().filter(move |inverse| std::ptr::eq(inverse.declared_by(), entity));
        own.filter(|inverse| !inverse.allows(0)).map(move |inverse| Need {
            entity,
            links: vec![Link { holder: inverse.source(), attribute: inverse.inverted }],
            unless: None,
            is_bound: true,
        })
    })
}

fn demands_of_rules(schema: &'static Schema) -> impl Iterator<Item = Need> {
    table::NEEDS.iter().flat_map(move |row| {
        entities(schema, row.entities).into_iter().map(move |entity| Need {
            entity,
            links: row.links.iter().filter_map(|(holder, attribute)| link(schema, holder, attribute)).collect(),
            unless: row.unless,
            is_bound: false,
        })
    })
}
