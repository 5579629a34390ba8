//! The inverse attributes of a merged entity. Each means what it does in the newest release that has it.

use super::attributes::stem;
use super::{Member, Merger};
use crate::schema::{Attribute, AttributeKey, EntityIndex, Role};

impl<'a> Merger<'a> {
    /// All entities have their explicit attributes already, and the supertypes their inverses.
    pub(super) fn add_inverses(&mut self, entity: EntityIndex) {
        let entities = &self.union.schema.entities;
        let inherited = entities[entity].supertypes.iter().flat_map(|&parent| &entities[parent].attributes);
        for inverse in inherited.filter(|attribute| !attribute.stored).cloned().collect::<Vec<_>>() {
            if !self.has_name(entity, &inverse.name) {
                self.union.schema.entities[entity].attributes.push(inverse);
            }
        }
        for member in self.members[entity].clone() {
            for declared in &self.entity(member).attributes {
                let Some(inverse) = self.inverse(entity, member, declared) else { continue };
                let entity = &mut self.union.schema.entities[entity];
                entity.own.push(inverse.clone());
                entity.attributes.push(inverse);
            }
        }
    }

    fn has_name(&self, entity: EntityIndex, name: &str) -> bool {
        self.union.schema.entities[entity].attributes.iter().any(|known| known.name.eq_ignore_ascii_case(name))
    }

    /// The union's form of an attribute, if it is an inverse that the entity does not have yet.
    fn inverse(&self, entity: EntityIndex, member: Member, declared: &Attribute) -> Option<Attribute> {
        let Role::Inverse { entity: source, attribute: inverted } = declared.role else { return None };
        if self.has_name(entity, &declared.name) {
            return None;
        }
        let inverted = &self.releases[member.release].attribute(inverted).name;
        let inverted = self.renamed(Member { index: source, ..member }, inverted);
        let source = self.entity_of[member.release][source];
        let mut explicit = self.union.schema.entities[source].attributes.iter().filter(|attribute| attribute.stored);
        let inverted = explicit.find(|attribute| stem(&attribute.name).eq_ignore_ascii_case(inverted))?;
        Some(Attribute {
            key: AttributeKey { entity, position: self.union.schema.entities[entity].own.len() },
            owner: entity,
            name: declared.name.clone(),
            ty: self.translate(member.release, &declared.ty),
            role: Role::Inverse { entity: source, attribute: inverted.key },
            stored: false,
        })
    }
}
