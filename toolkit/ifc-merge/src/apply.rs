//! Carries out a plan on a copy of ours, in which instances have the slots that they have in ours.

use foldhash::{HashMap, HashSet};
use ifc_any::prelude::*;
use step_io::{Model, Result};

use crate::conflict::Clash;
use crate::edit::field_like;
use crate::index::{Field, Slot};
use crate::kind::place_named;
use crate::plan::{self, Content, Member, Plan};
use crate::settling::Settlement;
use crate::versions::{Home, Versions};
use crate::{cycles, header, removal, rivals};

/// A merge with each clash settled as far as the settlement says.
pub(crate) struct Attempt {
    pub model: Model,
    pub clashes: Vec<Clash>,
    pub notes: Vec<String>,
}

/// A merged model under construction.
pub(crate) struct Draft<'a, 'm> {
    pub versions: &'a Versions<'a, 'm>,
    pub settlement: &'a Settlement,
    pub model: Model,
    /// By instance of theirs, its copy.
    copies: HashMap<Slot, Slot>,
    /// By copy, from the first slot after those of ours, its original in theirs.
    originals: Vec<Slot>,
    /// What written attributes no longer refer to.
    pub dropped: Vec<Slot>,
    /// Instances that have lost the last member of a list that they need.
    pub emptied: Vec<Slot>,
    /// Relationships and descriptions, each with an instance that theirs made it be about.
    pub gained: Vec<(Slot, Slot)>,
    pub clashes: Vec<Clash>,
    pub notes: Vec<String>,
}

pub(crate) fn attempt<'a, 'm>(versions: &'a Versions<'a, 'm>, settlement: &'a Settlement) -> Result<Attempt> {
    let mut plan = plan::make(versions, settlement);
    let mut draft = Draft {
        versions,
        settlement,
        model: versions.ours.new.model.clone(),
        copies: HashMap::default(),
        originals: Vec::new(),
        dropped: Vec::new(),
        emptied: Vec::new(),
        gained: Vec::new(),
        clashes: std::mem::take(&mut plan.clashes),
        notes: std::mem::take(&mut plan.notes),
    };
    draft.add_copies(&plan)?;
    draft.write_values(&plan);
    draft.replace(&plan)?;
    removal::remove_deleted(&mut draft)?;
    rivals::settle(&mut draft)?;
    let cycles = cycles::find(&draft, plan.writes.iter().map(|write| write.target.instance.slot()));
    draft.clashes.extend(cycles);
    draft.renew_repeated_global_ids()?;
    let [given, ours, theirs] =
        [versions.theirs.old, versions.ours.new, versions.theirs.new].map(|index| index.model.header());
    let header = header::merge(given, ours, theirs, &mut draft.notes);
    if header != *ours {
        draft.model.set_header(header);
    }
    draft.model.clear_history();
    Ok(Attempt { model: draft.model, clashes: draft.clashes, notes: draft.notes })
}

/// The slot that an instance of theirs has in the merged model.
fn link(versions: &Versions, copies: &HashMap<Slot, Slot>, theirs: Slot) -> Option<Slot> {
    match (copies.get(&theirs), versions.home(theirs)) {
        (Some(&copy), _) => Some(copy),
        (None, Home::Ours(ours)) => Some(ours),
        (None, Home::Gone(_) | Home::New) => None,
    }
}

impl Draft<'_, '_> {
    pub fn is_of_ours(&self, slot: Slot) -> bool {
        slot < self.versions.ours.new.model.slot_count()
    }

    /// What an instance of the merged model is in theirs.
    pub fn in_theirs(&self, slot: Slot) -> Option<Slot> {
        match slot.checked_sub(self.versions.ours.new.model.slot_count()) {
            Some(position) => self.originals.get(position as usize).copied(),
            None => self.versions.theirs_of_ours(slot),
        }
    }

    pub fn copies(&self) -> std::ops::Range<Slot> {
        let first = self.versions.ours.new.model.slot_count();
        first..first + self.originals.len() as Slot
    }

    fn link(&self, theirs: Slot) -> Option<Slot> {
        link(self.versions, &self.copies, theirs)
    }

    fn add_copies(&mut self, plan: &Plan) -> Result<()> {
        let theirs = self.versions.theirs.new;
        self.originals =
            plan.copies.iter().copied().chain(plan.replacements.iter().map(|replacement| replacement.theirs)).collect();
        self.copies = self.originals.iter().copied().zip(self.copies()).collect();
        self.model.graft(theirs.model, &self.originals, &|slot| link(self.versions, &self.copies, slot))?;
        for (list, members) in &plan.shortened {
            let members: Vec<Slot> = members.iter().filter_map(|&member| self.link(member)).collect();
            self.model.write_slots(self.copies[&list.instance.slot()], list.place, Some(&members));
        }
        for &original in &plan.copies {
            let copy = self.copies[&original];
            let subjects = theirs.ends(original).flat_map(Field::targets).filter_map(|subject| self.link(subject));
            self.gained.extend(subjects.map(|subject| (copy, subject)).collect::<Vec<_>>());
        }
        Ok(())
    }

