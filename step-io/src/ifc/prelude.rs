//! What the preludes of the IFC crates add to that of every generated crate.
