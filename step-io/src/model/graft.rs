//! Taking records and values from another model of the same schema as they are, faulty ones too, for merging.
//!
//! Instances are named by slot and attributes by place. Surplus values are at the place after the last attribute.

use super::{At, Block, Cell, Instance, Model, Node};
use crate::{Result, ValueRef};

/// The slot that a reference leads to in the receiving model. `None` drops it from its aggregate, or unsets it.
type Link<'a> = &'a dyn Fn(u32) -> Option<u32>;

#[doc(hidden)]
impl<'m> Instance<'m> {
    #[inline]
    pub fn place_count(self) -> usize {
        self.entity().attributes().len() + usize::from(self.surplus_at().is_some())
    }

    #[inline(always)]
    pub(crate) fn cell_in_place(self, place: usize) -> At<'m> {
        let is_attribute = place < self.entity().attributes().len();
        self.cell_at(if is_attribute { place } else { self.surplus_place().expect("the place is below the count") })
    }

    #[inline]
    pub fn value_in_place(self, place: usize) -> ValueRef<'m> {
        self.cell_in_place(place).value()
    }

    #[inline]
    pub fn each_slot_in_place(self, place: usize, mut found: impl FnMut(u32)) {
        self.cell_in_place(place).each_reference(true, &mut |slot, _| found(slot));
    }

    /// The members of a value that is unset or an aggregate of nothing but references.
    pub fn slots_in_list(self, place: usize) -> Option<Vec<u32>> {
        match self.cell_in_place(place).node() {
            Node::Unset => Some(Vec::new()),
            Node::List(run) => run.iter().map(|member| member.cell.as_reference()).collect(),
            _ => None,
        }
    }
}

#[doc(hidden)]
impl Model {
    /// Adds copies of instances, which get the slots from [`slot_count`](Self::slot_count) on.
    pub fn graft(&mut self, source: &Model, originals: &[u32], link: Link) -> Result<()> {
        let first = self.records.len() as u32;
        for original in originals.iter().map(|&slot| source.at(slot)) {
            let entity = self.entities.adopt(original.entity())?;
            self.append(entity, original.notes_for_a_copy(), |_, block, cells| {
                for (place, cell) in cells.iter_mut().enumerate().take(original.place_count()) {
                    *cell = copied(original, place, block, link);
                }
                Ok(())
            })?;
        }
        self.bring_to_life(first..self.records.len() as u32)
    }

    pub fn graft_value(&mut self, slot: u32, place: usize, source: Instance, source_place: usize, link: Link) {
        let mut block = Block::default();
        let root = copied(source, source_place, &mut block, link);
        self.write(slot, place, block, root);
    }

    /// `None` unsets the aggregate.
    pub fn write_slots(&mut self, slot: u32, place: usize, members: Option<&[u32]>) {
        let mut block = Block::default();
        let cells = members.map(|members| members.iter().map(|&member| Cell::reference(member)).collect::<Vec<_>>());
        let root = cells.map_or(Cell::UNSET, |cells| block.list(&cells));
        self.write(slot, place, block, root);
    }

    /// Leads the references in an attribute elsewhere.
    pub fn relink(&mut self, slot: u32, place: usize, link: Link) {
        let mut block = Block::default();
        let root = copied(self.at(slot), place, &mut block, link);
        self.write(slot, place, block, root);
    }
}

/// A number that its own file lacks would mean something else in another one, so it is dropped.
fn copied(source: Instance, place: usize, block: &mut Block, link: Link) -> Cell {
    let mut lead = |node: Node, _: &mut Block| match node {
        Node::Reference(slot) => link(slot).map(Cell::reference),
        _ => None,
    };
    source.cell_in_place(place).copy_into(block, &mut lead).unwrap_or(Cell::UNSET)
}
