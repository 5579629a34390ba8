//! From the numbers that files give instances to their slots.

use std::collections::HashMap;

use crate::memory;

#[derive(Clone, Default)]
pub(crate) struct Numbers {
    /// By number, 0 or one more than the slot. Its length is bounded by the file's, not by the largest number.
    dense: Vec<u32>,
    sparse: HashMap<u64, u32>,
    /// The largest number that any record has or refers to.
    pub largest: u64,
}

impl Numbers {
    pub fn with_dense_range(len: usize) -> Self {
        Self { dense: memory::zeroed(len), ..Self::default() }
    }

    #[inline(always)]
    pub fn get(&self, number: u64) -> Option<u32> {
        match usize::try_from(number).ok().and_then(|number| self.dense.get(number)) {
            Some(entry) => entry.checked_sub(1),
            None => self.sparse.get(&number).copied(),
        }
    }

    /// Gives a number that is in use to another slot.
    pub fn reassign(&mut self, number: u64, slot: u32) {
        match usize::try_from(number).ok().and_then(|number| self.dense.get_mut(number)) {
            Some(entry) => *entry = slot + 1,
            None => drop(self.sparse.insert(number, slot)),
        }
    }

    /// Gives the slot that already has the number, if one does.
    #[inline(always)]
    pub fn insert(&mut self, number: u64, slot: u32) -> Option<u32> {
        self.largest = self.largest.max(number);
        let first = match usize::try_from(number).ok().and_then(|number| self.dense.get_mut(number)) {
            Some(entry @ 0) => {
                *entry = slot + 1;
                return None;
            }
            Some(entry) => *entry - 1,
            None => *self.sparse.entry(number).or_insert(slot),
        };
        (first != slot).then_some(first)
    }
}
