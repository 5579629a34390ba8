//! What one side did to the model that it started from.

use foldhash::HashSet;
use step_io::Instance;

use crate::index::{Field, Index, Slot};
use crate::kind::{Kind, is_same_entity, name_of_place, place_in};
use crate::matching::Twins;

/// Added to the slot of an instance that has no twin, so that it equals no other.
const UNPAIRED: u64 = 1 << 32;

pub(crate) struct Edit<'a, 'm> {
    pub old: &'a Index<'m>,
    pub new: &'a Index<'m>,
    pub twins: Twins,
    /// Old instances without an identity that were edited, or that have such a piece.
    touched: HashSet<Slot>,
}

/// One attribute of two twins. Either may be of an entity that lacks it.
#[derive(Clone, Copy)]
pub(crate) struct Change<'m> {
    pub old: Option<Field<'m>>,
    pub new: Option<Field<'m>>,
}

/// What an edit did to the members of a list.
#[derive(Default)]
pub(crate) struct Turnover {
    /// Old instances.
    pub removed: Vec<Slot>,
    /// New instances.
    pub added: Vec<Slot>,
}

impl Change<'_> {
    pub fn name(self) -> &'static str {
        self.new.or(self.old).map_or("", |field| name_of_place(field.instance, field.place))
    }
}

impl<'a, 'm> Edit<'a, 'm> {
    pub fn new(old: &'a Index<'m>, new: &'a Index<'m>, twins: Twins) -> Self {
        let differs = |&slot: &Slot| twins.right_of(slot).is_some_and(|twin| old.hash(slot) != new.hash(twin));
        let touched = with_holders(old, old.slots().filter(differs).collect());
        Self { old, new, twins, touched }
    }

    /// The old instances that have a twin, each with it.
    pub fn pairs(&self) -> impl Iterator<Item = (Slot, Slot)> {
        self.old.slots().filter_map(|old| Some((old, self.twins.right_of(old)?)))
    }

    pub fn touched(&self) -> impl Iterator<Item = Slot> {
        self.touched.iter().copied()
    }

    pub fn changes_entity(&self, old: Slot, new: Slot) -> bool {
        !is_same_entity(self.old.at(old), self.new.at(new))
    }

    /// The attributes in which two twins differ, apart from the owner history. An edit inside a piece is the piece's.
    pub fn changes(&self, old: Slot, new: Slot) -> Vec<Change<'m>> {
        if self.is_interchangeable(old, new) {
            return Vec::new();
        }
        let mut changes = attributes([self.old, self.new], old, new);
        changes.retain(|&change| !self.is_same(change));
        changes
    }

    /// Whether an attribute says what it did. A piece may have been swapped for an equal one, as exporters do.
    pub fn is_same(&self, change: Change) -> bool {
        self.has_same_targets(change) || self.has_equal_pieces(change) && !self.holds_touched(change)
    }

    pub fn has_same_targets(&self, change: Change) -> bool {
        let as_old = |new: Slot| self.twins.left_of(new).map_or(UNPAIRED + u64::from(new), u64::from);
        let old = change.old.and_then(|old| self.old.digest(old, u64::from));
        old == change.new.and_then(|new| self.new.digest(new, as_old))
    }

    fn has_equal_pieces(&self, change: Change) -> bool {
        let (Some(old), Some(new)) = (change.old, change.new) else { return false };
        self.old.content(old) == self.new.content(new)
            && self.old.holds_only_plain(old)
            && self.new.holds_only_plain(new)
    }

    fn holds_touched(&self, change: Change) -> bool {
        change.old.is_some_and(|old| old.targets().iter().any(|piece| self.touched.contains(piece)))
    }

    fn is_interchangeable(&self, old: Slot, new: Slot) -> bool {
        let is_equal = self.old.hash(old) == self.new.hash(new) && self.old.is_plain(old) && self.new.is_plain(new);
        is_equal && !self.touched.contains(&old)
    }

    /// `old` and `new` are the members of one list.
    pub fn turnover(&self, old: &[Slot], new: &[Slot]) -> Turnover {
        let before: HashSet<Slot> = old.iter().copied().collect();
        let kept: HashSet<Slot> = new.iter().filter_map(|&member| self.twins.left_of(member)).collect();
        let is_added = |member: &Slot| self.twins.left_of(*member).is_none_or(|old| !before.contains(&old));
        let mut removed: Vec<Slot> = old.iter().copied().filter(|member| !kept.contains(member)).collect();
        let mut added: Vec<Slot> = new.iter().copied().filter(is_added).collect();
        // A member that was swapped for an equal one has not changed.
        let is_swappable = |old: Slot| self.old.is_plain(old) && !self.touched.contains(&old);
        let gone: HashSet<u64> =
            removed.iter().filter(|&&old| is_swappable(old)).map(|&old| self.old.hash(old)).collect();
        let is_swapped = |new: &Slot| self.new.is_plain(*new) && gone.contains(&self.new.hash(*new));
        let swapped: HashSet<u64> = added.iter().filter(|new| is_swapped(new)).map(|&new| self.new.hash(new)).collect();
        added.retain(|new| !is_swapped(new));
        removed.retain(|&old| !is_swappable(old) || !swapped.contains(&self.old.hash(old)));
        Turnover { removed, added }
    }

    /// Whether a change gives a relationship, set or type another GlobalId, as exporters do.
    pub fn is_new_global_id(&self, change: Change) -> bool {
        change.old.is_some_and(|old| {
            let layout = self.old.layout(old.instance);
            layout.global_id_place == Some(old.place) && layout.kind != Kind::Object
        })
    }

    /// Whether a change does no more than that, or than take members from what an instance is about.
    pub fn is_slight(&self, change: Change) -> bool {
        let (Some(old), Some(new)) = (change.old, change.new) else { return false };
        let is_of_members = self.old.tie(old).is_about() && old.is_list();
        self.is_new_global_id(change) || is_of_members && self.turnover(&old.targets(), &new.targets()).added.is_empty()
    }
}

/// Each attribute that either of two instances has.
pub(crate) fn attributes<'m>([old_index, new_index]: [&Index<'m>; 2], old: Slot, new: Slot) -> Vec<Change<'m>> {
    let in_new =
        new_index.fields(new).map(|field| Change { old: field_like(old_index.at(old), field), new: Some(field) });
    let only_old = old_index.fields(old).filter(|&field| field_like(new_index.at(new), field).is_none());
    in_new.chain(only_old.map(|field| Change { old: Some(field), new: None })).collect()
}

/// The attribute of an instance that has the name of another's.
pub(crate) fn field_like<'m>(instance: Instance<'m>, other: Field) -> Option<Field<'m>> {
    place_in(instance, other.instance, other.place).map(|place| Field { instance, place })
}

/// Those of some instances that have no identity, and all of that kind that they are pieces of.
pub(crate) fn with_holders(index: &Index, mut pending: Vec<Slot>) -> HashSet<Slot> {
    let mut found = HashSet::default();
    while let Some(slot) = pending.pop() {
        let kind = index.kind(slot);
        if !kind.has_identity() && kind != Kind::History && found.insert(slot) {
            pending.extend(index.uses(slot).map(|field| field.instance.slot()));
        }
    }
    found
}
