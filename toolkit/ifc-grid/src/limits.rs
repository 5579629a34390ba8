//! What an element's shape may hold. One that passes a limit is skipped, with that as the reason.

/// Mapped items, curves and profiles inside each other.
pub const NESTING: usize = 64;

/// Points and parts of one element's shape, counted each time that they are reached.
pub const PARTS: usize = 4_000_000;

/// Metres from the world's origin.
pub const COORDINATE: f64 = 1e9;
