//! Where the parts of a file stand in its text. Reading notes this down, so that saving can leave the rest alone.

use std::ops::Range;

use super::Header;

/// What a model remembers about the text it was read from.
#[derive(Default)]
pub(crate) struct Layout {
    pub record_count: usize,
    pub block_count: usize,
    pub header: HeaderText,
    pub data_sections: Vec<DataSection>,
    pub signatures: Vec<Range<usize>>,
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
    /// Its further records.
    pub others: Vec<Range<usize>>,
    pub anchors: OuterSection,
    pub references: OuterSection,
    /// Where its `ENDSEC` stands, or would.
    pub end: usize,
    pub data_start: usize,
    pub faults: Vec<(usize, String)>,
}

/// The anchor section, which names instances for other files, or the reference section, which numbers theirs.
#[derive(Default)]
pub(crate) struct OuterSection {
    pub entries: Vec<Entry>,
    pub largest_number: u64,
}

/// One anchor or reference.
pub(crate) struct Entry {
    pub text: Range<usize>,
    /// The numbers of the instances that it names.
    pub instances: Vec<u64>,
}

pub(crate) struct DataSection {
    /// Where `DATA` stands, with its parameters and semicolon.
    pub opening: Range<usize>,
    pub name: Option<String>,
    pub schemas: Vec<String>,
}
