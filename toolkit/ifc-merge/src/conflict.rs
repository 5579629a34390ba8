//! Conflicts: as the merge finds them among instances, and as people read them.

use foldhash::HashSet;
use serde::Serialize;
use step_io::ValueRef;

use crate::edit::field_like;
use crate::index::{Field, Index, Slot};
use crate::kind::{Kind, name_of_place};
use crate::versions::Versions;

/// Characters of one value that are shown.
const LONGEST_VALUE: usize = 200;
/// Holders that are climbed in search of an element. Real shapes are about a dozen deep.
const DEEPEST: usize = 100;

/// Two edits that contradict each other. It serializes as the commands and the server print it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
#[non_exhaustive]
pub struct Conflict {
    /// That of the element. Something like a material has none.
    pub global_id: Option<String>,
    /// The entity of the element, or of what else the conflict is in.
    #[serde(rename = "type")]
    pub entity: String,
    /// Its name.
    pub name: Option<String>,
    /// The element's attribute that is or leads to the value.
    pub attribute: Option<String>,
    /// The property or quantity set, if the value is in one.
    pub set: Option<String>,
    /// The property or quantity.
    pub property: Option<String>,
    /// Where the value is, if that is below the element: such as `IfcExtrudedAreaSolid.Depth`.
    pub at: Option<String>,
    /// What happened.
    pub reason: String,
    /// The value in the base, as STEP text with the names of what it refers to. `None` if it has no such instance.
    pub base: Option<String>,
    /// The same in ours.
    pub ours: Option<String>,
    /// The same in theirs.
    pub theirs: Option<String>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reason {
    BothChanged,
    BothAdded,
    Unshown,
    Unshared,
    /// Ours changed it, and theirs removed it.
    RemovedByTheirs,
    RemovedByOurs,
    /// Ours refers to it anew, and theirs removed it.
    UsedByOurs,
    UsedByTheirs,
    Rivals,
    RepeatedName,
    Cycle,
    NoSuchAttribute,
    RepeatedGlobalId,
    OutsideThePart,
    Units,
}

impl Reason {
    fn text(self) -> &'static str {
        match self {
            Self::BothChanged => "both changed it",
            Self::BothAdded => "both added it",
            Self::Unshown => "it was changed in a part that did not show all of it",
            Self::Unshared => "both changed it, one of them in a part that does not show all who share it",
            Self::RemovedByTheirs | Self::RemovedByOurs => "one side changed it, and the other removed or replaced it",
            Self::UsedByOurs | Self::UsedByTheirs => "one side added to it, and the other removed or replaced it",
            Self::Rivals => "it would have two of these, where one is allowed",
            Self::RepeatedName => "one side gave it a name that the other gave to something else",
            Self::Cycle => "it would be a part of itself, or be placed relative to itself",
            Self::NoSuchAttribute => "one side changed it, and the other made it an entity without that attribute",
            Self::RepeatedGlobalId => "the file repeats its GlobalId",
            Self::OutsideThePart => "it is outside the part that was named",
            Self::Units => "one side changed the units, so the other's numbers would mean something else",
        }
    }
}

/// A conflict among instances. Each slot is of the model that it is named after.
#[derive(Clone, Copy)]
pub(crate) struct Clash {
    pub reason: Reason,
    pub base: Option<Slot>,
    pub ours: Option<Slot>,
    pub theirs: Option<Slot>,
    pub attribute: Option<&'static str>,
    /// If the others are relationships, the instance of ours that they are about.
    pub member: Option<Slot>,
}

impl Clash {
    pub fn at_ours(versions: &Versions, ours: Slot, reason: Reason) -> Self {
        let base = versions.ours.twins.left_of(ours);
        Self { reason, base, ours: Some(ours), theirs: versions.theirs_of_ours(ours), attribute: None, member: None }
    }

    /// For an instance that ours lacks.
    pub fn at_theirs(versions: &Versions, theirs: Slot, reason: Reason) -> Self {
        let base = versions.theirs.twins.left_of(theirs).and_then(|given| versions.base_of_given(given));
        Self { reason, base, ours: None, theirs: Some(theirs), attribute: None, member: None }
    }

    pub fn in_attribute(self, name: &'static str) -> Self {
        Self { attribute: Some(name), ..self }
    }

    pub fn can_be_settled(&self) -> bool {
        !matches!(self.reason, Reason::RepeatedGlobalId | Reason::OutsideThePart | Reason::RepeatedName | Reason::Cycle)
    }
}

/// Conflicts in the order in which they were found, each once.
#[derive(Default)]
pub(crate) struct Log {
    list: Vec<Conflict>,
    known: HashSet<Conflict>,
}

impl Log {
    pub fn extend(&mut self, versions: &Versions, clashes: &[Clash]) {
        for conflict in clashes.iter().filter_map(|&clash| describe(versions, clash)) {
            if self.known.insert(conflict.clone()) {
                self.list.push(conflict);
            }
        }
    }

    pub fn into_list(self) -> Vec<Conflict> {
        self.list
    }
}

fn describe(versions: &Versions, clash: Clash) -> Option<Conflict> {
    let found = [(versions.ours.old, clash.base), (versions.ours.new, clash.ours), (versions.theirs.new, clash.theirs)];
    let mut candidates = [(versions.ours.new, clash.member)].into_iter().chain(found);
    let (index, slot) = candidates.find_map(|(index, slot)| Some((index, slot?)))?;
    let mut conflict = Conflict::about(index, Some(slot), clash.reason);
    let instance = index.at(slot);
    let is_the_element = element_of(index, slot).element == slot;
    match clash.attribute {
        Some(attribute) if is_the_element => conflict.attribute = Some(attribute.to_owned()),
        Some(attribute) => conflict.at = Some(format!("{}.{attribute}", instance.entity().name())),
        None if is_the_element => {}
        None => conflict.at = Some(instance.entity().name().to_owned()),
    }
    [conflict.base, conflict.ours, conflict.theirs] = found.map(|(index, slot)| {
        let named = |field: &Field| Some(name_of_place(field.instance, field.place)) == clash.attribute;
        Some(match index.fields(slot?).find(named) {
            Some(field) => shown(index, field),
            None => summary(index, slot?),
        })
    });
    Some(conflict)
}

