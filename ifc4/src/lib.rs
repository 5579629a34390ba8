//! Typed bindings for IFC4 ADD2 TC1: every entity, defined type, enumeration, select and inverse.
//!
//! Each entity has a struct to add instances with ([`IfcMaterial`]), a view to read them ([`IfcMaterialRef`]) and an
//! editor to change them ([`IfcMaterialMut`]). [`Model`] holds the instances.
//!
//! ```
//! use ifc4::prelude::*;
//!
//! let mut model = Model::new();
//! let oak = model.add(IfcMaterial::new("Oak"))?;
//! model.add(IfcMaterialLayer { material: Some(oak), ..IfcMaterialLayer::new(0.02) })?;
//! model.edit(oak)?.set_name("Smoked oak")?;
//!
//! let model = Model::from_bytes(model.to_bytes())?;
//! let layer = model.all::<IfcMaterialLayer>().next().expect("one was added");
//! assert_eq!(layer.material().expect("it is set").name()?, "Smoked oak");
//! # Ok::<(), ifc4::Error>(())
//! ```

include!(concat!(env!("OUT_DIR"), "/bindings.rs"));

step_io::ifc_binding!();
