//! The eight bytes that hold one value, and the blocks that hold cells.
//!
//! A finite real is its own bits. Every other cell has the top twelve bits set, as no finite real does, then a
//! four-bit tag and 48 bits of payload. Offsets in a payload are into the cell's own [`Block`].

use crate::Logical;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Cell(u64);

pub(super) mod tag {
    /// One of the constants of `Cell`.
    pub const MARK: u16 = 0xFFF0;
    /// A 48-bit integer.
    pub const INTEGER: u16 = 0xFFF1;
    /// The slot of an instance.
    pub const REFERENCE: u16 = 0xFFF2;
    /// An enumeration and an item.
    pub const ENUMERATOR: u16 = 0xFFF4;
    /// A string that needs no decoding: twelve bits of length and its offset in the file.
    pub const SOURCE: u16 = 0xFFF5;
    /// A length and an offset into the block's text.
    pub const TEXT: u16 = 0xFFF6;
    /// A length and the offset of the first member.
    pub const LIST: u16 = 0xFFF7;
    /// A type and the offset of the value.
    pub const TYPED: u16 = 0xFFF8;
    /// The index of a value that an edit wrote.
    pub const EDITED: u16 = 0xFFF9;
    /// One of `rare`, and the offset of the cells that describe it.
    pub const RARE: u16 = 0xFFFA;
    /// Only while loading: the domain that the target must be in, and its 32-bit number.
    pub const PENDING: u16 = 0xFFFB;
}

/// Values that need further cells, which each comment lists.
pub(crate) mod rare {
    /// High half, low half.
    pub const WIDE_INTEGER: u16 = 0;
    /// Offset, length.
    pub const LONG_TEXT: u16 = 1;
    /// Offset, cell count, count of members that are not gaps.
    pub const LONG_LIST: u16 = 2;
    /// The digits.
    pub const BINARY: u16 = 3;
    /// What the file held.
    pub const INVALID: u16 = 4;
    /// Text that is no value of the expected type, to be written as it is.
    pub const WORD: u16 = 5;
    /// Name, list of arguments: a typed value or partial record that the schema does not explain.
    pub const CALL: u16 = 6;
    /// High half, low half: the number of an instance that is not in the file.
    pub const DANGLING: u16 = 7;
    /// Only while loading. High half, low half, domain.
    pub const WIDE_PENDING: u16 = 8;
}

/// The domain of a reference that may point at anything.
pub(crate) const ANY_DOMAIN: u16 = u16::MAX;

impl Cell {
    pub const UNSET: Self = Self::pair(tag::MARK, 0, 0);
    pub const STAR: Self = Self::pair(tag::MARK, 0, 1);
    /// Where a member was removed from an aggregate.
    pub const HOLE: Self = Self::pair(tag::MARK, 0, 2);
    pub const FALSE: Self = Self::pair(tag::MARK, 0, 3);
    pub const TRUE: Self = Self::pair(tag::MARK, 0, 4);
    pub const UNKNOWN: Self = Self::pair(tag::MARK, 0, 5);
    pub const LONGEST_SOURCE: usize = (1 << 12) - 1;

    #[inline(always)]
    const fn pair(tag: u16, short: u16, long: u32) -> Self {
        Self((tag as u64) << 48 | (short as u64) << 32 | long as u64)
    }

    #[inline(always)]
    pub fn real(value: f64) -> Self {
        debug_assert!(value.is_finite());
        Self(value.to_bits())
    }

    pub fn logical(value: Logical) -> Self {
        value.to_bool().map_or(Self::UNKNOWN, |value| if value { Self::TRUE } else { Self::FALSE })
    }

    #[inline(always)]
    pub fn small(value: u32) -> Self {
        Self::pair(tag::INTEGER, 0, value)
    }

    /// The integer, if it fits in a cell.
    #[inline(always)]
    pub fn integer(value: i64) -> Option<Self> {
        (value << 16 >> 16 == value).then(|| Self::pair(tag::INTEGER, (value >> 32) as u16, value as u32))
    }

