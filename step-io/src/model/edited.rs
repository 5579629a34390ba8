//! Values that edits wrote. Each has its own small block, which is freed when nothing can bring the value back.

use std::collections::BTreeSet;
use std::ops::Index;

use super::{At, Block, Cell, Model, Node, Run};

#[derive(Clone)]
pub(super) struct Edited {
    block: Block,
    root: Root,
}

#[derive(Clone)]
enum Root {
    Value(Cell),
    Members(Box<MemberList>),
}

/// An aggregate of references that gains or loses one member in logarithmic time. A member that is removed leaves
/// a hole, so the positions that the history holds stay true.
#[derive(Clone)]
pub(super) struct MemberList {
    cells: Vec<Cell>,
    live: usize,
    /// The target and position of each reference.
    positions: BTreeSet<(u32, u32)>,
}

impl Edited {
    pub fn node<'m>(&'m self, model: &'m Model) -> Node<'m> {
        match &self.root {
            &Root::Value(cell) => At { model, block: &self.block, cell }.node(),
            Root::Members(list) => Node::List(Run { model, block: &self.block, cells: &list.cells, live: list.live }),
        }
    }
}

impl MemberList {
    pub fn live(&self) -> usize {
        self.live
    }

    pub fn positions_of(&self, target: u32) -> impl Iterator<Item = u32> {
        self.positions.range((target, 0)..=(target, u32::MAX)).map(|&(_, position)| position)
    }

    pub fn push_hole(&mut self) -> u32 {
        self.cells.push(Cell::HOLE);
        (self.cells.len() - 1) as u32
    }

    /// Puts a reference to `target` into the hole at `position`, or takes it out again.
    pub fn toggle(&mut self, position: u32, target: u32) {
        if self.positions.remove(&(target, position)) {
            (self.cells[position as usize], self.live) = (Cell::HOLE, self.live - 1);
        } else {
            self.positions.insert((target, position));
            (self.cells[position as usize], self.live) = (Cell::reference(target), self.live + 1);
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct EditedValues {
    values: Vec<Edited>,
    free: Vec<u32>,
}

impl EditedValues {
    /// The cell to put in a record for the value `root` of `block`.
    pub fn add(&mut self, block: Block, root: Cell) -> Cell {
        if root.is_compound() { self.insert(Edited { block, root: Root::Value(root) }) } else { root }
    }

    /// The same for an aggregate, whose members other than references lie in `block`.
    pub fn add_members(&mut self, block: Block, cells: Vec<Cell>) -> Cell {
        let positions = cells.iter().zip(0..).filter_map(|(cell, position)| Some((cell.as_reference()?, position)));
        let live = cells.iter().filter(|cell| !cell.is_gap()).count();
        let list = MemberList { positions: positions.collect(), live, cells };
        self.insert(Edited { block, root: Root::Members(Box::new(list)) })
    }

    fn insert(&mut self, value: Edited) -> Cell {
        if let Some(index) = self.free.pop() {
            self.values[index as usize] = value;
            return Cell::edited(index);
        }
        self.values.push(value);
        Cell::edited((self.values.len() - 1) as u32)
    }

    pub fn members(&mut self, cell: Cell) -> Option<&mut MemberList> {
        if let Root::Members(list) = &mut self.values[cell.as_edited()?].root { Some(list) } else { None }
    }

    pub fn members_ref(&self, cell: Cell) -> Option<&MemberList> {
        if let Root::Members(list) = &self.values[cell.as_edited()?].root { Some(list) } else { None }
    }

    pub fn release(&mut self, cell: Cell) {
        if let Some(index) = cell.as_edited() {
            self.values[index] = Edited { block: Block::default(), root: Root::Value(Cell::UNSET) };
            self.free.push(index as u32);
        }
    }
}

impl Index<usize> for EditedValues {
    type Output = Edited;

    fn index(&self, index: usize) -> &Edited {
        &self.values[index]
    }
}
