//! Finds upper-case names as files spell them, eight bytes at a time and without allocating.

/// An open hash table at most a quarter full, so nearly every search takes one probe.
#[derive(Default)]
pub(crate) struct Keywords {
    /// Each is 0 or one more than a number.
    slots: Vec<u16>,
    /// By number, the name in zero-padded words.
    words: Vec<Box<[u64]>>,
}

const ONES: u64 = u64::from_le_bytes([1; 8]);
/// Names up to this many words are found where they stand in the file.
const INLINE_WORDS: usize = 12;

#[inline(always)]
fn mix(hash: u64, word: u64) -> u64 {
    (hash.rotate_left(29) ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

/// The last word always ends in at least one zero byte.
fn words_of(name: &str) -> impl Iterator<Item = u64> + Clone {
    let byte = |at: usize| name.as_bytes().get(at).map_or(0, u8::to_ascii_uppercase);
    (0..=name.len() / 8).map(move |word| u64::from_le_bytes(std::array::from_fn(|at| byte(word * 8 + at))))
}

impl Keywords {
    pub fn new<'a>(names: impl Iterator<Item = &'a str>) -> Self {
        let words: Vec<Box<[u64]>> = names.map(|name| words_of(name).collect()).collect();
        let mut slots = vec![0; (words.len() * 4).next_power_of_two()];
        let mask = slots.len() - 1;
        for (name, entry) in words.iter().zip(1..) {
            let mut at = (name.iter().copied().fold(0, mix) >> 40) as usize & mask;
            while slots[at] != 0 {
                at = (at + 1) & mask;
            }
            slots[at] = entry;
        }
        Self { slots, words }
    }

    #[inline(always)]
    fn probe(&self, hash: u64, matches: impl Fn(&[u64]) -> bool) -> Option<u16> {
        let mut at = (hash >> 40) as usize;
        loop {
            let number = self.slots.get(at & self.slots.len().wrapping_sub(1))?.checked_sub(1)?;
            if matches(&self.words[usize::from(number)]) {
                return Some(number);
            }
            at += 1;
        }
    }

    pub fn find_any_case(&self, name: &str) -> Option<u16> {
        let words = words_of(name);
        let found = self.probe(words.clone().fold(0, mix), |known| known.iter().copied().eq(words.clone()));
        found.filter(|_| !name.ends_with('\0'))
    }

    /// The number and length of the name at the start of `text`. It ends at the first byte below `0`, which covers
    /// brackets, dots and white space. Gives up near the end of the text and on very long names.
    #[inline(always)]
    pub fn find_prefix(&self, text: &[u8]) -> Option<(u16, usize)> {
        let words = text.as_chunks::<8>().0;
        let mut hash = 0;
        for (count, word) in words.iter().take(INLINE_WORDS).enumerate() {
            let word = u64::from_le_bytes(*word);
            let ends = word.wrapping_sub(ONES * u64::from(b'0')) & !word & (ONES * 0x80);
            if ends == 0 {
                hash = mix(hash, word);
                continue;
            }
            let tail = ends.trailing_zeros() / 8;
            let last = word & ((1 << (tail * 8)) - 1);
            let matches = |known: &[u64]| {
                known.len() == count + 1
                    && known[count] == last
                    && known[..count].iter().zip(words).all(|(known, word)| *known == u64::from_le_bytes(*word))
            };
            return Some((self.probe(mix(hash, last), matches)?, count * 8 + tail as usize));
        }
        None
    }
}
