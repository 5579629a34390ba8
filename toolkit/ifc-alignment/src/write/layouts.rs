//! Writes layouts from design parameters, and ends them in segments without length.

use ifc4x3::prelude::*;
use step_io::{EntityType, IsA, Result};

use super::{WriteOptions, fresh, point, segment};
use crate::curves::Vector;
use crate::design::{CantLayout, CantSegment, CantType, PlanSegment, PlanType, ProfileSegment, ProfileType};
use crate::{Alignment, read};

pub(crate) type Parameters = Id<IfcAlignmentParameterSegment>;

/// A layout that is not yet nested in its alignment.
pub(crate) struct Written {
    pub layout: Id<IfcObjectDefinition>,
    /// One for each segment that was given.
    pub parameters: Vec<Parameters>,
}

fn with_segments(model: &mut Model, layout: Id<IfcObjectDefinition>, parameters: Vec<Parameters>) -> Result<Written> {
    let segments = parameters.iter().map(|&parameters| segment(model, parameters)).collect::<Result<Vec<_>>>()?;
    model.add(IfcRelNests::new(fresh(), layout, segments))?;
    Ok(Written { layout, parameters })
}

/// `radians` is the size of the unit of directions.
pub(crate) fn add_plan(model: &mut Model, segments: &[PlanSegment], radians: f64) -> Result<Written> {
    let layout = model.add(IfcAlignmentHorizontal::new(fresh()))?;
    let parameters = segments.iter().map(|segment| plan_parameters(model, segment, radians)).collect::<Result<_>>()?;
    with_segments(model, layout.upcast(), parameters)
}

pub(crate) fn add_profile(model: &mut Model, name: Option<&str>, segments: &[ProfileSegment]) -> Result<Written> {
    let layout =
        model.add(IfcAlignmentVertical { name: name.map(Into::into), ..IfcAlignmentVertical::new(fresh()) })?;
    let parameters = segments.iter().map(|segment| profile_parameters(model, segment)).collect::<Result<_>>()?;
    with_segments(model, layout.upcast(), parameters)
}

pub(crate) fn add_cant(model: &mut Model, cant: &CantLayout) -> Result<Written> {
    let name = cant.name.as_deref().map(Into::into);
    let layout = model.add(IfcAlignmentCant { name, ..IfcAlignmentCant::new(fresh(), cant.rail_head_distance) })?;
    let parameters = cant.segments.iter().map(|segment| cant_parameters(model, segment)).collect::<Result<_>>()?;
    with_segments(model, layout.upcast(), parameters)
}

pub(crate) fn nest(model: &mut Model, alignment: Id<IfcAlignment>, layouts: &[Written]) -> Result<()> {
    model.add(IfcRelNests::new(fresh(), alignment.upcast(), layouts.iter().map(|written| written.layout))).map(drop)
}

fn plan_parameters(model: &mut Model, segment: &PlanSegment, radians: f64) -> Result<Parameters> {
    let &PlanSegment { kind, start, direction, radii: [first, last], length } = segment;
    let start = point(model, start)?;
    Ok(model.add(IfcAlignmentHorizontalSegment::new(start, direction / radians, first, last, length, kind))?.upcast())
}

fn profile_parameters(model: &mut Model, segment: &ProfileSegment) -> Result<Parameters> {
    let &ProfileSegment { kind, start, length, height, gradients: [first, last] } = segment;
    let plain = IfcAlignmentVerticalSegment::new(start, length, height, first, last, kind);
    let radius_of_curvature = segment.radius().map(Into::into);
    Ok(model.add(IfcAlignmentVerticalSegment { radius_of_curvature, ..plain })?.upcast())
}

fn cant_parameters(model: &mut Model, segment: &CantSegment) -> Result<Parameters> {
    let &CantSegment { kind, start, length, ends: [first, last] } = segment;
    let plain = IfcAlignmentCantSegment::new(start, length, first[0], first[1], kind);
    let [end_cant_left, end_cant_right] = last.map(|height| Some(height.into()));
    Ok(model.add(IfcAlignmentCantSegment { end_cant_left, end_cant_right, ..plain })?.upcast())
}

/// Gives each of an alignment's own layouts a closing segment, unless it has one.
pub(crate) fn close(model: &mut Model, alignment: Id<IfcAlignment>, options: &WriteOptions) -> Result<()> {
    let read = Alignment::read(model.get(alignment)?, &options.reading)?;
    let plan = read.plan.all.last().filter(|last| last.length > 0.0).map(|last| last.at(last.end())).transpose()?;
    let profile = read.profile.all.last().filter(|last| last.length > 0.0);
    let profile = profile.map(|last| last.at(last.end()).map(|end| (last.end(), end))).transpose()?;
    let cant = read.cant.all.last().filter(|last| last.length > 0.0).map(|last| (last.end(), last.at(last.end())));

    let radians = options.reading.radians(model);
    if let Some(end) = plan {
        let direction = Vector::cis(end.direction).arg();
        let closing = PlanSegment { kind: PlanType::LINE, start: end.point, direction, radii: [0.0; 2], length: 0.0 };
        append::<IfcAlignmentHorizontal>(model, alignment, |model| plan_parameters(model, &closing, radians))?;
    }
    if let Some((start, end)) = profile {
        let kind = ProfileType::CONSTANTGRADIENT;
        let closing = ProfileSegment { kind, start, length: 0.0, height: end.z, gradients: [end.gradient; 2] };
        append::<IfcAlignmentVertical>(model, alignment, |model| profile_parameters(model, &closing))?;
    }
    if let Some((start, end)) = cant {
        let closing =
            CantSegment { kind: CantType::CONSTANTCANT, start, length: 0.0, ends: [[end.left, end.right]; 2] };
        append::<IfcAlignmentCant>(model, alignment, |model| cant_parameters(model, &closing))?;
    }
    Ok(())
}

/// Adds a last segment to the alignment's own layout of a kind, if it has one.
pub(super) fn append<T: EntityType + IsA<IfcObjectDefinition>>(
    model: &mut Model,
    alignment: Id<IfcAlignment>,
    parameters: impl FnOnce(&mut Model) -> Result<Parameters>,
) -> Result<()> {
    let last = read::segments::<T>(model.get(alignment)?).pop();
    let Some(nest) = last.and_then(|last| last.nests().next()).map(|nest| nest.id()) else { return Ok(()) };
    let parameters = parameters(model)?;
    let added = segment(model, parameters)?;
    model.edit(nest)?.add_to_related_objects(added)
}
