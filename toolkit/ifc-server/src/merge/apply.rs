//! Makes the sender's edits in a copy of the head.

use std::collections::HashSet;

use step_io::ifc::Changed;
use step_io::{Instance, InstanceId, Model, Value};

use super::import::{Imported, import, is_shared};
use super::{Conflicts, Edits, Versions, global_id, is_roster, twin};
use crate::error::Result;

struct Merger<'m> {
    versions: Versions<'m>,
    merged: Model,
    imported: Imported,
    /// Values that were replaced, which go unless something else uses them.
    replaced: Vec<InstanceId>,
    /// Relationships without members.
    emptied: Vec<InstanceId>,
    /// Objects that joined a relationship.
    joined: Vec<InstanceId>,
}

pub(super) fn apply<'m>(versions: Versions<'m>, edits: &Edits<'m>) -> Result<Model> {
    let mut merged = versions.head.clone();
    let imported = import(versions, edits, &mut merged)?;
    let related = edits.added.iter().filter(|it| it.is_a("IfcRelationship")).flat_map(|it| it.references());
    let joined = related.filter_map(|it| imported.id(it)).collect();
    let mut merger = Merger { versions, merged, imported, replaced: Vec::new(), emptied: Vec::new(), joined };
    edits.changed.iter().try_for_each(|change| merger.change(change))?;
    edits.added.iter().try_for_each(|&new| merger.replace(new))?;
    let mut conflicts = Conflicts::default();
    merger.remove(edits, &mut conflicts)?;
    merger.check_inverses(&mut conflicts);
    conflicts.refuse().map(|()| merger.merged)
}

impl<'m> Merger<'m> {
    /// What an instance of another model was in the head, in the merged one.
    fn current(&self, instance: Instance) -> Option<InstanceId> {
        Some(self.merged.by_number(twin(instance, self.versions.head)?.number())?.id())
    }

    fn set(&mut self, id: InstanceId, name: &str, value: impl Into<Value>) -> Result<()> {
        let old = self.merged.instance(id)?.attribute(name).instances();
        self.replaced.extend(old.filter(|&it| global_id(it).is_none() && !is_shared(it)).map(Instance::id));
        Ok(self.merged.instance_mut(id)?.set(name, value)?)
    }

    fn change(&mut self, change: &Changed<'m>) -> Result<()> {
        let Some(id) = self.current(change.new) else { return Ok(()) };
        for &name in &change.attributes {
            let value = change.new.attribute(name);
            if is_roster(change.new, name) {
                self.enrol(id, name, change.old, Some(change.new))?;
                continue;
            }
            self.move_placement(value.as_instance())?;
            let mut new = self.imported.value(change.new, value)?;
            // What the view left out of a list stays.
            let hidden = self.hidden(change.old, &[name]);
            match &mut new {
                Value::List(members) => members.extend(hidden.into_iter().map(Value::from)),
                Value::Unset if !hidden.is_empty() && change.old.attribute(name).as_list().is_some() => {
                    new = hidden.into()
                }
                &mut Value::Instance(shapes) if name == "Representation" => {
                    for shape in self.hidden(change.old, &[name, "Representations"]) {
                        self.merged.instance_mut(shapes)?.add_to("Representations", shape)?;
                    }
                }
                _ => {}
            }
            self.set(id, name, new)?;
        }
        Ok(())
    }

    /// The instances at the end of a path that were not handed out. The head has them in the base's places, since a
    /// change of the same attribute is a conflict.
    fn hidden(&self, given: Instance, path: &[&str]) -> Vec<InstanceId> {
        let follow = |model| {
            let start = twin(given, model).into_iter().collect();
            path.iter().fold(start, |all: Vec<Instance>, name| {
                all.iter().flat_map(|it| it.attribute(name).instances()).collect()
            })
        };
        let seen: HashSet<_> = follow(self.versions.given).into_iter().map(Instance::number).collect();
        let pairs = follow(self.versions.base).into_iter().zip(follow(self.versions.head));
        pairs
            .filter(|(old, _)| !seen.contains(&old.number()))
            .filter_map(|(_, it)| Some(self.merged.by_number(it.number())?.id()))
            .collect()
    }

    /// A placement is changed where it is, so that what is placed relative to it follows.
    fn move_placement(&mut self, placement: Option<Instance>) -> Result<()> {
        let placement = placement.filter(|it| it.is_a("IfcLocalPlacement"));
        if let Some((placement, id)) = placement.and_then(|it| Some((it, self.imported.id(it)?))) {
            for (attribute, value) in placement.attributes() {
                self.set(id, attribute.name(), self.imported.value(placement, value)?)?;
            }
        }
        Ok(())
    }

