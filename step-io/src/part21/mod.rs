//! The clear-text encoding of ISO 10303-21: from bytes to a model and back.
//!
//! A load runs `source`, `header`, `chunks` and `link`. `chunks` gives each record to `quick`, which takes the
//! well-formed ones straight to cells, and the rest to `tolerant` and `fit`.

#[cfg(feature = "zip")]
mod archive;
mod chunks;
mod fit;
mod header;
mod lines;
mod link;
mod open;
mod quick;
mod save;
mod source;
mod strings;
mod tolerant;
mod write;

use std::ops::Range;

pub use header::Header;
pub(crate) use header::now;
pub use open::ReadOptions;
pub use save::WriteOptions;
pub(crate) use source::Source;
pub use write::Writer;

/// What a model remembers about the text it was read from.
#[derive(Default)]
pub(crate) struct Layout {
    pub record_count: usize,
    pub block_count: usize,
    header: header::HeaderText,
    /// Where the last data section's `ENDSEC` stands.
    section_end: Option<usize>,
    /// Text in the data sections that is no record.
    fragments: Vec<Range<usize>>,
    /// The slot of each repeated number's first record with that of a later one, sorted.
    duplicates: Vec<(u32, u32)>,
}
