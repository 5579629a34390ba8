//! Finds where the sides together made an object a part of itself, or a placement relative to itself.

use foldhash::HashSet;
use ifc_any::IfcObjectPlacement;
use step_io::{Instance, View};

use crate::apply::Draft;
use crate::conflict::{Clash, Reason};
use crate::index::Slot;

/// `written` are the instances of ours that got a new value.
pub(crate) fn find(draft: &Draft, written: impl Iterator<Item = Slot>) -> Vec<Clash> {
    let versions = draft.versions;
    let starts = written.chain(draft.gained.iter().map(|&(_, member)| member));
    let mut known = HashSet::default();
    let mut clashes = Vec::new();
    for start in starts.filter_map(|slot| draft.model.by_slot(slot)) {
        let cycle = cycle_above(start, &mut known);
        let Some(&slot) = cycle.iter().find(|&&slot| draft.is_of_ours(slot)) else { continue };
        let in_theirs = draft.in_theirs(slot).map(|theirs| versions.theirs.new.at(theirs));
        let mut sides = in_theirs.into_iter().chain([versions.ours.new.at(slot)]);
        // A cycle that one side has by itself is no conflict.
        if sides.all(|side| cycle_above(side, &mut HashSet::default()).is_empty()) {
            clashes.push(Clash::at_ours(versions, slot, Reason::Cycle));
        }
    }
    clashes
}

fn above(instance: Instance<'_>) -> Option<Instance<'_>> {
    match instance.cast::<IfcObjectPlacement>() {
        Some(placement) => placement.placement_rel_to().map(View::instance),
        None => instance.parent(),
    }
}

/// The cycle that the way up leads into, unless it meets a `known` instance first. The way becomes known.
fn cycle_above(start: Instance, known: &mut HashSet<Slot>) -> Vec<Slot> {
    let mut way = Vec::new();
    for slot in std::iter::successors(Some(start), |&instance| above(instance)).map(Instance::slot) {
        if !known.insert(slot) {
            return way.into_iter().skip_while(|&earlier| earlier != slot).collect();
        }
        way.push(slot);
    }
    Vec::new()
}
