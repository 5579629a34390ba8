//! The explicit attributes of a merged entity.

use super::{Member, Merger, VARIANT_MARK};
use crate::Schema;
use crate::schema::{Attribute, AttributeKey, EntityIndex, Role, Type};

/// The attributes of several releases that become one.
struct Candidate<'a> {
    name: String,
    ty: Type,
    /// What it redeclares.
    inherited: Option<Attribute>,
    /// The newest first.
    sources: Vec<(Member, &'a Attribute)>,
}

/// The name without the release that marks a variant.
pub(super) fn stem(name: &str) -> &str {
    name.split_once(VARIANT_MARK).map_or(name, |(stem, _)| stem)
}

impl<'a> Merger<'a> {
    /// The name that an attribute of a release's entity has in the union.
    pub(super) fn renamed(&self, member: Member, attribute: &'a str) -> &'a str {
        let entities = &self.releases[member.release].entities;
        let applies = |old: &str| {
            old.split_once('.').is_some_and(|(entity, name)| {
                name == attribute && entities[member.index].lineage.iter().any(|&above| entities[above].name == entity)
            })
        };
        self.renames.iter().find(|(old, _)| applies(old)).map_or(attribute, |(_, new)| new)
    }

    /// The supertypes have theirs already.
    pub(super) fn add_attributes(&mut self, entity: EntityIndex) {
        let mut attributes: Vec<Attribute> = Vec::new();
        let entities = &self.union.schema.entities;
        for inherited in entities[entity].supertypes.iter().flat_map(|&parent| &entities[parent].attributes) {
            attributes.extend((!attributes.iter().any(|known| known.key == inherited.key)).then(|| inherited.clone()));
        }
        let mut own = Vec::new();
        for candidate in self.candidates(entity, &attributes) {
            let new_key = AttributeKey { entity, position: own.len() };
            let Some(attribute) = self.declaration(entity, &candidate, new_key) else { continue };
            self.note_origins(entity, &candidate, attribute.key);
            match attributes.iter_mut().find(|inherited| inherited.key == attribute.key) {
                Some(inherited) => *inherited = attribute.clone(),
                None => attributes.push(attribute.clone()),
            }
            own.push(attribute);
        }
        let entity = &mut self.union.schema.entities[entity];
        entity.own = own;
        entity.attributes = attributes;
    }

    fn candidates(&mut self, entity: EntityIndex, inherited: &[Attribute]) -> Vec<Candidate<'a>> {
        let start = |inherited: &Attribute| Candidate {
            name: inherited.name.clone(),
            ty: inherited.ty.clone(),
            inherited: Some(inherited.clone()),
            sources: Vec::new(),
        };
        let mut candidates: Vec<Candidate> = inherited.iter().map(start).collect();
        for (age, member) in self.members[entity].clone().into_iter().enumerate() {
            for attribute in self.entity(member).attributes.iter().filter(|attribute| attribute.stored) {
                let name = self.renamed(member, &attribute.name);
                let is_known = candidates.iter().any(|known| stem(&known.name).eq_ignore_ascii_case(name));
                // What an abstract entity has lost is declared by those of its subtypes that had it, so that the
                // newer ones do not inherit it.
                let is_lost = !is_known && age > 0 && self.union.schema.entities[entity].is_abstract;
                if !is_lost || self.has_lost_inverse(member, attribute) {
                    self.add_source(&mut candidates, name, member, attribute);
                }
            }
        }
        candidates
    }

    /// Whether an attribute has an inverse whose name the newest release does not use. That needs it where it is.
    fn has_lost_inverse(&self, member: Member, attribute: &Attribute) -> bool {
        let declared = |release: &'a Schema| release.entities.iter().flat_map(|entity| &entity.own);
        let is_lost =
            |name: &str| self.releases.last().is_some_and(|newest| declared(newest).all(|own| own.name != name));
        let role = Role::Inverse { entity: member.index, attribute: attribute.key };
        declared(&self.releases[member.release]).any(|inverse| inverse.role == role && is_lost(&inverse.name))
    }

    fn add_source(&mut self, candidates: &mut Vec<Candidate<'a>>, name: &str, member: Member, source: &'a Attribute) {
        let ty = self.translate(member.release, &source.ty);
        let mut is_taken = false;
        for candidate in candidates.iter_mut().filter(|known| stem(&known.name).eq_ignore_ascii_case(name)) {
            if let Some(wider) = self.widened(&candidate.ty, &ty) {
                candidate.ty = wider;
                return candidate.sources.push((member, source));
            }
            is_taken = true;
        }
        let release = &self.releases[member.release].name;
        let name = if is_taken { format!("{name}{VARIANT_MARK}{release}") } else { name.to_owned() };
        candidates.push(Candidate { name, ty, inherited: None, sources: vec![(member, source)] });
    }

    /// Gives `None` if the inherited declaration will do.
    fn declaration(&self, entity: EntityIndex, candidate: &Candidate, new_key: AttributeKey) -> Option<Attribute> {
        let is_always = |role: Role| {
            candidate.sources.len() == self.members[entity].len()
                && candidate.sources.iter().all(|(_, source)| source.role == role)
        };
        let is_declared_here = candidate.sources.first().is_some_and(|(member, source)| source.owner == member.index);
        let inherited_role = candidate.inherited.as_ref().map(|inherited| inherited.role);
        let role = if is_always(Role::Derived) {
            Role::Derived
        } else if is_always(Role::Required) && (is_declared_here || inherited_role != Some(Role::Optional)) {
            Role::Required
        } else {
            Role::Optional
        };
        if candidate.inherited.as_ref().is_some_and(|inherited| inherited.role == role && inherited.ty == candidate.ty)
        {
            return None;
        }
        let key = candidate.inherited.as_ref().map_or(new_key, |inherited| inherited.key);
        Some(Attribute {
            key,
            owner: entity,
            name: candidate.name.clone(),
            ty: candidate.ty.clone(),
            role,
            stored: true,
        })
    }

    fn note_origins(&mut self, entity: EntityIndex, candidate: &Candidate, key: AttributeKey) {
        let is_everywhere = candidate.sources.len() == self.members[entity].len();
        if !is_everywhere || candidate.sources.iter().any(|(_, source)| source.name != candidate.name) {
            let named = candidate.sources.iter().map(|(member, source)| (member.release, source.name.as_str()));
            let origins = self.origins(named, stem(&candidate.name));
            self.union.attribute_origins.insert((entity, key), origins);
        }
    }
}
