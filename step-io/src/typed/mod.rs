//! The traits and containers that generated types are built on.

mod collections;
mod id;
mod macros;
mod model;
mod structs;
#[allow(missing_docs)]
pub mod support;
mod traits;
#[allow(missing_docs)]
mod union;

pub use collections::{All, Inverse, List, ListIter};
pub use id::Id;
pub use model::{Complex, TypedModel};
pub use traits::{Binding, Concrete, Derive, EntityType, Enumerated, FromValue, Includes, IsA, View};
