//! Reads the design parameters of the three layouts.

use ifc4x3::IfcAlignmentVerticalSegmentTypeEnum as ProfileType;
use ifc4x3::prelude::*;
use ifc4x3::{IfcAlignmentCantSegmentTypeEnum as CantType, IfcAlignmentHorizontalSegmentTypeEnum as PlanType};
use ifcpl::Embedded;
use ifcpl::extension::{IfcArbitraryTransitionCurveSegment2D, IfcArbitraryTransitionCurveSegment2DRef};
use step_io::{EntityType, ErrorKind, IsA, Result, View};

use super::faults::Faults;
use super::{ReadOptions, Source, USUAL_RAIL_HEAD_DISTANCE, coordinates, nested, parent, within_limit};
use crate::curves::{Cut, Law, Shape, Vector, Wave};
use crate::layouts::{CantForm, Piece, Pieces, PlanForm, ProfileForm};
use crate::{Alignment, Layout};

/// An alignment's own layout of a kind.
pub(crate) fn layout<'m, T: EntityType + IsA<IfcObjectDefinition>>(
    alignment: IfcAlignmentRef<'m>,
) -> Option<T::Ref<'m>> {
    nested::<T>(alignment.upcast::<IfcObjectDefinition>()).next()
}

/// The segments of an alignment's own layout of a kind.
pub(crate) fn segments<'m, T: EntityType + IsA<IfcObjectDefinition>>(
    alignment: IfcAlignmentRef<'m>,
) -> Vec<IfcAlignmentSegmentRef<'m>> {
    let layout = layout::<T>(alignment).and_then(|layout| layout.instance().cast::<IfcObjectDefinition>());
    layout.into_iter().flat_map(nested::<IfcAlignmentSegment>).collect()
}

fn parameters<'m, T: EntityType + IsA<IfcAlignmentParameterSegment>>(
    segment: IfcAlignmentSegmentRef<'m>,
) -> Result<T::Ref<'m>> {
    let found = segment.design_parameters()?;
    let other = || {
        found
            .error(ErrorKind::InvalidValue, format!("this layout takes an {}; correct the nesting", T::entity().name()))
    };
    found.downcast::<T>().ok_or_else(other)
}

pub(super) fn read<'m>(alignment: IfcAlignmentRef<'m>, options: &ReadOptions) -> Result<Option<Alignment<'m>>> {
    let mut horizontal = segments::<IfcAlignmentHorizontal>(alignment);
    let (vertical, canted) = (segments::<IfcAlignmentVertical>(alignment), segments::<IfcAlignmentCant>(alignment));
    if horizontal.is_empty() && vertical.is_empty() && canted.is_empty() {
        return Ok(None);
    }
    if horizontal.is_empty() {
        horizontal = parent(alignment).map(segments::<IfcAlignmentHorizontal>).unwrap_or_default();
    }
    let metres = super::metres(alignment.model());
    let mut faults = Faults::new(options);
    let profile = faults.layout(Layout::Vertical, |faults| profile(&vertical, faults))?;
    let (cant, rail_head_distance) = faults
        .layout(Layout::Cant, |faults| Ok((cant(&canted, faults)?, super::rail_head_distance(Some(alignment))?)))?;
    let read = Alignment {
        instance: alignment.instance(),
        source: Source::Semantics,
        plan: Pieces::new(Vec::new()),
        profile: Pieces::new(profile),
        cant: Pieces::new(cant),
        rail_head_distance: rail_head_distance.unwrap_or(USUAL_RAIL_HEAD_DISTANCE / metres),
        metres,
        offsets: None,
        faults: faults.found.clone(),
    };
    let mut plan = PlanReader {
        rest: &read,
        radians: options.radians(alignment.model()),
        programs: (!options.skips_programs).then(Embedded::new),
        pieces: Vec::new(),
        faults,
    };
    for segment in horizontal {
        match segment.design_parameters()?.instance().cast::<IfcArbitraryTransitionCurveSegment2D>() {
            Some(programmed) => plan.programmed(programmed)?,
            None => plan.segment(parameters::<IfcAlignmentHorizontalSegment>(segment)?)?,
        }
    }
    let PlanReader { pieces, faults, .. } = plan;
    Ok(Some(Alignment { plan: Pieces::new(pieces), faults: faults.found, ..read }))
}

