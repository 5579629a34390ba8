//! Entering an object into a relationship that it shares with others, and taking it out again.

use super::create;
use super::demands::guarded;
use crate::{Instance, InstanceId, Model, Result};

/// A kind of relationship between one instance and its members.
#[derive(Clone, Copy)]
pub(super) struct Relation {
    entity: &'static str,
    one: &'static str,
    members: &'static str,
}

const fn relation(entity: &'static str, one: &'static str, members: &'static str) -> Relation {
    Relation { entity, one, members }
}

pub(super) const CONTAINMENT: Relation =
    relation("IfcRelContainedInSpatialStructure", "RelatingStructure", "RelatedElements");
pub(super) const AGGREGATION: Relation = relation("IfcRelAggregates", "RelatingObject", "RelatedObjects");
pub(super) const NESTING: Relation = relation("IfcRelNests", "RelatingObject", "RelatedObjects");
pub(super) const VOIDING: Relation = relation("IfcRelVoidsElement", "RelatingBuildingElement", "RelatedOpeningElement");
pub(super) const FILLING: Relation = relation("IfcRelFillsElement", "RelatingOpeningElement", "RelatedBuildingElement");
pub(super) const TYPING: Relation = relation("IfcRelDefinesByType", "RelatingType", "RelatedObjects");
pub(super) const MATERIAL: Relation = relation("IfcRelAssociatesMaterial", "RelatingMaterial", "RelatedObjects");
pub(super) const GROUPING: Relation = relation("IfcRelAssignsToGroup", "RelatingGroup", "RelatedObjects");
pub(super) const CLASSIFICATION: Relation =
    relation("IfcRelAssociatesClassification", "RelatingClassification", "RelatedObjects");

impl Relation {
    /// What an instance is a member of.
    pub fn all_of(self, member: Instance<'_>) -> Vec<Instance<'_>> {
        let relationships = member.referrers(self.entity, self.members);
        relationships.filter_map(|relationship| relationship.attribute(self.one).as_instance()).collect()
    }

    pub fn of(self, member: Instance<'_>) -> Option<Instance<'_>> {
        self.all_of(member).first().copied()
    }

    pub fn members_of(self, one: Instance<'_>) -> Vec<Instance<'_>> {
        let relationships = one.referrers(self.entity, self.one);
        relationships.flat_map(|relationship| relationship.attribute(self.members).instances()).collect()
    }

    /// Adds a member, to the relationship that `one` has already if there is any: some inverses allow only one.
    pub fn join(self, model: &mut Model, one: InstanceId, member: InstanceId) -> Result<()> {
        let relating = model.instance(one)?;
        if self.all_of(model.instance(member)?).contains(&relating) {
            return Ok(());
        }
        // A subtype says more about its members, such as a factor, than is known of the new one.
        let is_plain = |relationship: &Instance| relationship.entity().name() == self.entity;
        match relating.referrers(self.entity, self.one).find(is_plain).map(Instance::id) {
            Some(relationship) => model.instance_mut(relationship)?.add_to(self.members, member),
            None => create(model, self.entity, &[(self.one, one.into()), (self.members, [member].into())]).map(drop),
        }
    }

    /// Relates two instances by a relationship that takes a single member.
    pub fn pair(self, model: &mut Model, one: InstanceId, member: InstanceId) -> Result<()> {
        create(model, self.entity, &[(self.one, one.into()), (self.members, member.into())]).map(drop)
    }

    /// Makes an instance a member of `one` and of nothing else.
    pub fn assign(self, model: &mut Model, one: InstanceId, member: InstanceId) -> Result<()> {
        self.leave_where(model, member, &|other| other != Some(one))?;
        self.join(model, one, member)
    }

    pub fn leave(self, model: &mut Model, one: InstanceId, member: InstanceId) -> Result<()> {
        model.instance(one)?;
        self.leave_where(model, member, &|other| other == Some(one))
    }

    pub fn leave_all(self, model: &mut Model, member: InstanceId) -> Result<()> {
        self.leave_where(model, member, &|_| true)
    }

    fn leave_where(
        self,
        model: &mut Model,
        member: InstanceId,
        is_left: &dyn Fn(Option<InstanceId>) -> bool,
    ) -> Result<()> {
        let relationships = model.instance(member)?.referrers(self.entity, self.members);
        for relationship in relationships.map(Instance::id).collect::<Vec<_>>() {
            let one = model.instance(relationship)?.attribute(self.one).as_instance().map(Instance::id);
            if is_left(one) {
                // A material's usage needs a member too, but goes with its last one.
                let is_object =
                    |&one: &InstanceId| model.instance(one).is_ok_and(|one| one.is_a("IfcObjectDefinition"));
                guarded(model, one.filter(is_object).as_slice(), &|model| self.take_out(model, relationship, member))?;
            }
        }
        Ok(())
    }

    /// An emptied relationship goes. What it related to stays, since the caller may hold its id.
    fn take_out(self, model: &mut Model, relationship: InstanceId, member: InstanceId) -> Result<()> {
        let members = model.instance(relationship)?.attribute(self.members);
        let has_several = members.as_list().is_some_and(|members| members.len() > 1);
        // Removing fails if the several are all this one.
        if has_several && model.instance_mut(relationship)?.remove_from(self.members, member).is_ok() {
            return Ok(());
        }
        model.delete_detaching([relationship])
    }
}
