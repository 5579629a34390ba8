//! Finds which instance of one model is which of another.
//!
//! Instances are paired by GlobalId, by number if the file kept its numbers, by content, by the place that they hang
//! in (`places.rs`), and by what they are about (`ends.rs`). Surer steps come first.

mod ends;
mod places;
mod sources;
mod twins;

use std::collections::VecDeque;
use std::hash::Hash;

use foldhash::{HashMap, HashMapExt};
use ifc_any::{IfcMaterial, IfcPresentationLayerAssignment};
pub(crate) use sources::part_repurposed;
pub(crate) use twins::Twins;

use crate::index::{Index, Slot};
use crate::kind::{Kind, is_same_entity};

/// Of a hundred numbers that two files both use, so many may be of different entities if the numbers were kept.
const REUSED_NUMBERS: usize = 2;

/// How often relationships are tried again after others were paired. Real models need two or three rounds.
const ROUNDS: usize = 8;

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    /// The right model is an edit of the left one, under the same numbers.
    KeptNumbers,
    /// It is an edit whose numbers say nothing.
    Renumbered,
    /// Both are edits of a third, and only what each added is paired.
    Siblings,
}

struct Matcher<'a, 'm> {
    left: &'a Index<'m>,
    right: &'a Index<'m>,
    mode: Mode,
    twins: Twins,
    /// The left ones of pairs whose pieces are yet to be paired.
    to_visit: VecDeque<Slot>,
    /// Pieces that hang in the same place and differ, and that other holders may have a better partner for.
    doubtful: Vec<[Slot; 2]>,
    /// What was unpaired when last looked at, in the order of the file.
    rest: [Vec<Slot>; 2],
}

/// Pairs a model with an edit of it.
pub(crate) fn of_edit(old: &Index, new: &Index) -> Twins {
    let mut matcher = Matcher::new(old, new, Mode::Renumbered, Twins::new(old, new));
    matcher.pair_by_global_id();
    if matcher.are_numbers_kept() {
        matcher.mode = Mode::KeptNumbers;
        matcher.pair_by_number();
    }
    matcher.pair_the_rest();
    matcher.twins
}

/// Pairs what two edits of one model both added. `twins` has all the others paired or set aside, and `changed` names
/// the left ones of the pairs that may hold something new.
pub(crate) fn of_additions(left: &Index, right: &Index, twins: Twins, changed: Vec<Slot>) -> Twins {
    let mut matcher = Matcher::new(left, right, Mode::Siblings, twins);
    matcher.to_visit = changed.into();
    matcher.pair_by_global_id();
    matcher.pair_the_rest();
    matcher.twins
}

impl<'a, 'm> Matcher<'a, 'm> {
    fn new(left: &'a Index<'m>, right: &'a Index<'m>, mode: Mode, twins: Twins) -> Self {
        let rest = [left.slots().collect(), right.slots().collect()];
        Self { left, right, mode, twins, to_visit: VecDeque::new(), doubtful: Vec::new(), rest }
    }

    fn pair(&mut self, left: Slot, right: Slot) {
        if self.twins.is_free_left(left) && self.twins.is_free_right(right) {
            self.twins.pair(left, right);
            self.to_visit.push_back(left);
        }
    }

    /// Pairs those of the rest that have the same key. Several with one key are paired in the order of their files.
    fn pair_by<K: Hash + Eq>(&mut self, key: impl Fn(&Self, Hand, Slot) -> Option<K>) {
        let [left, right] = self.keyed_rest(key);
        for [left, right] in pairs_by_key(left, right) {
            self.pair(left, right);
        }
    }

    /// Like [`pair_by`](Self::pair_by), for keys that only one instance on each side has.
    fn pair_uniquely_by<K: Hash + Eq>(&mut self, key: impl Fn(&Self, Hand, Slot) -> Option<K>) {
        let [left, right] = self.keyed_rest(key);
        for [left, right] in pairs_by_unique_key(left, right).0 {
            self.pair(left, right);
        }
    }

