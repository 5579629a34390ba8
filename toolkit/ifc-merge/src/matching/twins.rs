//! Which instance of one model is which of another.

use crate::index::{Index, Slot};

const FREE: Slot = Slot::MAX;
const SET_ASIDE: Slot = Slot::MAX - 1;

/// Each instance has one twin at most.
pub(crate) struct Twins {
    right_of: Vec<Slot>,
    left_of: Vec<Slot>,
    count: usize,
}

impl Twins {
    pub fn new(left: &Index, right: &Index) -> Self {
        let free = |index: &Index| vec![FREE; index.model.slot_count() as usize];
        Self { right_of: free(left), left_of: free(right), count: 0 }
    }

    pub fn right_of(&self, left: Slot) -> Option<Slot> {
        Some(self.right_of[left as usize]).filter(|&right| right < SET_ASIDE)
    }

    pub fn left_of(&self, right: Slot) -> Option<Slot> {
        Some(self.left_of[right as usize]).filter(|&left| left < SET_ASIDE)
    }

    pub fn is_free_left(&self, left: Slot) -> bool {
        self.right_of[left as usize] == FREE
    }

    pub fn is_free_right(&self, right: Slot) -> bool {
        self.left_of[right as usize] == FREE
    }

    /// How many pairs were made.
    pub fn count(&self) -> usize {
        self.count
    }

    pub fn pair(&mut self, left: Slot, right: Slot) {
        self.right_of[left as usize] = right;
        self.left_of[right as usize] = left;
        self.count += 1;
    }

    /// Parts an instance from its twin.
    pub fn part(&mut self, left: Slot) {
        if let Some(right) = self.right_of(left) {
            self.right_of[left as usize] = FREE;
            self.left_of[right as usize] = FREE;
        }
    }

    /// Keeps an instance from getting a twin.
    pub fn set_aside_left(&mut self, left: Slot) {
        self.right_of[left as usize] = SET_ASIDE;
    }

    pub fn set_aside_right(&mut self, right: Slot) {
        self.left_of[right as usize] = SET_ASIDE;
    }
}
