//! Brings instances of the sent model into the merged one, without doubling what is there.

use std::collections::{HashMap, HashSet};
use std::hash::RandomState;

use step_io::ifc::Contents;
use step_io::{CopyOptions, Error, ErrorKind, Instance, InstanceId, Model, Value, ValueRef};

use super::{Conflicts, Edits, THEY_REMOVED, Versions, global_id, is_roster, twin};
use crate::error::Result;

/// Entities of which equal instances are one and the same, whatever their numbers.
const SHARED: [&str; 7] = [
    "IfcRepresentationContext",
    "IfcOwnerHistory",
    "IfcMaterial",
    "IfcMaterialLayerSet",
    "IfcNamedUnit",
    "IfcPresentationStyle",
    "IfcRepresentationMap",
];
const LAYER: &str = "IfcPresentationLayerAssignment";

pub(super) fn is_shared(instance: Instance) -> bool {
    SHARED.iter().any(|entity| instance.is_a(entity))
}

/// What each instance of the sent model that the edits need is in the merged one, by number.
pub(super) struct Imported(HashMap<u64, InstanceId>);

impl Imported {
    pub fn id(&self, instance: Instance) -> Option<InstanceId> {
        self.0.get(&instance.number()).copied()
    }

    pub fn value(&self, owner: Instance, value: ValueRef) -> step_io::Result<Value> {
        Ok(match value {
            ValueRef::Invalid(_) => {
                let message = format!("#{} has a changed value that does not fit: {value}; mend it", owner.number());
                return Err(Error::new(ErrorKind::InvalidValue, message));
            }
            ValueRef::Instance(instance) => self.id(instance).into(),
            ValueRef::List(members) => {
                members.iter().map(|it| self.value(owner, it)).collect::<step_io::Result<_>>()?
            }
            ValueRef::Typed(typed) => Value::typed(typed.type_name(), self.value(owner, typed.value())?),
            plain => plain.to_value(),
        })
    }
}

/// Finds in the head what the sender left as it was.
struct Matcher<'m, 'h> {
    versions: Versions<'m>,
    /// Of the base, the head, the given and the sent model.
    contents: [Contents<'m, 'h>; 4],
    /// Shared instances of the head, by the content that they have there or had in the given part.
    shared: HashMap<u64, Instance<'m>>,
}

impl<'m, 'h> Matcher<'m, 'h> {
    fn new(versions: Versions<'m>, hasher: &'h RandomState) -> Self {
        let Versions { base, head, given, sent, .. } = versions;
        let [mut in_base, mut in_head, mut in_given, in_sent] =
            [base, head, given, sent].map(|it| Contents::new(it, hasher));
        let all = |model: &'m Model| SHARED.iter().flat_map(|entity| model.instances_of(entity).into_iter().flatten());
        let mut shared: HashMap<_, _> = all(head).map(|it| (in_head.of(it), it)).collect();
        for instance in all(given) {
            let current = base.by_number(instance.number()).and_then(|it| shared.get(&in_base.of(it)).copied());
            shared.extend(current.map(|current| (in_given.of(instance), current)));
        }
        Self { versions, contents: [in_base, in_head, in_given, in_sent], shared }
    }

