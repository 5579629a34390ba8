//! Validates models against their EXPRESS schema, and evaluates derived attributes.
//!
//! Rules are compiled from the schema's own text when it is loaded; none is written in Rust. [`Rules::find`] looks
//! for the official file of a model's release, and [`Rules::structure_only`] does without one.
//!
//! ```
//! use ifc4x3::prelude::*;
//! use ifc_rules::Rules;
//!
//! let mut model = Model::new();
//! model.add(IfcWall::new(GlobalId::random()))?;
//!
//! let mut rules = Rules::structure_only(model.schema());
//! rules.add_text("office.exp", "ENTITY IfcWall; WHERE Named: EXISTS(Name); END_ENTITY;")?;
//! let findings = rules.validate(&model)?;
//! assert_eq!(findings[0].rule, "IfcWall.Named");
//! assert_eq!(findings[0].message, "#1 IfcWall: Name = ?");
//! # Ok::<(), ifc_rules::Error>(())
//! ```

mod check;
mod compile;
mod derivations;
mod finding;
pub mod limits;
mod mistakes;
mod official;
mod program;
mod review;
mod rules;
mod run;
mod schema_names;

pub use derivations::Derivations;
pub use finding::{Finding, FindingKind};
pub use official::{cache_folder, official_file};
pub use rules::{RuleCounts, Rules};
pub use step_io::Error;
