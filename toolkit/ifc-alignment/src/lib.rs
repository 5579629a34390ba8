//! Road and rail alignments of IFC 4.3.
//!
//! An [`Alignment`] is read from its segments' design parameters (its semantics) or from its curves (its geometry),
//! and gives position, height and cant at any distance. A [`Builder`] authors one, [`write_geometry`] derives its
//! curves, [`check`] finds its gaps and [`plot`] draws it. [`landxml`] converts from and to what design software
//! writes, and [`upgrade`] takes the alignments of IFC4X1 and of the drafts of 4.3.
//!
//! Lengths are in the file's unit and angles in radians. Coordinates are the alignment's own, inside its
//! `ObjectPlacement`, and a [`MapFrame`] takes them to the map. Distances are measured in plan, from its start.
//!
//! ```
//! use ifc_alignment::{Alignment, Builder, ReadOptions};
//! use ifc4x3::IfcAlignmentHorizontalSegmentTypeEnum::CLOTHOID;
//!
//! let mut model = ifc4x3::Model::new();
//! let id = Builder::new("Main line", [0.0, 0.0], 0.0)
//!     .line(50.0)
//!     .transition(CLOTHOID, 100.0, 300.0)
//!     .arc(200.0, 300.0)
//!     .add_to(&mut model)?;
//!
//! let alignment = Alignment::read(model.get(id)?, &ReadOptions::new())?;
//! let plan = alignment.plan_at(150.0)?;
//! assert!((plan.y - 5.5445).abs() < 1e-4 && (plan.curvature - 1.0 / 300.0).abs() < 1e-12);
//! assert!((alignment.locate(plan.beside(2.0))?.distance - 150.0).abs() < 1e-9);
//! # Ok::<(), ifc4x3::Error>(())
//! ```

mod alignment;
mod check;
mod curves;
mod design;
mod kinematics;
pub mod landxml;
mod layouts;
pub mod limits;
mod locate;
mod map;
mod offsets;
mod omissions;
mod placements;
mod plot;
mod read;
mod stations;
mod upgrade;
mod write;

pub use alignment::{Alignment, Cant, Plan, Point, Profile};
pub use check::{Gap, GapKind, Layout, Report, check};
pub use kinematics::Kinematics;
pub use locate::Location;
pub use map::MapFrame;
pub use omissions::Omission;
pub use placements::Placements;
pub use plot::plot;
pub use read::{AngleUnit, ReadOptions, Source};
pub use stations::Stations;
pub use upgrade::{is_earlier, upgrade};
pub use write::{Builder, WriteOptions, add_transition, bake, write_geometry};
