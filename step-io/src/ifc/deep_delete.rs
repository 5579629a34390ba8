//! Deleting objects with all that has no meaning without them.

use super::attachments::{Links, PARTS};
use super::placement::{bypass, is_orphan};
use crate::model::Deletion;
use crate::schema::{Entity, Type};
use crate::{Instance, InstanceId, Model, Result, Use};

impl Model {
    /// Deletes instances and what depends on them, as one step, and gives the ids of all that went.
    ///
    /// With them go their parts, openings and ports, the relationships that are left empty, and whatever only they
    /// used: geometry, styles, property sets, materials and types. What they merely contain stays, as does a door in
    /// a deleted wall. References from what stays are taken out, and nothing that stays moves.
    ///
    /// Fails, and changes nothing, if an object that was not named would lose a required attribute.
    pub fn delete_deep(&mut self, ids: impl IntoIterator<Item = impl Into<InstanceId>>) -> Result<Vec<InstanceId>> {
        let rules = Rules::new(self);
        self.deleting(ids.into_iter().map(Into::into).collect(), |deletion| {
            rules.complete(deletion, Vec::new())?;
            Ok(deletion.deleted.iter().map(|&slot| deletion.model.at(slot).id()).collect())
        })
    }

    /// Removes the placements that the schema does not allow without a product of their own.
    pub(super) fn remove_orphan_placements(&mut self) -> Result<()> {
        let orphans: Vec<u32> =
            self.each_of("IfcObjectPlacement").filter(|it| is_orphan(*it)).map(|it| it.slot).collect();
        let rules = Rules::new(self);
        if orphans.is_empty() {
            Ok(())
        } else {
            self.deleting(Vec::new(), |deletion| rules.complete(deletion, orphans))
        }
    }
}

struct Rules {
    descriptions: Links,
    /// What is worth keeping even if nothing refers to it.
    lasting: Vec<&'static Entity>,
    objects: Option<&'static Entity>,
}

impl Rules {
    fn new(model: &Model) -> Self {
        let schema = model.schema();
        let lasting = ["IfcObject", "IfcContext", "IfcRelationship", "IfcRepresentationContext"];
        Self {
            descriptions: Links::descriptions(schema, []),
            lasting: lasting.iter().filter_map(|name| schema.entity(name)).collect(),
            objects: schema.entity("IfcObjectDefinition"),
        }
    }

    fn is_object(&self, instance: Instance) -> bool {
        self.objects.is_some_and(|objects| instance.entity().is_a(objects))
    }

    fn complete(&self, deletion: &mut Deletion, mut orphans: Vec<u32>) -> Result<()> {
        loop {
            while let Some(slot) = deletion.next_to_detach() {
                self.dependants(deletion.model.at(slot)).into_iter().for_each(|slot| deletion.kill(slot));
                deletion.detach(slot, |referrer| !self.is_object(referrer), "delete that too, or change it first")?;
                for used in deletion.model.at(slot).references().into_iter().map(|used| used.slot).collect::<Vec<_>>() {
                    self.release(deletion, slot, used);
                    orphans
                        .extend((deletion.model.is_alive(used) && is_orphan(deletion.model.at(used))).then_some(used));
                }
            }
            let Some(orphan) = orphans.pop() else { return Ok(()) };
            if deletion.model.is_alive(orphan) {
                let released = bypass(deletion.model, deletion.model.at(orphan).id())?;
                released
                    .into_iter()
                    .map(|id| id.slot)
                    .chain([orphan])
                    .for_each(|slot| self.release(deletion, orphan, slot));
            }
        }
    }

    /// The parts of a deleted instance, the descriptions of it alone, and the relationships that it is one end of.
    fn dependants(&self, deleted: Instance) -> Vec<u32> {
        let is_personal = |description: &Instance| {
            let mut links = description
                .attributes()
                .filter(|(attribute, _)| self.descriptions.contains(*description, attribute.number));
            links.any(|(_, value)| value.as_instance() == Some(deleted))
        };
        let kinds = if self.is_object(deleted) { &PARTS[..] } else { &[] };
        let parts = kinds.iter().flat_map(|kind| kind.parts_of(deleted));
        // An end may be optional, as a space boundary's element is in IFC2X3, but the rest says nothing without it.
        let is_end = |it: &Use| {
            let end = it.attribute.filter(|attribute| attribute.is_optional() && attribute.name().starts_with("Relat"));
            end.is_some_and(|end| !matches!(end.base, Type::Aggregate(_))) && it.instance.is_a("IfcRelationship")
        };
        let relationships = deleted.uses().filter(is_end).map(|it| it.instance);
        let descriptions = self.descriptions.sources(deleted).filter(is_personal);
        parts.chain(descriptions).chain(relationships).map(|it| it.slot).collect()
    }

    /// Deletes what `user` referred to, if it has no purpose now.
    fn release(&self, deletion: &mut Deletion, user: u32, used: u32) {
        let (model, user, used) = (&*deletion.model, deletion.model.at(user), deletion.model.at(used));
        if !model.is_alive(used.slot) {
            return;
        }
        let is_spent = if self.lasting.iter().any(|entity| used.entity().is_a(entity)) {
            // An object that the schema does not allow without a relationship of this kind, such as an IFC2X3 group.
            let mut needed =
                used.entity().inverses().iter().filter(|it| !it.allows(0) && user.entity().is_a(it.source()));
            needed.any(|it| used.referrers_of(it).next().is_none())
        } else {
            let describes = |attribute, source| self.descriptions.contains(model.at(source), attribute);
            !used.entity().is_unknown()
                && used
                    .first_of_each_role()
                    .all(|(role, source)| role.attribute().is_some_and(|it| describes(it, source)))
        };
        if is_spent {
            deletion.kill(used.slot);
        }
    }
}
