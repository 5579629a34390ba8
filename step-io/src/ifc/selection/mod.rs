//! Which instances a sub-model needs, and their records as it has them.

mod gather;

use self::gather::{Gathering, Kept};
use crate::model::{At, Block};
use crate::part21::Writer;
use crate::{Instance, Model, Result};

/// Narrows what comes along with the chosen instances. What they need to be valid and in their place comes anyway.
#[doc(hidden)]
pub trait Guide {
    /// Whether a chosen object brings its parts, contents and members.
    fn brings_parts(&self, object: Instance) -> bool;
    /// Whether a kept instance needs one that it refers to. If not, the reference is left out.
    fn follows(&self, from: Instance, to: Instance) -> bool;
    /// Whether a relationship or description may come along with a kept instance.
    fn attaches(&self, attachment: Instance, kept: Instance) -> bool;
}

/// What becomes of a placement whose product was not chosen, where the schema wants it to have one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Hosts {
    /// The product is kept too.
    Keep,
    /// [`Selection::to_model`] places what is kept without it.
    Bypass,
}

/// The instances of a sub-model, still inside the whole one.
#[doc(hidden)]
pub struct Selection<'m> {
    model: &'m Model,
    /// By slot.
    kept: Vec<Kept>,
    hosts: Hosts,
}

impl<'m> Selection<'m> {
    /// A selection that is valid as it stands, so that it can be used without being made a model.
    pub fn guided(model: &'m Model, chosen: Vec<Instance<'m>>, guide: &dyn Guide) -> Self {
        Self { model, kept: Gathering::new(model, Some(guide), Hosts::Keep).run(chosen), hosts: Hosts::Keep }
    }

    pub(super) fn of(model: &'m Model, chosen: Vec<Instance<'m>>, hosts: Hosts) -> Self {
        Self { model, kept: Gathering::new(model, None, hosts).run(chosen), hosts }
    }

    pub fn has(&self, instance: Instance) -> bool {
        self.is_kept(instance.slot)
    }

    fn is_kept(&self, slot: u32) -> bool {
        self.kept[slot as usize].is_kept()
    }

    /// Whether the sub-model has the instance's record unchanged.
    pub fn has_whole(&self, instance: Instance) -> bool {
        let mut is_whole = self.has(instance);
        if self.kept[instance.slot as usize].may_lack_references {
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
        if self.hosts == Hosts::Bypass {
            part.remove_orphan_placements()?;
            part.clear_history();
        }
        Ok(part)
    }
}
