//! Finds upper-case names as files spell them, without allocating and with few branches.

/// An open hash table at most a quarter full, so nearly every search takes one probe.
#[derive(Default)]
pub(crate) struct Keywords {
    /// Each is 0 or one more than a number.
    slots: Vec<u16>,
    /// By number. A head that ends in a zero byte is the whole name.
    heads: Vec<Head>,
    names: Vec<Box<str>>,
}

/// The first 32 bytes of a name, filled with zeros. Names differ in length from one record to the next, so working
/// on all four words is faster than a loop that the processor cannot predict.
type Head = [u64; 4];

const ONES: u64 = u64::from_le_bytes([1; 8]);
/// The 32 bytes from `32 - len` on mask a name of length `len`.
const MASKS: [[u8; 32]; 2] = [[0xFF; 32], [0; 32]];

#[inline(always)]
fn words(bytes: &[u8; 32]) -> Head {
    std::array::from_fn(|word| u64::from_le_bytes(bytes.as_chunks().0[word]))
}

fn head_of(name: &[u8]) -> Head {
    let mut bytes = [0; 32];
    bytes.iter_mut().zip(name).for_each(|(byte, given)| *byte = given.to_ascii_uppercase());
    words(&bytes)
}

#[inline(always)]
fn hash([a, b, c, d]: Head) -> usize {
    let mixed = (a ^ c.rotate_left(23)).wrapping_mul(0x9E37_79B9_7F4A_7C15) ^ b ^ d.rotate_left(41);
    ((mixed ^ mixed >> 32).wrapping_mul(0xD6E8_FEB8_6659_FD93) >> 40) as usize
}

impl Keywords {
    pub fn new<'a>(names: impl Iterator<Item = &'a str>) -> Self {
        let names: Vec<Box<str>> = names.map(Box::from).collect();
        let heads: Vec<Head> = names.iter().map(|name| head_of(name.as_bytes())).collect();
        let mut slots = vec![0; (names.len() * 4).next_power_of_two()];
        let mask = slots.len() - 1;
        for (&head, entry) in heads.iter().zip(1..) {
            let mut at = hash(head) & mask;
            while slots[at] != 0 {
                at = (at + 1) & mask;
            }
            slots[at] = entry;
        }
        Self { slots, heads, names }
    }

    #[inline(always)]
    fn probe(&self, head: Head, is_it: impl Fn(usize) -> bool) -> Option<u16> {
        let mut at = hash(head);
        loop {
            let number = self.slots.get(at & self.slots.len().wrapping_sub(1))?.checked_sub(1)?;
            let differences =
                self.heads[usize::from(number)].iter().zip(head).fold(0, |bits, (known, word)| bits | known ^ word);
            if differences == 0 && is_it(number.into()) {
                return Some(number);
            }
            at += 1;
        }
    }

    pub fn find_any_case(&self, name: &str) -> Option<u16> {
        self.probe(head_of(name.as_bytes()), |number| self.names[number].eq_ignore_ascii_case(name))
    }

    /// The number and length of the name at the start of `text`. It ends at the first byte below `0`, which covers
    /// brackets, dots and white space.
    #[inline(always)]
    pub fn find_prefix(&self, text: &[u8]) -> Option<(u16, usize)> {
        let Some(start) = text.first_chunk().map(words) else { return self.find_long_prefix(text) };
        let before_end = |word: u64| {
            (word.wrapping_sub(ONES * u64::from(b'0')) & !word & (ONES * 0x80)).trailing_zeros() as usize / 8
        };
        let len = start.iter().rfold(0, |rest, &word| before_end(word) + rest * (before_end(word) / 8));
        if len == 32 {
            return self.find_long_prefix(text);
        }
        let masks = words(MASKS.as_flattened()[32 - len..].first_chunk()?);
        Some((self.probe(std::array::from_fn(|word| start[word] & masks[word]), |_| true)?, len))
    }

    #[inline(never)]
    fn find_long_prefix(&self, text: &[u8]) -> Option<(u16, usize)> {
        let len = text.iter().position(|&byte| byte < b'0')?;
        Some((self.find_any_case(str::from_utf8(&text[..len]).ok()?)?, len))
    }
}
