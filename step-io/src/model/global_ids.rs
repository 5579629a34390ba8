//! Finds instances by their `GlobalId` attribute.

use std::collections::BTreeSet;
use std::hash::{BuildHasher, RandomState};

use super::{Instance, Model};
use crate::ValueRef;

const ATTRIBUTE: &str = "GlobalId";

/// Hashes rather than decoded ids, since files also hold malformed and repeated ones.
#[derive(Clone)]
pub(super) struct GlobalIds {
    hasher: RandomState,
    entries: BTreeSet<(u64, u32)>,
}

impl GlobalIds {
    fn build(model: &Model) -> Self {
        let hasher = RandomState::new();
        let mut has_one = vec![None; model.entities.len()];
        let entries = model.instances().filter_map(|instance| {
            let place = *has_one[instance.entity().index()].get_or_insert_with(|| instance.global_id_place());
            Some((hasher.hash_one(instance.value_at(place?).as_str()?), instance.slot))
        });
        Self { entries: entries.collect(), hasher }
    }

    pub fn update(&mut self, instance: Instance, is_present: bool) {
        let Some(text) = instance.global_id_text() else { return };
        let entry = (self.hasher.hash_one(text), instance.slot);
        match is_present {
            true => self.entries.insert(entry),
            false => self.entries.remove(&entry),
        };
    }
}

impl<'m> Instance<'m> {
    pub(crate) fn global_id_place(self) -> Option<usize> {
        self.entity().attributes().iter().position(|attribute| attribute.name() == ATTRIBUTE)
    }

    pub(crate) fn global_id_text(self) -> Option<&'m str> {
        self.global_id_place().map(|place| self.value_at(place)).and_then(ValueRef::as_str)
    }
}

impl Model {
    /// The instance with this GlobalId, or the first if the file repeats it.
    ///
    /// The first call builds an index; edits keep it current.
    pub fn by_global_id(&self, global_id: &str) -> Option<Instance<'_>> {
        self.all_by_global_id(global_id).next()
    }

    /// Each instance with this GlobalId.
    #[doc(hidden)]
    pub fn all_by_global_id<'m>(&'m self, global_id: &str) -> impl Iterator<Item = Instance<'m>> {
        let index = self.global_ids.get_or_init(|| GlobalIds::build(self));
        let hash = index.hasher.hash_one(global_id);
        let candidates = index.entries.range((hash, 0)..=(hash, u32::MAX)).map(|&(_, slot)| self.at(slot));
        candidates.filter(move |instance| instance.global_id_text() == Some(global_id))
    }
}
