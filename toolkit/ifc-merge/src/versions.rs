//! The models of a merge, and the ways from an instance of one to its twins in the others.
//!
//! *Given* is what theirs started from: the base, or a part of it under the same numbers.

use std::sync::Mutex;

use foldhash::quality::RandomState;

use crate::edit::{Change, Edit};
use crate::index::{Field, Index, Slot};
use crate::kind::is_same_entity;
use crate::matching::{self, Twins};
use crate::{Extent, Merge, unseen};

pub(crate) struct Indexes<'m> {
    base: Index<'m>,
    ours: Index<'m>,
    theirs: Index<'m>,
    part: Option<Index<'m>>,
}

pub(crate) struct Versions<'a, 'm> {
    /// From the base to ours.
    pub ours: Edit<'a, 'm>,
    /// From what was given to theirs.
    pub theirs: Edit<'a, 'm>,
    /// From the base to the part that was given, if that is not all of it.
    part: Option<Twins>,
    /// From ours to theirs, with the instances that both added among the pairs.
    joined: Twins,
    /// Whether what theirs lacks was deleted.
    pub counts_absence: bool,
    /// The given instances in which theirs changed an attribute, in the order of the file.
    pub changed: Vec<(Slot, Vec<Change<'m>>)>,
    /// The given instances whose edits are taken as copies, so that others who share them do not change.
    pub unshared: Vec<Slot>,
}

/// What an instance of theirs is in ours.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Home {
    Ours(Slot),
    /// Ours has removed this given instance.
    Gone(Slot),
    /// Only theirs has added it.
    New,
}

/// Does two things at once, or one after the other where there are no threads.
pub(crate) fn side_by_side<A: Send, B>(first: impl FnOnce() -> A + Send, second: impl FnOnce() -> B) -> (A, B) {
    let first = Mutex::new(Some(first));
    let run_first = || first.lock().ok().and_then(|mut first| first.take()).map(|first| first());
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().spawn_scoped(scope, run_first).ok();
        let second = second();
        let joined = thread.and_then(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        (joined.or_else(run_first).expect("one of the two threads has run it"), second)
    })
}

impl<'m> Indexes<'m> {
    pub fn new(merge: Merge<'m>, hasher: &'m RandomState) -> Self {
        let index = |model| Index::new(model, hasher);
        let part = if let Extent::Part(part) = merge.extent { Some(part) } else { None };
        let ((base, part), (ours, theirs)) = side_by_side(
            || (index(merge.base), part.map(index)),
            || side_by_side(|| index(merge.ours), || index(merge.theirs)),
        );
        Self { base, ours, theirs, part }
    }
}

impl<'a, 'm> Versions<'a, 'm> {
    pub fn new(indexes: &'a Indexes<'m>, extent: Extent) -> Self {
        let Indexes { base, ours, theirs, part } = indexes;
        let given = part.as_ref().unwrap_or(base);
        let part = part.as_ref().map(|part| twins_by_number(base, part));
        let counts_absence = !matches!(extent, Extent::Unknown);
        let their_edit = || {
            let mut twins = matching::of_edit(given, theirs);
            let unshared = match extent {
                Extent::Whole => matching::part_repurposed(given, theirs, &mut twins),
                _ => unseen::unshare(unseen::Models { base, given, theirs, part: part.as_ref() }, &mut twins),
            };
            let edit = Edit::new(given, theirs, twins);
            let changed = changed_by(&edit);
            (edit, changed, unshared)
        };
        let our_edit = || {
            let mut twins = matching::of_edit(base, ours);
            matching::part_repurposed(base, ours, &mut twins);
            Edit::new(base, ours, twins)
        };
        let (ours, (theirs, changed, unshared)) = side_by_side(our_edit, their_edit);
        let joined = Twins::new(ours.new, theirs.new);
        let mut versions = Self { ours, theirs, part, joined, counts_absence, changed, unshared };
        versions.joined = versions.join();
        versions
    }

    pub fn has_part(&self) -> bool {
        self.part.is_some() || !self.counts_absence
    }

