//! Pairs relationships, styled items and other descriptions by what they are about.
//!
//! Nothing refers to them, so they hang in no place, and many programs give relationships new GlobalIds on each export.

use std::hash::{BuildHasher, Hash, Hasher};

use super::{Hand, Matcher, Mode, pairs_by_key};
use crate::index::{Field, Index, Slot};
use crate::kind::Kind;

/// How much of two relationships must agree. Each is tried for what the one before leaves.
#[derive(Clone, Copy, PartialEq)]
enum Likeness {
    /// All but the GlobalId.
    Whole,
    /// The name, the ends, and what it gives them. A set counts by its name.
    Gift,
    /// The name and all that it refers to outside lists: a storey, say, but not its contents.
    Source,
    /// The ends, and the name of a set.
    Ends,
}

impl Matcher<'_, '_> {
    pub(super) fn pair_by_ends(&mut self) {
        let likenesses: &[Likeness] = match self.mode {
            // Two editors may each give a wall a classification, and those are not one.
            Mode::Siblings => &[Likeness::Whole, Likeness::Gift, Likeness::Source],
            _ => &[Likeness::Whole, Likeness::Gift, Likeness::Source, Likeness::Ends],
        };
        for &likeness in likenesses {
            self.pair_by(|matcher, hand, slot| matcher.key(hand, slot, likeness));
            self.visit_all();
        }
        if self.mode != Mode::Siblings {
            self.pair_by_a_member(|index, gift| Some(index.hash(gift)));
            self.pair_by_a_member(|index, gift| {
                (index.kind(gift) == Kind::Set).then(|| index.hasher.hash_one(index.label(gift)))
            });
        }
    }

    /// The left one of the pair that an instance is in.
    fn pair_of(&self, hand: Hand, slot: Slot) -> Option<Slot> {
        match hand {
            Hand::Left => self.twins.right_of(slot).map(|_| slot),
            Hand::Right => self.twins.left_of(slot),
        }
    }

    /// `None` for what is about nothing, or about something that has no twin yet.
    fn key(&self, hand: Hand, slot: Slot, likeness: Likeness) -> Option<u64> {
        let index = self.index(hand);
        if index.kind(slot) == Kind::Object || !index.is_about_others(slot) {
            return None;
        }
        let is_relationship = index.kind(slot) == Kind::Relationship;
        let is_named = is_relationship || index.label(slot).is_some();
        if likeness == Likeness::Source && !is_relationship || likeness == Likeness::Gift && !is_named {
            return None;
        }
        let instance = index.at(slot);
        let mut state = index.hasher.build_hasher();
        instance.entity().name().hash(&mut state);
        // A layer of another name is another layer, though it has the same items.
        if likeness != Likeness::Ends || !is_relationship {
            index.label(slot).hash(&mut state);
        }
        let global_id_place = index.layout(instance).global_id_place;
        let mut has_source = false;
        for field in index.fields(slot).filter(|field| Some(field.place) != global_id_place) {
            let digest = match likeness {
                Likeness::Source if field.is_list() || field.targets().is_empty() => continue,
                Likeness::Source => self.identity(hand, field).inspect(|_| has_source = true)?,
                _ if index.tie(field).is_about() => self.identity(hand, field)?,
                Likeness::Whole => index.content(field),
                Likeness::Gift | Likeness::Ends => self.gift(hand, field, likeness),
            };
            (field.place, digest).hash(&mut state);
        }
        (likeness != Likeness::Source || has_source).then(|| state.finish())
    }

    /// The digest of a value by the pairs that it refers to, if all of its targets are in one.
    fn identity(&self, hand: Hand, field: Field) -> Option<Option<u64>> {
        let is_paired = std::cell::Cell::new(true);
        let digest = self.index(hand).digest(field, |target| {
            let pair = self.pair_of(hand, target);
            is_paired.set(is_paired.get() && pair.is_some());
            pair.map_or(0, u64::from)
        });
        is_paired.get().then_some(digest)
    }

    fn gift(&self, hand: Hand, field: Field, likeness: Likeness) -> Option<u64> {
        let index = self.index(hand);
        let digest = |target: Slot| match index.kind(target) {
            Kind::Set => index.hasher.hash_one((index.at(target).entity().name(), index.label(target))),
            Kind::Property => 0,
            _ if likeness == Likeness::Ends => 0,
            _ => self.pair_of(hand, target).map_or_else(|| index.hash(target), u64::from),
        };
        field.targets().into_iter().map(digest).reduce(u64::wrapping_add)
    }

    /// Pairs the relationships that give one same object like sets or materials, and whose other objects have changed.
    fn pair_by_a_member(&mut self, likeness: impl Fn(&Index, Slot) -> Option<u64>) {
        let gifts = self.keyed_rest(|matcher, hand, slot| {
            let index = matcher.index(hand);
            let relationship = Some(slot).filter(|&slot| index.kind(slot) == Kind::Relationship)?;
            Some((index.layout(index.at(slot)).entity, likeness(index, index.pieces(relationship).next()?)?))
        });
        let [left, right] = [Hand::Left, Hand::Right].map(|hand| {
            let mut keyed = Vec::new();
            for &(gift, relationship) in &gifts[hand as usize] {
                let members = self.index(hand).ends(relationship).flat_map(Field::targets);
                keyed.extend(members.filter_map(|member| Some(((gift, self.pair_of(hand, member)?), relationship))));
            }
            keyed
        });
        for [left, right] in pairs_by_key(left, right) {
            self.pair(left, right);
        }
        self.visit_all();
    }
}
