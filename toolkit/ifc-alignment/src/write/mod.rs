//! Changes to a model: new alignments, their geometry, and plain segments in place of programs.

mod bake;
mod builder;
mod curves;
mod drafts;
pub(crate) mod layouts;
pub(crate) mod referents;
mod representation;
mod transition;

use ifc4x3::prelude::*;
use step_io::Result;

use crate::curves::Vector;
use crate::{AngleUnit, ReadOptions, Source};
pub use bake::bake;
pub(crate) use bake::clothoids;
pub use builder::Builder;
pub use representation::write_geometry;
pub(crate) use representation::{show_axis, write_curves};
pub use transition::add_transition;

/// How to derive geometry or plain segments from an alignment's semantics.
#[derive(Clone, Debug)]
pub struct WriteOptions {
    pub(crate) reading: ReadOptions,
    tolerance: f64,
}

impl Default for WriteOptions {
    fn default() -> Self {
        Self { reading: ReadOptions::new().source(Source::Semantics), tolerance: 1e-5 }
    }
}

impl WriteOptions {
    /// The project's units, and a tolerance of 0.01 mm.
    pub fn new() -> Self {
        Self::default()
    }

    /// Metres by which clothoids may depart from a curve that programs describe. All other types are exact.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Takes the segments' start directions in this unit, whatever the project says.
    pub fn angle_unit(self, unit: AngleUnit) -> Self {
        Self { reading: self.reading.angle_unit(unit), ..self }
    }

    /// Writes what [`ReadOptions::skipping_faults`] reads.
    pub fn skipping_faults(self) -> Self {
        Self { reading: self.reading.skipping_faults(), ..self }
    }
}

pub(crate) fn fresh() -> IfcGloballyUniqueId {
    IfcGloballyUniqueId::random()
}

/// Lends the model to `work` with the types that hold programs. Using those fails if the model's schema lacks them.
fn with_programs<T>(model: &mut Model, work: impl FnOnce(&mut ifcpl::extension::Model) -> Result<T>) -> Result<T> {
    let mut extended = ifcpl::extension::Model::new();
    std::mem::swap(model.as_mut(), extended.as_mut());
    let outcome = work(&mut extended);
    std::mem::swap(model.as_mut(), extended.as_mut());
    outcome
}

fn point(model: &mut Model, at: Vector) -> Result<Id<IfcCartesianPoint>> {
    model.add(IfcCartesianPoint::new([at.re, at.im]))
}

pub(crate) fn radius(curvature: f64) -> f64 {
    Some(1.0 / curvature).filter(|radius| radius.abs() < 1e15).unwrap_or(0.0)
}

fn segment(model: &mut Model, parameters: Id<IfcAlignmentParameterSegment>) -> Result<Id<IfcObjectDefinition>> {
    Ok(model.add(IfcAlignmentSegment::new(IfcGloballyUniqueId::random(), parameters))?.upcast())
}

pub(crate) fn world_axes(model: &mut Model) -> Result<Id<IfcAxis2Placement3D>> {
    let origin = model.add(IfcCartesianPoint::new([0.0; 3]))?;
    model.add(IfcAxis2Placement3D::new(origin.upcast()))
}
