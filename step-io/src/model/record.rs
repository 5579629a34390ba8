//! The sixteen bytes that locate one instance.

use super::cell::{Block, Cell};

/// An instance's attributes are the cells from `cell` on in its block. An irregular one has a [`Trailer`] after them.
#[derive(Clone, Copy)]
pub(crate) struct Record {
    /// The instance's number, or [`Record::WIDE`] if that is in the trailer.
    pub number: u32,
    pub cell: u32,
    /// From the top: 16 bits of entity, 8 of block, 4 of flags, 36 of offset in the file.
    packed: u64,
}

impl Record {
    pub const WIDE: u32 = u32::MAX;
    pub const MOST_BLOCKS: usize = 256;
    pub const DEAD: u64 = 1 << 36;
    pub const HAS_TRAILER: u64 = 1 << 37;
    /// It may have diagnostics.
    pub const SUSPECT: u64 = 1 << 38;

    #[inline(always)]
    pub fn new(number: u64, entity: u16, block: usize, cell: usize, start: usize) -> Self {
        let packed = u64::from(entity) << 48 | (block as u64) << 40 | start as u64;
        Self { number: number.min(Self::WIDE.into()) as u32, cell: cell as u32, packed }
    }

    #[inline(always)]
    pub fn entity(self) -> u16 {
        (self.packed >> 48) as u16
    }

    #[inline(always)]
    pub fn block(self) -> usize {
        usize::from((self.packed >> 40) as u8)
    }

    /// Where its `#` stands in the file.
    pub fn start(self) -> usize {
        (self.packed & (Self::DEAD - 1)) as usize
    }

    #[inline(always)]
    pub fn has(self, flag: u64) -> bool {
        self.packed & flag != 0
    }

    pub fn set(&mut self, flag: u64, on: bool) {
        self.packed = if on { self.packed | flag } else { self.packed & !flag };
    }
}

/// Faults in the text of a record that its values no longer show.
pub(crate) mod note {
    pub const SYNTAX: u32 = 1;
    pub const NO_SEMICOLON: u32 = 2;
    pub const LONE_APOSTROPHE: u32 = 4;
    pub const BROKEN_ESCAPE: u32 = 8;
    pub const LEGACY_ENCODING: u32 = 16;
    pub const TOO_FEW: u32 = 32;
    pub const REAL_FOR_INTEGER: u32 = 64;
    pub const NEEDLESS_TYPE: u32 = 128;
    /// Not a fault: the record is an unknown complex instance, whose surplus holds its parts.
    pub const IN_PARTS: u32 = 256;
    pub const STRAY_POINT: u32 = 512;
}

pub(crate) struct Trailer {
    pub number: u64,
    pub notes: u32,
    /// How many values the record had in the file.
    pub found: u32,
    /// Bytes of its text in the file.
    pub len: u64,
    /// The values beyond the entity's attributes, as an aggregate, or unset.
    pub surplus: Cell,
}

impl Trailer {
    pub const CELLS: usize = 7;
    pub const NOTES: usize = 2;
    pub const SURPLUS: usize = 6;

    pub fn new(number: u64) -> Self {
        Self { number, notes: 0, found: 0, len: 0, surplus: Cell::UNSET }
    }

    pub fn cells(&self) -> [Cell; Self::CELLS] {
        let ([high, low], [len_high, len_low]) = (Block::halves(self.number), Block::halves(self.len));
        [high, low, Cell::small(self.notes), Cell::small(self.found), len_high, len_low, self.surplus]
    }

    pub fn read(block: &Block, at: usize) -> Self {
        let (notes, found) = (block.cells[at + Self::NOTES].long(), block.cells[at + 3].long());
        Self { number: block.wide(at), notes, found, len: block.wide(at + 4), surplus: block.cells[at + Self::SURPLUS] }
    }
}
