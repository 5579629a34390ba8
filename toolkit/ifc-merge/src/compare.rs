//! A comparison of two models with the old and new values, as the command and the server give it.

use foldhash::HashMap;
use foldhash::quality::RandomState;
use serde::ser::{Serialize, SerializeMap, Serializer};
use step_io::ifc::{Changed, Diff, Tie};
use step_io::{Instance, Model};

use crate::conflict::{shown, shown_like, summary};
use crate::edit::{Change, Edit};
use crate::index::{Field, Index, Slot};
use crate::kind::Kind;
use crate::matching;
use crate::versions::side_by_side;

/// Values listed for one instance. A shape that was made anew may differ in thousands.
const MOST_VALUES: usize = 10;

/// A [`Diff`], and for what changed the values. It serializes as `ifc diff --json` prints it.
#[derive(Debug)]
pub struct Comparison<'m> {
    diff: Diff<'m>,
    values: Vec<ValueChange>,
    /// By slot of the new model, the positions of the first values that count towards it.
    by_instance: HashMap<Slot, Vec<usize>>,
}

/// One value that differs, as STEP text with the names of what it refers to.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct ValueChange {
    /// Where it is: `Name`, a property's name, or a piece's attribute such as `IfcExtrudedAreaSolid.Depth`.
    pub at: String,
    /// `None` if it was added.
    pub old: Option<String>,
    /// `None` if it was removed.
    pub new: Option<String>,
}

impl<'m> Comparison<'m> {
    /// Compares as [`Model::diff`] does.
    pub fn new(old: &'m Model, new: &'m Model) -> Self {
        let mut comparison = Self { diff: old.diff(new), values: Vec::new(), by_instance: HashMap::default() };
        if !comparison.diff.changed.is_empty() {
            let hasher = RandomState::default();
            let (old, new) = side_by_side(|| Index::new(old, &hasher), || Index::new(new, &hasher));
            comparison.find_values(&Edit::new(&old, &new, matching::of_edit(&old, &new)));
        }
        comparison
    }

    /// What was added, removed and changed.
    pub fn diff(&self) -> &Diff<'m> {
        &self.diff
    }

    /// The first ten values that differ in a changed instance or its pieces.
    pub fn values(&self, changed: &Changed) -> impl Iterator<Item = &ValueChange> {
        self.by_instance.get(&changed.new.slot()).into_iter().flatten().map(|&position| &self.values[position])
    }

    fn find_values(&mut self, edit: &Edit) {
        for (old, new) in edit.pairs().filter(|&(old, _)| edit.old.kind(old) != Kind::History) {
            for change in edit.changes(old, new) {
                values_of(edit, old, new, change).into_iter().for_each(|value| self.add(edit.new, new, value));
            }
        }
        self.find_descriptions(edit);
    }

    /// A style or a georeference that came or went changes no attribute of what it describes.
    fn find_descriptions(&mut self, edit: &Edit) {
        for new in edit.new.slots().filter(|&new| edit.twins.left_of(new).is_none()) {
            for subject in subjects(edit.new, new).filter(|&subject| edit.twins.left_of(subject).is_some()) {
                let at = edit.new.at(new).entity().name().to_owned();
                self.add(edit.new, subject, ValueChange { at, old: None, new: Some(summary(edit.new, new)) });
            }
        }
        for old in edit.old.slots().filter(|&old| edit.twins.right_of(old).is_none()) {
            for subject in subjects(edit.old, old).filter_map(|subject| edit.twins.right_of(subject)) {
                let at = edit.old.at(old).entity().name().to_owned();
                self.add(edit.new, subject, ValueChange { at, old: Some(summary(edit.old, old)), new: None });
            }
        }
    }

    /// Counts a value towards an instance, and upwards to the first ones with a GlobalId.
    fn add(&mut self, index: &Index, slot: Slot, value: ValueChange) {
        let position = self.values.len();
        let mut pending = vec![slot];
        while let Some(slot) = pending.pop() {
            let known = self.by_instance.entry(slot).or_default();
            if known.len() == MOST_VALUES || known.last() == Some(&position) {
                continue;
            }
            known.push(position);
            if index.global_id(slot).is_none() {
                let owners = index.uses(slot).filter(|&field| index.tie(field).owns());
                pending.extend(owners.map(|field| field.instance.slot()).chain(subjects(index, slot)));
            }
        }
        self.values.push(value);
    }
}

fn subjects<'a>(index: &'a Index, slot: Slot) -> impl Iterator<Item = Slot> + 'a {
    let ends = index.ends(slot).filter(move |&end| index.tie(end) == Tie::Subject && index.global_id(slot).is_none());
    ends.flat_map(Field::targets)
}

fn values_of(edit: &Edit, old: Slot, new: Slot, change: Change) -> Vec<ValueChange> {
    let Some(field) = change.new.or(change.old) else { return Vec::new() };
    let at = match edit.new.label(new) {
        _ if edit.new.global_id(new).is_some() => change.name().to_owned(),
        Some(property) if edit.new.kind(new) == Kind::Property => format!("{property}.{}", change.name()),
        _ => format!("{}.{}", edit.new.at(new).entity().name(), change.name()),
    };
    let members = |field: Option<Field>| field.and_then(|field| field.instance.slots_in_list(field.place));
    let turnover = members(change.old).zip(members(change.new)).map(|(old, new)| edit.turnover(&old, &new));
    match turnover.filter(|turnover| !turnover.removed.is_empty() || !turnover.added.is_empty()) {
        Some(turnover) => {
            let removed = turnover.removed.into_iter().map(|member| (Some(summary(edit.old, member)), None));
            let added = turnover.added.into_iter().map(|member| (None, Some(summary(edit.new, member))));
            removed.chain(added).take(MOST_VALUES).map(|(old, new)| ValueChange { at: at.clone(), old, new }).collect()
        }
        None => {
            let new = change.new.map(|field| shown(edit.new, field));
            vec![ValueChange { at, old: shown_like(edit.old, old, field), new }]
        }
    }
}

#[derive(serde::Serialize)]
struct Row<'a> {
    id: u64,
    global_id: Option<&'a str>,
    #[serde(rename = "type")]
    entity: &'a str,
    name: Option<&'a str>,
}

#[derive(serde::Serialize)]
struct ChangedRow<'a> {
    #[serde(flatten)]
    row: Row<'a>,
    old_id: u64,
    old_type: &'a str,
    attributes: &'a [&'static str],
    values: Vec<&'a ValueChange>,
}

impl<'a> Row<'a> {
    fn of(instance: Instance<'a>) -> Self {
        let global_id = instance.cast::<ifc_any::IfcRoot>().and_then(|root| root.global_id().ok());
        // Entities of all kinds have a name, with no supertype in common.
        let name = instance.attribute("Name").as_str();
        Self { id: instance.number(), global_id, entity: instance.entity().name(), name }
    }
}

impl Serialize for Comparison<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let changed = self.diff.changed.iter().map(|changed| ChangedRow {
            row: Row::of(changed.new),
            old_id: changed.old.number(),
            old_type: changed.old.entity().name(),
            attributes: &changed.attributes,
            values: self.values(changed).collect(),
        });
        let mut map = serializer.serialize_map(Some(3))?;
        map.serialize_entry("added", &self.diff.added.iter().copied().map(Row::of).collect::<Vec<_>>())?;
        map.serialize_entry("removed", &self.diff.removed.iter().copied().map(Row::of).collect::<Vec<_>>())?;
        map.serialize_entry("changed", &changed.collect::<Vec<_>>())?;
        map.end()
    }
}
