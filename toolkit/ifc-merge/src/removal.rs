//! Deletes from the merged model what theirs deleted.
//!
//! An object goes with all that has no meaning without it, shown or not. Anything else goes only if nothing that stays
//! has it: ours, or an object outside the part, may use a material that theirs had no more use for.

use foldhash::HashSet;
use step_io::ifc::{EffectKind, Standing, Tie, Ties};
use step_io::{Instance, InstanceId, Model, Result};

use crate::apply::Draft;
use crate::conflict::{Clash, Reason, summary};
use crate::edit::{Change, field_like};
use crate::index::{Field, Slot};
use crate::kind::{Kind, place_named};
use crate::versions::Versions;

/// Objects that one note names. The others are counted.
const NAMED: usize = 10;
/// How often unused instances are looked for. Each round is one relationship further from a deleted object.
const ROUNDS: usize = 8;

pub(crate) fn remove_deleted(draft: &mut Draft) -> Result<()> {
    let versions = draft.versions;
    let ours = versions.ours.new;
    let mut deleted: Vec<Slot> = versions
        .theirs
        .old
        .slots()
        .filter(|&given| is_deleted(versions, given))
        .filter_map(|given| versions.ours_of_given(given))
        .collect();
    deleted.retain(|&slot| !draft.settlement.is_spared(slot));
    let (mut doomed, others): (Vec<Slot>, Vec<Slot>) =
        deleted.into_iter().partition(|&slot| ours.kind(slot) == Kind::Object);
    doomed.iter().for_each(|&object| draft.clashes.extend(clash_of_new_use(versions, object)));
    let doomed_objects: HashSet<Slot> = doomed.iter().copied().collect();
    let mut unwanted = std::mem::take(&mut draft.dropped);
    unwanted.retain(|&slot| ours.kind(slot) != Kind::Object && standing(draft, slot) == Standing::Plain);
    for slot in others {
        if ours.is_owned(slot) || withdraw(draft, slot, &doomed_objects) {
            unwanted.push(slot);
        }
    }
    doomed.append(&mut draft.emptied);
    doomed.extend(lacking_copies(draft));
    let mut gone = Vec::new();
    // A type, say, is unused only when the relationships of the deleted objects have gone.
    for _ in 0..ROUNDS {
        doomed.extend(unused(&draft.model, &unwanted, &doomed));
        if doomed.is_empty() {
            break;
        }
        gone.extend(delete(draft, &std::mem::take(&mut doomed))?);
    }
    for slot in gone.into_iter().filter(|&slot| slot < ours.model.slot_count()) {
        draft.clashes.extend(clash_of_edit(versions, slot));
    }
    Ok(())
}

/// In an unknown part only what theirs has replaced is known to be deleted.
fn is_deleted(versions: &Versions, given: Slot) -> bool {
    let edit = &versions.theirs;
    let is_absent = edit.twins.right_of(given).is_none() && edit.old.kind(given) != Kind::History;
    is_absent && (versions.counts_absence || versions.unshared.binary_search(&given).is_ok())
}

/// Takes a relationship or description from those of its subjects that theirs still has, and says whether it is to go
/// now. Otherwise it goes with its last subject, if they all go.
fn withdraw(draft: &mut Draft, slot: Slot, doomed_objects: &HashSet<Slot>) -> bool {
    let versions = draft.versions;
    let ours = versions.ours.new;
    let Some(given) = versions.given_of_ours(slot).map(|given| versions.theirs.old.at(given)) else { return false };
    let lists: Vec<Field> = ours.ends(slot).filter(|end| end.is_list()).collect();
    if lists.is_empty() {
        let is_settled = |end: Slot| !versions.is_absent_from_theirs(end) || doomed_objects.contains(&end);
        return ours.ends(slot).flat_map(Field::targets).all(is_settled);
    }
    for list in lists {
        let shown = field_like(given, list).map(Field::targets).unwrap_or_default();
        let kept_by_theirs = shown.into_iter().filter(|&member| versions.theirs.twins.right_of(member).is_some());
        let leaving: HashSet<Slot> = kept_by_theirs.filter_map(|member| versions.ours_of_given(member)).collect();
        let Some(mut members) = draft.model.by_slot(slot).and_then(|holder| holder.slots_in_list(list.place)) else {
            continue;
        };
        let count = members.len();
        // A replaced member has another slot by now.
        let in_ours = |member: Slot| match draft.in_theirs(member).map(|theirs| versions.home(theirs)) {
            Some(crate::versions::Home::Ours(ours)) => ours,
            _ => member,
        };
        members.retain(|&member| !leaving.contains(&in_ours(member)));
        if members.is_empty() {
            return true;
        }
        if members.len() < count {
            draft.write_members(slot, list.place, &members);
        }
    }
    false
}

/// Settling a conflict may have left a copy without what it needs, as an opening is without its wall.
fn lacking_copies(draft: &Draft) -> Vec<Slot> {
    let ties = Ties::of(draft.model.schema());
    let is_lacking = |&slot: &Slot| {
        let is_object = |copy: &Instance| Kind::of(*copy) == Kind::Object;
        draft.model.by_slot(slot).filter(is_object).is_some_and(|copy| ties.is_lacking(copy))
            && standing(draft, slot) == Standing::Plain
    };
    if draft.clashes.is_empty() { Vec::new() } else { draft.copies().filter(is_lacking).collect() }
}

