//! Settles conflicts in which one side removed what the other worked on.
//!
//! A value is settled where it is found. A removal takes an object with all that belongs to it, so the merge is run
//! again with that set apart.

use foldhash::HashSet;
use step_io::ifc::{Bond, Tie};

use crate::Prefer;
use crate::conflict::{Clash, Reason};
use crate::index::{Field, Index, Slot};
use crate::versions::{Home, Versions};

pub(crate) struct Settlement {
    prefer: Option<Prefer>,
    /// Instances of ours that stay although theirs removed them.
    spared: HashSet<Slot>,
    /// Instances of theirs that come back although ours removed them.
    restored: HashSet<Slot>,
}

impl Settlement {
    pub fn new(prefer: Option<Prefer>) -> Self {
        Self { prefer, spared: HashSet::default(), restored: HashSet::default() }
    }

    pub fn theirs_wins(&self) -> bool {
        self.prefer == Some(Prefer::Theirs)
    }

    pub fn is_spared(&self, ours: Slot) -> bool {
        self.spared.contains(&ours)
    }

    pub fn is_restored(&self, theirs: Slot) -> bool {
        self.restored.contains(&theirs)
    }

    /// In the order of the file.
    pub fn restored(&self) -> Vec<Slot> {
        let mut all: Vec<Slot> = self.restored.iter().copied().collect();
        all.sort_unstable();
        all
    }

    /// Says whether there is more to set apart than before.
    pub fn learn_from(&mut self, versions: &Versions, clashes: &[Clash]) -> bool {
        let known = self.spared.len() + self.restored.len();
        let starts = |reasons: &[Reason], slot: fn(&Clash) -> Option<Slot>| -> Vec<Slot> {
            clashes.iter().filter(|clash| reasons.contains(&clash.reason)).filter_map(slot).collect()
        };
        if self.theirs_wins() {
            let starts = starts(&[Reason::RemovedByOurs, Reason::UsedByTheirs], |clash| clash.theirs);
            let is_gone = |theirs| matches!(versions.home(theirs), Home::Gone(_));
            gather(versions.theirs.new, starts, &is_gone, &mut self.restored);
        } else {
            let starts = starts(&[Reason::RemovedByTheirs, Reason::UsedByOurs, Reason::Unshared], |clash| clash.ours);
            gather(versions.ours.new, starts, &|ours| versions.is_absent_from_theirs(ours), &mut self.spared);
        }
        self.spared.len() + self.restored.len() > known
    }
}

/// Adds what the other side removed of some instances, of what they belong to, and of the parts of that.
fn gather(index: &Index, mut pending: Vec<Slot>, is_removed: &dyn Fn(Slot) -> bool, found: &mut HashSet<Slot>) {
    while let Some(slot) = pending.pop() {
        if is_removed(slot) && !found.insert(slot) {
            continue;
        }
        let owners = index.uses(slot).filter(|&field| index.tie(field).owns() || is_whole_of_parts(index, field));
        let holders: Vec<Slot> = owners.map(|field| field.instance.slot()).collect();
        let subjects = index.ends(slot).flat_map(Field::targets);
        // One owner or subject that is still there is reason enough for it to stay.
        let is_held = index.uses(slot).any(|field| index.tie(field).owns() && !is_removed(field.instance.slot()));
        let holders = holders.into_iter().filter(|_| !is_held);
        pending.extend(holders.chain(subjects).filter(|&next| is_removed(next)));
    }
}

fn is_whole_of_parts(index: &Index, field: Field) -> bool {
    matches!(index.tie(field), Tie::Whole(Bond::Parts | Bond::Features) | Tie::Part(Bond::Features))
}
