//! x

mod error;
pub mod ifc;
pub mod limits;
mod memory;
mod model;
mod parallel;
mod part21;
pub mod schema;
mod typed;
mod value;

pub use error::{Error, ErrorKind, Result};
pub use model::{
    CopyOptions, Diagnostic, DiagnosticKind, Instance, InstanceId, InstanceMut, Instances, Model, Referrers, Use,
};
pub use part21::{Header, ReadOptions, WriteOptions};
#[doc(hidden)]
pub use typed::support;
pub use typed::{
    All, Binding, Complex, Concrete, Derive, EntityType, Enumerated, FromValue, Id, Includes, Inverse, IsA, List,
    ListIter, TypedModel, View,
};
pub use value::{Binary, BinaryRef, InvalidValue, Logical, Members, MembersIter, TypedValue, Value, ValueRef};

/// What the prelude of every generated crate adds to its own types.
///
/// The generator keeps its types clear of these names, so traits come in unnamed and the list is closed.
pub mod prelude {
    pub use crate::ifc::{GlobalId, ProjectOptions, PropertyValue};
    pub use crate::{Binary, Id, Instance, InstanceId, List, Logical, Value, ValueRef};
    pub use crate::{EntityType as _, Enumerated as _, View as _};
}