    /// Adds the members that the sender added, and takes out those that the sender took out.
    fn enrol(&mut self, id: InstanceId, name: &str, old: Instance, new: Option<Instance>) -> Result<()> {
        let present: Vec<_> = self.merged.instance(id)?.attribute(name).instances().map(Instance::id).collect();
        let was_seen = |&it: &Instance| self.versions.deletes || twin(it, self.versions.sent).is_some();
        let before: HashSet<_> =
            old.attribute(name).instances().filter(was_seen).filter_map(|it| self.current(it)).collect();
        let (is_present, mut once) = (present.iter().copied().collect::<HashSet<_>>(), HashSet::new());
        let sent = new.into_iter().flat_map(|it| it.attribute(name).instances());
        let sent = sent.filter_map(|it| self.current(it).or(self.imported.id(it)));
        let sent = sent.filter(|it| is_present.contains(it) || !before.contains(it));
        let members: Vec<_> =
            sent.chain(present.into_iter().filter(|it| !before.contains(it))).filter(|&it| once.insert(it)).collect();
        self.joined.extend(members.iter().filter(|it| !is_present.contains(it)));
        if members.is_empty() {
            self.emptied.push(id);
            return Ok(());
        }
        self.set(id, name, members)
    }

    /// Puts an instance of another entity in the place of the one with its GlobalId.
    fn replace(&mut self, sent: Instance) -> Result<()> {
        let Some((old, new)) = self.current(sent).zip(self.imported.id(sent)) else { return Ok(()) };
        self.move_placement(sent.attribute("ObjectPlacement").as_instance())?;
        let uses = self.merged.instance(old)?.uses().filter_map(|it| Some((it.instance.id(), it.attribute?.name())));
        for (user, name) in uses.collect::<Vec<_>>() {
            let swap = |value| if value == Value::Instance(old) { new.into() } else { value };
            let value = match self.merged.instance(user)?.attribute(name).to_value() {
                Value::List(members) => members.into_iter().map(swap).collect(),
                one => swap(one),
            };
            self.merged.instance_mut(user)?.set(name, value)?;
        }
        self.replaced.push(old);
        Ok(())
    }

    fn remove(&mut self, edits: &Edits<'m>, conflicts: &mut Conflicts) -> Result<()> {
        let (mut objects, mut definitions) = (Vec::new(), Vec::new());
        for (old, id) in edits.removed.iter().filter_map(|&it| Some((it, self.current(it)?))).collect::<Vec<_>>() {
            // A relationship may have members that the sender never saw.
            match old.attributes().find(|(it, value)| value.is_set() && is_roster(old, it.name())) {
                Some((roster, _)) => self.enrol(id, roster.name(), old, None)?,
                None if old.is_a("IfcPropertyDefinition") || old.is_a("IfcTypeObject") => definitions.push(id),
                None => objects.push(id),
            }
        }
        objects.append(&mut self.emptied);
        let mut gone = self.merged.delete_deep(objects)?;
        // What defines objects outside the part stays, and so do values that something else uses.
        let is_needed = |it: Instance| {
            let needs = |user: Instance| match global_id(it) {
                Some(_) => {
                    user.is_a("IfcTypeObject")
                        || user.is_a("IfcRelDefines")
                            && !user.attribute("RelatedObjects").instances().any(|own| own == it)
                }
                None => !["IfcStyledItem", "IfcShapeAspect", "IfcPresentationLayerAssignment"]
                    .iter()
                    .any(|kind| user.is_a(kind)),
            };
            it.uses().any(|it| needs(it.instance))
        };
        let unused = definitions
            .iter()
            .chain(&self.replaced)
            .filter(|&&id| self.merged.instance(id).is_ok_and(|it| !is_needed(it)));
        gone.extend(self.merged.delete_deep(unused.copied().collect::<Vec<_>>())?);
        let lost = gone.into_iter().filter_map(|id| self.versions.head.by_number(id.number()));
        for instance in lost.filter(|&it| !it.is_a("IfcRelationship") && twin(it, &self.merged).is_none()) {
            if global_id(instance).is_some_and(|it| edits.theirs.contains(it)) {
                conflicts.add(
                    instance,
                    None,
                    "it would go with what the file removes, and a later revision made or changed it",
                );
            }
        }
        Ok(())
    }

    /// Both sides may have put an object somewhere, as in two storeys.
    fn check_inverses(&self, conflicts: &mut Conflicts) {
        let mut seen = HashSet::new();
        for object in self.joined.iter().filter(|&&id| seen.insert(id)).filter_map(|&id| self.merged.instance(id).ok())
        {
            let count =
                |model, name| twin(object, model).and_then(|it| it.inverse(name).ok()).map_or(0, Iterator::count);
            for (inverse, _) in object.inverses().filter(|(it, _)| it.allows(1) && !it.allows(2)) {
                let [merged, head, sent] =
                    [&self.merged, self.versions.head, self.versions.sent].map(|it| count(it, inverse.name()));
                if merged > head.max(sent).max(1) {
                    conflicts.add(
                        object,
                        Some(inverse.name()),
                        "it would be in two relationships, where one is allowed",
                    );
                }
            }
        }
    }
}
