//! Transactions, undo and redo.
//!
//! Every edit is a sequence of [`Change`]s, and applying a change twice restores the model. So one function does
//! the work, keeps the indexes current, and serves for undo, redo and rollback alike.

use std::collections::{BTreeMap, BTreeSet};

use super::inverse::Role;
use super::{Cell, InstanceId, Model, Record};
use crate::Header;

#[derive(Clone)]
pub(super) enum Change {
    /// Swaps `cell` with the one at a place of a record.
    Value {
        slot: u32,
        place: u32,
        cell: Cell,
    },
    /// Adds or removes one member of the aggregate at a place.
    Member {
        slot: u32,
        place: u32,
        position: u32,
        target: u32,
    },
    /// Deletes an instance or brings it to life.
    Life {
        slot: u32,
    },
    /// Swaps the numbers of two records.
    Numbers {
        slots: [u32; 2],
    },
    Header(Box<Header>),
}

#[derive(Clone, Default)]
pub(crate) struct History {
    done: Vec<Change>,
    /// Where each step of `done` starts.
    steps: Vec<usize>,
    /// The steps that were undone, the latest last, each with its changes in reverse.
    undone: Vec<Vec<Change>>,
    open_transactions: usize,
    /// Whether the last step belongs to a transaction that is still open.
    has_open_step: bool,
    /// For each record of the file, how many changes in force touch it.
    pub touched: BTreeMap<u32, usize>,
}

impl Change {
    fn slot(&self) -> Option<u32> {
        match *self {
            Self::Value { slot, .. } | Self::Member { slot, .. } | Self::Life { slot } => Some(slot),
            Self::Numbers { .. } | Self::Header(_) => None,
        }
    }
}

/// Runs `work` as a transaction on the model in `holder`, and rolls back if it fails or panics.
pub(crate) fn atomically<M, T, E>(
    holder: &mut M,
    model: fn(&mut M) -> &mut Model,
    work: impl FnOnce(&mut M) -> Result<T, E>,
) -> Result<T, E> {
    struct Open<'a, M> {
        holder: &'a mut M,
        model: fn(&mut M) -> &mut Model,
        token: u32,
        start: usize,
        commit: bool,
    }
    impl<M> Drop for Open<'_, M> {
        fn drop(&mut self) {
            let model = (self.model)(self.holder);
            // The work may have replaced the whole model.
            if model.token.0 == self.token {
                model.close_transaction(self.start, self.commit);
            }
        }
    }
    let Model { history, token, .. } = model(holder);
    history.open_transactions += 1;
    let (token, start) = (token.0, history.done.len());
    let mut open = Open { holder, model, token, start, commit: false };
    let result = work(open.holder);
    open.commit = result.is_ok();
    result
}

impl Model {
    /// Runs `work` as one step: if it fails or panics, the model is as before; otherwise one
    /// [`undo`](Self::undo) takes it all back. Transactions may be nested.
    pub fn transaction<T, E>(&mut self, work: impl FnOnce(&mut Self) -> Result<T, E>) -> Result<T, E> {
        atomically(self, |model| model, work)
    }

    /// Takes back the last transaction, or the last edit made outside one. Ids keep their meaning.
    ///
    /// Returns `false` if there is nothing to undo, or a transaction is open.
    pub fn undo(&mut self) -> bool {
        let Some(start) = self.can_undo().then(|| self.history.steps.pop()).flatten() else { return false };
        let step = self.revert_to(start);
        self.history.undone.push(step);
        true
    }

    /// Repeats the step that was last undone. Returns `false` if there is none, or an edit came in between.
    pub fn redo(&mut self) -> bool {
        let Some(step) = self.can_redo().then(|| self.history.undone.pop()).flatten() else { return false };
        self.history.steps.push(self.history.done.len());
        step.into_iter().rev().for_each(|change| self.perform(change));
        true
    }

    /// Whether [`undo`](Self::undo) would do anything.
    pub fn can_undo(&self) -> bool {
        self.history.open_transactions == 0 && !self.history.steps.is_empty()
    }

    /// Whether [`redo`](Self::redo) would do anything.
    pub fn can_redo(&self) -> bool {
        self.history.open_transactions == 0 && !self.history.undone.is_empty()
    }

    /// Gives up undo and redo of all edits so far, and frees the old values. Does nothing inside a transaction.
    pub fn clear_history(&mut self) {
        if self.history.open_transactions == 0 {
            self.history.steps = Vec::new();
            let done = std::mem::take(&mut self.history.done);
            self.discard(done);
            self.discard_undone();
        }
    }

    /// The instances that the open transaction, or else the last step, added or changed, and those that gained or
    /// lost a referrer by it.
    pub fn touched(&self) -> Vec<InstanceId> {
        let mut slots = BTreeSet::new();
        for change in &self.history.done[self.history.steps.last().copied().unwrap_or(0)..] {
            slots.extend(change.slot());
            let mut add = |slot| slots.extend([slot]);
            match *change {
                Change::Value { slot, place, cell } => {
                    let new = self.at(slot).cell_at(place as usize);
                    let (mut before, mut after) = (BTreeSet::new(), BTreeSet::new());
                    super::At { cell, ..new }.each_reference(true, &mut |slot, _| before.extend([slot]));
                    new.each_reference(true, &mut |slot, _| after.extend([slot]));
                    before.symmetric_difference(&after).copied().for_each(add);
                }
                Change::Member { target, .. } => add(target),
                Change::Life { slot } => self.at(slot).each_reference(|slot, _| add(slot)),
                Change::Numbers { .. } | Change::Header(_) => {}
            }
        }
        slots.into_iter().filter(|&slot| self.is_alive(slot)).map(|slot| self.at(slot).id()).collect()
    }

