//! Pairs the instances of an old and a new model, so that the result depends on no hash's value.

use std::collections::{HashMap, VecDeque};
use std::hash::Hash;

use crate::Instance;

/// An instance with the hash of its content.
#[derive(Clone, Copy)]
pub(super) struct Summed<'m> {
    pub instance: Instance<'m>,
    pub hash: u64,
}

#[derive(Default)]
pub(super) struct Pairing<'m> {
    pub equal: Vec<[Summed<'m>; 2]>,
    pub changed: Vec<[Summed<'m>; 2]>,
    /// Those of the old model that have no partner yet.
    pub old: Vec<Summed<'m>>,
    /// Those of the new model that have no partner yet.
    pub new: Vec<Summed<'m>>,
}

impl<'m> Pairing<'m> {
    /// Starts by pairing those that are equal.
    pub fn new(old: impl Iterator<Item = Summed<'m>>, new: impl Iterator<Item = Summed<'m>>) -> Self {
        let mut pairing = Self { old: old.collect(), new: new.collect(), ..Self::default() };
        // Among equals, those that kept their number go first, so that it is the edited one that is left over.
        pairing.equal = pairing.take_pairs(|summed| Some((summed.hash, summed.instance.number())));
        let renumbered = pairing.take_pairs(|summed| Some(summed.hash));
        pairing.equal.extend(renumbered);
        pairing
    }

    /// Takes those of the rest that have the same key for one instance that changed.
    pub fn pair_changed_by<K: Hash + Eq>(&mut self, key: impl Fn(Instance<'m>) -> Option<K>) {
        let pairs = self.take_pairs(|summed| key(summed.instance));
        self.changed.extend(pairs);
    }

    /// Where several have one key, they are paired in the order of their files.
    fn take_pairs<K: Hash + Eq>(&mut self, key: impl Fn(Summed<'m>) -> Option<K>) -> Vec<[Summed<'m>; 2]> {
        if self.old.is_empty() || self.new.is_empty() {
            return Vec::new();
        }
        let mut waiting: HashMap<K, VecDeque<usize>> = HashMap::new();
        for (position, &old) in self.old.iter().enumerate() {
            if let Some(key) = key(old) {
                waiting.entry(key).or_default().push_back(position);
            }
        }
        let mut unpaired: Vec<Option<Summed>> = self.old.drain(..).map(Some).collect();
        let mut pairs = Vec::new();
        self.new.retain(|&new| {
            let partner = key(new).and_then(|key| unpaired[waiting.get_mut(&key)?.pop_front()?].take());
            pairs.extend(partner.map(|old| [old, new]));
            partner.is_none()
        });
        self.old = unpaired.into_iter().flatten().collect();
        pairs
    }
}