    #[inline(always)]
    pub fn reference(slot: u32) -> Self {
        Self::pair(tag::REFERENCE, 0, slot)
    }

    #[inline(always)]
    pub fn pending(domain: u16, number: u32) -> Self {
        Self::pair(tag::PENDING, domain, number)
    }

    #[inline(always)]
    pub fn enumerator(enumeration: u16, item: u16) -> Self {
        Self::pair(tag::ENUMERATOR, enumeration, item.into())
    }

    #[inline(always)]
    pub fn source(start: usize, len: usize) -> Self {
        Self(u64::from(tag::SOURCE) << 48 | (len as u64) << 36 | start as u64)
    }

    pub fn edited(index: u32) -> Self {
        Self::pair(tag::EDITED, 0, index)
    }

    /// Below [`tag::MARK`] for a real.
    #[inline(always)]
    pub(super) fn tag(self) -> u16 {
        (self.0 >> 48) as u16
    }

    #[inline(always)]
    pub(super) fn bits(self) -> u64 {
        self.0
    }

    #[inline(always)]
    pub fn short(self) -> u16 {
        (self.0 >> 32) as u16
    }

    #[inline(always)]
    pub fn long(self) -> u32 {
        self.0 as u32
    }

    #[inline(always)]
    pub fn as_reference(self) -> Option<u32> {
        (self.tag() == tag::REFERENCE).then(|| self.long())
    }

    #[inline(always)]
    pub fn as_edited(self) -> Option<usize> {
        (self.tag() == tag::EDITED).then(|| self.long() as usize)
    }

    #[inline(always)]
    pub fn is_pending(self) -> bool {
        self.tag() == tag::PENDING
    }

    /// True of both kinds of pending reference, and of few other cells.
    #[inline(always)]
    pub fn may_be_pending(self) -> bool {
        self.tag() >= tag::RARE
    }

    #[inline(always)]
    pub fn is_rare(self, kind: u16) -> bool {
        self.0 >> 32 == Self::pair(tag::RARE, kind, 0).0 >> 32
    }

    /// Whether it refers to further cells or text of its block.
    #[inline(always)]
    pub fn is_compound(self) -> bool {
        self.tag() >= tag::TEXT
    }

    /// Whether readers of an aggregate pass over it.
    #[inline(always)]
    pub fn is_gap(self) -> bool {
        self == Self::HOLE || self.is_rare(rare::INVALID)
    }
}

/// Cells and decoded text. Offsets have 32 bits, so whoever fills a block checks [`Block::has_overflowed`].
#[derive(Clone, Default)]
pub(crate) struct Block {
    pub cells: Vec<Cell>,
    pub text: String,
}

impl Block {
    /// Whether further records should go to a new block, to leave room for a very large one.
    pub fn is_full(&self) -> bool {
        self.cells.len().max(self.text.len()) > 1 << 30
    }

    pub fn has_overflowed(&self) -> bool {
        u32::try_from(self.cells.len().max(self.text.len())).is_err()
    }

    pub fn mark(&self) -> (usize, usize) {
        (self.cells.len(), self.text.len())
    }

    pub fn truncate(&mut self, (cells, text): (usize, usize)) {
        self.cells.truncate(cells);
        self.text.truncate(text);
    }

    /// Appends another block, and corrects the offsets in it and in `roots`. Fails if they would not fit.
    pub fn absorb(&mut self, mut other: Block, roots: &mut [Cell]) -> Option<()> {
        u32::try_from((self.cells.len() + other.cells.len() + roots.len() + 8).max(self.text.len() + other.text.len()))
            .ok()?;
        let (cells, text) = (self.cells.len() as u64, self.text.len() as u64);
        let mut descriptors = Vec::new();
        for cell in other.cells.iter_mut().chain(roots) {
            if cell.is_rare(rare::LONG_TEXT) || cell.is_rare(rare::LONG_LIST) {
                descriptors.push((cell.long() as usize, if cell.is_rare(rare::LONG_TEXT) { text } else { cells }));
            }
            match cell.tag() {
                tag::TEXT => cell.0 += text,
                tag::LIST | tag::TYPED | tag::RARE => cell.0 += cells,
                _ => {}
            }
        }
        descriptors.into_iter().for_each(|(at, shift)| other.cells[at].0 += shift);
        self.cells.extend(other.cells);
        self.text.push_str(&other.text);
        Some(())
    }