/// The curves of a horizontal segment. `cant_term` counts only in a Viennese bend.
pub(crate) fn plan_cuts(kind: PlanType, radii: [f64; 2], length: f64, cant_term: f64) -> Vec<Cut> {
    let [start, end] = radii.map(|radius| if radius == 0.0 { 0.0 } else { 1.0 / radius });
    let transition = |law, cant_term| Cut::transition(law, start, end, cant_term, length);
    match kind {
        PlanType::LINE => vec![Cut::arc(0.0, length)],
        PlanType::CIRCULARARC => vec![Cut::arc(start, length)],
        PlanType::CUBIC => vec![Cut::cubic(start, end, length)],
        PlanType::CLOTHOID => transition(Law::Linear, 0.0),
        PlanType::HELMERTCURVE => transition(Law::Helmert, 0.0),
        PlanType::BLOSSCURVE => transition(Law::Bloss, 0.0),
        PlanType::COSINECURVE => transition(Law::Cosine, 0.0),
        PlanType::SINECURVE => transition(Law::Sine, 0.0),
        PlanType::VIENNESEBEND => transition(Law::Viennese, cant_term),
    }
}

struct PlanReader<'a, 'm> {
    /// The alignment with its other layouts.
    rest: &'a Alignment<'m>,
    radians: f64,
    programs: Option<Embedded>,
    pieces: Vec<Piece<'m, PlanForm<'m>>>,
    faults: Faults,
}

impl<'m> PlanReader<'_, 'm> {
    fn distance(&self) -> f64 {
        self.pieces.last().map_or(0.0, Piece::end)
    }

    fn start(
        &self,
        source: Instance,
        point: IfcCartesianPointRef,
        direction: IfcPlaneAngleMeasure,
    ) -> Result<(Vector, f64)> {
        let [x, y, _] = coordinates(point)?;
        Ok((Vector::new(x, y), within_limit(source, "StartDirection", *direction * self.radians)?))
    }

    fn segment(&mut self, segment: IfcAlignmentHorizontalSegmentRef<'m>) -> Result<()> {
        let source = segment.instance();
        let stated = *segment.segment_length()?;
        let length = self.faults.plan_length(source, self.distance(), stated, self.rest.slack())?;
        let radii = [*segment.start_radius_of_curvature()?, *segment.end_radius_of_curvature()?];
        let kind = segment.predefined_type()?;
        let cant_term = match segment.gravity_center_line_height() {
            Some(height) if kind == PlanType::VIENNESEBEND => {
                self.rest.require_readable(Layout::Cant)?;
                420.0 * *height * self.cant_change(length) / (self.rest.rail_head_distance * length * length)
            }
            _ => 0.0,
        };
        let cuts = plan_cuts(kind, radii, length, cant_term);
        let (mut origin, mut direction) = self.start(source, segment.start_point()?, segment.start_direction()?)?;
        for cut in cuts {
            let shape = cut.shape().map_err(|problem| source.error(ErrorKind::InvalidValue, problem))?;
            let piece = Piece {
                source,
                start: self.distance(),
                length: cut.length.abs(),
                form: PlanForm::new(origin, direction, shape, Some(cut)),
            };
            (origin, direction) = piece.at(piece.end()).map(|end| (end.point, end.direction))?;
            self.pieces.push(piece);
        }
        Ok(())
    }

    /// How much the cant grows over the next length. Each end is looked up from inside, in case the cant jumps there.
    fn cant_change(&self, length: f64) -> f64 {
        let (start, inward) = (self.distance(), self.rest.slack().min(length / 2.0));
        let cant = |distance: f64, near: f64| {
            self.rest.cant.find(near, inward).map(|it| it.at(distance)).map_or(0.0, |it| it.right - it.left)
        };
        cant(start + length, start + length - inward) - cant(start, start + inward)
    }

    fn programmed(&mut self, segment: IfcArbitraryTransitionCurveSegment2DRef<'m>) -> Result<()> {
        let source = segment.instance();
        let refused = || source.error(ErrorKind::Unsupported, "programs describe it, and are not run here; bake it");
        let failed = |problem: String| source.error(ErrorKind::InvalidValue, problem);
        let curve = self.programs.as_mut().ok_or_else(refused)?.curve(segment).map_err(|it| failed(it.to_string()))?;
        let length = within_limit(source, "its length", curve.length().map_err(|it| failed(it.to_string()))?)?;
        let (origin, direction) = self.start(source, segment.start_point()?, segment.start_direction()?)?;
        let form = PlanForm::new(origin, direction, Shape::program(curve, length).map_err(failed)?, None);
        self.pieces.push(Piece { source, start: self.distance(), length, form });
        Ok(())
    }
}

