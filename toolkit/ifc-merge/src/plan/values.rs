//! Merges the attributes of instances that both sides have.

use super::{Content, LostEdit, Planner, Replacement};
use crate::conflict::{Clash, Reason};
use crate::edit::{Change, attributes, field_like};
use crate::index::{Field, Slot};
use crate::kind::{Kind, is_same_entity, name_of_place};
use crate::versions::Home;

/// One instance in each model.
#[derive(Clone, Copy)]
struct Quadruplets {
    base: Slot,
    given: Slot,
    ours: Slot,
    theirs: Slot,
}

impl<'m> Planner<'_, 'm> {
    pub(super) fn merge_changed(&mut self) {
        let versions = self.versions;
        for &(given, ref changes) in &versions.changed {
            let theirs = versions.theirs.twins.right_of(given);
            let Some(theirs) = theirs.filter(|theirs| !self.histories.contains(theirs)) else { continue };
            let changes: Vec<Change> = changes.iter().copied().filter(|&change| self.counts(change)).collect();
            match (versions.home(theirs), versions.base_of_given(given)) {
                (Home::Ours(ours), Some(base)) => {
                    self.merge_instance(Quadruplets { base, given, ours, theirs }, &changes)
                }
                _ => self.note_lost_edit(given, theirs, &changes),
            }
        }
    }

    /// In an unknown part, a reference may be unset because the cut left its target out.
    fn counts(&self, change: Change) -> bool {
        let edit = &self.versions.theirs;
        let is_left_out = |old: Field| old.targets().into_iter().any(|target| edit.twins.right_of(target).is_none());
        self.versions.counts_absence || change.new.is_none_or(Field::is_set) || !change.old.is_some_and(is_left_out)
    }

    fn note_lost_edit(&mut self, given: Slot, theirs: Slot, changes: &[Change]) {
        let edit = &self.versions.theirs;
        let attribute = changes.iter().find(|&&change| !edit.is_slight(change)).map(|change| change.name());
        if attribute.is_some() || edit.changes_entity(given, theirs) {
            self.edited_but_gone.push(LostEdit { theirs, attribute });
        }
    }

    /// A record cannot change its entity or its number of values in place.
    fn merge_instance(&mut self, instances: Quadruplets, changes: &[Change<'m>]) {
        let changes_entity = self.versions.theirs.changes_entity(instances.given, instances.theirs)
            && !is_same_entity(self.ours.at(instances.ours), self.theirs.at(instances.theirs));
        if changes_entity || changes.iter().any(|change| change.new.or(change.old).is_some_and(Field::is_surplus)) {
            self.replace(instances, changes);
        } else {
            changes.iter().for_each(|&change| self.merge_change(instances, change));
        }
    }

    fn merge_change(&mut self, instances: Quadruplets, change: Change<'m>) {
        let Some(changed) = change.new.or(change.old) else { return };
        let clash = |reason| Clash::at_ours(self.versions, instances.ours, reason).in_attribute(change.name());
        let target = field_like(self.ours.at(instances.ours), changed);
        let Some(target) = target.filter(|&target| has_same_type(target, changed)) else {
            return self.plan.clashes.extend(change.new.map(|_| clash(Reason::NoSuchAttribute)));
        };
        if change.old.zip(change.new).is_some_and(|(old, new)| self.merge_members(target, old, new)) {
            return;
        }
        let is_taken = match self.obstacle(instances, change) {
            None => !target.targets().into_iter().any(|dropped| self.settlement.is_spared(dropped)),
            Some(_) if self.has_the_same(target, change.new) => false,
            Some(_) if self.versions.theirs.is_new_global_id(change) => {
                self.renamed_twice += 1;
                false
            }
            Some(reason) => {
                self.contest(Clash::at_ours(self.versions, instances.ours, reason).in_attribute(change.name()))
            }
        };
        if is_taken {
            self.check_name(instances, target);
            self.write(target, change.new.map_or(Content::Unset, Content::Theirs));
        }
    }

    /// Theirs may rename a property or a set to what ours has called another one beside it.
    fn check_name(&mut self, instances: Quadruplets, target: Field) {
        let ours = self.ours;
        let kind = ours.kind(instances.ours);
        if !matches!(kind, Kind::Property | Kind::Set) || ours.layout(target.instance).label_place != Some(target.place)
        {
            return;
        }
        let holders = |slot: Slot| ours.uses(slot).map(|field| field.instance.slot());
        let mut holders_of_siblings: Vec<Slot> = holders(instances.ours).collect();
        let objects = holders_of_siblings.iter().flat_map(|&holder| ours.ends(holder)).flat_map(Field::targets);
        let relationships: Vec<Slot> = objects.filter(|_| kind == Kind::Set).flat_map(holders).collect();
        holders_of_siblings.extend(relationships);
        let name = self.theirs.label(instances.theirs);
        let is_namesake = |&sibling: &Slot| {
            let in_base = self.versions.ours.twins.left_of(sibling);
            let had_the_name = in_base.is_some_and(|base| self.versions.ours.old.label(base) == name);
            sibling != instances.ours && ours.kind(sibling) == kind && ours.label(sibling) == name && !had_the_name
        };
        if holders_of_siblings.into_iter().flat_map(|holder| ours.pieces(holder)).any(|sibling| is_namesake(&sibling)) {
            self.plan.clashes.push(Clash::at_ours(self.versions, instances.ours, Reason::RepeatedName));
        }
    }

    /// Why ours does not have in an attribute what theirs was given.
    fn obstacle(&self, instances: Quadruplets, change: Change) -> Option<Reason> {
        let changed = change.new.or(change.old)?;
        let in_base = field_like(self.versions.ours.old.at(instances.base), changed);
        let in_ours = field_like(self.ours.at(instances.ours), changed);
        if !self.versions.ours.is_same(Change { old: in_base, new: in_ours }) {
            return Some(Reason::BothChanged);
        }
        let is_shown = in_base.zip(change.old).is_none_or(|(base, given)| self.versions.was_shown_whole(base, given));
        (!is_shown).then_some(Reason::Unshown)
    }

    fn has_the_same(&self, ours: Field, theirs: Option<Field>) -> bool {
        let is_equal = |theirs: Field| {
            let is_plain = self.ours.holds_only_plain(ours) && self.theirs.holds_only_plain(theirs);
            is_plain && self.ours.content(ours) == self.theirs.content(theirs)
        };
        self.versions.agree(Some(ours), theirs) || theirs.is_some_and(is_equal)
    }

    fn replace(&mut self, instances: Quadruplets, changes: &[Change<'m>]) {
        let Quadruplets { base, given, ours, theirs } = instances;
        let clash = |reason| Clash::at_ours(self.versions, ours, reason);
        let mut clashes =
            Vec::from_iter(self.versions.ours.changes_entity(base, ours).then(|| clash(Reason::BothChanged)));
        let mut kept = Vec::new();
        for field in self.ours.fields(ours) {
            let name = name_of_place(field.instance, field.place);
            let in_given = field_like(self.versions.theirs.old.at(given), field);
            let Some(reason) = self.obstacle(instances, Change { old: in_given, new: Some(field) }) else { continue };
            let in_theirs = field_like(self.theirs.at(theirs), field);
            let is_changed_by_theirs = changes.iter().any(|change| change.name() == name);
            match in_theirs.filter(|&theirs| has_same_type(field, theirs) && !theirs.is_surplus()) {
                _ if self.has_the_same(field, in_theirs) => {}
                None => clashes.push(clash(Reason::NoSuchAttribute).in_attribute(name)),
                Some(_) if is_changed_by_theirs => clashes.push(clash(reason).in_attribute(name)),
                Some(_) => kept.push(field),
            }
        }
        if clashes.is_empty() || self.settlement.theirs_wins() {
            self.plan.replacements.push(Replacement { ours, theirs, kept });
        }
        self.plan.clashes.extend(clashes);
    }

    /// What both added has no base, so whatever only one of them states is taken.
    pub(super) fn merge_joined(&mut self) {
        let versions = self.versions;
        for theirs in self.theirs.slots().filter(|&theirs| versions.theirs.twins.left_of(theirs).is_none()) {
            let Home::Ours(ours) = versions.home(theirs) else { continue };
            if !is_same_entity(self.ours.at(ours), self.theirs.at(theirs)) {
                if self.contest(Clash::at_ours(versions, ours, Reason::BothAdded)) {
                    self.plan.replacements.push(Replacement { ours, theirs, kept: Vec::new() });
                }
            } else if !self.histories.contains(&theirs) {
                attributes([self.ours, self.theirs], ours, theirs).into_iter().for_each(|both| self.join_values(both));
            }
        }
    }

    fn join_values(&mut self, both: Change<'m>) {
        let (Some(ours), Some(theirs)) = (both.old, both.new) else { return };
        let is_global_id = self.ours.layout(ours.instance).global_id_place == Some(ours.place);
        if is_global_id || !theirs.is_set() || self.has_the_same(ours, Some(theirs)) || self.join_members(ours, theirs)
        {
            return;
        }
        let clash = Clash::at_ours(self.versions, ours.instance.slot(), Reason::BothAdded).in_attribute(both.name());
        if (!ours.is_set() || self.contest(clash)) && !ours.is_surplus() {
            self.write(ours, Content::Theirs(theirs));
        }
    }

    /// The copy that theirs gets of a shared instance lacks what ours did to the original.
    pub(super) fn check_unshared(&mut self) {
        let versions = self.versions;
        for &given in &versions.unshared {
            let Some((base, ours)) = versions.base_of_given(given).zip(versions.ours_of_given(given)) else { continue };
            let kind = self.ours.kind(ours);
            if versions.ours.old.hash(base) != self.ours.hash(ours) && kind != Kind::Placement && !kind.has_identity() {
                self.plan.clashes.push(Clash::at_ours(versions, ours, Reason::Unshared));
            }
        }
    }
}

/// Entities may have attributes of one name and different types, as their `PredefinedType`s are.
fn has_same_type(left: Field, right: Field) -> bool {
    let ty = |field: Field| Some(field.instance.entity().attributes().get(field.place)?.ty().to_string());
    is_same_entity(left.instance, right.instance) || ty(left) == ty(right)
}
