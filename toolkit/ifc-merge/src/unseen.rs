//! Keeps an edit of a part from changing objects that the part did not show.
//!
//! A wall may share its property set or its shape with walls outside the part, and its editor cannot know. Such an
//! instance is parted from its edited twin, which then counts as new. Materials, styles and types are shared on
//! purpose, so their edits reach all who have them.

use foldhash::HashSet;
use ifc_any::IfcExternalReference;

use crate::index::{Field, Index, Slot};
use crate::kind::Kind;
use crate::matching::{self, Twins};

#[derive(Clone, Copy)]
pub(crate) struct Models<'a, 'm> {
    pub base: &'a Index<'m>,
    pub given: &'a Index<'m>,
    pub theirs: &'a Index<'m>,
    /// From the base to what was given. Without it, what theirs lacks is taken as not shown.
    pub part: Option<&'a Twins>,
}

/// Gives the given instances that were parted from their twins, in the order of the file.
pub(crate) fn unshare(models: Models, twins: &mut Twins) -> Vec<Slot> {
    let Models { given, theirs, .. } = models;
    let is_edited = |&slot: &Slot| twins.right_of(slot).is_some_and(|twin| models.differs(slot, twin));
    let shared = models.shared_with_unseen(twins).into_iter().filter(|&slot| !given.is_about_others(slot));
    let is_replaced = |&slot: &Slot| twins.right_of(slot).is_some_and(|twin| models.may_be_replaced(slot, twin));
    let mut parted: Vec<Slot> = shared.filter(is_edited).chain(given.slots().filter(is_replaced)).collect();
    // A style that follows its shape to the copy would leave the original without one.
    let descriptions = parted.iter().flat_map(|&slot| given.uses(slot));
    let descriptions = descriptions.filter(|&field| given.tie(field).is_about() && !field.is_list());
    parted.extend(descriptions.map(|field| field.instance.slot()).collect::<Vec<_>>());
    parted.iter().for_each(|&slot| twins.part(slot));
    parted.extend(matching::part_repurposed(given, theirs, twins));
    parted.sort_unstable();
    parted
}

impl Models<'_, '_> {
    fn given_of(self, base: Slot) -> Option<Slot> {
        self.part.map_or(Some(base), |part| part.right_of(base))
    }

    fn is_unseen(self, base: Slot, twins: &Twins) -> bool {
        self.part.unwrap_or(twins).right_of(base).is_none()
    }

    /// Under another number, a material or a class of another name may well be another one. Renaming it would reach
    /// all who have it.
    fn may_be_replaced(self, given: Slot, theirs: Slot) -> bool {
        let [old, new] = [self.given.at(given), self.theirs.at(theirs)];
        let [old_code, new_code] = [old, new].map(|instance| instance.cast::<IfcExternalReference>()?.identification());
        let is_renamed = self.given.label(given) != self.theirs.label(theirs) || old_code != new_code;
        self.given.kind(given) == Kind::Resource && old.number() != new.number() && is_renamed
    }

    /// A placement counts by its own position, since it is meant to follow its parent.
    fn differs(self, given: Slot, theirs: Slot) -> bool {
        if self.given.kind(given) != Kind::Placement {
            return self.given.hash(given) != self.theirs.hash(theirs);
        }
        let position = |index: &Index, slot| {
            let pieces =
                index.fields(slot).flat_map(Field::targets).filter(|&piece| index.kind(piece) != Kind::Placement);
            pieces.map(|piece| index.hash(piece)).collect::<Vec<_>>()
        };
        position(self.given, given) != position(self.theirs, theirs)
    }

    /// The given instances that are also pieces of unseen objects, or relationships with unseen members.
    fn shared_with_unseen(self, twins: &Twins) -> Vec<Slot> {
        let base = self.base;
        let is_unseen_object = |slot: Slot| base.kind(slot).has_identity() && self.is_unseen(slot, twins);
        let has_unseen_member = |slot: Slot| base.ends(slot).flat_map(Field::targets).any(is_unseen_object);
        let is_start =
            |&slot: &Slot| is_unseen_object(slot) || base.kind(slot) == Kind::Relationship && has_unseen_member(slot);
        let mut pending: Vec<Slot> = base.slots().filter(is_start).collect();
        let mut found: HashSet<Slot> = pending.iter().copied().collect();
        while let Some(holder) = pending.pop() {
            let is_product = base.kind(holder) == Kind::Object;
            for piece in base.pieces(holder) {
                let kind = base.kind(piece);
                let is_its_own =
                    kind.is_value() || kind == Kind::Placement && is_product || self.is_unseen(piece, twins);
                if is_its_own && found.insert(piece) {
                    pending.push(piece);
                }
            }
        }
        base.slots().filter(|slot| found.contains(slot)).filter_map(|slot| self.given_of(slot)).collect()
    }
}
