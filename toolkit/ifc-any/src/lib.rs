//! One set of types for IFC2X3, IFC4 and IFC4X3 files: for programs that take whatever file they are given.
//!
//! It has every entity, attribute, inverse and enumerator of any release, under its newest name and in the newest
//! hierarchy. A model stays in its own release. What that lacks reads as `None`, and is an error to write.
//!
//! ```
//! use ifc_any::prelude::*;
//! use ifc_any::Release;
//!
//! let mut old = ifc_any::new_model(Release::Ifc2x3)?;
//! let wall = old.add(IfcWall::new(GlobalId::random()))?; // with the owner history that IFC2X3 demands
//! old.edit(wall)?.set_name("North")?;
//! assert!(old.edit(wall)?.set_predefined_type(IfcWallTypeEnum::SHEAR).is_err()); // walls got that in IFC4
//!
//! let model = Model::from_bytes(old.to_bytes())?;
//! let element = model.all::<IfcBuiltElement>().next().expect("IFC2X3 calls it a building element");
//! assert_eq!(element.name(), Some("North"));
//! # Ok::<(), ifc_any::Error>(())
//! ```
//!
//! [`psets`] has the keys of all releases' standard properties, and a [`Model`] has the
//! [authoring helpers](step_io::TypedModel#authoring).
//!
//! Views convert to and from those of `ifc2x3`, `ifc4` and `ifc4x3` with [`cast`](step_io::Instance::cast), and
//! models with `into_untyped` and `try_from`.

mod untyped;

#[doc(no_inline)]
pub use step_io::ifc::Release;
pub use untyped::{all, edit, new_model};

include!(concat!(env!("OUT_DIR"), "/bindings.rs"));

step_io::ifc_binding!();
