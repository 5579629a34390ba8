//! Turns the numbers in references into slots, checks what they point at, and settles what bad members spoil.

use super::chunks::Stretch;
use crate::model::{ANY_DOMAIN, Block, Cell, Entities, Model, Numbers, Record, rare};
use crate::parallel;
use crate::schema::{BitSet, Schema, Type};

/// Gives the slots of each repeated number's first record and of the later one, which it leaves dead.
pub(super) fn link(model: &mut Model, stretches: &[Stretch], threads: usize) -> Vec<(u32, u32)> {
    let (duplicates, is_used) = number(model);
    let Model { blocks, records, numbers, entities, .. } = model;
    let domains = is_used
        .into_iter()
        .zip(0..)
        .map(|(is_used, index)| if is_used { entities.get(index).domains().words() } else { &[] });
    let targets = Targets { records, numbers, entities, domains: domains.collect() };
    let linked = parallel::map(threads, blocks.iter_mut().enumerate().collect(), |(index, block)| {
        let mut linked = Linked::default();
        stretches.iter().filter(|it| it.block == index).for_each(|stretch| targets.link(block, stretch, &mut linked));
        linked
    });
    for Linked { suspects, largest_dangling } in linked {
        suspects.into_iter().for_each(|slot| records[slot].set(Record::SUSPECT, true));
        numbers.largest = numbers.largest.max(largest_dangling);
    }
    for record in records.iter().filter(|record| record.has(Record::SUSPECT)) {
        let block = &mut blocks[record.block()];
        for (attribute, at) in entities.get(record.entity()).attributes().iter().zip(record.cell as usize..) {
            block.cells[at] = settle(block, block.cells[at], attribute.ty(), entities.schema);
        }
    }
    duplicates
}

/// Fills the table of numbers. Gives the duplicates, and by entity whether it has instances.
fn number(model: &mut Model) -> (Vec<(u32, u32)>, Vec<bool>) {
    // Pages of the table that no number falls on are never touched.
    let mut numbers = Numbers::with_dense_range(model.source.text.len() / 8 + 1024);
    let (mut duplicates, mut is_used) = (Vec::new(), vec![false; model.entities.len()]);
    for (record, slot) in model.records.iter().zip(0..) {
        is_used[usize::from(record.entity())] = true;
        let number = if record.number == Record::WIDE { model.at(slot).number() } else { record.number.into() };
        duplicates.extend(numbers.insert(number, slot).map(|first| (first, slot)));
    }
    duplicates.iter().for_each(|&(_, later)| model.records[later as usize].set(Record::DEAD, true));
    (model.numbers, model.live) = (numbers, model.records.len() - duplicates.len());
    (duplicates, is_used)
}

struct Targets<'a> {
    records: &'a [Record],
    numbers: &'a Numbers,
    entities: &'a Entities,
    /// By entity, the words of its domains, if it has instances.
    domains: Vec<&'a [u64]>,
}

#[derive(Default)]
struct Linked {
    suspects: Vec<usize>,
    /// New instances must not take a number that a dangling reference has.
    largest_dangling: u64,
}

impl Targets<'_> {
    fn link(&self, block: &mut Block, stretch: &Stretch, linked: &mut Linked) {
        let mut misses = Vec::new();
        for (cells, first) in block.cells[stretch.cells.clone()].chunks_mut(64).zip((stretch.cells.start..).step_by(64))
        {
            // References lie among other values without pattern, so find them without a branch for each cell.
            let mut candidates =
                cells.iter().rev().fold(0u64, |bits, cell| bits << 1 | u64::from(cell.may_be_pending()));
            while candidates != 0 {
                let at = candidates.trailing_zeros() as usize;
                candidates &= candidates - 1;
                let cell = cells[at];
                match self.numbers.get(cell.long().into()).filter(|_| cell.is_pending()) {
                    Some(slot) if self.fits(slot, cell.short()) => cells[at] = Cell::reference(slot),
                    _ => misses.extend((cell.is_pending() || cell.is_rare(rare::WIDE_PENDING)).then_some(first + at)),
                }
            }
        }
        for at in misses {
            let (cell, parts) = (block.cells[at], block.cells[at].long() as usize);
            let (number, domain) = match cell.is_pending() {
                true => (cell.long().into(), cell.short()),
                false => (block.wide(parts), block.cells[parts + 2].long() as u16),
            };
            let (found, fits) = match self.numbers.get(number) {
                Some(slot) => (Cell::reference(slot), self.fits(slot, domain) || self.is_unknown(slot)),
                None => {
                    linked.largest_dangling = linked.largest_dangling.max(number);
                    (block.rare(rare::DANGLING, &Block::halves(number)), false)
                }
            };
            if fits || domain == ANY_DOMAIN {
                block.cells[at] = found;
            } else {
                block.cells[at] = block.invalid(found);
                let before = self.records[stretch.slots.clone()].partition_point(|record| record.cell as usize <= at);
                linked.suspects.push(stretch.slots.start + before - 1);
            }
        }
    }

    #[inline(always)]
    fn fits(&self, slot: u32, domain: u16) -> bool {
        BitSet::has(self.domains[usize::from(self.records[slot as usize].entity())], domain)
    }

    /// An unknown entity may well be a subtype from another release, so references to it are kept.
    fn is_unknown(&self, slot: u32) -> bool {
        self.entities.get(self.records[slot as usize].entity()).is_unknown()
    }
}

/// A bad member is a gap in a set or bag, and spoils a list, an array or a typed value.
fn settle(block: &mut Block, cell: Cell, ty: Type, schema: &Schema) -> Cell {
    if let Some((index, at)) = Block::typed_parts(cell) {
        block.cells[at] = settle(block, block.cells[at], schema.types()[usize::from(index)], schema);
        return if block.cells[at].is_gap() { block.invalid(cell) } else { cell };
    }
    let (Some((members, _)), Type::Aggregate(aggregate)) = (block.members(cell), ty.base()) else { return cell };
    let mut gaps = 0;
    for at in members.clone() {
        block.cells[at] = settle(block, block.cells[at], aggregate.element, schema);
        gaps += usize::from(block.cells[at].is_gap());
    }
    if gaps == 0 {
        return cell;
    }
    let list = block.long_list(members.start, members.len(), gaps);
    if aggregate.is_ordered() { block.invalid(list) } else { list }
}
