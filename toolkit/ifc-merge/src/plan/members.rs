//! Merges lists of references member by member.

use foldhash::{HashMap, HashSet};
use step_io::ifc::{Tie, Ties};
use step_io::schema::Type;

use super::{Content, Member, Planner};
use crate::conflict::{Clash, Reason, element_of};
use crate::edit::{Turnover, field_like};
use crate::index::{Field, Slot};
use crate::kind::{Kind, name_of_place};
use crate::versions::Home;

/// A list of ours, and what is to become of it.
struct Roster<'m> {
    target: Field<'m>,
    in_ours: Vec<Slot>,
    in_theirs: Vec<Slot>,
    /// Members of ours.
    removed: HashSet<Slot>,
    /// Members of theirs.
    added: Vec<Slot>,
}

impl Roster<'_> {
    fn remaining(&self) -> Vec<Member> {
        self.in_ours
            .iter()
            .filter(|member| !self.removed.contains(member))
            .map(|&member| Member::Ours(member))
            .collect()
    }
}

/// The members of a list in which each stands for itself. The points of a polyline make one value.
fn members(field: Field) -> Option<Vec<Slot>> {
    let ty = field.instance.entity().attributes().get(field.place)?.ty();
    let Type::Aggregate(aggregate) = ty.base() else { return None };
    let tie = Ties::of(field.instance.model().schema()).at(field.instance, field.place);
    let members = field.instance.slots_in_list(field.place).filter(|_| tie != Tie::Needs)?;
    let holds_references = matches!(aggregate.element.base(), Type::Entity(_) | Type::Select(_));
    let is_distinct = || members.iter().collect::<HashSet<_>>().len() == members.len();
    (holds_references && (!aggregate.is_ordered() || is_distinct())).then_some(members)
}

fn is_ordered(field: Field) -> bool {
    let ty = field.instance.entity().attributes()[field.place].ty().base();
    matches!(ty, Type::Aggregate(aggregate) if aggregate.is_ordered())
}

