//! Where the parts of a file stand in its text. Reading notes this down, so that saving can leave the rest alone.

use std::ops::Range;

use super::Header;

/// What a model remembers about the text it was read from.
#[derive(Default)]
pub(crate) struct Layout {
    pub record_count: usize,
    pub block_count: usize,
    pub header: HeaderText,
    /// Where the last data section's `ENDSEC` stands.
    pub section_end: Option<usize>,
    /// Text in the data sections that is no record.
    pub fragments: Vec<Range<usize>>,
    /// The slot of each repeated number's first record with that of a later one, sorted.
    pub duplicates: Vec<(u32, u32)>,
}

/// A header with its place in the file.
#[derive(Default)]
pub(crate) struct HeaderText {
    pub header: Header,
    /// Where each of its three required records stands.
    pub records: [Option<Range<usize>>; 3],
    /// Further records and sections before the data.
    pub others: Vec<Range<usize>>,
    pub further_sections: Vec<Range<usize>>,
    /// Where its `ENDSEC` stands, or would.
    pub end: usize,
    pub data_start: usize,
    pub faults: Vec<(usize, String)>,
}