    fn keyed_rest<K>(&mut self, key: impl Fn(&Self, Hand, Slot) -> Option<K>) -> [Vec<(K, Slot)>; 2] {
        self.rest[0].retain(|&slot| self.twins.is_free_left(slot));
        self.rest[1].retain(|&slot| self.twins.is_free_right(slot));
        if self.rest.iter().any(Vec::is_empty) {
            return [Vec::new(), Vec::new()];
        }
        [Hand::Left, Hand::Right].map(|hand| {
            let rest = self.rest[hand as usize].iter();
            rest.filter_map(|&slot| Some((key(self, hand, slot)?, slot))).collect()
        })
    }

    fn index(&self, hand: Hand) -> &'a Index<'m> {
        match hand {
            Hand::Left => self.left,
            Hand::Right => self.right,
        }
    }

    /// Where a file repeats a GlobalId, the number decides, then the name, and then the order.
    fn pair_by_global_id(&mut self) {
        let global_id = |matcher: &Self, hand, slot| matcher.index(hand).global_id(slot);
        let [left, right] = self.keyed_rest(global_id);
        let (pairs, has_repeats) = pairs_by_unique_key(left, right);
        pairs.into_iter().for_each(|[left, right]| self.pair(left, right));
        if !has_repeats {
            return;
        }
        self.pair_by(|matcher, hand, slot| {
            Some((global_id(matcher, hand, slot)?, matcher.index(hand).at(slot).number()))
        });
        self.pair_by(|matcher, hand, slot| Some((global_id(matcher, hand, slot)?, matcher.index(hand).label(slot))));
        self.pair_by(global_id);
    }

    fn are_numbers_kept(&self) -> bool {
        let has_moved = |&left: &Slot| {
            let right = self.twins.right_of(left).map(|right| self.right.at(right));
            let left = self.left.at(left);
            right.is_some_and(|right| right.number() != left.number() && is_same_entity(left, right))
        };
        if self.to_visit.iter().any(has_moved) {
            return false;
        }
        let mut common = 0;
        let mut reused = 0;
        for right in self.right.model.instances() {
            let Some(left) = self.left.model.by_number(right.number()) else { continue };
            common += 1;
            reused += usize::from(!is_same_entity(left, right));
        }
        reused * 100 <= common * REUSED_NUMBERS
    }

    /// A number may have been used again, so what differs under it must still be found in its place.
    fn pair_by_number(&mut self) {
        for right in self.right.model.instances() {
            let Some(left) = self.left.model.by_number(right.number()).map(|left| left.slot()) else { continue };
            let right = right.slot();
            let is_free = self.twins.is_free_left(left) && self.twins.is_free_right(right);
            if is_free && self.left.hash(left) == self.right.hash(right) && self.left.is_plain(left) {
                self.twins.pair(left, right);
            }
        }
        // An object that was given another GlobalId.
        self.pair_by(|matcher, hand, slot| {
            let index = matcher.index(hand);
            let instance = index.at(slot);
            (index.kind(slot) == Kind::Object).then_some((
                instance.number(),
                instance.entity().name(),
                index.label(slot)?,
            ))
        });
        // What has a name and did not change is itself, whatever holds it now.
        self.pair_by(|matcher, hand, slot| {
            let index = matcher.index(hand);
            (index.kind(slot) != Kind::Object).then(|| (index.at(slot).number(), index.hash(slot)))
        });
    }

    fn pair_the_rest(&mut self) {
        self.pair_uniquely_by(|matcher, hand, slot| {
            let index = matcher.index(hand);
            (index.kind(slot) == Kind::Resource && index.label(slot).is_some()).then(|| index.hash(slot))
        });
        self.visit_all();
        self.pair_uniquely_by(Self::natural_key);
        for _ in 0..ROUNDS {
            let paired_before = self.twins.count();
            self.visit_all();
            self.pair_by_ends();
            self.pair_doubtful();
            if self.twins.count() == paired_before {
                break;
            }
        }
        self.pair_loose();
    }

