//! Authors an alignment segment by segment.

use ifc4x3::IfcAlignmentVerticalSegmentTypeEnum as ProfileType;
use ifc4x3::prelude::*;
use ifc4x3::{IfcAlignmentCantSegmentTypeEnum as CantType, IfcAlignmentHorizontalSegmentTypeEnum as PlanType};
use ifcpl::extension::{IfcArbitraryTransitionCurveSegment2D, IfcProgram};
use step_io::{Error, ErrorKind, Result};

use super::referents::add_marks;
use super::{WriteOptions, fresh, point, radius, segment, with_programs, write_geometry};
use crate::curves::Vector;
use crate::stations::Mark;
use crate::{Alignment, ReadOptions, read};

/// Authors an alignment. Within each layout, a segment starts where the last one ended.
///
/// Lengths are in the model's unit and directions in radians. A positive radius turns left, and 0 is straight.
#[derive(Clone, Debug)]
#[must_use]
pub struct Builder {
    name: String,
    start: (Vector, f64),
    plan: Vec<PlanStep>,
    /// The height and the gradient at the start.
    level: (f64, f64),
    /// Each with its length and its end gradient.
    profile: Vec<(ProfileType, f64, Option<f64>)>,
    rail_head_distance: Option<f64>,
    /// Each with its length and the heights of the rails at its end.
    cant: Vec<(CantType, f64, [f64; 2])>,
    station: Option<f64>,
}

#[derive(Clone, Debug)]
enum PlanStep {
    Plain { kind: PlanType, length: f64, end_radius: f64, height: Option<f64> },
    Programmed([Id<IfcProgram>; 3], Id<IfcPropertySet>),
}

type Parameters = Vec<Id<IfcAlignmentParameterSegment>>;

impl Builder {
    /// Starts at a point, heading anticlockwise from +x, straight, level at height 0, and without cant.
    pub fn new(name: &str, start: [f64; 2], direction: f64) -> Self {
        let (name, start) = (name.to_owned(), (Vector::new(start[0], start[1]), direction));
        Self {
            name,
            start,
            plan: Vec::new(),
            level: (0.0, 0.0),
            profile: Vec::new(),
            rail_head_distance: None,
            cant: Vec::new(),
            station: None,
        }
    }

    /// Adds a straight segment.
    pub fn line(self, length: f64) -> Self {
        self.transition(PlanType::LINE, length, 0.0)
    }

    /// Adds a circular arc.
    pub fn arc(self, length: f64, radius: f64) -> Self {
        self.transition(PlanType::CIRCULARARC, length, radius)
    }

    /// Adds a curve from the last segment's radius to another.
    pub fn transition(mut self, kind: PlanType, length: f64, end_radius: f64) -> Self {
        self.plan.push(PlanStep::Plain { kind, length, end_radius, height: None });
        self
    }

    /// Adds a Viennese bend for vehicles with their centre of gravity at this height. Its shape depends on the cant.
    pub fn viennese_bend(mut self, length: f64, end_radius: f64, gravity_height: f64) -> Self {
        self.plan.push(PlanStep::Plain {
            kind: PlanType::VIENNESEBEND,
            length,
            end_radius,
            height: Some(gravity_height),
        });
        self
    }

    /// Adds a curve that programs for its length, position and curvature describe. The model must be of the
    /// [extension](ifcpl::extension) schema.
    pub fn programmed(mut self, programs: [Id<IfcProgram>; 3], parameters: Id<IfcPropertySet>) -> Self {
        self.plan.push(PlanStep::Programmed(programs, parameters));
        self
    }

    /// Sets the height and the gradient at which the vertical layout starts.
    pub fn start_height(self, height: f64, gradient: f64) -> Self {
        Self { level: (height, gradient), ..self }
    }

    /// Keeps the gradient over a horizontal length.
    pub fn grade(mut self, length: f64) -> Self {
        self.profile.push((ProfileType::CONSTANTGRADIENT, length, None));
        self
    }

    /// Changes the gradient over a horizontal length. A `CONSTANTGRADIENT` changes it at once.
    pub fn vertical_curve(mut self, kind: ProfileType, length: f64, end_gradient: f64) -> Self {
        self.profile.push((kind, length, Some(end_gradient)));
        self
    }