    /// Counts the changes in force, as a mark for [`changed_since`](Self::changed_since).
    #[doc(hidden)]
    pub fn change_count(&self) -> usize {
        self.history.done.len()
    }

    /// For each change after a mark, the slot of the instance that it added, changed or deleted.
    #[doc(hidden)]
    pub fn changed_since(&self, mark: usize) -> Vec<u32> {
        self.history.done.iter().skip(mark).filter_map(Change::slot).collect()
    }

    /// Replaces the header. Saving then writes its three records anew.
    pub fn set_header(&mut self, header: Header) {
        if header != self.header {
            self.change(Change::Header(Box::new(header)));
        }
    }

    /// Makes a change and remembers it.
    pub(super) fn change(&mut self, change: Change) {
        if self.history.open_transactions == 0 {
            self.discard_undone();
        }
        let is_first = self.history.open_transactions == 0 || !self.history.has_open_step;
        if is_first {
            self.history.steps.push(self.history.done.len());
            self.history.has_open_step = self.history.open_transactions > 0;
        }
        self.perform(change);
    }

    fn close_transaction(&mut self, start: usize, commit: bool) {
        self.history.open_transactions -= 1;
        if !commit {
            let reverted = self.revert_to(start);
            self.discard(reverted);
            if self.history.has_open_step && self.history.steps.pop_if(|step| *step == start).is_some() {
                self.history.has_open_step = false;
            }
        }
        if self.history.open_transactions == 0 && std::mem::take(&mut self.history.has_open_step) {
            self.discard_undone();
        }
    }

    fn perform(&mut self, mut change: Change) {
        self.apply(&mut change);
        if let Some(slot) = change.slot().filter(|&slot| self.at(slot).is_from_file()) {
            *self.history.touched.entry(slot).or_default() += 1;
        }
        self.history.done.push(change);
    }

    fn revert_to(&mut self, start: usize) -> Vec<Change> {
        let mut changes = self.history.done.split_off(start);
        changes.reverse();
        for change in &mut changes {
            self.apply(change);
            if let Some(slot) = change.slot()
                && let Some(count) = self.history.touched.remove(&slot).filter(|&count| count > 1)
            {
                self.history.touched.insert(slot, count - 1);
            }
        }
        changes
    }

    fn discard(&mut self, changes: Vec<Change>) {
        for change in changes {
            if let Change::Value { cell, .. } = change {
                self.edited.release(cell);
            }
        }
    }

    fn discard_undone(&mut self) {
        std::mem::take(&mut self.history.undone).into_iter().for_each(|step| self.discard(step));
    }

    fn apply(&mut self, change: &mut Change) {
        match change {
            Change::Value { slot, place, cell } => {
                let (record, place) = (self.records[*slot as usize], *place as usize);
                self.index(*slot, Some(place), false);
                std::mem::swap(&mut self.blocks[record.block()].cells[record.cell as usize + place], cell);
                self.index(*slot, Some(place), true);
            }
            &mut Change::Member { slot, place, position, target } => {
                let instance = self.at(slot);
                let role = Role::new(instance.entity().attributes()[place as usize].number, true);
                let Some(list) = self.edited.members(instance.cell_at(place as usize).cell) else { return };
                list.toggle(position, target);
                if let Some(index) = self.inverses.get_mut() {
                    index.update(target, role, slot, list.positions_of(target).next().is_some());
                }
            }
            &mut Change::Life { slot } => {
                let was_alive = self.is_alive(slot);
                self.records[slot as usize].set(Record::DEAD, was_alive);
                self.live = if was_alive { self.live - 1 } else { self.live + 1 };
                self.index(slot, None, !was_alive);
            }
            &mut Change::Numbers { slots } => {
                let [first, second] = slots.map(|slot| self.records[slot as usize].number);
                for (slot, number) in slots.into_iter().zip([second, first]) {
                    self.records[slot as usize].number = number;
                    self.numbers.reassign(number.into(), slot);
                }
            }
            Change::Header(header) => std::mem::swap(&mut self.header, header),
        }
    }

    /// Enters one place of a record, or all of it, in the indexes that exist, or takes it out.
    fn index(&mut self, slot: u32, place: Option<usize>, is_present: bool) {
        if let Some(mut index) = self.inverses.take() {
            let update = |target, role| index.update(target, role, slot, is_present);
            match place {
                Some(place) => self.at(slot).each_reference_at(place, update),
                None => self.at(slot).each_reference(update),
            }
            self.inverses = index.into();
        }
        if let Some(mut index) = self.global_ids.take() {
            if place.is_none() || place == self.at(slot).global_id_place() {
                index.update(self.at(slot), is_present);
            }
            self.global_ids = index.into();
        }
    }
}
