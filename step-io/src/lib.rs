//! Reads, edits and writes STEP files (ISO 10303-21), IFC among them, against any EXPRESS schema.
//!
//! Most programs use it through generated bindings such as `ifc4x3`, whose `Model` is a [`TypedModel`]. The untyped
//! [`Model`] and [`Instance`] below those work by name, so code written for them serves every schema. [`ifc`] has
//! what all IFC releases share: properties, units, placements, sub-models and comparison.
//!
//! ```
//! use step_io::Model;
//! use step_io::schema::Schema;
//!
//! // Tables come from a generated crate or from `ifc_codegen::Schema::tables`.
//! let schema = Schema::from_tables("tables 1\nschema PARTS 0\nE Bolt\nr Length 0 real\n")?;
//! let mut model = Model::new(schema);
//! let bolt = model.create("Bolt", [("Length", 40.0.into())])?;
//! model.instance_mut(bolt)?.set("Length", 45.5)?;
//!
//! let model = Model::from_bytes(model.to_bytes(), schema)?;
//! let bolt = model.instances_of("Bolt")?.next().expect("one was added");
//! assert_eq!(bolt.get("Length")?.as_real(), Some(45.5));
//! assert_eq!(bolt.to_string(), "#1=BOLT(45.5);");
//! # Ok::<(), step_io::Error>(())
//! ```

mod error;
mod files;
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
#[doc(hidden)]
pub use model::Held;
pub use model::{
    CopyOptions, Diagnostic, DiagnosticKind, Header, Instance, InstanceMut, Instances, InvalidValue, Members,
    MembersIter, Model, Referrers, TypedValue, Use, ValueRef,
};
pub use part21::{ReadOptions, WriteOptions};
pub use typed::{
    All, Binding, Complex, Concrete, Derive, EntityType, Enumerated, FromValue, Id, Includes, Inverse, IsA, List,
    ListIter, TypedModel, View,
};
pub use value::{Binary, BinaryRef, InstanceId, Logical, Value};
#[doc(hidden)]
pub use {files::replace_file, part21::Writer};

/// What only generated code calls: the typed layer's part, and the IFC conventions'.
#[doc(hidden)]
pub mod support {
    pub use crate::__string_conventions as string_conventions;
    pub use crate::typed::support::*;
    pub use crate::{__property_enumeration as property_enumeration, __property_set as property_set};
}

/// What the prelude of every generated crate adds to its own types.
///
/// The generator keeps its types clear of these names, so traits come in unnamed and the list is closed.
pub mod prelude {
    pub use crate::ifc::{GlobalId, ProjectOptions, PropertyValue};
    pub use crate::{Binary, Id, Instance, InstanceId, List, Logical, Value, ValueRef};
    pub use crate::{EntityType as _, Enumerated as _, View as _};
}
