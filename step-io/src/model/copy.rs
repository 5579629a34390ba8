//! Deep copies, within a model and between models.

use std::collections::HashMap;

use super::{Block, Cell, Instance, InstanceId, Model, Node, note};
use crate::value::GlobalId;
use crate::{Error, ErrorKind, Result};

/// How [`Model::copy`] and [`Model::copy_from`] treat what they meet.
#[derive(Clone, Debug, Default)]
pub struct CopyOptions {
    fresh_global_ids: bool,
    shared_entities: Vec<String>,
    replacements: HashMap<InstanceId, InstanceId>,
}

impl CopyOptions {
    /// Copies everything that the instances refer to, and keeps GlobalIds.
    pub fn new() -> Self {
        Self::default()
    }

    /// Gives each copy that has a GlobalId a new one.
    pub fn fresh_global_ids(mut self) -> Self {
        self.fresh_global_ids = true;
        self
    }

    /// Within one model, lets copies refer to the same instances of this entity as the originals do.
    pub fn share(mut self, entity: &str) -> Self {
        self.shared_entities.push(entity.to_owned());
        self
    }

    /// Lets copies refer to `replacement`, of the receiving model, where the originals refer to `original`.
    pub fn replace(mut self, original: impl Into<InstanceId>, replacement: impl Into<InstanceId>) -> Self {
        self.replacements.insert(original.into(), replacement.into());
        self
    }
}

/// Copies that are ready to be added, in a form that does not borrow the source.
struct Plan {
    copies: Vec<Planned>,
    roots: Vec<u32>,
}

struct Planned {
    entity: u16,
    notes: Option<u32>,
    block: Block,
    cells: Vec<Cell>,
}

impl Model {
    /// Copies instances with all that they refer to, as one step, and gives the ids of their copies.
    ///
    /// What several of them share is copied once. Instances that refer to them are not copied.
    pub fn copy(
        &mut self,
        ids: impl IntoIterator<Item = impl Into<InstanceId>>,
        options: &CopyOptions,
    ) -> Result<Vec<InstanceId>> {
        let plan = self.plan(self, ids.into_iter().map(Into::into).collect(), options)?;
        self.carry_out(plan)
    }

    /// Like [`copy`](Self::copy), from another model of this schema or of one that it extends.
    ///
    /// Values are copied as they are, so the two models should have the same units.
    pub fn copy_from(
        &mut self,
        source: &Model,
        ids: impl IntoIterator<Item = impl Into<InstanceId>>,
        options: &CopyOptions,
    ) -> Result<Vec<InstanceId>> {
        if !self.schema().includes(source.schema()) {
            let (from, to) = (source.schema().name(), self.schema().name());
            let message = format!("cannot copy from a model of {from} into one of {to}; use models of one schema");
            return Err(Error::new(ErrorKind::WrongSchema, message));
        }
        let mut plan = self.plan(source, ids.into_iter().map(Into::into).collect(), options)?;
        for copy in &mut plan.copies {
            copy.entity = self.entities.adopt(source.entities.get(copy.entity))?;
        }
        self.carry_out(plan)
    }

    fn plan(&self, source: &Model, roots: Vec<InstanceId>, options: &CopyOptions) -> Result<Plan> {
        let shared = options
            .shared_entities
            .iter()
            .map(|name| self.schema().require_entity(name))
            .collect::<Result<Vec<_>>>()?;
        let is_shared =
            |it: Instance| std::ptr::eq(self, source) && shared.iter().any(|entity| it.entity().is_a(entity));
        let mut slots = HashMap::new();
        for (&original, &replacement) in &options.replacements {
            let (original, replacement) = (source.instance(original)?, self.instance(replacement)?);
            if !replacement.is_a(original.entity().name()) {
                let message = format!("cannot stand in for {}; choose an instance of that entity", original.label());
                return Err(replacement.error(ErrorKind::InvalidValue, message));
            }
            slots.insert(original.slot, replacement.slot);
        }
        let mut originals = Vec::new();
        let mut slot_for = |original: u32, originals: &mut Vec<u32>, is_root: bool| match slots.get(&original) {
            Some(&slot) => slot,
            None if !is_root && is_shared(source.at(original)) => original,
            None => {
                originals.push(original);
                *slots.entry(original).or_insert((self.records.len() + originals.len() - 1) as u32)
            }
        };
        let roots = roots.into_iter().map(|id| Ok(slot_for(source.instance(id)?.slot, &mut originals, true)));
        let mut plan = Plan { roots: roots.collect::<Result<_>>()?, copies: Vec::new() };
        while let Some(original) = originals.get(plan.copies.len()).map(|&slot| source.at(slot)) {
            // A dangling number would mean something else in another model, and nothing in this one.
            let mut link = |node: Node, _: &mut Block| match node {
                Node::Reference(slot) => Some(Cell::reference(slot_for(slot, &mut originals, false))),
                _ => None,
            };
            let mut block = Block::default();
            let places = (0..original.entity().attributes().len()).chain(original.surplus_place());
            let copy = |place| original.cell_at(place).copy_into(&mut block, &mut link).unwrap_or(Cell::UNSET);
            let mut cells: Vec<Cell> = places.map(copy).collect();
            if let Some(place) = original.global_id_place().filter(|_| options.fresh_global_ids) {
                cells[place] = block.string(GlobalId::random().as_str());
            }
            let notes = original.notes_for_a_copy();
            plan.copies.push(Planned { entity: original.record().entity(), notes, block, cells });
        }
        Ok(plan)
    }

    fn carry_out(&mut self, plan: Plan) -> Result<Vec<InstanceId>> {
        let first = self.records.len() as u32;
        for copy in plan.copies {
            self.append(copy.entity, copy.notes, |_, block, cells| {
                *block = copy.block;
                cells[..copy.cells.len()].copy_from_slice(&copy.cells);
                Ok(())
            })?;
        }
        self.bring_to_life(first..self.records.len() as u32)?;
        Ok(plan.roots.into_iter().map(|slot| self.at(slot).id()).collect())
    }
}

impl Instance<'_> {
    pub(super) fn notes_for_a_copy(self) -> Option<u32> {
        self.is_suspect().then(|| self.trailer().map_or(0, |trailer| trailer.notes & note::IN_PARTS))
    }
}
