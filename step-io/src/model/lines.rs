//! Line numbers, counted only when something needs one.

use crate::parallel;

const STRIDE: usize = 1024;
/// Bytes that one thread counts at a time.
const SHARE: usize = STRIDE << 12;

/// The count of line breaks before every `STRIDE`th byte. LF, CR LF and a lone CR each end a line.
pub(crate) struct Lines(Vec<u64>);

impl Lines {
    pub fn new(text: &[u8], threads: usize) -> Self {
        let shares = parallel::map(threads, (0..text.len()).step_by(SHARE).collect(), |first| {
            let starts = (first..text.len().min(first + SHARE)).step_by(STRIDE);
            starts.map(|start| breaks(text, start, text.len().min(start + STRIDE))).collect::<Vec<_>>()
        });
        let counts = [0].into_iter().chain(shares.into_iter().flatten());
        Self(counts.scan(0, |total, count| Some(std::mem::replace(total, *total + count) + count)).collect())
    }

    pub fn line(&self, text: &[u8], offset: usize) -> u64 {
        let offset = offset.min(text.len());
        1 + self.0[offset / STRIDE] + breaks(text, offset / STRIDE * STRIDE, offset)
    }
}

/// Sums in single bytes and without branches, which the compiler turns into vector instructions.
fn breaks(text: &[u8], start: usize, end: usize) -> u64 {
    let is_break = |byte: u8, next: u8| u8::from((byte == b'\n') | (byte == b'\r') & (next != b'\n'));
    let runs = text[start..end].chunks(128).zip(text.get(start + 1..).unwrap_or_default().chunks(128));
    let inner = runs.map(|(bytes, next)| {
        bytes.iter().zip(next).fold(0u8, |sum, (&byte, &next)| sum.wrapping_add(is_break(byte, next)))
    });
    let last = text[start..end].last().filter(|_| end == text.len()).map(|&byte| is_break(byte, 0));
    inner.chain(last).map(u64::from).sum()
}
