//! What an alignment may hold. Limits may be raised in later versions.

/// The size of a length, coordinate or height, in the file's unit.
pub const LENGTH: f64 = 1e12;

/// Radians that a transition curve would turn at its sharpest curvature: about sixteen full turns.
pub const TURN: f64 = 100.0;

/// Terms of a polynomial curve.
pub const TERMS: usize = 16;

/// Clothoids that stand for one curve that programs describe.
pub const BAKED_SEGMENTS: usize = 4_096;
