//! Chooses the instances of theirs that are added to ours.
//!
//! Those are the new objects, what nothing owns, and the pieces of all that is added or written. A piece that ours
//! removed comes back if theirs has a new use for it; an object does not.

use foldhash::HashSet;

use super::{Content, LostEdit, Planner, Write};
use crate::conflict::{Clash, Reason};
use crate::edit::field_like;
use crate::index::{Field, Slot};
use crate::kind::Kind;
use crate::versions::Home;

#[derive(Default)]
struct Copies {
    taken: HashSet<Slot>,
    /// Taken, and their pieces not yet.
    to_open: Vec<Slot>,
    /// Relationships and descriptions to look at, as what they are about may be there now.
    to_offer: Vec<Slot>,
}

impl Copies {
    fn take(&mut self, theirs: Slot) {
        if self.taken.insert(theirs) {
            self.to_open.push(theirs);
        }
    }
}

impl<'m> Planner<'_, 'm> {
    pub(super) fn choose_copies(&mut self) {
        let new: Vec<Slot> = self.theirs.slots().filter(|&theirs| self.versions.home(theirs) == Home::New).collect();
        self.write_restored_pieces();
        let mut copies = self.first_copies(&new);
        self.complete(&mut copies);
        self.report_lost_edits(&copies.taken);
        self.report_lost_targets(&new, &copies.taken);
        let mut all: Vec<Slot> = copies.taken.iter().copied().collect();
        all.sort_unstable();
        all.iter().for_each(|&theirs| self.finish(theirs, &copies.taken));
        self.plan.copies = all;
    }

    fn first_copies(&self, new: &[Slot]) -> Copies {
        let mut copies = Copies::default();
        let roots = new.iter().copied().filter(|&theirs| self.is_root(theirs));
        let refilled =
            self.edited_but_gone.iter().map(|edit| edit.theirs).filter(|&theirs| self.only_gains_members(theirs));
        for theirs in roots.chain(refilled).chain(self.settlement.restored()) {
            match self.theirs.is_about_others(theirs) {
                true => copies.to_offer.push(theirs),
                false => copies.take(theirs),
            }
        }
        self.written_fields().into_iter().for_each(|field| self.take_pieces(field, &mut copies));
        let lists_of_pieces = self.plan.writes.iter().filter(|write| self.ours.tie(write.target).owns());
        lists_of_pieces.flat_map(Write::new_members).for_each(|piece| self.take_piece(piece, &mut copies));
        copies
    }

    fn is_root(&self, theirs: Slot) -> bool {
        self.theirs.kind(theirs) == Kind::Object || !self.theirs.is_owned(theirs) && !self.histories.contains(&theirs)
    }

    /// A relationship that ours emptied comes back for the members that theirs gave it.
    fn only_gains_members(&self, theirs: Slot) -> bool {
        let Home::Gone(given) = self.versions.home(theirs) else { return false };
        let edit = &self.versions.theirs;
        let is_of_members = |field: Field| self.theirs.tie(field).is_about() && field.is_list();
        let mut changes = edit.changes(given, theirs).into_iter();
        self.theirs.is_about_others(theirs)
            && changes.all(|change| edit.is_slight(change) || change.new.is_some_and(is_of_members))
    }

    /// Ours has put something else in the place of a piece that comes back.
    fn write_restored_pieces(&mut self) {
        let theirs = self.theirs;
        for restored in self.settlement.restored() {
            for holder in theirs.uses(restored).filter(|&field| theirs.tie(field).owns()) {
                let Home::Ours(ours) = self.versions.home(holder.instance.slot()) else { continue };
                let Some(target) = field_like(self.ours.at(ours), holder) else { continue };
                match theirs.kind(restored) == Kind::Property && holder.is_list() {
                    true => self.plan.returning.push((target, restored)),
                    false => self.write(target, Content::Theirs(holder)),
                }
            }
        }
    }

    fn written_fields(&self) -> Vec<Field<'m>> {
        let written = self.plan.writes.iter().filter_map(|write| match write.content {
            Content::Theirs(field) => Some(field),
            Content::Unset | Content::Members(_) => None,
        });
        let replacing = self.plan.replacements.iter().flat_map(|replacement| {
            let is_kept = |field: &Field| {
                replacement
                    .kept
                    .iter()
                    .any(|&kept| field_like(field.instance, kept).is_some_and(|like| like.place == field.place))
            };
            self.all_fields(replacement.theirs).filter(move |field| !is_kept(field))
        });
        written.chain(replacing).collect()
    }

    /// With the owner history, which a new instance brings along.
    fn all_fields(&self, theirs: Slot) -> impl Iterator<Item = Field<'m>> + use<'m> {
        let instance = self.theirs.at(theirs);
        (0..instance.place_count()).map(move |place| Field { instance, place })
    }

    fn take_pieces(&self, field: Field, copies: &mut Copies) {
        if self.theirs.tie(field).owns() {
            field.targets().into_iter().for_each(|piece| self.take_piece(piece, copies));
        }
    }

    fn take_piece(&self, theirs: Slot, copies: &mut Copies) {
        match self.versions.home(theirs) {
            Home::Ours(_) => {}
            Home::Gone(_) if self.theirs.kind(theirs) == Kind::Object => {}
            Home::Gone(_) | Home::New => copies.take(theirs),
        }
    }

    fn complete(&self, copies: &mut Copies) {
        while !copies.to_open.is_empty() || !copies.to_offer.is_empty() {
            while let Some(theirs) = copies.to_open.pop() {
                self.all_fields(theirs).for_each(|field| self.take_pieces(field, copies));
                // A subcontext is a piece of its shapes, and cannot come without its parent.
                let subjects = self.theirs.ends(theirs).filter(|end| !end.is_list()).flat_map(Field::targets);
                subjects.for_each(|subject| self.take_piece(subject, copies));
                let descriptions = self.theirs.uses(theirs).filter(|&field| self.theirs.tie(field).is_about());
                copies.to_offer.extend(descriptions.map(|field| field.instance.slot()));
            }
            let mut offers = std::mem::take(&mut copies.to_offer);
            offers.sort_unstable();
            offers.dedup();
            for theirs in offers {
                if !self.is_there(theirs, &copies.taken) && self.has_its_ends(theirs, &copies.taken) {
                    copies.take(theirs);
                }
            }
        }
    }

    fn is_there(&self, theirs: Slot, taken: &HashSet<Slot>) -> bool {
        matches!(self.versions.home(theirs), Home::Ours(_)) || taken.contains(&theirs)
    }

    fn has_its_ends(&self, theirs: Slot, taken: &HashSet<Slot>) -> bool {
        self.theirs.ends(theirs).all(|end| match end.is_list() {
            true => end.targets().is_empty() || !self.members_of_copy(end, taken).is_empty(),
            false => end.targets().into_iter().all(|target| self.is_there(target, taken)),
        })
    }

    /// What ours took out of a relationship that comes back stays out, unless the whole comes back too.
    fn members_of_copy(&self, list: Field, taken: &HashSet<Slot>) -> Vec<Slot> {
        let holder = list.instance.slot();
        let mut members = list.targets();
        if let Home::Gone(given) = self.versions.home(holder)
            && !self.settlement.is_restored(holder)
        {
            let edit = &self.versions.theirs;
            let before = field_like(edit.old.at(given), list).map(Field::targets).unwrap_or_default();
            let added: HashSet<Slot> = edit.turnover(&before, &members).added.into_iter().collect();
            members.retain(|member| added.contains(member) || taken.contains(member));
        }
        members.retain(|&member| self.is_there(member, taken));
        members
    }

    fn report_lost_edits(&mut self, taken: &HashSet<Slot>) {
        for &LostEdit { theirs, attribute } in self.edited_but_gone.iter().filter(|edit| !taken.contains(&edit.theirs))
        {
            self.plan
                .clashes
                .push(Clash { attribute, ..Clash::at_theirs(self.versions, theirs, Reason::RemovedByOurs) });
        }
    }

    /// Reports what theirs refers to anew and ours has removed.
    fn report_lost_targets(&mut self, new: &[Slot], taken: &HashSet<Slot>) {
        let versions = self.versions;
        let holders = new.iter().copied().filter(|&theirs| taken.contains(&theirs) || self.is_root(theirs));
        let fields = holders.flat_map(|theirs| self.all_fields(theirs)).chain(self.written_fields());
        let targets = fields.flat_map(Field::targets).chain(self.plan.writes.iter().flat_map(Write::new_members));
        let lost = targets.filter(|theirs| matches!(versions.home(*theirs), Home::Gone(_)) && !taken.contains(theirs));
        let clashes: Vec<Clash> = lost.map(|theirs| Clash::at_theirs(versions, theirs, Reason::UsedByTheirs)).collect();
        self.plan.clashes.extend(clashes);
    }

    fn finish(&mut self, theirs: Slot, taken: &HashSet<Slot>) {
        if self.versions.home(theirs) == Home::New {
            return self.check_global_id(theirs);
        }
        let index = self.theirs;
        for list in index.ends(theirs).filter(|end| end.is_list()) {
            self.plan.shortened.push((list, self.members_of_copy(list, taken)));
        }
        // It left its storey or layer when ours removed it.
        for list in index.uses(theirs).filter(|&field| index.tie(field).is_about() && field.is_list()) {
            let Home::Ours(holder) = self.versions.home(list.instance.slot()) else { continue };
            self.plan.returning.extend(field_like(self.ours.at(holder), list).map(|target| (target, theirs)));
        }
    }

    fn check_global_id(&mut self, theirs: Slot) {
        let global_id = self.theirs.global_id(theirs).filter(|_| self.theirs.kind(theirs) == Kind::Object);
        let Some(ours) = global_id.and_then(|global_id| self.ours.model.by_global_id(global_id)) else { return };
        let was_given = self.versions.theirs_of_ours(ours.slot()).is_some();
        let reason = if was_given { Reason::RepeatedGlobalId } else { Reason::OutsideThePart };
        self.plan.clashes.push(Clash::at_theirs(self.versions, theirs, reason));
    }
}