impl<'m> Planner<'_, 'm> {
    /// Gives `false` for values that are no such lists.
    pub(super) fn merge_members(&mut self, target: Field<'m>, given: Field<'m>, theirs: Field<'m>) -> bool {
        let [Some(in_ours), Some(in_given), Some(in_theirs)] = [target, given, theirs].map(members) else {
            return false;
        };
        let turnover = self.versions.theirs.turnover(&in_given, &in_theirs);
        let mut removed = self.removed_from(target, &in_ours, &turnover);
        let is_spared = |member: &Slot| self.settlement.is_spared(*member);
        // A shape that stays must not stand beside the one that was to replace it.
        if removed.iter().any(|member| is_spared(member) && self.ours.kind(*member) != Kind::Property) {
            return true;
        }
        removed.retain(|member| !is_spared(member));
        let mut roster = Roster { target, in_ours, in_theirs, removed, added: turnover.added };
        self.settle_namesakes(&mut roster);
        let mut remaining = roster.remaining();
        if is_ordered(target) {
            self.take_order(&roster, &in_given, &mut remaining);
        }
        self.write_with_added(&roster, remaining);
        true
    }

    /// The same for an instance that both added. Gives `false` unless its members can be put together.
    pub(super) fn join_members(&mut self, target: Field<'m>, theirs: Field<'m>) -> bool {
        let can_be_joined = self.ours.tie(target).is_about() || self.ours.kind(target.instance.slot()) == Kind::Set;
        let (Some(in_ours), Some(in_theirs), true) = (members(target), members(theirs), can_be_joined) else {
            return false;
        };
        // Each side may have copied a shared set to edit it for one object, and then the original is their base.
        let in_base = self.contents_of_original(target.instance.slot());
        let kept: HashSet<u64> = in_theirs.iter().map(|&member| self.theirs.hash(member)).collect();
        let is_removed = |hash: u64| in_base.contains(&hash) && !kept.contains(&hash);
        let removed = in_ours.iter().copied().filter(|&member| is_removed(self.ours.hash(member))).collect();
        let added = in_theirs.iter().copied().filter(|&member| !in_base.contains(&self.theirs.hash(member))).collect();
        let mut roster = Roster { target, in_ours, in_theirs, removed, added };
        self.settle_namesakes(&mut roster);
        self.write_with_added(&roster, roster.remaining());
        true
    }

    /// The hashes of the members of the set that the object of a new set had under that name in the base.
    fn contents_of_original(&self, set: Slot) -> HashSet<u64> {
        let base = self.versions.ours.old;
        let object = self.versions.ours.twins.left_of(element_of(self.ours, set).element);
        let Some(object) = object.filter(|_| self.ours.kind(set) == Kind::Set) else { return HashSet::default() };
        let relationships = base.uses(object).filter(|&field| base.tie(field) == Tie::Subject);
        let mut gifts = relationships.flat_map(|field| base.pieces(field.instance.slot()));
        let original = gifts.find(|&gift| base.kind(gift) == Kind::Set && base.label(gift) == self.ours.label(set));
        original.into_iter().flat_map(|original| base.pieces(original)).map(|member| base.hash(member)).collect()
    }

    fn as_member(&self, theirs: Slot) -> Member {
        match self.versions.home(theirs) {
            Home::Ours(ours) => Member::Ours(ours),
            Home::Gone(_) | Home::New => Member::Theirs(theirs),
        }
    }

    /// The members of ours that theirs took out.
    fn removed_from(&self, target: Field, in_ours: &[Slot], turnover: &Turnover) -> HashSet<Slot> {
        let edit = &self.versions.theirs;
        let is_about = self.ours.tie(target).is_about();
        let successors: HashSet<_> = turnover.added.iter().map(|&new| edit.new.label(new)).collect();
        let is_taken_out = |&given: &Slot| match edit.twins.right_of(given) {
            Some(_) => true,
            // What theirs deleted leaves its relationships and layers when it goes, and not if it stays.
            None if is_about => false,
            None => self.versions.counts_absence || successors.contains(&edit.old.label(given)),
        };
        let present: HashSet<Slot> = in_ours.iter().copied().collect();
        let by_content: HashMap<u64, Slot> = in_ours.iter().map(|&member| (self.ours.hash(member), member)).collect();
        let in_list = |given: Slot| self.versions.ours_of_given(given).filter(|ours| present.contains(ours));
        // An exporter may have put an equal instance in its place.
        let equal = |given: Slot| by_content.get(&edit.old.hash(given)).copied().filter(|_| edit.old.is_plain(given));
        let taken_out = turnover.removed.iter().copied().filter(is_taken_out);
        taken_out.filter_map(|given| in_list(given).or_else(|| equal(given))).collect()
    }

    /// Both may have given a set a property of one name, or a product a body.
    fn settle_namesakes(&mut self, roster: &mut Roster) {
        if !self.ours.tie(roster.target).owns() {
            return;
        }
        let also_theirs: HashSet<(Member, Option<&str>)> =
            roster.in_theirs.iter().map(|&member| (self.as_member(member), self.theirs.label(member))).collect();
        let may_clash = |&ours: &Slot| {
            let is_also_theirs = also_theirs.contains(&(Member::Ours(ours), self.ours.label(ours)));
            !is_also_theirs
                && !roster.removed.contains(&ours)
                && self.ours.kind(ours).is_value()
                && !self.is_renamed(ours)
        };
        let candidates = roster.in_ours.iter().copied().filter(may_clash);
        let namesakes: HashMap<&str, Slot> =
            candidates.filter_map(|ours| Some((self.ours.label(ours)?, ours))).collect();
        for theirs in std::mem::take(&mut roster.added) {
            let Some(&ours) = self.theirs.label(theirs).and_then(|label| namesakes.get(label)) else {
                roster.added.push(theirs);
                continue;
            };
            if self.ours.hash(ours) != self.theirs.hash(theirs) && self.contest(self.clash_of_namesakes(ours, theirs)) {
                roster.removed.insert(ours);
                roster.added.push(theirs);
            }
        }
    }

    /// Whether theirs has given an instance of ours another name.
    fn is_renamed(&self, ours: Slot) -> bool {
        let versions = self.versions;
        let twins = versions.given_of_ours(ours).zip(versions.theirs_of_ours(ours));
        twins.is_some_and(|(given, theirs)| versions.theirs.old.label(given) != self.theirs.label(theirs))
    }

    fn clash_of_namesakes(&self, ours: Slot, theirs: Slot) -> Clash {
        let differs = |&field: &Field| {
            let other = field_like(self.theirs.at(theirs), field);
            self.ours.content(field) != other.and_then(|other| self.theirs.content(other))
        };
        let attribute = self.ours.fields(ours).find(differs).map(|field| name_of_place(field.instance, field.place));
        Clash { theirs: Some(theirs), attribute, ..Clash::at_ours(self.versions, ours, Reason::BothAdded) }
    }

    /// Puts the members that all three lists have into the order of theirs, if theirs changed that.
    fn take_order(&mut self, roster: &Roster, in_given: &[Slot], remaining: &mut [Member]) {
        let in_given = in_given.iter().filter_map(|&given| self.versions.ours_of_given(given)).map(Member::Ours);
        let in_theirs = roster.in_theirs.iter().map(|&theirs| self.as_member(theirs));
        let mut orders: [Vec<Member>; 3] = [in_given.collect(), remaining.to_vec(), in_theirs.collect()];
        let sets = orders.each_ref().map(|order| order.iter().copied().collect::<HashSet<_>>());
        let is_common = |member: &Member| sets.iter().all(|set| set.contains(member));
        orders.iter_mut().for_each(|order| order.retain(is_common));
        let [given_order, our_order, their_order] = orders;
        if their_order == given_order || their_order == our_order {
            return;
        }
        let Field { instance, place } = roster.target;
        let clash = Clash::at_ours(self.versions, instance.slot(), Reason::BothChanged);
        if our_order == given_order || self.contest(clash.in_attribute(name_of_place(instance, place))) {
            let common = remaining.iter_mut().filter(|member| is_common(member));
            common.zip(their_order).for_each(|(member, new)| *member = new);
        }
    }

    /// In an ordered list each added member comes after what it follows in theirs, and in a set at the end.
    fn write_with_added(&mut self, roster: &Roster<'m>, remaining: Vec<Member>) {
        let present: HashSet<Member> = remaining.iter().copied().collect();
        let added: HashSet<Slot> = roster.added.iter().copied().collect();
        let is_ordered = is_ordered(roster.target);
        let mut following: HashMap<Option<Member>, Vec<Member>> = HashMap::default();
        let mut previous = remaining.last().copied().filter(|_| !is_ordered);
        for &theirs in &roster.in_theirs {
            let member = self.as_member(theirs);
            if !present.contains(&member) && added.contains(&theirs) {
                following.entry(previous).or_default().push(member);
            } else if present.contains(&member) && is_ordered {
                previous = Some(member);
            }
        }
        let mut merged = following.remove(&None).unwrap_or_default();
        for member in remaining {
            merged.push(member);
            merged.extend(following.remove(&Some(member)).unwrap_or_default());
        }
        if !merged.iter().copied().eq(roster.in_ours.iter().copied().map(Member::Ours)) {
            self.write(roster.target, Content::Members(merged));
        }
    }
}
