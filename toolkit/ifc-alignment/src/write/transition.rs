//! Puts a curve that programs describe into an alignment.

use ifc4x3::prelude::*;
use ifcpl::extension::{IfcArbitraryTransitionCurveSegment2D, IfcProgram};
use step_io::{Error, ErrorKind, Result};

use super::bake::drop_programs;
use super::layouts::{self, Parameters};
use super::{WriteOptions, point, with_programs, write_geometry};
use crate::curves::{Pose, Vector};
use crate::{Alignment, limits, read};

/// Adds a curve from its programs for length, position and curvature, and writes the geometry anew, as one step. The
/// model must be of the [extension](ifcpl::extension) schema.
///
/// The curve takes the place and the start of the horizontal segment `replacing`, or else goes on from the end. No
/// other segment moves, so [`check`](crate::check) tells whether the next one still joins. Gives the curve's segment.
pub fn add_transition(
    model: &mut Model,
    alignment: Id<IfcAlignment>,
    replacing: Option<Id<IfcAlignmentSegment>>,
    programs: [Id<IfcProgram>; 3],
    parameters: Id<IfcPropertySet>,
    options: &WriteOptions,
) -> Result<Id<IfcAlignmentSegment>> {
    let Place { start, replaced, closing } = Place::find(model, alignment, replacing, options)?;
    let direction = Vector::cis(start.direction).arg() / options.reading.radians(model);
    model.transaction(|model| {
        let [length, position, curvature] = programs;
        let origin = point(model, start.point)?;
        let curve =
            IfcArbitraryTransitionCurveSegment2D::new(origin, direction, parameters, length, position, curvature);
        let curve = with_programs(model, |model| model.add(curve))?;
        let curve: Parameters = model.id_of(curve)?;
        let segment = match replaced {
            Some(segment) => replace(model, segment, curve)?,
            None => append(model, alignment, curve)?,
        };
        require_usable(model, alignment, curve, options)?;
        model.delete_deep(closing)?;
        layouts::close(model, alignment, options)?;
        write_geometry(model, alignment, options)?;
        Ok(segment)
    })
}

/// A curvature that was given for a radius would keep thousands of clothoids busy.
fn require_usable(model: &Model, alignment: Id<IfcAlignment>, curve: Parameters, options: &WriteOptions) -> Result<()> {
    let read = Alignment::read(model.get(alignment)?, &options.reading)?;
    let Some(piece) = read.plan.all.iter().find(|piece| piece.source.id() == curve.into()) else { return Ok(()) };
    let mut sharpest: f64 = 0.0;
    for distance in piece.steps(16) {
        sharpest = sharpest.max(piece.at(distance)?.curvature.abs());
    }
    let problem = match piece.length {
        0.0 => "the new curve has no length".to_owned(),
        length if sharpest * length > limits::TURN => {
            format!("the new curve turns by more than {} radians", limits::TURN)
        }
        _ => return Ok(()),
    };
    Err(Error::new(ErrorKind::InvalidValue, format!("{problem}; check its parameters")))
}

struct Place {
    start: Pose,
    replaced: Option<Id<IfcAlignmentSegment>>,
    /// The layout's closing segment, if the new curve moves its end.
    closing: Option<Id<IfcAlignmentSegment>>,
}

impl Place {
    fn find(
        model: &Model,
        alignment: Id<IfcAlignment>,
        replacing: Option<Id<IfcAlignmentSegment>>,
        options: &WriteOptions,
    ) -> Result<Self> {
        let view = model.get(alignment)?;
        let mut segments = read::segments::<IfcAlignmentHorizontal>(view);
        let read = Alignment::read(view, &options.reading)?;
        let last = read.plan.all.last().filter(|_| !segments.is_empty()).ok_or_else(|| read.lacks_plan())?;
        let closing = segments.pop_if(|_| last.length == 0.0).map(|closing| closing.id());
        let Some(replaced) = replacing.filter(|&segment| Some(segment) != closing) else {
            let last = read.plan.all.iter().rfind(|piece| piece.length > 0.0).unwrap_or(last);
            // The closing segment becomes the curve, and a new one follows.
            return Ok(Self { start: last.at(last.end())?, replaced: closing, closing: None });
        };
        let segment = model.get(replaced)?;
        let parameters = segment.design_parameters()?.instance();
        let piece =
            read.plan.all.iter().find(|piece| piece.source == parameters).filter(|_| segments.contains(&segment));
        let elsewhere =
            || segment.error(ErrorKind::InvalidValue, "it is no horizontal segment of this alignment; name one");
        let piece = piece.ok_or_else(elsewhere)?;
        let closing = closing.filter(|_| segments.last() == Some(&segment));
        Ok(Self { start: piece.at(piece.start)?, replaced: Some(replaced), closing })
    }
}

fn replace(model: &mut Model, segment: Id<IfcAlignmentSegment>, curve: Parameters) -> Result<Id<IfcAlignmentSegment>> {
    let old = model.get(segment)?.design_parameters()?;
    let (start_tag, end_tag) = (old.start_tag().map(IfcLabel::from), old.end_tag().map(IfcLabel::from));
    let old = old.instance().id();
    if let Some(tag) = start_tag {
        model.edit(curve)?.set_start_tag(tag)?;
    }
    if let Some(tag) = end_tag {
        model.edit(curve)?.set_end_tag(tag)?;
    }
    model.edit(segment)?.set_design_parameters(curve)?;
    drop_programs(model, vec![old])?;
    Ok(segment)
}

fn append(model: &mut Model, alignment: Id<IfcAlignment>, curve: Parameters) -> Result<Id<IfcAlignmentSegment>> {
    layouts::append::<IfcAlignmentHorizontal>(model, alignment, |_| Ok(curve))?;
    let view = model.get(alignment)?;
    let added = read::segments::<IfcAlignmentHorizontal>(view).pop().map(|segment| segment.id());
    added.ok_or_else(|| view.error(ErrorKind::Unset, "it has no horizontal layout; add one"))
}
