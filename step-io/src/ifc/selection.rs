//! Which instances a sub-model needs.

use std::collections::HashSet;

use super::attachments::{CONTAINS, Links, PARTS, PROJECTS, VOIDS};
use super::placement::is_orphan;
use crate::model::{At, Block};
use crate::part21::Writer;
use crate::schema::Type;
use crate::{Instance, Model, Result};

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

/// Narrows what comes along with the chosen instances.
#[doc(hidden)]
pub trait Guide {
    /// Whether a chosen object brings its parts and contents.
    fn brings_parts(&self, object: Instance) -> bool;
    /// Whether a kept instance needs one that it refers to. If not, the reference is left out.
    fn follows(&self, from: Instance, to: Instance) -> bool;
    /// Whether a relationship or description may come along.
    fn attaches(&self, attachment: Instance) -> bool;
}

/// The instances of a sub-model, still inside the whole one.
#[doc(hidden)]
pub struct Selection<'m> {
    guide: Option<&'m dyn Guide>,
    model: &'m Model,
    links: Links,
    kept: Vec<Kept>,
    /// The slots of the instances of which the guide left a reference out.
    is_cut: HashSet<u32>,
    pending: Vec<Instance<'m>>,
}

impl<'m> Selection<'m> {
    pub fn of(model: &'m Model, mut chosen: Vec<Instance<'m>>, guide: Option<&'m dyn Guide>) -> Self {
        let upwards = PARTS.iter().chain([&CONTAINS]).map(|kind| (kind.entity, kind.parts));
        // An element without its openings would have another shape.
        let features = [VOIDS, PROJECTS].map(|kind| (kind.entity, kind.whole));
        let links = Links::descriptions(model.schema(), upwards.chain(features).chain(BELONGING));
        let mut selection = Self {
            guide,
            model,
            links,
            kept: vec![Kept::No; model.records.len()],
            is_cut: HashSet::new(),
            pending: Vec::new(),
        };
        let mut seen = HashSet::new();
        while let Some(next) = chosen.pop() {
            if seen.insert(next.slot) {
                selection.keep(next, Kept::Whole);
                let kinds = PARTS
                    .iter()
                    .chain([&CONTAINS])
                    .filter(|_| next.is_a("IfcObjectDefinition") && guide.is_none_or(|it| it.brings_parts(next)));
                chosen.extend(kinds.flat_map(|kind| kind.parts_of(next)));
            }
        }
        selection.close();
        if !model.each_of("IfcProject").any(|project| selection.has(project)) {
            model.project().into_iter().for_each(|project| selection.keep(project, Kept::Whole));
            selection.close();
        }
        selection.add_relationships();
        selection
    }

    pub fn has(&self, instance: Instance) -> bool {
        self.is_kept(instance.slot)
    }

    fn is_kept(&self, slot: u32) -> bool {
        self.kept[slot as usize] != Kept::No
    }

    /// Whether the sub-model has the instance's record unchanged.
    pub fn has_whole(&self, instance: Instance) -> bool {
        let mut is_whole = self.has(instance);
        if self.kept[instance.slot as usize] == Kept::Trimmed || self.is_cut.contains(&instance.slot) {
            instance.each_reference(|slot, _| is_whole &= self.is_kept(slot));
        }
        is_whole
    }

    /// Writes a kept instance's record as the sub-model has it.
    pub fn write(&self, instance: Instance, writer: &mut Writer) {
        if self.has_whole(instance) {
            return writer.record(instance);
        }
        let mut block = Block::default();
        writer.record_with(instance, |writer, place| {
            let (at, attribute) = (instance.cell_at(place), &instance.entity().attributes()[place]);
            let kept = at.filter_into(&mut block, |slot| self.is_kept(slot));
            let is_emptied =
                |kept: &At| attribute.is_optional() && kept.value().as_list().is_some_and(|it| it.is_empty());
            match kept.map(|cell| At { model: self.model, block: &block, cell }).filter(|kept| !is_emptied(kept)) {
                Some(kept) => writer.value(kept),
                None => writer.raw("$"),
            }
        });
    }

    pub fn to_model(&self) -> Result<Model> {
        let mut part = self.model.sub_model(|writer| {
            for instance in self.model.instances().filter(|&instance| self.has(instance)) {
                self.write(instance, writer);
                writer.raw("\n");
            }
        })?;
        part.remove_orphan_placements()?;
        part.clear_history();
        Ok(part)
    }

    fn attaches(&self, attachment: Instance) -> bool {
        self.guide.is_none_or(|guide| guide.attaches(attachment))
    }

    /// A guided selection is used without being made a model, so it keeps the product that a placement must have.
    fn keep_placed_product(&mut self, placement: Instance<'m>) {
        let needs_product = placement.entity().inverse("PlacesObject").is_some_and(|it| !it.allows(0));
        if needs_product && !is_orphan(placement) {
            let mut products = placement.referrers("IfcProduct", "ObjectPlacement");
            if !products.clone().any(|it| self.has(it)) {
                products.next().into_iter().for_each(|product| self.keep(product, Kept::Whole));
            }
        }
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
            let mut is_cut = false;
            for place in (0..instance.entity().attributes().len()).chain(instance.surplus_place()) {
                let attribute = instance
                    .entity()
                    .attributes()
                    .get(place)
                    .filter(|it| is_trimmed && matches!(it.base, Type::Aggregate(_)));
                if !attribute.is_some_and(|attribute| self.links.contains(instance, attribute.number)) {
                    instance.each_reference_at(place, |slot, _| match self.model.at(slot) {
                        to if self.guide.is_none_or(|guide| guide.follows(instance, to)) => self.keep(to, Kept::Whole),
                        _ => is_cut = true,
                    });
                }
            }
            if is_cut {
                self.is_cut.insert(instance.slot);
            }
            if self.guide.is_some() {
                self.keep_placed_product(instance);
            }
            for description in self.links.sources(instance).filter(|&it| self.attaches(it)).collect::<Vec<_>>() {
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
                && self.attaches(relationship)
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
