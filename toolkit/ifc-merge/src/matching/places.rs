//! Pairs the pieces that two twins have in the same attribute.

use std::hash::Hash;

use super::{Hand, Matcher, Mode, pairs_by_key};
use crate::index::{Field, Index, Slot};
use crate::kind::{Kind, is_same_entity, place_in};

/// The unpaired pieces in one attribute of each twin.
type Pieces = [Vec<Slot>; 2];

impl<'m> Matcher<'_, 'm> {
    /// Goes down from each new pair, for as long as that makes more.
    pub(super) fn visit_all(&mut self) {
        let mut pieces = Pieces::default();
        while let Some(left) = self.to_visit.pop_front() {
            let Some(right) = self.twins.right_of(left) else { continue };
            let is_renewed = self.left.global_id(left) != self.right.global_id(right);
            let right = self.right.at(right);
            for field in self.left.fields(left).filter(|&field| self.left.tie(field).owns()) {
                let Some(place) = place_in(right, field.instance, field.place) else { continue };
                self.gather(field, Field { instance: right, place }, &mut pieces);
                self.pair_pieces(&mut pieces, is_renewed);
            }
        }
    }

    /// The doubtful pairs are tried when no surer way is left.
    pub(super) fn pair_doubtful(&mut self) {
        while !self.doubtful.is_empty() {
            for [left, right] in std::mem::take(&mut self.doubtful) {
                self.pair(left, right);
                self.visit_all();
            }
        }
    }

    fn gather(&self, left: Field, right: Field, pieces: &mut Pieces) {
        pieces.iter_mut().for_each(Vec::clear);
        left.instance.each_slot_in_place(left.place, |piece| {
            pieces[0].extend(Some(piece).filter(|&piece| self.twins.is_free_left(piece)));
        });
        if !pieces[0].is_empty() {
            right.instance.each_slot_in_place(right.place, |piece| {
                pieces[1].extend(Some(piece).filter(|&piece| self.twins.is_free_right(piece)));
            });
        }
    }

    /// `is_renewed` says that their holders have different GlobalIds.
    fn pair_pieces(&mut self, pieces: &mut Pieces, is_renewed: bool) {
        if pieces.iter().any(Vec::is_empty) {
            return;
        }
        let is_equal = |(&left, &right): (&Slot, &Slot)| self.left.hash(left) == self.right.hash(right);
        if pieces[0].len() == pieces[1].len() && pieces[0].iter().zip(&pieces[1]).all(is_equal) {
            return pieces[0].iter().zip(&pieces[1]).for_each(|(&left, &right)| self.pair(left, right));
        }
        if self.mode == Mode::KeptNumbers {
            let number = |index: &Index<'m>, slot| Some((index.at(slot).number(), index.at(slot).entity().name()));
            for [left, right] in self.take_pairs(pieces, number) {
                self.pair_unless_objects(left, right);
            }
        }
        for [left, right] in self.take_pairs(pieces, |index, slot| Some(index.hash(slot))) {
            self.pair(left, right);
        }
        let label = |index: &Index<'m>, slot| Some((index.at(slot).entity().name(), index.label(slot)?));
        for [left, right] in self.take_pairs(pieces, label) {
            self.consider(left, right);
        }
        // What is left is told apart by its order alone, which says nothing if members came or went.
        if pieces[0].len() != pieces[1].len() {
            return;
        }
        for (&left, &right) in pieces[0].iter().zip(&pieces[1]) {
            // A new relationship to a material of another name has replaced the material, and not renamed it.
            if !is_renewed || self.left.label(left) == self.right.label(right) {
                self.consider(left, right);
            }
        }
    }

    fn take_pairs<K: Hash + Eq>(
        &self,
        pieces: &mut Pieces,
        key: impl Fn(&Index<'m>, Slot) -> Option<K>,
    ) -> Vec<[Slot; 2]> {
        let [left, right] = [Hand::Left, Hand::Right].map(|hand| {
            let pieces = pieces[hand as usize].iter();
            pieces.filter_map(|&slot| Some((key(self.index(hand), slot)?, slot))).collect::<Vec<_>>()
        });
        let pairs = pairs_by_key(left, right);
        for (hand, pieces) in pieces.iter_mut().enumerate() {
            let taken: foldhash::HashSet<Slot> = pairs.iter().map(|pair| pair[hand]).collect();
            pieces.retain(|piece| !taken.contains(piece));
        }
        pairs
    }

    fn pair_unless_objects(&mut self, left: Slot, right: Slot) {
        if self.left.kind(left) != Kind::Object {
            self.pair(left, right);
        }
    }

    /// Decides whether a piece was edited, or another was put in its place.
    fn consider(&mut self, left: Slot, right: Slot) {
        if !is_same_entity(self.left.at(left), self.right.at(right)) {
            return;
        }
        let kind = self.left.kind(left);
        let is_namesake = self.left.label(left) == self.right.label(right);
        let is_edit = match (self.mode, kind) {
            (_, Kind::Object) => false,
            (_, Kind::Set) => is_namesake,
            (Mode::Siblings, _) => false,
            (_, Kind::Definition | Kind::Property) => is_namesake,
            // What is relative to a product's placement follows it, also where a program has made it anew.
            (_, Kind::Placement) => true,
            (Mode::KeptNumbers, _) => false,
            (Mode::Renumbered, _) => true,
        };
        match (is_edit, self.left.is_shared(left)) {
            (false, _) => {}
            (true, false) if kind != Kind::Placement || self.has_one_product(left, right) => self.pair(left, right),
            (true, _) if self.mode == Mode::Renumbered => self.doubtful.push([left, right]),
            (true, _) => {}
        }
    }

    /// A placement is also reached from those that are relative to it, and they may have been given another parent.
    fn has_one_product(&self, left: Slot, right: Slot) -> bool {
        let product = |index: &Index, placement: Slot| {
            let mut holders = index.uses(placement).map(|field| field.instance.slot());
            holders.find(|&holder| index.kind(holder) == Kind::Object)
        };
        match (product(self.left, left), product(self.right, right)) {
            (Some(left), Some(right)) => self.twins.right_of(left) == Some(right),
            (left, right) => left.is_none() && right.is_none(),
        }
    }
}
