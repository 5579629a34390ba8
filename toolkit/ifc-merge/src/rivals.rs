//! Finds where the sides together gave an instance two of what it may have one of, such as two storeys.

use foldhash::{HashMap, HashSet};
use ifc_any::prelude::*;
use step_io::Result;

use crate::apply::Draft;
use crate::conflict::{Clash, Reason};
use crate::index::Slot;
use crate::kind::place_named;
use crate::removal;

/// What an instance may have only one of.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Seat<'m> {
    /// An inverse attribute whose upper bound is one.
    Inverse(&'static str),
    Layer,
    Material,
    Type,
    /// A property set of this name.
    Set(&'m str),
}

struct Rivalry {
    member: Slot,
    /// The relationships or descriptions that ours has.
    ours: Vec<Slot>,
    theirs: Vec<Slot>,
}

pub(crate) fn settle(draft: &mut Draft) -> Result<()> {
    let gained: HashSet<(Slot, Slot)> = draft.gained.iter().copied().collect();
    let mut members: Vec<Slot> = gained.iter().map(|&(_, member)| member).collect();
    members.sort_unstable();
    members.dedup();
    let rivalries: Vec<Rivalry> = members.into_iter().flat_map(|member| rivalries_of(draft, member, &gained)).collect();
    let mut doomed = Vec::new();
    for Rivalry { member, ours, theirs } in rivalries {
        draft.clashes.push(Clash {
            reason: Reason::Rivals,
            base: None,
            ours: ours.first().copied().filter(|&holder| draft.is_of_ours(holder)),
            theirs: theirs.first().and_then(|&holder| draft.in_theirs(holder)),
            attribute: None,
            member: Some(member).filter(|&member| draft.is_of_ours(member)),
        });
        let losers = if draft.settlement.theirs_wins() { ours } else { theirs };
        losers.into_iter().for_each(|holder| take_out(draft, holder, member, &mut doomed));
    }
    doomed.append(&mut draft.emptied);
    removal::delete(draft, &doomed).map(drop)
}

fn rivalries_of(draft: &Draft, member: Slot, gained: &HashSet<(Slot, Slot)>) -> Vec<Rivalry> {
    let versions = draft.versions;
    let mut contested: Vec<_> = draft.model.by_slot(member).map(seats_of).into_iter().flatten().collect();
    contested.retain(|(_, holders)| holders.len() > 1);
    if contested.is_empty() {
        return Vec::new();
    }
    contested.sort();
    let in_ours = draft.is_of_ours(member).then(|| seats_of(versions.ours.new.at(member)));
    let in_theirs = draft.in_theirs(member).map(|theirs| seats_of(versions.theirs.new.at(theirs)));
    let count = |seats: &Option<HashMap<Seat, Vec<Slot>>>, seat| seats.as_ref()?.get(&seat).map(Vec::len);
    // A side that has several by itself has made no conflict.
    contested.retain(|(seat, holders)| Some(holders.len()) > count(&in_ours, *seat).max(count(&in_theirs, *seat)));
    let rivalry = |(_, holders): (Seat, Vec<Slot>)| {
        let (theirs, ours) = holders.into_iter().partition(|&holder| gained.contains(&(holder, member)));
        Rivalry { member, ours, theirs }
    };
    contested
        .into_iter()
        .map(rivalry)
        .filter(|rivalry| !rivalry.ours.is_empty() && !rivalry.theirs.is_empty())
        .collect()
}

fn seats_of(instance: Instance<'_>) -> HashMap<Seat<'_>, Vec<Slot>> {
    let mut seats: HashMap<Seat, Vec<Slot>> = HashMap::default();
    for (inverse, holders) in instance.inverses().filter(|(inverse, _)| inverse.allows(1) && !inverse.allows(2)) {
        seats.entry(Seat::Inverse(inverse.name())).or_default().extend(holders.map(Instance::slot));
    }
    let layers = instance.uses().filter_map(|used| used.instance.cast::<IfcPresentationLayerAssignment>());
    seats.entry(Seat::Layer).or_default().extend(layers.map(|layer| layer.slot()));
    let Some(object) = instance.cast::<IfcObjectDefinition>() else { return seats };
    let materials =
        object.has_associations().filter(|association| association.downcast::<IfcRelAssociatesMaterial>().is_some());
    seats.entry(Seat::Material).or_default().extend(materials.map(|association| association.slot()));
    let Some(object) = object.downcast::<IfcObject>() else { return seats };
    seats.entry(Seat::Type).or_default().extend(object.is_typed_by().map(|typing| typing.slot()));
    for definition in object.is_defined_by() {
        let set = definition.relating_property_definition().ok().and_then(|set| set.instance()?.cast::<IfcRoot>());
        if let Some(name) = set.and_then(|set| set.name()) {
            seats.entry(Seat::Set(name)).or_default().push(definition.slot());
        }
    }
    seats
}

fn take_out(draft: &mut Draft, holder: Slot, member: Slot, doomed: &mut Vec<Slot>) {
    let uses =
        draft.model.by_slot(member).into_iter().flat_map(Instance::uses).filter(|used| used.instance.slot() == holder);
    let list_of = |used: step_io::Use| {
        let place = place_named(used.instance, used.attribute?.name())?;
        Some((place, used.instance.slots_in_list(place)?))
    };
    for list in uses.map(list_of).collect::<Vec<_>>() {
        match list {
            Some((place, mut members)) => {
                members.retain(|&other| other != member);
                draft.write_members(holder, place, &members);
            }
            None => doomed.push(holder),
        }
    }
}