    /// The name of a resource that is known by it. Two editors who add a material or layer of one name mean one.
    fn natural_key(&self, hand: Hand, slot: Slot) -> Option<(&'m str, &'m str)> {
        let index = self.index(hand);
        let instance = index.at(slot);
        let is_known_by_name = match self.mode {
            Mode::Renumbered => index.kind(slot) == Kind::Resource && !index.is_about_others(slot),
            Mode::KeptNumbers | Mode::Siblings => instance.cast::<IfcMaterial>().is_some(),
        };
        let is_layer = instance.cast::<IfcPresentationLayerAssignment>().is_some();
        (is_known_by_name || is_layer).then_some((instance.entity().name(), index.label(slot)?))
    }

    /// Pairs what hangs in no place, in one model at least.
    fn pair_loose(&mut self) {
        if self.mode == Mode::KeptNumbers {
            self.pair_by(|matcher, hand, slot| {
                let index = matcher.index(hand);
                let is_loose =
                    !index.is_owned(slot) || index.kind(slot) == Kind::Resource && index.label(slot).is_some();
                let instance = index.at(slot);
                (is_loose && index.kind(slot) != Kind::Object).then(|| (instance.number(), instance.entity().name()))
            });
            self.visit_all();
        }
        self.pair_by(|matcher, hand, slot| {
            let index = matcher.index(hand);
            let is_loose = !index.is_owned(slot) && !index.is_about_others(slot);
            (is_loose || index.kind(slot) == Kind::History).then(|| index.hash(slot))
        });
        self.visit_all();
        self.pair_doubtful();
        self.pair_by_ends();
    }
}

/// One of the two models.
#[derive(Clone, Copy)]
enum Hand {
    Left,
    Right,
}

fn pairs_by_key<K: Hash + Eq>(left: Vec<(K, Slot)>, right: Vec<(K, Slot)>) -> Vec<[Slot; 2]> {
    // For each key the first that waits, and for each of those the next with its key.
    let mut first: HashMap<K, usize> = HashMap::default();
    let mut waiting: Vec<(Slot, Option<usize>)> = Vec::with_capacity(left.len());
    for (key, slot) in left.into_iter().rev() {
        waiting.push((slot, first.insert(key, waiting.len())));
    }
    let mut pairs = Vec::new();
    for (key, right) in right {
        let Some(position) = first.remove(&key) else { continue };
        let (left, next) = waiting[position];
        first.extend(next.map(|next| (key, next)));
        pairs.push([left, right]);
    }
    pairs
}

/// The pairs whose key is once on each side, and whether both sides have a key that one of them repeats.
fn pairs_by_unique_key<K: Hash + Eq>(left: Vec<(K, Slot)>, right: Vec<(K, Slot)>) -> (Vec<[Slot; 2]>, bool) {
    struct Group {
        pair: [Slot; 2],
        counts: [usize; 2],
    }
    let mut groups: Vec<Group> = Vec::with_capacity(left.len());
    let mut positions: HashMap<K, usize> = HashMap::with_capacity(left.len());
    for (key, slot) in left {
        let position = *positions.entry(key).or_insert(groups.len());
        match groups.get_mut(position) {
            Some(group) => group.counts[0] += 1,
            None => groups.push(Group { pair: [slot; 2], counts: [1, 0] }),
        }
    }
    for (position, slot) in right.into_iter().filter_map(|(key, slot)| Some((*positions.get(&key)?, slot))) {
        groups[position].pair[1] = slot;
        groups[position].counts[1] += 1;
    }
    groups.retain(|group| group.counts[1] > 0);
    let pairs: Vec<_> = groups.iter().filter(|group| group.counts == [1, 1]).map(|group| group.pair).collect();
    let has_repeats = pairs.len() < groups.len();
    (pairs, has_repeats)
}
