//! Alignments from and to LandXML 1.1 and 1.2, which is what design software writes.
//!
//! ```
//! use ifc_alignment::{Alignment, ReadOptions, landxml};
//! use ifc4x3::prelude::*;
//!
//! let text = r#"<LandXML version="1.2">
//!   <Units><Metric linearUnit="meter"/></Units>
//!   <Alignments><Alignment name="Lane" staStart="0"><CoordGeom>
//!     <Line><Start>200 100</Start><End>240 130</End></Line>
//!   </CoordGeom></Alignment></Alignments>
//! </LandXML>"#;
//! let import = landxml::import_bytes(text.as_bytes())?;
//! let lane = import.model.all::<IfcAlignment>().next().expect("the file has one");
//! let end = Alignment::read(lane, &ReadOptions::new())?.plan_at(50.0)?;
//! assert!((end.x - 130.0).abs() < 1e-9 && (end.y - 240.0).abs() < 1e-9); // LandXML has the northing first
//!
//! let export = landxml::export(&[lane], &landxml::ExportOptions::new())?;
//! assert!(export.text.contains("<Start>200 100</Start>"));
//! # Ok::<(), ifc4x3::Error>(())
//! ```

mod element;
mod export;
mod import;
mod parse;
mod vocabulary;

pub use export::{Export, ExportOptions, export};
pub use import::{Import, import, import_bytes};
