//! What a file may hold. Past a limit, reading or editing stops with [`ErrorKind::Limit`](crate::ErrorKind::Limit).
//!
//! Limits may be raised in later versions.

/// Bytes in a file, and in a model after unzipping, unless [`ReadOptions::size_limit`](crate::ReadOptions::size_limit)
/// says otherwise: 16 GiB.
pub const DEFAULT_SIZE: u64 = 16 << 30;

/// The most that the size limit can be raised to: 32 GiB.
pub const LARGEST_SIZE: u64 = 32 << 30;

/// Levels of brackets in one record. IFC needs four.
pub const NESTING: usize = 100;

/// Entities in one model: the schema's, plus each unknown name and each combination in complex instances.
pub const ENTITIES: usize = 30_000;

/// Bytes from the start of a file to the end of its header: 16 MiB.
pub const HEADER_SIZE: usize = 16 << 20;

/// Placements that are relative to each other. A longer chain is read, but has no world placement.
pub const CHAIN: usize = 1_000;

/// Diagnostics listed for one fault in one attribute of one entity. Further ones are counted.
pub const DIAGNOSTICS_PER_FAULT: usize = 20;

/// Diagnostics listed for one file. Further ones are counted.
pub const DIAGNOSTICS: usize = 1_000;