/// Those of `unwanted` that are pieces of nothing but each other and the doomed.
fn unused(model: &Model, unwanted: &[Slot], doomed: &[Slot]) -> Vec<Slot> {
    let ties = Ties::of(model.schema());
    let mut going: HashSet<Slot> = unwanted.iter().chain(doomed).copied().collect();
    let is_doomed: HashSet<Slot> = doomed.iter().copied().collect();
    let holds = |used: step_io::Use| {
        let place = used.attribute.and_then(|attribute| place_named(used.instance, attribute.name()));
        place.is_none_or(|place| ties.at(used.instance, place).owns()) && !going.contains(&used.instance.slot())
    };
    let alive = || unwanted.iter().filter_map(|&slot| model.by_slot(slot));
    let mut staying: Vec<Instance> = alive().filter(|piece| piece.uses().any(holds)).collect();
    while let Some(holder) = staying.pop() {
        if !is_doomed.contains(&holder.slot()) && going.remove(&holder.slot()) {
            let is_needed = |&place: &usize| {
                let tie = ties.at(holder, place);
                tie.owns() || tie == Tie::Subject && holder.value_in_place(place).as_list().is_none()
            };
            for place in (0..holder.place_count()).filter(is_needed) {
                holder.each_slot_in_place(place, |piece| staying.extend(model.by_slot(piece)));
            }
        }
    }
    alive().map(Instance::slot).filter(|slot| going.contains(slot)).collect()
}

/// What theirs has without a use, or without a referrer that the schema wants, is no leftover of the merge.
fn standing(draft: &Draft, slot: Slot) -> Standing {
    let theirs = draft.versions.theirs.new;
    let is_wanted = |twin: Slot| {
        let is_loose = !theirs.is_owned(twin) && !matches!(theirs.kind(twin), Kind::Object | Kind::Relationship);
        is_loose && !theirs.is_about_others(twin) || Ties::of(theirs.model.schema()).is_lacking(theirs.at(twin))
    };
    if draft.in_theirs(slot).is_some_and(is_wanted) { Standing::Wanted } else { Standing::Plain }
}

/// Deletes instances with what depends on them, notes what that does to objects which theirs never saw, and gives
/// all that went.
pub(crate) fn delete(draft: &mut Draft, doomed: &[Slot]) -> Result<Vec<Slot>> {
    let ids: Vec<InstanceId> = doomed.iter().filter_map(|&slot| Some(draft.model.by_slot(slot)?.id())).collect();
    if ids.is_empty() {
        return Ok(Vec::new());
    }
    let versions = draft.versions;
    let ours = versions.ours.new;
    let mut model = std::mem::replace(&mut draft.model, Model::new(ours.model.schema()));
    let report = model.delete_deep_sparing(ids, &|slot| standing(draft, slot));
    draft.model = model;
    let report = report?;
    let in_ours = |id: InstanceId| Some(ours.model.by_number(id.number())?.slot());
    let (mut went, mut lost) = (Vec::new(), Vec::new());
    for effect in &report.effects {
        let is_unseen = |&slot: &Slot| ours.kind(slot) == Kind::Object && versions.given_of_ours(slot).is_none();
        match (in_ours(effect.id).filter(is_unseen), &effect.kind) {
            (None, _) => {}
            (Some(slot), EffectKind::Lost(what)) => lost.push(format!("{} ({what})", summary(ours, slot))),
            (Some(slot), _) => went.push(summary(ours, slot)),
        }
    }
    draft.notes.extend(listed("deleted along with what they belonged to", &went));
    draft.notes.extend(listed("left without something that was deleted", &lost));
    Ok(report.ids.into_iter().filter_map(in_ours).collect())
}

fn listed(heading: &str, objects: &[String]) -> Option<String> {
    let more = objects.len().checked_sub(NAMED).filter(|&more| more > 0).map(|more| format!(" and {more} more"));
    let named = &objects[..objects.len().min(NAMED)];
    (!named.is_empty()).then(|| format!("{heading}: {}{}", named.join(", "), more.unwrap_or_default()))
}

/// Whether ours has put an object that theirs deleted into a relationship, or the reverse.
fn clash_of_new_use(versions: &Versions, object: Slot) -> Option<Clash> {
    let edit = &versions.ours;
    let in_base = edit.twins.left_of(object)?;
    let known: HashSet<Slot> = edit.old.uses(in_base).map(|field| field.instance.slot()).collect();
    let is_new = |field: Field| {
        let Some(holder) = edit.twins.left_of(field.instance.slot()).filter(|holder| known.contains(holder)) else {
            return edit.new.tie(field) != Tie::Mentions;
        };
        let gains =
            |list: Field| !edit.is_slight(Change { old: field_like(edit.old.at(holder), list), new: Some(list) });
        matches!(edit.new.tie(field), Tie::Whole(_))
            && edit.new.ends(field.instance.slot()).filter(|end| end.is_list()).any(gains)
    };
    edit.new.uses(object).any(is_new).then(|| Clash::at_ours(versions, object, Reason::UsedByOurs))
}

/// Whether ours has edited or added an instance that went. A new piece shows as an edit of what it is in.
fn clash_of_edit(versions: &Versions, slot: Slot) -> Option<Clash> {
    let edit = &versions.ours;
    let clash = Clash::at_ours(versions, slot, Reason::RemovedByTheirs);
    let Some(base) = edit.twins.left_of(slot) else {
        return (!edit.new.is_owned(slot) || edit.new.kind(slot) == Kind::Object).then_some(clash);
    };
    if edit.new.kind(slot) == Kind::History {
        return None;
    }
    match edit.changes(base, slot).into_iter().find(|&change| !edit.is_slight(change)) {
        Some(change) => Some(clash.in_attribute(change.name())),
        None => edit.changes_entity(base, slot).then_some(clash),
    }
}
