//! Works out what to do to ours so that it has the edits of theirs, and where that clashes.

mod copies;
mod histories;
mod members;
mod sharing;
mod values;

use foldhash::{HashMap, HashSet};

use crate::conflict::Clash;
use crate::index::{Field, Index, Slot};
use crate::settling::Settlement;
use crate::versions::Versions;

/// A member of a merged list.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Member {
    Ours(Slot),
    /// It is left out if it gets no copy.
    Theirs(Slot),
}

pub(crate) enum Content<'m> {
    Theirs(Field<'m>),
    Unset,
    Members(Vec<Member>),
}

/// A new value for an attribute of ours.
pub(crate) struct Write<'m> {
    pub target: Field<'m>,
    pub content: Content<'m>,
}

/// An instance of ours that becomes one of another entity, or gets other surplus values.
pub(crate) struct Replacement<'m> {
    pub ours: Slot,
    pub theirs: Slot,
    /// The attributes that keep the values of ours.
    pub kept: Vec<Field<'m>>,
}

#[derive(Default)]
pub(crate) struct Plan<'m> {
    pub writes: Vec<Write<'m>>,
    pub replacements: Vec<Replacement<'m>>,
    /// Instances of theirs to add, in the order of the file.
    pub copies: Vec<Slot>,
    /// For a list in a copy of what ours removed, the members of theirs that it has.
    pub shortened: Vec<(Field<'m>, Vec<Slot>)>,
    /// Lists of ours, each with an instance of theirs that comes back into it.
    pub returning: Vec<(Field<'m>, Slot)>,
    pub clashes: Vec<Clash>,
    pub notes: Vec<String>,
}

struct Planner<'a, 'm> {
    versions: &'a Versions<'a, 'm>,
    settlement: &'a Settlement,
    ours: &'a Index<'m>,
    theirs: &'a Index<'m>,
    plan: Plan<'m>,
    /// The instances of theirs that only say who made something.
    histories: HashSet<Slot>,
    /// By instance of ours and place, the position of its write.
    written: HashMap<(Slot, usize), usize>,
    edited_but_gone: Vec<LostEdit>,
    /// How many GlobalIds of relationships and sets both sides made anew.
    renamed_twice: usize,
}

/// An instance that theirs changed and ours removed.
#[derive(Clone, Copy)]
struct LostEdit {
    theirs: Slot,
    /// One that changed. There is none if only the entity did.
    attribute: Option<&'static str>,
}

pub(crate) fn make<'a, 'm>(versions: &'a Versions<'a, 'm>, settlement: &'a Settlement) -> Plan<'m> {
    let mut planner = Planner {
        versions,
        settlement,
        ours: versions.ours.new,
        theirs: versions.theirs.new,
        plan: Plan::default(),
        histories: histories::of(versions.theirs.new),
        written: HashMap::default(),
        edited_but_gone: Vec::new(),
        renamed_twice: 0,
    };
    planner.merge_changed();
    planner.merge_joined();
    planner.restore_sharing();
    planner.check_unshared();
    planner.choose_copies();
    planner.plan.notes.extend(histories::note(versions));
    if planner.renamed_twice > 0 {
        let count = planner.renamed_twice;
        let note = format!("not taken over, as both made them anew: the GlobalIds of {count} relationships and sets");
        planner.plan.notes.push(note);
    }
    planner.plan
}

impl<'m> Planner<'_, 'm> {
    /// A later write to the same attribute takes the place of an earlier one.
    fn write(&mut self, target: Field<'m>, content: Content<'m>) {
        let writes = &mut self.plan.writes;
        let position = *self.written.entry((target.instance.slot(), target.place)).or_insert(writes.len());
        match writes.get_mut(position) {
            Some(earlier) => earlier.content = content,
            None => writes.push(Write { target, content }),
        }
    }

    fn is_written(&self, target: Field) -> bool {
        self.written.contains_key(&(target.instance.slot(), target.place))
    }

    /// Records a clash, and says whether theirs wins it.
    fn contest(&mut self, clash: Clash) -> bool {
        self.plan.clashes.push(clash);
        self.settlement.theirs_wins()
    }
}

impl Write<'_> {
    /// The members that are not in ours yet.
    fn new_members(&self) -> impl Iterator<Item = Slot> {
        let members = if let Content::Members(members) = &self.content { &members[..] } else { &[] };
        members.iter().filter_map(|&member| if let Member::Theirs(theirs) = member { Some(theirs) } else { None })
    }
}
