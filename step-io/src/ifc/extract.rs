//! Cutting a sub-model that stands alone.

use std::collections::HashSet;

use super::attachments::{CONTAINS, Links, PARTS, PROJECTS, VOIDS};
use crate::model::{At, Block};
use crate::schema::Type;
use crate::{Binding, Instance, InstanceId, Model, Result, TypedModel};

/// Relationships that lead from an object to where it belongs.
const BELONGING: [(&str, &str); 2] =
    [("IfcRelAssignsToGroup", "RelatedObjects"), ("IfcRelDeclares", "RelatedDefinitions")];

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Kept {
    No,
    /// Without what it says about instances that are not kept.
    Trimmed,
    Whole,
}

struct Selection<'m> {
    model: &'m Model,
    links: Links,
    kept: Vec<Kept>,
    pending: Vec<Instance<'m>>,
}

impl Model {
    /// A new model with these instances and all that they need, under the same numbers.
    ///
    /// The instances bring their parts, and spatial elements their contents. The project, units, contexts, spatial
    /// path, types, properties, materials, styles, layers, groups and openings come along. Other relationships are
    /// kept where both ends are, and every relationship lists only what is kept.
    pub fn extract(&self, ids: impl IntoIterator<Item = impl Into<InstanceId>>) -> Result<Model> {
        self.cut_out(ids.into_iter().map(|id| self.instance(id)).collect::<Result<_>>()?, |_| true)
    }

    /// Like [`extract`](Self::extract), but only the instances that `brings_parts` accepts bring parts and contents.
    #[doc(hidden)]
    pub fn cut_out<'m>(&'m self, chosen: Vec<Instance<'m>>, brings_parts: impl Fn(Instance) -> bool) -> Result<Model> {
        let kept = Selection::of(self, chosen, &brings_parts);
        let is_kept = |slot: u32| kept[slot as usize] != Kept::No;
        let mut part = Model::from_records(self.schema(), self.header(), |writer| {
            let mut block = Block::default();
            for instance in self.instances().filter(|instance| is_kept(instance.slot)) {
                writer.record_with(instance, |writer, place| match instance.cell_at(place) {
                    whole if kept[instance.slot as usize] == Kept::Whole => writer.value(whole),
                    at => match at.filter_into(&mut block, is_kept) {
                        Some(cell) => writer.value(At { model: self, block: &block, cell }),
                        None => writer.raw("$"),
                    },
                });
                writer.raw("\n");
                block.truncate((0, 0));
            }
        })?;
        // Numbers that the whole model uses must not mean something else in the part.
        part.numbers.largest = self.numbers.largest;
        part.remove_orphan_placements()?;
        part.clear_history();
        Ok(part)
    }

    /// [`extract`](Self::extract) of the instances that `choose` accepts.
    pub fn extract_where(&self, mut choose: impl FnMut(Instance<'_>) -> bool) -> Result<Model> {
        self.extract(self.instances().filter(|&instance| choose(instance)))
    }
}

impl<S: Binding> TypedModel<S> {
    /// A new model with these instances and all that they need; see [`Model::extract`].
    pub fn extract(&self, ids: impl IntoIterator<Item = impl Into<InstanceId>>) -> Result<Self> {
        self.as_ref().extract(ids)?.try_into()
    }

    /// [`extract`](Self::extract) of the instances that `choose` accepts.
    pub fn extract_where(&self, choose: impl FnMut(Instance<'_>) -> bool) -> Result<Self> {
        self.as_ref().extract_where(choose)?.try_into()
    }
}

impl<'m> Selection<'m> {
    fn of(model: &'m Model, mut chosen: Vec<Instance<'m>>, brings_parts: &dyn Fn(Instance) -> bool) -> Vec<Kept> {
        let upwards = PARTS.iter().chain([&CONTAINS]).map(|kind| (kind.entity, kind.parts));
        // An element without its openings would have another shape.
        let features = [VOIDS, PROJECTS].map(|kind| (kind.entity, kind.whole));
        let links = Links::descriptions(model.schema(), upwards.chain(features).chain(BELONGING));
        let mut selection = Self { model, links, kept: vec![Kept::No; model.records.len()], pending: Vec::new() };
        let mut seen = HashSet::new();
        while let Some(next) = chosen.pop() {
            if seen.insert(next.slot) {
                selection.keep(next, Kept::Whole);
                let kinds =
                    PARTS.iter().chain([&CONTAINS]).filter(|_| next.is_a("IfcObjectDefinition") && brings_parts(next));
                chosen.extend(kinds.flat_map(|kind| kind.parts_of(next)));
            }
        }
        selection.close();
        if !model.each_of("IfcProject").any(|project| selection.has(project)) {
            model.project().into_iter().for_each(|project| selection.keep(project, Kept::Whole));
            selection.close();
        }
        selection.add_relationships();
        selection.kept
    }

    fn has(&self, instance: Instance) -> bool {
        self.kept[instance.slot as usize] != Kept::No
    }

    fn keep(&mut self, instance: Instance<'m>, how: Kept) {
        if self.kept[instance.slot as usize] < how {
            self.kept[instance.slot as usize] = how;
            self.pending.push(instance);
        }
    }

    /// Keeps what the kept instances refer to, and what describes them.
    fn close(&mut self) {
        while let Some(instance) = self.pending.pop() {
            let is_trimmed = self.kept[instance.slot as usize] == Kept::Trimmed;
            for place in (0..instance.entity().attributes().len()).chain(instance.surplus_place()) {
                let attribute = instance
                    .entity()
                    .attributes()
                    .get(place)
                    .filter(|it| is_trimmed && matches!(it.base, Type::Aggregate(_)));
                if !attribute.is_some_and(|attribute| self.links.contains(instance, attribute.number)) {
                    instance.each_reference_at(place, |slot, _| self.keep(self.model.at(slot), Kept::Whole));
                }
            }
            for description in self.links.sources(instance).collect::<Vec<_>>() {
                self.keep(description, Kept::Trimmed);
            }
        }
    }

    /// Keeps the other relationships that have a kept object at each end.
    fn add_relationships(&mut self) {
        let is_end = |instance: &Instance| instance.is_a("IfcRoot") && !instance.is_a("IfcRelationship");
        for relationship in self.model.each_of("IfcRelationship") {
            let ends = relationship.attributes().map(|(_, value)| value.instances().filter(is_end));
            let mut ends = ends.filter(|end| end.clone().next().is_some()).peekable();
            if !self.has(relationship)
                && ends.peek().is_some()
                && ends.all(|mut end| end.any(|object| self.has(object)))
            {
                self.kept[relationship.slot as usize] = Kept::Trimmed;
                let is_resource = |used: &Instance| !used.is_a("IfcRoot");
                relationship.references().into_iter().filter(is_resource).for_each(|used| self.keep(used, Kept::Whole));
            }
        }
        self.close();
    }
}