    /// A cut may have made instances of its own, which the base lacks.
    pub fn base_of_given(&self, given: Slot) -> Option<Slot> {
        self.part.as_ref().map_or(Some(given), |part| part.left_of(given))
    }

    pub fn given_of_base(&self, base: Slot) -> Option<Slot> {
        self.part.as_ref().map_or(Some(base), |part| part.right_of(base))
    }

    pub fn ours_of_given(&self, given: Slot) -> Option<Slot> {
        self.ours.twins.right_of(self.base_of_given(given)?)
    }

    pub fn given_of_ours(&self, ours: Slot) -> Option<Slot> {
        self.given_of_base(self.ours.twins.left_of(ours)?)
    }

    pub fn theirs_of_ours(&self, ours: Slot) -> Option<Slot> {
        self.joined.right_of(ours)
    }

    pub fn home(&self, theirs: Slot) -> Home {
        match (self.joined.left_of(theirs), self.theirs.twins.left_of(theirs)) {
            (Some(ours), _) => Home::Ours(ours),
            (None, Some(given)) => Home::Gone(given),
            (None, None) => Home::New,
        }
    }

    /// Whether an instance of ours was given to theirs, and is not there any more.
    pub fn is_absent_from_theirs(&self, ours: Slot) -> bool {
        self.given_of_ours(ours).is_some_and(|given| self.theirs.twins.right_of(given).is_none())
    }

    /// Whether the part showed an attribute as the base has it.
    pub fn was_shown_whole(&self, base: Field, given: Field) -> bool {
        let in_base = |given| self.base_of_given(given).map_or(u64::MAX, u64::from);
        self.ours.old.digest(base, u64::from) == self.theirs.old.digest(given, in_base)
    }

    /// Whether ours and theirs have the same in an attribute.
    pub fn agree(&self, ours: Option<Field>, theirs: Option<Field>) -> bool {
        let in_ours = |theirs| self.joined.left_of(theirs).map_or(u64::MAX, u64::from);
        ours.and_then(|ours| self.ours.new.digest(ours, u64::from))
            == theirs.and_then(|theirs| self.theirs.new.digest(theirs, in_ours))
    }

    fn join(&self) -> Twins {
        let (ours, theirs) = (self.ours.new, self.theirs.new);
        let mut twins = Twins::new(ours, theirs);
        self.ours.pairs().for_each(|(_, ours)| twins.set_aside_left(ours));
        for (given, theirs) in self.theirs.pairs() {
            match self.ours_of_given(given) {
                Some(ours) => twins.pair(ours, theirs),
                None => twins.set_aside_right(theirs),
            }
        }
        let changed = self.changed.iter().filter_map(|&(given, _)| self.ours_of_given(given));
        matching::of_additions(ours, theirs, twins, changed.collect())
    }
}

fn changed_by<'m>(edit: &Edit<'_, 'm>) -> Vec<(Slot, Vec<Change<'m>>)> {
    let all = edit.pairs().map(|(old, new)| (old, new, edit.changes(old, new)));
    let changed = all.filter(|(old, new, changes)| !changes.is_empty() || edit.changes_entity(*old, *new));
    changed.map(|(old, _, changes)| (old, changes)).collect()
}

/// An instance that a cut has made may have the number of one that it left out, but hardly its values too.
fn twins_by_number(base: &Index, part: &Index) -> Twins {
    let mut twins = Twins::new(base, part);
    for given in part.model.instances() {
        let Some(original) = base.model.by_number(given.number()) else { continue };
        let has_same_values = |field: Field| {
            let in_base = Field { instance: original, ..field };
            field.place >= original.place_count()
                || !in_base.targets().is_empty()
                || base.content(in_base) == part.content(field)
        };
        let is_equal = base.hash(original.slot()) == part.hash(given.slot());
        if is_same_entity(original, given) && (is_equal || part.fields(given.slot()).all(has_same_values)) {
            twins.pair(original.slot(), given.slot());
        }
    }
    twins
}
