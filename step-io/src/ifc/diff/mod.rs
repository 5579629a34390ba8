//! Comparing two models.
//!
//! An instance without a GlobalId has no identity across files, so it is compared by a hash of its content.

mod contents;
mod digest;
mod pairing;
mod side;

use std::collections::HashMap;
use std::hash::RandomState;

pub use digest::Digests;

use self::contents::Contents;
use self::pairing::{Pairing, Summed};
use self::side::Side;
use crate::{Instance, Model, parallel};

/// How one model differs from another: in the order of the GlobalIds, and then what no GlobalId leads to.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Diff<'m> {
    /// Instances of the new model.
    pub added: Vec<Instance<'m>>,
    /// Instances of the old model.
    pub removed: Vec<Instance<'m>>,
    /// Instances that are in both and differ.
    pub changed: Vec<Changed<'m>>,
}

/// An instance that differs between two models.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Changed<'m> {
    /// The instance in the old model.
    pub old: Instance<'m>,
    /// The instance in the new model, which may be of another entity.
    pub new: Instance<'m>,
    /// The attributes that differ, in their own value or in anything without a GlobalId that they lead to. What
    /// describes an instance without a GlobalId is named by its inverse attribute, or else by its entity.
    pub attributes: Vec<&'static str>,
}

impl Diff<'_> {
    /// Whether the models are alike.
    pub fn is_empty(&self) -> bool {
        self.added.is_empty() && self.removed.is_empty() && self.changed.is_empty()
    }
}

impl Model {
    /// Compares this model with a newer one by GlobalId.
    ///
    /// Instance numbers, the order of records and of members of sets, and owner histories do not count. Geometry,
    /// styles and properties count towards the instances with a GlobalId that lead to them. What none leads to, such
    /// as an unused material, is listed itself.
    pub fn diff<'m>(&'m self, new: &'m Model) -> Diff<'m> {
        let hasher = RandomState::new();
        let mut sides = read_sides([self, new], &hasher, Default::default());
        let mut pairings = pair_rooted(&sides);
        if sides.iter().any(Side::repeats_a_global_id) {
            // Only now is it known which of the instances with one GlobalId is which.
            sides = read_sides([self, new], &hasher, labels(&pairings));
            pairings = pair_rooted(&sides);
        }
        pairings.push(pair_loose(&sides));
        let [old_side, new_side] = &sides;
        let mut diff = Diff::default();
        for pairing in pairings {
            diff.removed.extend(pairing.old.iter().map(|summed| summed.instance));
            diff.added.extend(pairing.new.iter().map(|summed| summed.instance));
            for [Summed { instance: old, .. }, Summed { instance: new, .. }] in pairing.changed {
                let attributes = differences(&old_side.contents.parts(old), &new_side.contents.parts(new));
                diff.changed.push(Changed { old, new, attributes });
            }
        }
        diff
    }
}

/// By slot, what tells an instance from others with its GlobalId.
type Labels = HashMap<u32, u64>;

fn read_sides<'m, 'h>(models: [&'m Model; 2], hasher: &'h RandomState, labels: [Labels; 2]) -> [Side<'m, 'h>; 2] {
    let threads = models[0].source.threads;
    let work = models.into_iter().zip(labels).collect();
    let sides = parallel::map(threads, work, |(model, labels)| Side::read(model, hasher, labels));
    sides.try_into().unwrap_or_else(|_| unreachable!("two models give two sides"))
}

/// A pairing for each GlobalId that is repeated or whose instances differ.
fn pair_rooted<'m>([old, new]: &[Side<'m, '_>; 2]) -> Vec<Pairing<'m>> {
    let mut pairings = Vec::new();
    let mut old_groups = old.rooted.chunk_by(|a, b| a.0 == b.0).peekable();
    let mut new_groups = new.rooted.chunk_by(|a, b| a.0 == b.0).peekable();
    while let Some(global_id) = old_groups.peek().into_iter().chain(new_groups.peek()).map(|group| group[0].0).min() {
        let before = old_groups.next_if(|group| group[0].0 == global_id).unwrap_or_default();
        let after = new_groups.next_if(|group| group[0].0 == global_id).unwrap_or_default();
        if matches!((before, after), ([(_, one)], [(_, other)]) if one.hash == other.hash) {
            continue;
        }
        let mut pairing = Pairing::new(before.iter().map(|entry| entry.1), after.iter().map(|entry| entry.1));
        pairing.pair_changed_by(|instance| Some(instance.number()));
        pairing.pair_changed_by(|_| Some(()));
        pairings.push(pairing);
    }
    pairings
}

/// Gives instances that were paired the same label, and others different ones.
fn labels(pairings: &[Pairing]) -> [Labels; 2] {
    let mut labels = [Labels::new(), Labels::new()];
    for pairing in pairings {
        for [old, new] in pairing.equal.iter().chain(&pairing.changed) {
            labels[0].insert(old.instance.slot, old.hash);
            labels[1].insert(new.instance.slot, old.hash);
        }
        labels[0].extend(pairing.old.iter().map(|old| (old.instance.slot, old.hash)));
        labels[1].extend(pairing.new.iter().map(|new| (new.instance.slot, new.hash)));
    }
    labels
}

fn pair_loose<'m>([old, new]: &[Side<'m, '_>; 2]) -> Pairing<'m> {
    let mut pairing = Pairing::new(old.loose.iter().copied(), new.loose.iter().copied());
    // A material that only lost or gained its last user is neither new nor gone.
    pairing.old = old.surplus_over(new, &pairing.old);
    pairing.new = new.surplus_over(old, &pairing.new);
    let kind = |instance: Instance<'m>| &*instance.entity().keyword;
    pairing.pair_changed_by(|instance| Some((kind(instance), instance.attribute("Name").as_str()?)));
    pairing.pair_changed_by(|instance| Some((kind(instance), instance.number())));
    pairing
}

/// The names whose hashes differ, or that only one of two instances has.
fn differences(before: &[(&'static str, u64)], after: &[(&'static str, u64)]) -> Vec<&'static str> {
    let changed = after.iter().filter(|part| !before.contains(part));
    let dropped = before.iter().filter(|(name, _)| !after.iter().any(|part| part.0 == *name));
    changed.chain(dropped).map(|part| part.0).collect()
}
