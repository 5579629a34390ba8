//! Owner histories. Each export rewrites them, so what ours has keeps its own.

use foldhash::HashSet;
use step_io::ifc::Tie;

use crate::index::{Field, Index, Slot};
use crate::kind::Kind;
use crate::versions::Versions;

/// The owner histories, and the people and applications that nothing else refers to.
pub(super) fn of(index: &Index) -> HashSet<Slot> {
    let histories: Vec<Slot> = index.slots().filter(|&slot| index.kind(slot) == Kind::History).collect();
    let mut found = with_pieces(index, histories);
    let is_used_elsewhere = |&slot: &Slot| {
        index.kind(slot) != Kind::History && index.uses(slot).any(|field| !found.contains(&field.instance.slot()))
    };
    let in_use = with_pieces(index, found.iter().copied().filter(is_used_elsewhere).collect());
    found.retain(|slot| !in_use.contains(slot));
    found
}

fn with_pieces(index: &Index, mut pending: Vec<Slot>) -> HashSet<Slot> {
    let mut found = HashSet::default();
    while let Some(slot) = pending.pop() {
        if found.insert(slot) {
            pending.extend(index.fields(slot).flat_map(Field::targets));
        }
    }
    found
}

/// Says how many instances have another history in theirs.
pub(super) fn note(versions: &Versions) -> Option<String> {
    let edit = &versions.theirs;
    let count = edit.pairs().filter(|&(old, new)| history_of(edit.old, old) != history_of(edit.new, new)).count();
    (count > 0).then(|| format!("not taken over: the changed owner histories of {count} instances"))
}

/// The hash of an instance's owner history.
fn history_of(index: &Index, slot: Slot) -> Option<u64> {
    let instance = index.at(slot);
    let place = index.layout(instance).ties.iter().position(|&tie| tie == Tie::History)?;
    Some(index.hash(instance.value_in_place(place).as_instance()?.slot()))
}