    pub fn rare(&mut self, kind: u16, parts: &[Cell]) -> Cell {
        self.cells.extend_from_slice(parts);
        Cell::pair(tag::RARE, kind, (self.cells.len() - parts.len()) as u32)
    }

    pub fn halves(value: u64) -> [Cell; 2] {
        [Cell::small((value >> 32) as u32), Cell::small(value as u32)]
    }

    /// Joins what [`Block::halves`] split.
    pub fn wide(&self, offset: usize) -> u64 {
        u64::from(self.cells[offset].long()) << 32 | u64::from(self.cells[offset + 1].long())
    }

    pub fn integer(&mut self, value: i64) -> Cell {
        Cell::integer(value).unwrap_or_else(|| self.rare(rare::WIDE_INTEGER, &Self::halves(value as u64)))
    }

    pub fn pending(&mut self, domain: u16, number: u64) -> Cell {
        let [high, low] = Self::halves(number);
        match u32::try_from(number) {
            Ok(number) => Cell::pending(domain, number),
            Err(_) => self.rare(rare::WIDE_PENDING, &[high, low, Cell::small(domain.into())]),
        }
    }

    pub fn string(&mut self, text: &str) -> Cell {
        let start = self.text.len() as u32;
        self.text.push_str(text);
        match u16::try_from(text.len()) {
            Ok(len) => Cell::pair(tag::TEXT, len, start),
            Err(_) => self.rare(rare::LONG_TEXT, &[Cell::small(start), Cell::small(text.len() as u32)]),
        }
    }

    /// A [`rare::BINARY`] or a [`rare::WORD`].
    pub fn rare_text(&mut self, kind: u16, text: &str) -> Cell {
        let text = self.string(text);
        self.rare(kind, &[text])
    }

    pub fn invalid(&mut self, found: Cell) -> Cell {
        self.rare(rare::INVALID, &[found])
    }

    #[inline(always)]
    pub fn typed(&mut self, ty: u16, value: Cell) -> Cell {
        self.cells.push(value);
        Cell::pair(tag::TYPED, ty, (self.cells.len() - 1) as u32)
    }

    /// The aggregate of the cells from `start` to the end of the block, none of them a gap.
    #[inline(always)]
    pub fn list_from(&mut self, start: usize) -> Cell {
        match u16::try_from(self.cells.len() - start) {
            Ok(len) => Cell::pair(tag::LIST, len, start as u32),
            Err(_) => self.long_list(start, self.cells.len() - start, 0),
        }
    }

    pub fn list(&mut self, members: &[Cell]) -> Cell {
        let start = self.cells.len();
        self.cells.extend_from_slice(members);
        match members.iter().filter(|member| member.is_gap()).count() {
            0 => self.list_from(start),
            gaps => self.long_list(start, members.len(), gaps),
        }
    }

    pub fn long_list(&mut self, start: usize, len: usize, gaps: usize) -> Cell {
        self.rare(rare::LONG_LIST, &[start, len, len - gaps].map(|part| Cell::small(part as u32)))
    }

    /// Where the members of an aggregate lie, and how many are not gaps.
    #[inline]
    pub fn members(&self, list: Cell) -> Option<(std::ops::Range<usize>, usize)> {
        let offset = list.long() as usize;
        if list.tag() == tag::LIST {
            return Some((offset..offset + usize::from(list.short()), list.short().into()));
        }
        let part = |position: usize| self.cells[offset + position].long() as usize;
        list.is_rare(rare::LONG_LIST).then(|| (part(0)..part(0) + part(1), part(2)))
    }

    /// The type of a typed value, and where the value lies.
    pub fn typed_parts(typed: Cell) -> Option<(u16, usize)> {
        (typed.tag() == tag::TYPED).then(|| (typed.short(), typed.long() as usize))
    }
}
