//! The clear-text encoding of ISO 10303-21: from bytes to a model and back.
//!
//! A load runs `source`, `header`, `chunks` and `link`. `chunks` gives each record to `quick`, which takes the
//! well-formed ones straight to cells, and the rest to `tolerant` and `fit`. A `save` either goes through
//! `splice`, or has `write` put every record anew into a `frame`.

mod anchors;
#[cfg(feature = "zip")]
mod archive;
mod chunks;
mod display;
mod faults;
mod fit;
mod frame;
mod header;
mod header_fields;
mod link;
mod losses;
mod markers;
mod open;
mod quick;
#[cfg(feature = "zip")]
mod repack;
mod save;
mod source;
mod splice;
mod strings;
mod sub_model;
mod tolerant;
mod write;
#[cfg(feature = "zip")]
mod zip_records;

pub(crate) use header::now;
pub use open::ReadOptions;
pub use save::WriteOptions;
pub use write::Writer;