    fn find(&mut self, instance: Instance<'m>) -> Option<Instance<'m>> {
        let Versions { base, head, given, sent, .. } = self.versions;
        if global_id(instance).is_some() {
            return twin(instance, head);
        }
        let mut placed = instance.referrers("IfcProduct", "ObjectPlacement");
        let placement = placed.find_map(|it| twin(it, head)?.attribute("ObjectPlacement").as_instance());
        // Products that shared a placement may have parted.
        let has_it = |it: Instance| it.attribute("ObjectPlacement").as_instance() == Some(instance);
        let placement = placement
            .filter(|it| it.referrers("IfcProduct", "ObjectPlacement").all(|it| twin(it, sent).is_none_or(has_it)));
        if let Some(placement) =
            placement.filter(|it| it.is_a("IfcLocalPlacement") && instance.is_a("IfcLocalPlacement"))
        {
            return Some(placement);
        }
        let (number, models) = (instance.number(), [base, head, given, sent]);
        let [in_base, in_head, in_given, in_sent] =
            [0, 1, 2, 3].map(|side| Some(self.contents[side].of(models[side].by_number(number)?)));
        let is_untouched = in_given == in_sent && in_base == in_head;
        head.by_number(number).filter(|_| is_untouched).or_else(|| self.shared.get(&in_sent?).copied())
    }
}

/// Copies what the edits need and the head lacks.
pub(super) fn import<'m>(versions: Versions<'m>, edits: &Edits<'m>, merged: &mut Model) -> Result<Imported> {
    let (hasher, mut conflicts, mut pending) = (RandomState::new(), Conflicts::default(), edits.added.clone());
    for change in &edits.changed {
        for &name in &change.attributes {
            // A member that was there before may be gone from the head, which is no conflict.
            let before = change.old.attribute(name).instances().filter(|_| is_roster(change.new, name));
            let before: HashSet<_> = before.map(global_id).collect();
            for used in change.new.attribute(name).instances() {
                if !before.contains(&global_id(used)) || twin(used, versions.head).is_some() {
                    pending.push(used);
                }
                pending.extend(used.is_a("IfcLocalPlacement").then(|| used.references()).into_iter().flatten());
            }
        }
    }
    let (mut matcher, added) = (Matcher::new(versions, &hasher), edits.added.iter().collect::<HashSet<_>>());
    let (mut ids, mut seen, mut options) = (HashMap::new(), HashSet::new(), CopyOptions::new());
    let (mut copied, mut layered) = (Vec::new(), Vec::new());
    while let Some(instance) = pending.pop() {
        let Some(is_added) = seen.insert(instance).then(|| added.contains(&instance)) else { continue };
        // A replaced product keeps its placement, which may have moved.
        if is_added && twin(instance, versions.head).is_some() {
            pending.extend(instance.attribute("ObjectPlacement").instances().flat_map(Instance::references));
        }
        match matcher.find(instance).filter(|_| !is_added).and_then(|it| merged.by_number(it.number())) {
            Some(found) => {
                ids.insert(instance.number(), found.id());
                options = options.replace(instance, found);
            }
            None if !is_added && global_id(instance).is_some() => conflicts.add(instance, None, THEY_REMOVED),
            None => {
                let (layers, others) =
                    matcher.contents[3].descriptions(instance).into_iter().partition::<Vec<_>, _>(|it| it.is_a(LAYER));
                layered.extend(layers.into_iter().map(|layer| (layer, instance)));
                pending.extend(instance.references().into_iter().chain(others));
                copied.push(instance);
            }
        }
    }
    conflicts.refuse()?;
    copied.sort_by_key(|it| it.number());
    let copies = merged.copy_from(versions.sent, copied.iter().copied(), &options)?;
    ids.extend(copied.iter().map(|it| it.number()).zip(copies));
    let imported = Imported(ids);
    put_on_layers(layered, &imported, merged).map(|()| imported)
}

/// A layer lists all its items, so copies join the layer of the same name, and do not bring their own.
fn put_on_layers(layered: Vec<(Instance, Instance)>, imported: &Imported, merged: &mut Model) -> Result<()> {
    let name = |layer: Instance| layer.attribute("Name").as_str().unwrap_or_default().to_owned();
    let mut layers: HashMap<_, _> = merged.instances_of(LAYER)?.map(|it| (name(it), it.id())).collect();
    for (layer, item) in layered.into_iter().filter_map(|(layer, item)| Some((name(layer), imported.id(item)?))) {
        match layers.get(&layer) {
            Some(&known) => merged.instance_mut(known)?.add_to("AssignedItems", item)?,
            None => {
                let new = merged.create(LAYER, [("Name", layer.as_str().into()), ("AssignedItems", [item].into())])?;
                layers.insert(layer, new);
            }
        }
    }
    Ok(())
}
