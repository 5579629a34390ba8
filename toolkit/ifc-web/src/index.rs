//! Lists and search in time that hardly depends on the model's size.
//!
//! Slots are never used twice, so the index only grows: deleted instances are passed over when it is read.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use ifc_any::{IfcObjectDefinition, IfcRoot};
use step_io::schema::Entity;
use step_io::{Instance, Model};

use crate::document::name;

#[derive(Default)]
pub(crate) struct Index {
    /// The slots of each entity's own instances.
    by_entity: BTreeMap<String, Vec<u32>>,
    /// Objects, which people mostly look for, and then all else that has a name.
    texts: [Text; 2],
    /// Instances that were edited or added, which are searched as they are now.
    changed: BTreeSet<u32>,
    slot_count: u32,
}

/// A line for each instance: its name and its GlobalId, in lower case.
#[derive(Default)]
struct Text {
    lines: String,
    /// Where each line ends, and its slot.
    ends: Vec<(usize, u32)>,
}

fn write_line(instance: Instance, to: &mut String) {
    let global_id = instance.cast::<IfcRoot>().and_then(|root| root.global_id().ok());
    for text in [name(instance), global_id].into_iter().flatten() {
        if text.is_ascii() {
            to.extend(text.chars().map(|c| c.to_ascii_lowercase()))
        } else {
            to.push_str(&text.to_lowercase())
        }
        to.push('\0');
    }
}

impl Index {
    pub fn of(model: &Model) -> Self {
        let (mut index, mut kinds) =
            (Self { slot_count: model.slot_count(), ..Self::default() }, HashMap::<*const Entity, _>::new());
        for instance in model.instances() {
            let entity = instance.entity();
            let tier =
                || entity.attribute("Name").map(|_| usize::from(instance.cast::<IfcObjectDefinition>().is_none()));
            let (tier, slots): &mut (_, Vec<u32>) = kinds.entry(entity).or_insert_with(|| (tier(), Vec::new()));
            slots.push(instance.slot());
            if let Some(text) = tier.map(|tier| &mut index.texts[tier]) {
                write_line(instance, &mut text.lines);
                text.ends.push((text.lines.len(), instance.slot()));
            }
        }
        let named = kinds
            .into_values()
            .filter_map(|(_, slots)| Some((model.by_slot(slots[0])?.entity().name().to_owned(), slots)));
        index.by_entity = named.collect();
        // The model builds these on first use, which would otherwise fall on a request.
        let _ = (model.instances().next().map(|it| it.uses().count()), model.by_global_id(""), model.project());
        index
    }

    /// Takes in the instances that were added.
    pub fn extend(&mut self, model: &Model) {
        for instance in (self.slot_count..model.slot_count()).filter_map(|slot| model.by_slot(slot)) {
            self.by_entity.entry(instance.entity().name().to_owned()).or_default().push(instance.slot());
            self.changed.insert(instance.slot());
        }
        self.slot_count = model.slot_count();
    }

    pub fn note_edit(&mut self, slot: u32) {
        self.changed.insert(slot);
    }

    pub fn instances<'m>(&'m self, model: &'m Model, entity: &str) -> impl Iterator<Item = Instance<'m>> + use<'m> {
        self.by_entity.get(entity).into_iter().flatten().filter_map(|&slot| model.by_slot(slot))
    }

    /// The instances whose name or GlobalId holds a text, in any case.
    pub fn search<'m>(&'m self, model: &'m Model, text: &'m str) -> impl Iterator<Item = Instance<'m>> {
        let holds_now = move |&instance: &Instance| {
            let mut line = String::new();
            write_line(instance, &mut line);
            line.contains(text)
        };
        let changed = self.changed.iter().filter_map(|&slot| model.by_slot(slot)).filter(holds_now);
        let hits = self.texts.iter().flat_map(move |Text { lines, ends }| {
            let (finder, mut from) = (memchr::memmem::Finder::new(text), 0);
            std::iter::from_fn(move || {
                let at = from + finder.find(&lines.as_bytes()[from..])?;
                let &(end, slot) = ends.get(ends.partition_point(|line| line.0 <= at))?;
                from = end;
                Some(slot)
            })
        });
        changed.chain(hits.filter(|slot| !self.changed.contains(slot)).filter_map(|slot| model.by_slot(slot)))
    }
}
