//! The IFC Procedural Language (IFCPL): small programs that travel inside IFC models.
//!
//! A [`Program`] is compiled once. Each [`Run`] of it is one transaction on a model of any release, confined by a
//! [`Budget`]. Parameters come and go as property sets. A [`ProgramSet`] holds a program in a model of any release,
//! and [`Embedded`] takes programs and transition curves out of one of the [`extension`] schema.
//! `docs/ifcpl-language.md` describes the language.
//!
//! ```
//! use ifc4x3::prelude::*;
//! use ifcpl::{Program, Run};
//!
//! let program = Program::compile(
//!     "wall.ifcpl",
//!     r#"func main(name) {
//!         wall = createIfcWall();
//!         wall.Name = name;
//!         return(wall, Length * 2.5);
//!     }"#,
//! )?;
//! let mut model = Model::new();
//! let outcome = Run::new(&program).set("name", "North").set("Length", 4.0).on(&mut model)?;
//!
//! let wall: Id<IfcWall> = outcome.outputs[0].id(&model)?;
//! assert_eq!(model.get(wall)?.name(), Some("North"));
//! assert_eq!(outcome.outputs[1].as_real(), Some(10.0));
//! let set: Id<IfcPropertySet> = outcome.property_set.expect("two values were returned");
//! assert_eq!(model.get(set)?.has_properties()?.len(), 2);
//! # Ok::<(), ifcpl::Error>(())
//! ```

#[cfg(all(feature = "ifc2x3", feature = "ifc4"))]
mod built_in;
mod builtin;
mod code;
mod compile;
mod curve;
mod embedded;
mod error;
pub mod limits;
mod machine;
mod output;
mod parameters;
mod program;
mod program_set;
mod run;
mod scale;
mod source;
mod standard;
mod syntax;
mod violation;

pub use curve::TransitionCurve;
pub use embedded::Embedded;
pub use error::{Error, ErrorKind, Result};
pub use output::Output;
pub use parameters::{add_parameters, vector};
pub use program::{Compiler, Program};
pub use program_set::ProgramSet;
pub use run::{Budget, Host, Outcome, Release, Run};
pub use violation::Violation;

/// IFC4X3 with the entities that hold programs. Its model opens plain IFC4X3 files too, and derefs to `ifc4x3`'s.
pub mod extension {
    include!(concat!(env!("OUT_DIR"), "/bindings.rs"));

    /// The EXPRESS text of the extension.
    pub const EXPRESS: &str = include_str!("../schema/IFC4X3_ADD2_IFCPL.exp");

    /// The name that files with programs give their schema. Asking [`Schema`] would build its tables.
    #[doc(hidden)]
    pub const NAME: &str = "IFC4X3_ADD2_IFCPL";

    #[doc(hidden)]
    #[cfg(all(feature = "ifc2x3", feature = "ifc4"))]
    pub use crate::built_in::built_in_schema;
}
