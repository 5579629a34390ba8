//! Typed helpers that build and change a model.

mod binding;

pub use binding::{IfcBinding, IsOpening, IsSpatial};
