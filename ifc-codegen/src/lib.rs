//! Turns EXPRESS schemas (ISO 10303-11) into typed Rust bindings for `step-io`.
//!
//! A build script needs only [`Builder`]. [`Schema`] reads a schema for other purposes:
//!
//! ```
//! use ifc_codegen::{Schema, Source};
//!
//! let text = b"SCHEMA garden; ENTITY tree; height: OPTIONAL REAL; WHERE tall: height > 0; END_ENTITY; END_SCHEMA;";
//! let schema = Schema::parse([Source::from_bytes("garden.exp", text)?])?;
//! assert_eq!(schema.counts().entities, 1);
//! assert!(schema.outline(None).contains("height: OPTIONAL REAL;"));
//! # Ok::<(), ifc_codegen::Error>(())
//! ```
//!
//! Text goes through `syntax` to a tree and through `schema` to a resolved model, which `rust`, `tables` and
//! `outline` print. The first two are visible for the other crates of this workspace, and may change at any time.

mod builder;
#[cfg(feature = "cli")]
#[doc(hidden)]
#[allow(missing_docs)]
pub mod diff;
mod error;
pub mod limits;
mod outline;
mod rust;
#[doc(hidden)]
#[allow(missing_docs)]
pub mod schema;
#[doc(hidden)]
#[allow(missing_docs)]
pub mod sets;
mod source;
mod sql;
#[doc(hidden)]
#[allow(missing_docs)]
pub mod syntax;
mod tables;
mod union;
#[cfg(feature = "views")]
mod view;

pub use builder::Builder;
pub use error::Error;
pub use schema::{Counts, Schema};
pub use sets::KeyBuilder;
pub use source::Source;
pub use union::UnionBuilder;
#[cfg(feature = "views")]
pub use view::View;
