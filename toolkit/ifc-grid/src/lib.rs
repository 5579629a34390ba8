//! Recovers the grid that a building was drawn on, for models of any IFC release.
//!
//! [`Grid::infer`] finds the axes and binds columns and walls to them. [`Grid::write`] keeps that in the model,
//! [`Grid::move_axis`] changes the building through it, and [`Grid::to_svg`] draws it. Coordinates are the world's,
//! in metres, whatever the file's unit.
//!
//! ```
//! use ifc_grid::{Grid, Options};
//! use ifc4::prelude::*;
//!
//! let mut model = Model::new();
//! for (x, y) in [(0.0, 0.0), (6.0, 0.0), (0.0, 5.0), (6.0, 5.0)] {
//!     let point = model.add(IfcCartesianPoint::new([x, y, 0.0]))?;
//!     let position = model.add(IfcAxis2Placement3D::new(point))?;
//!     let placement = model.add(IfcLocalPlacement::new(position))?;
//!     model.add(IfcColumn { object_placement: Some(placement.upcast()), ..IfcColumn::new(GlobalId::random()) })?;
//! }
//! let mut grid = Grid::infer(&model, &Options::default())?;
//! assert_eq!(grid.axes.iter().map(|axis| &axis.tag).collect::<Vec<_>>(), ["A", "B", "1", "2"]);
//!
//! assert_eq!(grid.move_axis(&mut model, "2", 1.5)?.moved.len(), 2);
//! assert_eq!(grid.columns[3].centre, [7.5, 5.0]);
//! # Ok::<(), step_io::Error>(())
//! ```

mod edit;
mod grid;
mod infer;
pub mod limits;
mod locate;
mod options;
mod plane;
mod svg;
mod views;

pub use edit::Moved;
pub use grid::{Axis, Binding, Column, Dependent, Grid, Skipped, Wall};
#[doc(hidden)]
pub use locate::drawn_axes;
pub use options::Options;
