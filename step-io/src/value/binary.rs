//! Bit strings, kept as files spell them: the count of fill bits, then upper-case hexadecimal digits.

use std::fmt::{self, Write};

/// A string of bits. Collect one from `bool`s, or make it from bytes. `Display` prints zeros and ones.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Binary(pub(crate) String);

/// A string of bits in a model. `Display` prints zeros and ones.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct BinaryRef<'m>(pub(crate) &'m str);

impl Binary {
    /// Eight bits for each byte, the most significant first.
    pub fn from_bytes(bytes: &[u8]) -> Self {
        bytes.iter().flat_map(|byte| (0..8).rev().map(move |bit| byte >> bit & 1 == 1)).collect()
    }

    /// Borrows the bits, to read them.
    pub fn view(&self) -> BinaryRef<'_> {
        BinaryRef(&self.0)
    }

    /// Takes the text between the quotation marks of a file.
    pub(crate) fn from_digits(digits: &str) -> Option<Self> {
        let is_valid = match digits.as_bytes() {
            [b'0'] => true,
            [b'0'..=b'3', rest @ ..] => !rest.is_empty() && rest.iter().all(u8::is_ascii_hexdigit),
            _ => false,
        };
        match digits.starts_with('0') {
            true => is_valid.then(|| Self(digits.to_ascii_uppercase())),
            false => is_valid.then(|| BinaryRef(digits).bits().collect()),
        }
    }
}

impl FromIterator<bool> for Binary {
    fn from_iter<I: IntoIterator<Item = bool>>(bits: I) -> Self {
        let mut bits: Vec<bool> = bits.into_iter().collect();
        let fill = bits.len().next_multiple_of(4) - bits.len();
        bits.splice(..0, std::iter::repeat_n(false, fill));
        let digits = bits.chunks(4).map(|four| four.iter().fold(0, |digit, &bit| digit * 2 + usize::from(bit)));
        Self([fill].into_iter().chain(digits).map(|digit| char::from(b"0123456789ABCDEF"[digit])).collect())
    }
}

impl<'m> BinaryRef<'m> {
    fn fill(self) -> usize {
        self.0.bytes().next().map_or(0, |digit| usize::from(digit & 3))
    }

    /// The number of bits.
    pub fn len(self) -> usize {
        (self.0.len() * 4).saturating_sub(4 + self.fill())
    }

    /// Whether it has no bits.
    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    /// The bits, from left to right.
    pub fn bits(self) -> impl Iterator<Item = bool> + 'm {
        let digits = self.0.chars().skip(1).filter_map(|digit| digit.to_digit(16));
        digits.flat_map(|digit| (0..4).rev().map(move |bit| digit >> bit & 1 == 1)).skip(self.fill())
    }

    /// The bits as bytes, filled with zeros on the left.
    pub fn to_bytes(self) -> Vec<u8> {
        let bits: Vec<bool> = self.bits().collect();
        bits.rchunks(8).rev().map(|eight| eight.iter().fold(0, |byte, &bit| byte * 2 + u8::from(bit))).collect()
    }
}

impl From<BinaryRef<'_>> for Binary {
    fn from(bits: BinaryRef<'_>) -> Self {
        Self(bits.0.to_owned())
    }
}

impl fmt::Display for BinaryRef<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.bits().try_for_each(|bit| f.write_char(if bit { '1' } else { '0' }))
    }
}

impl fmt::Debug for BinaryRef<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "%{self}")
    }
}

impl fmt::Display for Binary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.view(), f)
    }
}

impl fmt::Debug for Binary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.view(), f)
    }
}