impl Conflict {
    /// Names the element that an instance belongs to.
    pub(crate) fn about(index: &Index, slot: Option<Slot>, reason: Reason) -> Self {
        let way = slot.map(|slot| element_of(index, slot));
        let element = way.as_ref().map(|way| way.element);
        let label = |slot: Option<Slot>| Some(index.label(slot?)?.to_owned());
        Self {
            global_id: element.and_then(|element| index.global_id(element)).map(str::to_owned),
            entity: element.map_or("", |element| index.at(element).entity().name()).to_owned(),
            name: label(element),
            attribute: way.as_ref().and_then(|way| way.attribute).map(str::to_owned),
            set: label(way.as_ref().and_then(|way| way.set)),
            property: label(way.as_ref().and_then(|way| way.property)),
            at: None,
            reason: reason.text().to_owned(),
            base: None,
            ours: None,
            theirs: None,
        }
    }
}

/// The way from an instance up to what people know it by.
pub(crate) struct Way {
    pub element: Slot,
    pub attribute: Option<&'static str>,
    pub set: Option<Slot>,
    pub property: Option<Slot>,
}

/// Goes up to the first object, type or named resource. Of several that share the instance, it finds one.
pub(crate) fn element_of(index: &Index, start: Slot) -> Way {
    let mut way = Way { element: start, attribute: None, set: None, property: None };
    for _ in 0..DEEPEST {
        let here = way.element;
        let kind = index.kind(here);
        let is_set =
            kind == Kind::Set || way.property.is_some() && kind == Kind::Resource && index.is_about_others(here);
        let is_named_resource = kind == Kind::Resource && index.label(here).is_some() && !is_set;
        if matches!(kind, Kind::Object | Kind::Definition) || is_named_resource {
            break;
        }
        way.set = way.set.or(is_set.then_some(here));
        way.property = way.property.or((kind == Kind::Property).then_some(here));
        // A placement is its product's before it is the parent of others.
        let owners = || index.uses(here).filter(|&field| index.tie(field).owns());
        let is_product = |field: &Field| kind == Kind::Placement && index.kind(field.instance.slot()) == Kind::Object;
        let subject = || index.ends(here).max_by_key(|field| field.is_list())?.targets().first().copied();
        (way.element, way.attribute) = match owners().find(is_product).or_else(|| owners().next()) {
            Some(owner) => (owner.instance.slot(), Some(name_of_place(owner.instance, owner.place))),
            None => match subject() {
                Some(subject) => (subject, None),
                None => break,
            },
        };
    }
    way
}

/// A value as STEP text. Numbers mean nothing across files, so a reference says what it leads to.
pub(crate) fn shown(index: &Index, field: Field) -> String {
    let mut text = String::new();
    write_value(index, field.instance.value_in_place(field.place), 3, &mut text);
    shortened(text)
}

/// An instance with its values.
pub(crate) fn summary(index: &Index, slot: Slot) -> String {
    let mut text = String::new();
    write_instance(index, slot, 3, &mut text);
    shortened(text)
}

fn shortened(mut text: String) -> String {
    if let Some((end, _)) = text.char_indices().nth(LONGEST_VALUE) {
        text.replace_range(end.., "...");
    }
    text
}

fn write_value(index: &Index, value: ValueRef, depth: usize, text: &mut String) {
    match value {
        ValueRef::Instance(instance) => write_instance(index, instance.slot(), depth, text),
        ValueRef::List(members) => write_list(index, members.iter(), depth, text),
        ValueRef::Typed(typed) => write_value(index, typed.value(), depth, text),
        ValueRef::String(string) => text.extend(["'", string, "'"]),
        other => text.push_str(&other.to_string()),
    }
}

fn write_list<'m>(index: &Index, values: impl Iterator<Item = ValueRef<'m>>, depth: usize, text: &mut String) {
    text.push('(');
    for (position, value) in values.enumerate() {
        if text.len() > 4 * LONGEST_VALUE {
            break;
        }
        text.push_str(if position > 0 { ", " } else { "" });
        write_value(index, value, depth, text);
    }
    text.push(')');
}

fn write_instance(index: &Index, slot: Slot, depth: usize, text: &mut String) {
    let instance = index.at(slot);
    text.push_str(instance.entity().name());
    if index.kind(slot) == Kind::Relationship && depth > 0 {
        let sources = index.fields(slot).map(|field| instance.value_in_place(field.place));
        return write_list(index, sources.filter(|value| value.as_instance().is_some()), depth - 1, text);
    }
    let has_own_values = matches!(index.kind(slot), Kind::Property | Kind::Shape | Kind::Placement);
    match index.label(slot).or(index.global_id(slot)) {
        Some(label) if !has_own_values || depth == 0 => text.extend([" '", label, "'"]),
        _ if depth == 0 => {}
        _ => {
            let values = index.fields(slot).map(|field| instance.value_in_place(field.place));
            write_list(index, values.filter(|value| value.is_set()), depth - 1, text);
        }
    }
}

/// The value of an attribute of an instance's twin.
pub(crate) fn shown_like(index: &Index, slot: Slot, other: Field) -> Option<String> {
    field_like(index.at(slot), other).map(|field| shown(index, field))
}
