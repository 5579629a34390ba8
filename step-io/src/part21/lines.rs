//! Line numbers, counted only when something needs one.

const STRIDE: usize = 1024;

/// The count of line breaks before every `STRIDE`th byte. LF, CR LF and a lone CR each end a line.
pub(super) struct Lines(Vec<u64>);

impl Lines {
    pub fn new(text: &[u8]) -> Self {
        let mut total = 0;
        let before = |start: usize| {
            let count = total;
            total += breaks(text, start, (start + STRIDE).min(text.len()));
            count
        };
        Self((0..=text.len()).step_by(STRIDE).map(before).collect())
    }

    pub fn line(&self, text: &[u8], offset: usize) -> u64 {
        let offset = offset.min(text.len());
        1 + self.0[offset / STRIDE] + breaks(text, offset / STRIDE * STRIDE, offset)
    }
}

fn breaks(text: &[u8], start: usize, end: usize) -> u64 {
    let lone_returns =
        memchr::memchr_iter(b'\r', &text[start..end]).filter(|at| text.get(start + at + 1) != Some(&b'\n'));
    (memchr::memchr_iter(b'\n', &text[start..end]).count() + lone_returns.count()) as u64
}
