//! What an alignment may hold. Limits may be raised in later versions.

/// The size of a length, coordinate or height, in the file's unit.
pub const LENGTH: f64 = 1e12;

/// Radians that a transition curve would turn at its sharpest curvature: about sixteen full turns.
pub const TURN: f64 = 100.0;

/// Terms of a polynomial curve.
pub const TERMS: usize = 16;

/// Clothoids that stand for one curve that programs describe.
pub const BAKED_SEGMENTS: usize = 4_096;

/// Offset curves that rest on one another.
pub const OFFSET_CURVES: usize = 16;

/// Segments that one import or upgrade writes.
pub const SEGMENTS: usize = 1_000_000;

/// Bytes in a LandXML file: 2 GiB.
pub const LANDXML_SIZE: u64 = 2 << 30;

/// Elements inside one another in a LandXML file.
pub const LANDXML_NESTING: usize = 100;
