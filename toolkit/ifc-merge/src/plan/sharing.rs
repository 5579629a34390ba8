//! Undoes what an export of ours did to sharing, where theirs edits a piece in place.
//!
//! An exporter may give equal shapes one point, or each its own, and that is no edit. But an edit of that point is meant
//! for just those who have it in theirs.

use super::{Content, Planner};
use crate::edit::{Change, field_like, with_holders};
use crate::index::Slot;

impl Planner<'_, '_> {
    pub(super) fn restore_sharing(&mut self) {
        let versions = self.versions;
        let edited = versions.changed.iter().filter_map(|&(given, _)| versions.ours_of_given(given));
        let affected = with_holders(self.ours, edited.collect());
        let mut holders: Vec<Slot> = Vec::new();
        holders.extend(affected.into_iter().flat_map(|piece| self.ours.uses(piece)).map(|field| field.instance.slot()));
        let in_given = versions.theirs.touched().flat_map(|given| versions.theirs.old.uses(given));
        holders.extend(in_given.filter_map(|field| versions.ours_of_given(field.instance.slot())));
        holders.sort_unstable();
        holders.dedup();
        holders.into_iter().for_each(|holder| self.restore_pieces_of(holder));
    }

    fn restore_pieces_of(&mut self, ours: Slot) {
        let versions = self.versions;
        let Some((base, theirs)) = versions.ours.twins.left_of(ours).zip(versions.theirs_of_ours(ours)) else { return };
        for target in self.ours.fields(ours) {
            let change = Change { old: field_like(versions.ours.old.at(base), target), new: Some(target) };
            if self.is_written(target) || versions.ours.has_same_targets(change) || !versions.ours.is_same(change) {
                continue;
            }
            if let Some(in_theirs) = field_like(self.theirs.at(theirs), target) {
                self.write(target, Content::Theirs(in_theirs));
            }
        }
    }
}