    /// Sets the distance between the rail heads, which is otherwise 1.5 m.
    pub fn rail_head_distance(self, distance: f64) -> Self {
        Self { rail_head_distance: Some(distance), ..self }
    }

    /// Takes the rails to these heights over a length. A `CONSTANTCANT` has them from its start.
    pub fn cant(mut self, kind: CantType, length: f64, left: f64, right: f64) -> Self {
        self.cant.push((kind, length, [left, right]));
        self
    }

    /// Adds a referent that gives the start this station.
    pub fn start_station(self, station: f64) -> Self {
        Self { station: Some(station), ..self }
    }

    /// Adds the alignment with closing segments and geometry, as one step. It becomes a part of the project.
    pub fn add_to(&self, model: &mut Model) -> Result<Id<IfcAlignment>> {
        if self.plan.is_empty() {
            return Err(Error::new(ErrorKind::Unset, "the alignment has no horizontal segment; add one"));
        }
        model.transaction(|model| {
            let alignment =
                model.add(IfcAlignment { name: Some(self.name.as_str().into()), ..IfcAlignment::new(fresh()) })?;
            let (plan, profile, cant) = (self.write_plan(model)?, self.write_profile(model)?, self.write_cant(model)?);
            let mut layouts = vec![(model.add(IfcAlignmentHorizontal::new(fresh()))?.upcast(), &plan)];
            if !profile.is_empty() {
                layouts.push((model.add(IfcAlignmentVertical::new(fresh()))?.upcast(), &profile));
            }
            if !cant.is_empty() {
                let distance = self
                    .rail_head_distance
                    .unwrap_or(read::USUAL_RAIL_HEAD_DISTANCE / model.units().metres_per_length());
                layouts.push((model.add(IfcAlignmentCant::new(fresh(), distance))?.upcast(), &cant));
            }
            for &(layout, parameters) in &layouts {
                let segments = parameters.iter().map(|&it| segment(model, it)).collect::<Result<Vec<_>>>()?;
                model.add(IfcRelNests::new(fresh(), layout, segments))?;
            }
            model.add(IfcRelNests::new(fresh(), alignment.upcast(), layouts.iter().map(|it| it.0)))?;
            self.join(model, alignment)?;
            if let Some(project) = model.all::<IfcProject>().next().map(|it| it.id()) {
                model.add(IfcRelAggregates::new(fresh(), project.upcast(), [alignment.upcast()]))?;
            }
            write_geometry(model, alignment, &WriteOptions::new())?;
            add_marks(model, alignment, self.station.map(Mark::start).as_slice())?;
            Ok(alignment)
        })
    }

    /// Each segment starts at the origin until [`join`](Self::join) moves it.
    fn write_plan(&self, model: &mut Model) -> Result<Parameters> {
        let closing = PlanStep::Plain { kind: PlanType::LINE, length: 0.0, end_radius: 0.0, height: None };
        let (mut written, mut last_radius, mut programs) = (Vec::new(), 0.0, ifcpl::Embedded::new());
        for step in self.plan.iter().chain([&closing]) {
            let start = point(model, Vector::ZERO)?;
            written.push(match *step {
                PlanStep::Plain { kind, length, end_radius, height } => {
                    let start_radius =
                        if matches!(kind, PlanType::LINE | PlanType::CIRCULARARC) { end_radius } else { last_radius };
                    let plain = IfcAlignmentHorizontalSegment::new(start, 0.0, start_radius, end_radius, length, kind);
                    last_radius = end_radius;
                    model
                        .add(IfcAlignmentHorizontalSegment {
                            gravity_center_line_height: height.map(Into::into),
                            ..plain
                        })?
                        .upcast()
                }
                PlanStep::Programmed([length, position, curvature], parameters) => {
                    let segment =
                        IfcArbitraryTransitionCurveSegment2D::new(start, 0.0, parameters, length, position, curvature);
                    let id = with_programs(model, |model| model.add(segment))?;
                    let curve = model.instance(id)?.cast::<IfcArbitraryTransitionCurveSegment2D>();
                    let end = curve.map(|curve| programs.curve(curve)?.curvature(1.0)).transpose();
                    last_radius = end
                        .map_err(|error| Error::new(ErrorKind::InvalidValue, error.to_string()))?
                        .map_or(0.0, radius);
                    model.id_of(id)?
                }
            });
        }
        Ok(written)
    }

