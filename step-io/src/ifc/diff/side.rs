//! What is compared of one model: each instance with a GlobalId, and what none of those leads to.

use std::collections::HashMap;
use std::hash::RandomState;

use super::pairing::Summed;
use super::{Contents, Labels};
use crate::{Instance, Model};

pub(super) struct Side<'m, 'h> {
    pub contents: Contents<'m, 'h>,
    /// In the order of their GlobalIds, and then of the file.
    pub rooted: Vec<(&'m str, Summed<'m>)>,
    /// Instances that nothing leads to. All others count towards one of these or of the rooted ones.
    pub loose: Vec<Summed<'m>>,
}

impl<'m, 'h> Side<'m, 'h> {
    pub fn read(model: &'m Model, hasher: &'h RandomState, labels: Labels) -> Self {
        let mut contents = Contents::with_labels(model, hasher, labels);
        let mut rooted = Vec::new();
        for instance in model.instances() {
            if let Some(global_id) = contents.global_id(instance) {
                rooted.push((global_id, Summed { instance, hash: contents.of(instance) }));
            }
        }
        rooted.sort_by_key(|entry| entry.0);
        let loose = loose(model, &mut contents);
        Self { contents, rooted, loose }
    }

    pub fn repeats_a_global_id(&self) -> bool {
        self.rooted.windows(2).any(|pair| pair[0].0 == pair[1].0)
    }

    /// Those of some instances of this side that the other side has no equal for, whether in use or not.
    pub fn surplus_over(&self, other: &Self, some: &[Summed<'m>]) -> Vec<Summed<'m>> {
        if some.is_empty() {
            return Vec::new();
        }
        let mut surplus: HashMap<u64, i64> = some.iter().map(|summed| (summed.hash, 0)).collect();
        for (side, sign) in [(self, 1), (other, -1)] {
            for hash in side.contents.all_hashes() {
                surplus.entry(hash).and_modify(|count| *count += sign);
            }
        }
        let is_surplus = |summed: &&Summed| {
            let count = surplus.entry(summed.hash).or_default();
            *count -= 1;
            *count >= 0
        };
        some.iter().filter(is_surplus).copied().collect()
    }
}

/// `contents` has hashed all that the rooted instances lead to.
fn loose<'m>(model: &'m Model, contents: &mut Contents<'m, '_>) -> Vec<Summed<'m>> {
    let in_history = histories(model);
    let is_left = |instance: &Instance| {
        !contents.is_hashed(*instance) && !in_history[instance.slot as usize] && contents.global_id(*instance).is_none()
    };
    let left: Vec<Instance> = model.instances().filter(is_left).collect();
    let mut is_led_to = vec![false; model.records.len()];
    for &instance in &left {
        contents.each_part(instance, |part| is_led_to[part as usize] = true);
    }
    let tops = left.iter().filter(|instance| !is_led_to[instance.slot as usize]);
    let mut loose: Vec<Summed> = tops.map(|&instance| Summed { instance, hash: contents.of(instance) }).collect();
    // A cycle has no top, and picking one of its members would depend on the order of the file.
    let in_cycles: Vec<Instance> = left.into_iter().filter(|&instance| !contents.is_hashed(instance)).collect();
    loose.extend(in_cycles.into_iter().map(|instance| Summed { instance, hash: contents.of(instance) }));
    loose
}

/// By slot, whether an instance is an owner history or a piece of one.
fn histories(model: &Model) -> Vec<bool> {
    let mut in_history = vec![false; model.records.len()];
    let mut pending: Vec<u32> = model.each_of("IfcOwnerHistory").map(Instance::slot).collect();
    while let Some(slot) = pending.pop() {
        if !std::mem::replace(&mut in_history[slot as usize], true) {
            model.at(slot).each_reference(|piece, _| pending.push(piece));
        }
    }
    in_history
}