fn profile<'m>(segments: &[IfcAlignmentSegmentRef<'m>], faults: &mut Faults) -> Result<Vec<Piece<'m, ProfileForm>>> {
    let all = segments.iter().map(|&it| parameters::<IfcAlignmentVerticalSegment>(it)).collect::<Result<Vec<_>>>()?;
    // Whether the piece before ends without curvature.
    let (mut pieces, mut follows_straight) = (Vec::new(), None);
    for (position, segment) in all.iter().enumerate() {
        let (source, kind) = (segment.instance(), segment.predefined_type()?);
        let start = within_limit(source, "StartDistAlong", *segment.start_dist_along()?)?;
        let length = faults.length(Layout::Vertical, source, start, *segment.horizontal_length()?)?;
        let gradient = within_limit(source, "StartGradient", *segment.start_gradient()?)?;
        let end = within_limit(source, "EndGradient", *segment.end_gradient()?)?;
        let (slope, turn) = (gradient.atan(), end.atan() - gradient.atan());
        let is_straight = kind == ProfileType::CONSTANTGRADIENT || length == 0.0 || turn == 0.0;
        let next = all.get(position + 1).filter(|next| next.horizontal_length().is_ok_and(|length| *length > 0.0));
        let leads_to_straight =
            next.is_some_and(|next| next.predefined_type().ok() == Some(ProfileType::CONSTANTGRADIENT));
        let starts_flat = follows_straight.unwrap_or(!leads_to_straight);
        let invalid = |problem: String| source.error(ErrorKind::InvalidValue, problem);
        let cut = match kind {
            _ if is_straight => None,
            ProfileType::CIRCULARARC => {
                // This is the difference of the two sines, without its cancellation.
                let curvature = 2.0 * (slope + turn / 2.0).cos() * (turn / 2.0).sin() / length;
                let (cut, quarters) = (Cut::arc(curvature, turn / curvature), if turn > 0.0 { 1.5 } else { 0.5 });
                Some(Cut { start: (slope + quarters * std::f64::consts::PI) / curvature.abs(), ..cut })
            }
            ProfileType::CLOTHOID => {
                let (from, to) = if starts_flat { (0.0, 2.0 * turn) } else { (2.0 * turn, 0.0) };
                let clothoid =
                    |along: f64| Cut::transition(Law::Linear, from / along, to / along, 0.0, along).remove(0);
                let unit = clothoid(1.0).shape().and_then(|shape| shape.at(1.0)).map_err(invalid)?;
                Some(clothoid(length / (unit.point * Vector::cis(slope)).re))
            }
            _ => None,
        };
        if length > 0.0 {
            follows_straight = Some(is_straight || (kind == ProfileType::CLOTHOID && !starts_flat));
        }
        let curve = cut.map(|cut| cut.shape().map(|shape| (cut, shape))).transpose().map_err(invalid)?;
        let rate = if is_straight { 0.0 } else { (end - gradient) / length };
        let form = ProfileForm {
            height: within_limit(source, "StartHeight", *segment.start_height()?)?,
            gradient,
            rate,
            curve,
        };
        let piece = Piece { source, start, length, form };
        piece.at(piece.end())?;
        pieces.push(piece);
    }
    Ok(pieces)
}

fn cant<'m>(segments: &[IfcAlignmentSegmentRef<'m>], faults: &mut Faults) -> Result<Vec<Piece<'m, CantForm>>> {
    let mut pieces = Vec::new();
    for &segment in segments {
        let segment = parameters::<IfcAlignmentCantSegment>(segment)?;
        let source = segment.instance();
        let start = within_limit(source, "StartDistAlong", *segment.start_dist_along()?)?;
        let length = faults.length(Layout::Cant, source, start, *segment.horizontal_length()?)?;
        let first = [*segment.start_cant_left()?, *segment.start_cant_right()?];
        let last =
            [segment.end_cant_left().map_or(first[0], |it| *it), segment.end_cant_right().map_or(first[1], |it| *it)];
        first.into_iter().chain(last).try_for_each(|cant| within_limit(source, "a cant", cant).map(drop))?;
        let law = match segment.predefined_type()? {
            _ if length == 0.0 || first == last => None,
            CantType::CONSTANTCANT => None,
            CantType::LINEARTRANSITION => Some(Law::Linear),
            CantType::HELMERTCURVE => Some(Law::Helmert),
            CantType::BLOSSCURVE => Some(Law::Bloss),
            CantType::COSINECURVE => Some(Law::Cosine),
            CantType::SINECURVE => Some(Law::Sine),
            CantType::VIENNESEBEND => Some(Law::Viennese),
        };
        for (wave, from, to) in law.map_or_else(|| vec![(Wave::default(), 0.0, 1.0)], |law| law.waves(0.0, 1.0, 0.0)) {
            let ends = [from, to].map(|t| [0, 1].map(|rail| first[rail] + (last[rail] - first[rail]) * wave.value(t)));
            let form = CantForm { law, from, ..CantForm::new(ends, wave.from(from, 1.0), to - from) };
            pieces.push(Piece { source, start: start + from * length, length: (to - from) * length, form });
        }
    }
    Ok(pieces)
}
