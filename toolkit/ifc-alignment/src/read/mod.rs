//! From a model's instances to an [`Alignment`].

mod faults;
mod geometry;
mod offset_curves;
mod parents;
mod semantics;

use std::f64::consts::PI;

use ifc4x3::prelude::*;
use step_io::{EntityType, ErrorKind, IsA, Result};

use crate::{Alignment, limits};
pub(crate) use faults::Fault;
pub(crate) use geometry::{base_of, curve, curves, holder, users};
pub(crate) use offset_curves::basis_of;
pub(crate) use semantics::{layout, plan_cuts, segments};

/// The distance between the rail heads of standard gauge, in metres, for an alignment that states none.
pub(crate) const USUAL_RAIL_HEAD_DISTANCE: f64 = 1.5;

/// The two descriptions of an alignment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// The design parameters of its layouts' segments.
    Semantics,
    /// The curves of its representation.
    Geometry,
}

/// A unit of directions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum AngleUnit {
    /// 2π to the turn.
    Radian,
    /// 360 to the turn.
    Degree,
    /// 400 to the turn.
    Gon,
}

impl AngleUnit {
    /// All of them.
    pub const ALL: &[Self] = &[Self::Radian, Self::Degree, Self::Gon];

    /// `radian`, `degree` or `gon`.
    pub fn as_str(self) -> &'static str {
        ["radian", "degree", "gon"][self as usize]
    }

    pub(crate) fn radians(self) -> f64 {
        [1.0, PI / 180.0, PI / 200.0][self as usize]
    }
}

/// How to read an alignment.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    pub(crate) source: Option<Source>,
    pub(crate) angle_unit: Option<AngleUnit>,
    skips_programs: bool,
    skips_faults: bool,
}

impl ReadOptions {
    /// Reads the semantics if there are any, and otherwise the geometry, in the project's units.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads only this description.
    pub fn source(self, source: Source) -> Self {
        Self { source: Some(source), ..self }
    }

    /// Takes the segments' start directions in this unit, whatever the project says.
    pub fn angle_unit(self, unit: AngleUnit) -> Self {
        Self { angle_unit: Some(unit), ..self }
    }

    /// Refuses a segment that programs describe, so that nothing from the file is run.
    pub fn without_programs(self) -> Self {
        Self { skips_programs: true, ..self }
    }

    /// Leaves out a profile or cant that cannot be read, and a segment of negative length, instead of failing.
    /// [`Alignment::faults`] lists them. In plan, where later distances depend on it, that length may be a millimetre.
    pub fn skipping_faults(self) -> Self {
        Self { skips_faults: true, ..self }
    }

    /// Radians in the unit of start directions.
    pub(crate) fn radians(&self, model: &step_io::Model) -> f64 {
        self.angle_unit.map_or_else(|| model.units().radians_per_angle(), AngleUnit::radians)
    }
}

impl<'m> Alignment<'m> {
    /// Reads an alignment. One that is a part of another may take its horizontal layout from that.
    ///
    /// Fails with [`ErrorKind::Unset`] if it does not have the description that is asked for.
    pub fn read(alignment: IfcAlignmentRef<'m>, options: &ReadOptions) -> Result<Self> {
        let semantics = || semantics::read(alignment, options);
        let geometry = || curves(alignment).first().map(|&found| curve(found, Some(alignment), options)).transpose();
        let (found, wanted) = match options.source {
            Some(Source::Semantics) => (semantics()?, "segments; read its geometry"),
            Some(Source::Geometry) => (geometry()?, "curve as its representation; read its semantics, or build one"),
            None => {
                (semantics()?.map_or_else(geometry, |found| Ok(Some(found)))?, "segments and no curve; add a layout")
            }
        };
        if found.is_none() && crate::upgrade::has_earlier_form(alignment) {
            let message = "it has the form of IFC4X1 or of a draft of 4.3; upgrade the model first";
            return Err(alignment.error(ErrorKind::Unset, message));
        }
        let found = found.ok_or_else(|| alignment.error(ErrorKind::Unset, format!("it has no {wanted}")))?;
        Ok(Self { instance: alignment.instance(), ..found })
    }
}

/// The objects of an entity that are nested in another, in order.
pub(crate) fn nested<'m, T: EntityType + IsA<IfcObjectDefinition>>(
    holder: IfcObjectDefinitionRef<'m>,
) -> impl Iterator<Item = T::Ref<'m>> {
    holder.is_nested_by().filter_map(|nest| nest.related_objects().ok()).flatten().filter_map(|it| it.downcast::<T>())
}

/// The alignment that this one is a part of.
pub(crate) fn parent(alignment: IfcAlignmentRef<'_>) -> Option<IfcAlignmentRef<'_>> {
    let wholes = alignment.decomposes().filter_map(|it| it.relating_object().ok());
    wholes
        .chain(alignment.nests().filter_map(|it| it.relating_object().ok()))
        .find_map(|it| it.downcast::<IfcAlignment>())
}

/// Its number, and whether that is a parameter and no length.
pub(crate) fn measure(value: IfcCurveMeasureSelectRef) -> (f64, bool) {
    match value {
        IfcCurveMeasureSelectRef::IfcLengthMeasure(length) => (*length, false),
        IfcCurveMeasureSelectRef::IfcParameterValue(parameter) => (*parameter, true),
    }
}

fn within_limit(holder: Instance, name: &str, value: f64) -> Result<f64> {
    let outside =
        || holder.error(ErrorKind::Limit, format!("{name} is {value:e}, beyond {:e}; check it", limits::LENGTH));
    (value.abs() <= limits::LENGTH).then_some(value).ok_or_else(outside)
}

pub(crate) fn coordinates(point: IfcCartesianPointRef) -> Result<[f64; 3]> {
    let list = point.coordinates()?;
    let [x, y, z] =
        [0, 1, 2].map(|at| within_limit(point.instance(), "a coordinate", list.get(at).map_or(0.0, |it| *it)));
    Ok([x?, y?, z?])
}

pub(crate) fn ratios(direction: IfcDirectionRef) -> Result<[f64; 3]> {
    let list = direction.direction_ratios()?;
    Ok([0, 1, 2].map(|at| list.get(at).map_or(0.0, |it| *it)))
}

/// Metres in the unit of length.
pub(crate) fn metres(model: &step_io::Model) -> f64 {
    Some(model.units().metres_per_length()).filter(|metres| (1e-12..1e12).contains(metres)).unwrap_or(1.0)
}

/// The distance between the rail heads, if the alignment has a cant layout.
fn rail_head_distance(alignment: Option<IfcAlignmentRef>) -> Result<Option<f64>> {
    let Some(cant) = alignment.and_then(layout::<IfcAlignmentCant>) else { return Ok(None) };
    let wrong = || cant.error(ErrorKind::InvalidValue, "RailHeadDistance must be positive; correct it");
    Some(*cant.rail_head_distance()?).filter(|&distance| distance > 1e-12).ok_or_else(wrong).map(Some)
}