    fn write_values(&mut self, plan: &Plan) {
        for write in &plan.writes {
            let (slot, place) = (write.target.instance.slot(), write.target.place);
            match &write.content {
                Content::Theirs(field) => {
                    let link = |theirs| link(self.versions, &self.copies, theirs);
                    // Only a conflict leaves a reference without a target, and ours stays as it is then.
                    if field.is_list() || field.targets().into_iter().all(|target| link(target).is_some()) {
                        self.model.graft_value(slot, place, field.instance, field.place, &link);
                    }
                }
                Content::Unset => self.model.write_slots(slot, place, None),
                Content::Members(members) => {
                    let in_draft = |&member: &Member| match member {
                        Member::Ours(ours) => Some(ours),
                        Member::Theirs(theirs) => self.link(theirs),
                    };
                    let members: Vec<Slot> = members.iter().filter_map(in_draft).collect();
                    self.write_members(slot, place, &members);
                }
            }
            self.record_turnover(write.target);
        }
        self.add_returning(plan);
    }

    /// An emptied list is unset if it may be, and otherwise its holder is to go.
    pub fn write_members(&mut self, slot: Slot, place: usize, members: &[Slot]) {
        let Some(holder) = self.model.by_slot(slot) else { return };
        let attribute = &holder.entity().attributes()[place];
        let may_be_empty = matches!(attribute.ty().base(), step_io::schema::Type::Aggregate(list) if list.lower == 0);
        let is_optional = attribute.is_optional();
        if members.is_empty() && !is_optional && !may_be_empty {
            self.emptied.push(slot);
        }
        self.model.write_slots(slot, place, Some(members).filter(|members| !members.is_empty() || !is_optional));
    }

    fn record_turnover(&mut self, before: Field) {
        let slot = before.instance.slot();
        let Some(instance) = self.model.by_slot(slot) else { return };
        let [old, new] = [before, Field { instance, place: before.place }].map(Field::targets);
        let [was_in, is_in] = [&old, &new].map(|members| members.iter().copied().collect::<HashSet<Slot>>());
        match self.versions.ours.new.tie(before).is_about() {
            true => self
                .gained
                .extend(new.into_iter().filter(|member| !was_in.contains(member)).map(|member| (slot, member))),
            false => self.dropped.extend(old.into_iter().filter(|member| !is_in.contains(member))),
        }
    }

    fn add_returning(&mut self, plan: &Plan) {
        let mut returning: Vec<(Slot, usize, Slot)> = Vec::new();
        for &(list, theirs) in &plan.returning {
            returning.extend(self.link(theirs).map(|member| (list.instance.slot(), list.place, member)));
        }
        returning.sort_unstable();
        for group in returning.chunk_by(|left, right| (left.0, left.1) == (right.0, right.1)) {
            let (slot, place, _) = group[0];
            let Some(mut members) = self.model.by_slot(slot).and_then(|holder| holder.slots_in_list(place)) else {
                continue;
            };
            let mut present: HashSet<Slot> = members.iter().copied().collect();
            members.extend(group.iter().map(|&(.., member)| member).filter(|&member| present.insert(member)));
            self.emptied.retain(|&emptied| emptied != slot);
            self.model.write_slots(slot, place, Some(&members));
        }
    }

    /// Lets each copy of another entity take the place of the instance that ours has.
    fn replace(&mut self, plan: &Plan) -> Result<()> {
        let successors: HashMap<Slot, Slot> =
            plan.replacements.iter().map(|replacement| (replacement.ours, self.copies[&replacement.theirs])).collect();
        let lead = |slot: Slot| Some(successors.get(&slot).copied().unwrap_or(slot));
        let mut holders: Vec<(Slot, usize)> = Vec::new();
        let mut replaced = Vec::new();
        for replacement in &plan.replacements {
            let theirs = self.versions.theirs.new.at(replacement.theirs);
            for (&kept, target) in replacement.kept.iter().filter_map(|kept| Some((kept, field_like(theirs, *kept)?))) {
                self.model.graft_value(successors[&replacement.ours], target.place, kept.instance, kept.place, &lead);
            }
            let Some(old) = self.model.by_slot(replacement.ours) else { continue };
            self.dropped.extend(old.references().into_iter().map(Instance::slot));
            let place_of =
                |used: step_io::Use| Some((used.instance.slot(), place_named(used.instance, used.attribute?.name())?));
            holders.extend(old.uses().filter_map(place_of));
            replaced.push(old.id());
        }
        holders.sort_unstable();
        holders.dedup();
        holders.into_iter().for_each(|(slot, place)| self.model.relink(slot, place, &lead));
        if replaced.is_empty() { Ok(()) } else { self.model.delete_detaching(replaced) }
    }

    /// The copy of a set or relationship that stays for objects outside the part needs a GlobalId of its own.
    fn renew_repeated_global_ids(&mut self) -> Result<()> {
        let is_repeated = |copy: &IfcRootRef| {
            let mut namesakes = self.model.all_by_global_id(copy.global_id().unwrap_or_default());
            namesakes.any(|other| self.is_of_ours(other.slot()) && self.in_theirs(other.slot()).is_none())
        };
        let copies = self.copies().filter_map(|slot| self.model.by_slot(slot)?.cast::<IfcRoot>());
        let repeated: Vec<Id<IfcRoot>> = copies.filter(is_repeated).map(|copy| copy.id()).collect();
        if repeated.is_empty() {
            return Ok(());
        }
        ifc_any::edit(&mut self.model, |model| {
            repeated.into_iter().try_for_each(|copy| model.edit(copy)?.set_global_id(GlobalId::random()))
        })
    }
}
