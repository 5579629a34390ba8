//! Reads a well-formed record straight into cells, led by the schema, without allocating.
//!
//! It gives up on anything unusual, and the tolerant reader then reads that record again. Whatever it accepts must
//! have the values that the tolerant reader would give.

use encoding_rs::Encoding;

use super::tolerant::{Reader, is_space};
use crate::model::{Block, Cell, Record, rare};
use crate::schema::{Aggregate, Schema, Select, Type};
use crate::{Binary, limits};

pub(super) struct Quick<'a> {
    pub text: &'a [u8],
    pub schema: &'static Schema,
    pub legacy: Option<&'static Encoding>,
    pub block: &'a mut Block,
    /// The members of the open aggregates whose members have further cells.
    pub stack: &'a mut Vec<Cell>,
}

const ONES: u64 = u64::from_le_bytes([1; 8]);
const POWERS: [u64; 9] = [1, 10, 100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];
const EXACT_POWERS: [f64; 20] =
    [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19];

/// The count and value of the digits at the start of eight bytes.
#[inline(always)]
fn eight_digits(word: u64) -> (usize, u64) {
    let digits = word ^ (ONES * 0x30);
    let others = (digits.wrapping_add(ONES * 0x76) | digits) & (ONES * 0x80);
    let count = others.trailing_zeros() / 8;
    let digits = digits.unbounded_shl(64 - count * 8);
    let pairs = (digits.wrapping_mul(10 << 8 | 1) >> 8) & 0x00FF_00FF_00FF_00FF;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_FFFF_0000_FFFF;
    (count as usize, fours.wrapping_mul(10_000 << 32 | 1) >> 32)
}

