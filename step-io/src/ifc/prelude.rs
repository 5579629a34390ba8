//! What the preludes of the IFC crates add to that of every generated crate.

pub use super::keys::ValueOf as _;
pub use super::{MapConversion, ObjectView as _, Solid};
