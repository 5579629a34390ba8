//! Follows a deletion through the model: up to what cannot do without the deleted, and down to what only they used.

use std::collections::{BTreeSet, HashMap};

use super::parts_of;
use super::refusals::Obstacle;
use crate::ifc::anchors::bypass;
use crate::ifc::georeferencing_sets::hand_to_project;
use crate::ifc::ties::{Bond, Tie, Ties};
use crate::model::{Deletion, Outcome, Role};
use crate::schema::{Attribute, Type};
use crate::{Instance, Result, Value};

/// The slot of an instance, and the attribute that lost a value.
pub(super) type Loss = (u32, &'static str);

/// What the caller of a deletion knows about an instance.
#[doc(hidden)]
#[derive(Clone, Copy, PartialEq)]
pub enum Standing {
    Plain,
    /// It is wanted as it is, even if it is unused or lacks a referrer that the schema asks for.
    Wanted,
}

pub(super) struct Cascade<'a, 'm> {
    standing: &'a dyn Fn(u32) -> Standing,
    deletion: &'a mut Deletion<'m>,
    ties: &'static Ties,
    /// Placements that have lost the product that the schema wants them to have.
    orphans: BTreeSet<u32>,
    /// They count only if their holder is still there in the end.
    obstacles: Vec<Obstacle>,
    /// For an instance that broke, the deleted one that it began with.
    causes: HashMap<u32, u32>,
    losses: Vec<Loss>,
}

impl<'a, 'm> Cascade<'a, 'm> {
    pub fn new(deletion: &'a mut Deletion<'m>, orphans: BTreeSet<u32>, standing: &'a dyn Fn(u32) -> Standing) -> Self {
        let ties = Ties::of(deletion.model.schema());
        Self { standing, deletion, ties, orphans, obstacles: Vec::new(), causes: HashMap::new(), losses: Vec::new() }
    }

    pub fn run(mut self) -> Result<Vec<Loss>> {
        let sites = self.deletion.model.schema().entity("IfcSite");
        loop {
            while let Some(deleted) = self.deletion.next_to_detach() {
                if sites.is_some_and(|sites| self.at(deleted).entity().is_a(sites)) {
                    hand_to_project(self.deletion.model, deleted)?;
                }
                self.delete_parts(deleted);
                self.detach_holders(deleted);
                self.leave_targets(deleted);
            }
            let model = &*self.deletion.model;
            if let Some(obstacle) = self.obstacles.iter().find(|obstacle| model.is_alive(obstacle.holder)) {
                return Err(obstacle.error(model, self.cause_of(obstacle.deleted)));
            }
            self.orphans.retain(|&orphan| model.is_alive(orphan));
            if self.orphans.is_empty() {
                return Ok(self.losses);
            }
            self.remove_orphans()?;
        }
    }

    fn at(&self, slot: u32) -> Instance<'_> {
        self.deletion.model.at(slot)
    }

    fn cause_of(&self, deleted: u32) -> u32 {
        self.causes.get(&deleted).copied().unwrap_or(deleted)
    }

    fn delete_parts(&mut self, deleted: u32) {
        for part in parts_of(self.at(deleted)).map(Instance::slot).collect::<Vec<_>>() {
            self.deletion.kill(part);
        }
    }

    fn detach_holders(&mut self, deleted: u32) {
        for (role, holder) in self.at(deleted).roles().collect::<Vec<_>>() {
            if self.deletion.model.is_alive(holder) {
                self.detach(holder, role, deleted);
            }
        }
    }

    fn detach(&mut self, holder: u32, role: Role, deleted: u32) {
        let instance = self.at(holder);
        let attribute = role.place(instance).and_then(|place| instance.entity().attributes().get(place)).copied();
        let name = attribute.map_or("surplus values", |attribute| attribute.name());
        let is_list = attribute.is_some_and(|attribute| matches!(attribute.base, Type::Aggregate(_)));
        let tie = self.ties.of_role(instance, role);
        let gives_unit = name == "EnumerationReference" && self.at(deleted).attribute("Unit").is_set();
        if tie == Tie::RestsOn || gives_unit {
            return self.obstacles.push(Obstacle::in_attribute(holder, name, deleted));
        }
        // An end may be optional, as a space boundary's element is in IFC2X3, but the rest says nothing without it.
        let is_vital = matches!(tie, Tie::Needs | Tie::Within) || tie.is_about() && !is_list;
        if is_vital {
            return self.give_up(holder, name, deleted);
        }
        match self.deletion.detach_from(holder, role, deleted) {
            Outcome::Broken(_) => {
                attribute.into_iter().for_each(|emptied| self.keep_as_supertype(holder, &emptied));
                self.give_up(holder, name, deleted);
            }
            Outcome::Detached if tie.is_about() => {
                if !self.at(holder).attribute(name).is_set() {
                    self.release(holder);
                }
            }
            Outcome::Detached => self.losses.push((holder, name)),
        }
    }

    /// Deletes a holder that cannot do without a deleted instance. An object is never deleted for that.
    fn give_up(&mut self, holder: u32, attribute: &'static str, deleted: u32) {
        if self.at(holder).is_a("IfcObjectDefinition") {
            self.obstacles.push(Obstacle::in_attribute(holder, attribute, deleted));
        } else {
            self.causes.insert(holder, self.cause_of(deleted));
            self.deletion.kill(holder);
        }
    }

    /// Where a relationship loses only what its subtype adds, the supertype still holds: a beam and a column stay
    /// connected without the bolt.
    fn keep_as_supertype(&mut self, relationship: u32, emptied: &Attribute) {
        let old = self.at(relationship);
        let &[supertype] = emptied.declared_by().supertypes() else { return };
        if !old.is_a("IfcRelationship") || supertype.is_abstract() || !matches!(emptied.base, Type::Aggregate(_)) {
            return;
        }
        let names = supertype.attributes().iter().map(Attribute::name);
        let values: Vec<(&str, Value)> = names.map(|name| (name, old.attribute(name).to_value())).collect();
        // This fails if one of its other ends is deleted too, and then there is nothing to keep.
        let _ = self.deletion.model.create(supertype.name(), values);
    }

    fn leave_targets(&mut self, deleted: u32) {
        let mut targets = Vec::new();
        self.at(deleted).each_reference(|target, role| targets.push((target, role)));
        for (target, role) in targets {
            if self.ties.of_role(self.at(deleted), role).owns() {
                self.release(target);
            }
            if self.deletion.model.is_alive(target) {
                self.check_needs(target, role, deleted);
            }
        }
    }

    /// Deals with an instance that may be invalid now that `deleted` no longer refers to it.
    fn check_needs(&mut self, target: u32, role: Role, deleted: u32) {
        let instance = self.at(target);
        let mut needs = self.ties.needs_of(instance).filter(|need| need.is_met_through(self.at(deleted), role));
        let Some(is_bound) = needs.find(|need| !need.is_met(instance)).map(|need| need.is_bound) else { return };
        drop(needs);
        if (self.standing)(target) == Standing::Wanted {
            return;
        }
        if instance.is_a("IfcObjectPlacement") {
            self.orphans.insert(target);
        } else if is_bound || !instance.is_a("IfcObjectDefinition") {
            // The schema has no such thing as an opening in nothing, or in IFC2X3 a group of nothing.
            self.causes.insert(target, self.cause_of(deleted));
            self.deletion.kill(target);
        } else {
            self.obstacles.push(Obstacle::in_rule(target, deleted));
        }
    }

    /// Deletes an instance if it has no purpose now. What only it described has none either.
    fn release(&mut self, slot: u32) {
        if !self.deletion.model.is_alive(slot) || self.is_in_use(self.at(slot)) {
            return;
        }
        let subjects = self.ties.targets(self.at(slot), |tie| tie == Tie::Subject);
        let subjects = subjects.into_iter().filter(|subject| self.deletion.model.is_alive(subject.slot));
        if subjects.clone().any(|subject| self.is_in_use(subject)) {
            return;
        }
        for spent in subjects.map(Instance::slot).chain([slot]).collect::<Vec<_>>() {
            self.deletion.kill(spent);
        }
    }

    fn is_in_use(&self, instance: Instance) -> bool {
        let keeps = |tie: Tie| match tie {
            Tie::Subject | Tie::Mentions | Tie::Whole(Bond::Parts | Bond::Features) => false,
            Tie::End => instance.global_id_place().is_some(),
            _ => true,
        };
        instance.entity().is_unknown()
            || (self.standing)(instance.slot) == Standing::Wanted
            || self.ties.holders(instance, keeps).any(|holding| holding.holder != instance)
            || self.ties.is_lasting(instance)
    }

    fn remove_orphans(&mut self) -> Result<()> {
        let orphans = std::mem::take(&mut self.orphans);
        for position in bypass(self.deletion.model, &orphans)? {
            self.release(position);
        }
        orphans.into_iter().for_each(|orphan| self.deletion.kill(orphan));
        Ok(())
    }
}