impl Quick<'_> {
    #[inline(always)]
    fn byte(&self, at: usize) -> u8 {
        self.text.get(at).copied().unwrap_or(u8::MAX)
    }

    #[inline(always)]
    fn word(&self, at: usize) -> Option<u64> {
        Some(u64::from_le_bytes(*self.text.get(at..at + 8)?.first_chunk()?))
    }

    #[inline(always)]
    fn skip_space(&self, mut at: usize) -> usize {
        while is_space(self.byte(at)) {
            at += 1;
        }
        at
    }

    /// The position after `byte`, which may follow white space.
    #[inline(always)]
    fn expect(&self, at: usize, byte: u8) -> Option<usize> {
        if self.byte(at) == byte {
            return Some(at + 1);
        }
        let at = self.skip_space(at);
        (self.byte(at) == byte).then_some(at + 1)
    }

    /// Appends digits to `value`, which wraps past nineteen of them.
    #[inline(always)]
    fn digits(&self, mut at: usize, mut value: u64) -> Option<(u64, usize)> {
        loop {
            let (count, more) = eight_digits(self.word(at)?);
            (value, at) = (value.wrapping_mul(POWERS[count]).wrapping_add(more), at + count);
            if count < 8 {
                return Some((value, at));
            }
        }
    }

    /// An instance's number, after its `#`.
    #[inline(always)]
    fn number(&self, start: usize) -> Option<(u32, usize)> {
        let (number, at) = self.digits(start, 0)?;
        ((start + 1..start + 20).contains(&at) && number < Record::WIDE.into()).then_some((number as u32, at))
    }

    /// Reads the record whose `#` is at `start`, and gives the position after it. On failure the block may hold
    /// cells that belong to nothing.
    #[inline(always)]
    pub fn record(&mut self, start: usize, block: usize) -> Option<(Record, usize)> {
        let (number, at) = self.number(start + 1)?;
        let at = self.skip_space(self.expect(at, b'=')?);
        let (index, len) = self.schema.entity_keywords.find_prefix(self.text.get(at..)?)?;
        let entity = &self.schema.entities()[usize::from(index)];
        let attributes = Some(entity.attributes()).filter(|_| !entity.is_abstract())?;
        let mut at = self.expect(at + len, b'(')?;
        let first = self.block.cells.len();
        self.block.cells.resize(first + attributes.len(), Cell::UNSET);
        for (place, attribute) in attributes.iter().enumerate() {
            if place > 0 {
                at = self.expect(at, b',')?;
            }
            at = self.skip_space(at);
            match self.byte(at) {
                b'$' if attribute.is_optional() => at += 1,
                b'*' if attribute.is_derived() => (self.block.cells[first + place], at) = (Cell::STAR, at + 1),
                _ if attribute.is_derived() => return None,
                _ => (self.block.cells[first + place], at) = self.value(at, &attribute.base, 1)?,
            }
        }
        let at = self.expect(self.expect(at, b')')?, b';')?;
        Some((Record::new(number.into(), index, block, first, start), at))
    }

    #[inline(always)]
    fn value(&mut self, at: usize, base: &Type, depth: usize) -> Option<(Cell, usize)> {
        match *base {
            Type::Entity(entity) => self.reference(at, entity.index),
            Type::String(_) => self.string(at),
            Type::Real => self.real(at),
            Type::Aggregate(aggregate) => self.aggregate(at, aggregate, depth + 1),
            Type::Select(select) if self.byte(at) == b'#' => self.reference(at, select.domain),
            Type::Select(select) => self.typed(at, select, depth + 1),
            Type::Integer => self.integer(at),
            Type::Number => match self.integer(at) {
                Some((_, end)) if matches!(self.byte(end), b'.' | b'E' | b'e') => self.real(at),
                other => other,
            },
            Type::Enumeration(enumeration) => {
                let (item, len) = enumeration.keywords.find_prefix(self.text.get(at..)?.strip_prefix(b".")?)?;
                (self.byte(at + 1 + len) == b'.').then(|| (Cell::enumerator(enumeration.index, item), at + len + 2))
            }
            Type::Boolean | Type::Logical => match self.text.get(at..at + 3)? {
                b".T." => Some((Cell::TRUE, at + 3)),
                b".F." => Some((Cell::FALSE, at + 3)),
                b".U." if matches!(base, Type::Logical) => Some((Cell::UNKNOWN, at + 3)),
                _ => None,
            },
            Type::Binary(_) => self.binary(at),
            Type::Defined(_) => None,
        }
    }

    #[inline(always)]
    fn reference(&self, at: usize, domain: u16) -> Option<(Cell, usize)> {
        let (number, end) = (self.byte(at) == b'#').then(|| self.number(at + 1))??;
        Some((Cell::pending(domain, number), end))
    }

    #[inline(always)]
    fn integer(&self, at: usize) -> Option<(Cell, usize)> {
        let is_negative = self.byte(at) == b'-';
        let start = at + usize::from(is_negative);
        let (value, end) = self.digits(start, 0).filter(|(_, end)| (start + 1..start + 19).contains(end))?;
        Some((Cell::integer(if is_negative { -(value as i64) } else { value as i64 })?, end))
    }

    #[inline(always)]
    fn real(&self, at: usize) -> Option<(Cell, usize)> {
        let is_negative = self.byte(at) == b'-';
        let start = at + usize::from(is_negative);
        let (whole, point) = self.digits(start, 0)?;
        if self.byte(point) == b'.' && point > start {
            let (mantissa, end) = self.digits(point + 1, whole)?;
            // Both numbers are exact as reals, so their quotient is rounded once, and correctly.
            if end - start <= 20 && mantissa <= 1 << 53 && self.byte(end) | 0x20 != b'e' {
                let value = mantissa as i64 as f64 / EXACT_POWERS[end - point - 1];
                return Some((Cell::real(f64::from_bits(value.to_bits() | u64::from(is_negative) << 63)), end));
            }
        }
        self.long_real(at)
    }

    #[inline(never)]
    fn long_real(&self, at: usize) -> Option<(Cell, usize)> {
        let (value, len) = fast_float2::parse_partial::<f64, _>(self.text.get(at..)?).ok()?;
        value.is_finite().then(|| (Cell::real(value), at + len))
    }

    #[inline(always)]
    fn string(&mut self, open: usize) -> Option<(Cell, usize)> {
        let start = (self.byte(open) == b'\'').then_some(open + 1)?;
        let mut at = start;
        loop {
            let word = self.word(at)?;
            let equals = |byte: u8| (word ^ (ONES * u64::from(byte))).wrapping_sub(ONES);
            // A byte of 0x80 or more marks itself, so false marks only ever follow a true one.
            let special = (equals(b'\'') | equals(b'\\') | word.wrapping_sub(ONES * 0x20) | word) & (ONES * 0x80);
            at += special.trailing_zeros() as usize / 8;
            if special != 0 {
                break;
            }
        }
        if self.byte(at) == b'\'' && matches!(self.byte(at + 1), b',' | b')') && at - start <= Cell::LONGEST_SOURCE {
            return Some((Cell::source(start, at - start), at + 1));
        }
        self.decoded_string(open)
    }

    #[inline(never)]
    fn decoded_string(&mut self, open: usize) -> Option<(Cell, usize)> {
        let mut reader = Reader::new(self.text, open, self.legacy);
        let text = reader.string().ok().filter(|_| reader.notes == 0)?;
        Some((self.block.string(&text), reader.at))
    }

    #[inline(never)]
    fn binary(&mut self, at: usize) -> Option<(Cell, usize)> {
        let rest = self.text.get(at..)?.strip_prefix(b"\"")?;
        let len = rest.iter().take_while(|digit| digit.is_ascii_hexdigit()).count();
        let bits = Binary::from_digits(str::from_utf8(&rest[..len]).ok()?).filter(|_| rest.get(len) == Some(&b'"'))?;
        Some((self.block.rare_text(rare::BINARY, &bits.0), at + len + 2))
    }

    fn typed(&mut self, at: usize, select: &Select, depth: usize) -> Option<(Cell, usize)> {
        let (index, len) = self.schema.type_keywords.find_prefix(self.text.get(at..)?)?;
        let base = (select.accepts_index(index) && depth <= limits::NESTING)
            .then(|| self.schema.types()[usize::from(index)].base())?;
        let (inner, at) = self.value(self.skip_space(self.expect(at + len, b'(')?), &base, depth)?;
        Some((self.block.typed(index, inner), self.expect(at, b')')?))
    }

    fn aggregate(&mut self, at: usize, aggregate: &Aggregate, depth: usize) -> Option<(Cell, usize)> {
        let at = (self.byte(at) == b'(' && depth <= limits::NESTING).then(|| self.skip_space(at + 1))?;
        let (first, bottom) = (self.block.cells.len(), self.stack.len());
        if self.byte(at) == b')' {
            return Some((self.block.list_from(first), at + 1));
        }
        let end = match aggregate.element.base() {
            Type::Real => self.flat(at, Self::real)?,
            Type::Entity(entity) => self.flat(at, |quick, at| quick.reference(at, entity.index))?,
            Type::Integer => self.flat(at, Self::integer)?,
            base => {
                let end = self.members(at, |quick, at| {
                    let (cell, end) = quick.value(at, &base, depth)?;
                    quick.stack.push(cell);
                    Some(end)
                })?;
                let first = self.block.cells.len();
                self.block.cells.extend(self.stack.drain(bottom..));
                return Some((self.block.list_from(first), end));
            }
        };
        Some((self.block.list_from(first), end))
    }

    /// Members of one cell each go straight to the block.
    #[inline(always)]
    fn flat(&mut self, at: usize, member: impl Fn(&Self, usize) -> Option<(Cell, usize)>) -> Option<usize> {
        self.members(at, |quick, at| {
            let (cell, end) = member(quick, at)?;
            quick.block.cells.push(cell);
            Some(end)
        })
    }

    #[inline(always)]
    fn members(&mut self, mut at: usize, mut member: impl FnMut(&mut Self, usize) -> Option<usize>) -> Option<usize> {
        loop {
            at = member(self, at)?;
            match self.expect(at, b',') {
                Some(next) => at = self.skip_space(next),
                None => return self.expect(at, b')'),
            }
        }
    }
}
