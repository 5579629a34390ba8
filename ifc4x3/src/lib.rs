//! Typed bindings for IFC4X3 ADD2: every entity, defined type, enumeration, select and inverse.
//!
//! Each entity has a struct to add instances with ([`IfcMaterial`]), a view to read them ([`IfcMaterialRef`]) and an
//! editor to change them ([`IfcMaterialMut`]). [`Model`] holds the instances.
//!
//! ```
//! use ifc4x3::prelude::*;
//!
//! let mut model = Model::new();
//! let oak = model.add(IfcMaterial::new("Oak"))?;
//! model.add(IfcMaterialLayer { material: Some(oak), ..IfcMaterialLayer::new(0.02) })?;
//! model.edit(oak)?.set_name("Smoked oak")?;
//!
//! let model = Model::from_bytes(model.to_bytes())?;
//! let layer = model.all::<IfcMaterialLayer>().next().expect("one was added");
//! assert_eq!(layer.material().expect("it is set").name()?, "Smoked oak");
//! # Ok::<(), ifc4x3::Error>(())
//! ```
//!
//! [`psets`] has a key for each standard property and quantity:
//!
//! ```
//! use ifc4x3::prelude::*;
//! use ifc4x3::psets::{PEnumElementStatus, pset_wall_common};
//!
//! let mut model = Model::new();
//! let wall = model.add(IfcWall::new(GlobalId::random()))?;
//! model.put(wall, pset_wall_common::THERMAL_TRANSMITTANCE, 0.24)?;
//! model.put(wall, pset_wall_common::STATUS, PEnumElementStatus::NEW)?;
//!
//! let wall = model.get(wall)?;
//! assert_eq!(wall.value_of(pset_wall_common::THERMAL_TRANSMITTANCE), Some(0.24));
//! assert_eq!(wall.value_of(pset_wall_common::IS_EXTERNAL), None);
//! # Ok::<(), ifc4x3::Error>(())
//! ```

include!(concat!(env!("OUT_DIR"), "/bindings.rs"));

step_io::ifc_binding!();
