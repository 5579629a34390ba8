//! A relationship that was led to another material, type or container is another relationship.

use step_io::Instance;

use super::Twins;
use crate::index::{Field, Index, Slot};
use crate::kind::{Kind, place_in};

/// Whether a relationship of several members gives them another material, type or container than its twin does.
fn has_other_source(old: &Index, new: &Index, twins: &Twins, slot: Slot) -> bool {
    let Some(twin) = twins.right_of(slot).map(|twin| new.at(twin)) else { return false };
    let is_other = |field: Field| {
        let Some(source) = field.instance.value_in_place(field.place).as_instance() else { return false };
        let after =
            place_in(twin, field.instance, field.place).and_then(|place| twin.value_in_place(place).as_instance());
        after.map(Instance::slot).is_some_and(|after| {
            let is_equal = old.hash(source.slot()) == new.hash(after) && old.is_plain(source.slot());
            twins.right_of(source.slot()) != Some(after) && !is_equal
        })
    };
    old.fields(slot).any(is_other) && old.ends(slot).any(Field::is_list)
}

/// Parts such relationships from their twins, and gives them. Members that the other side adds want the old source.
pub(crate) fn part_repurposed(old: &Index, new: &Index, twins: &mut Twins) -> Vec<Slot> {
    let repurposed: Vec<Slot> = old
        .slots()
        .filter(|&slot| old.kind(slot) == Kind::Relationship && has_other_source(old, new, twins, slot))
        .collect();
    repurposed.iter().for_each(|&slot| twins.part(slot));
    repurposed
}