    fn write_profile(&self, model: &mut Model) -> Result<Parameters> {
        let closing = self.profile.first().map(|_| (ProfileType::CONSTANTGRADIENT, 0.0, None));
        let (mut distance, mut gradient) = (0.0, self.level.1);
        let write = |(kind, length, end): (ProfileType, f64, Option<f64>)| {
            let end = end.unwrap_or(gradient);
            let start = if kind == ProfileType::CONSTANTGRADIENT { end } else { gradient };
            let curvature = match kind {
                ProfileType::CIRCULARARC => Some((end.atan().sin() - start.atan().sin()) / length),
                ProfileType::PARABOLICARC => Some((end - start) / length),
                _ => None,
            };
            let radius_of_curvature = curvature.map(radius).filter(|&it| it != 0.0).map(Into::into);
            let plain = IfcAlignmentVerticalSegment::new(distance, length, 0.0, start, end, kind);
            (distance, gradient) = (distance + length, end);
            Ok(model.add(IfcAlignmentVerticalSegment { radius_of_curvature, ..plain })?.upcast())
        };
        self.profile.iter().copied().chain(closing).map(write).collect()
    }

    fn write_cant(&self, model: &mut Model) -> Result<Parameters> {
        let closing = self.cant.last().map(|last| (CantType::CONSTANTCANT, 0.0, last.2));
        let (mut distance, mut rails) = (0.0, [0.0; 2]);
        let write = |(kind, length, end): (CantType, f64, [f64; 2])| {
            let start = if kind == CantType::CONSTANTCANT { end } else { rails };
            let plain = IfcAlignmentCantSegment::new(distance, length, start[0], start[1], kind);
            (distance, rails) = (distance + length, end);
            Ok(model
                .add(IfcAlignmentCantSegment {
                    end_cant_left: Some(end[0].into()),
                    end_cant_right: Some(end[1].into()),
                    ..plain
                })?
                .upcast())
        };
        self.cant.iter().copied().chain(closing).map(write).collect()
    }

    /// Reads the segments' shapes back, and moves each to the end of the one before.
    fn join(&self, model: &mut Model, alignment: Id<IfcAlignment>) -> Result<()> {
        let (loose, radians) =
            (Alignment::read(model.get(alignment)?, &ReadOptions::new())?, model.units().radians_per_angle());
        let (mut origin, mut direction) = self.start;
        let mut starts = Vec::new();
        for pieces in loose.plan.all.chunk_by(|a, b| a.source == b.source) {
            starts.push((pieces[0].source.id(), origin, Vector::cis(direction).arg() / radians));
            let last = &pieces[pieces.len() - 1];
            let end = last.at(last.end())?;
            (origin, direction) = (origin + Vector::cis(direction) * end.point, direction + end.direction);
        }
        let mut height = self.level.0;
        let mut heights = Vec::new();
        for piece in &loose.profile.all {
            heights.push((model.id_of::<IfcAlignmentVerticalSegment>(piece.source.id())?, height));
            height += piece.at(piece.end())?.z;
        }
        starts.into_iter().try_for_each(|(segment, origin, direction)| set_start(model, segment, origin, direction))?;
        heights.into_iter().try_for_each(|(segment, height)| model.edit(segment)?.set_start_height(height))
    }
}

/// `direction` is in the model's unit.
fn set_start(model: &mut Model, segment: InstanceId, origin: Vector, direction: f64) -> Result<()> {
    let start = match model.id_of::<IfcAlignmentHorizontalSegment>(segment) {
        Ok(plain) => {
            model.edit(plain)?.set_start_direction(direction)?;
            model.get(plain)?.start_point()?.id()
        }
        Err(_) => with_programs(model, |model| {
            let programmed = model.id_of::<IfcArbitraryTransitionCurveSegment2D>(segment)?;
            model.edit(programmed)?.set_start_direction(direction)?;
            Ok(model.get(programmed)?.start_point()?.id())
        })?,
    };
    model.edit(start)?.set_coordinates([origin.re, origin.im])
}
