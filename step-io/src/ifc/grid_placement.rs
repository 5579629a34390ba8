//! Grid placements: the point where two axes, each perhaps offset, cross.

use std::f64::consts::TAU;

use super::Transform;
use super::placement::{axes, triple};
use crate::{ErrorKind, Instance, Result, ValueRef};

type Point = [f64; 2];

/// Curves and segments that one axis may be made of.
const AXIS_SIZE: usize = 1_000;

/// A straight or circular part of an axis. It is extended as far as needed to meet the other axis.
#[derive(Clone, Copy)]
enum Piece {
    /// `length` is infinite for a whole line.
    Line { start: Point, direction: Point, length: f64 },
    /// `sweep` is negative for a clockwise arc.
    Arc { centre: Point, radius: f64, start: f64, sweep: f64 },
}

fn along(from: Point, direction: Point, distance: f64) -> Point {
    [from[0] + direction[0] * distance, from[1] + direction[1] * distance]
}

fn between(from: Point, to: Point) -> Point {
    along(to, from, -1.0)
}

fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

fn left(direction: Point) -> Point {
    [-direction[1], direction[0]]
}

fn angle(direction: Point) -> f64 {
    direction[1].atan2(direction[0])
}

fn plan([x, y, _]: [f64; 3]) -> Point {
    [x, y]
}

impl Piece {
    fn line(start: Point, end: Point) -> Self {
        let step = between(start, end);
        let length = step[0].hypot(step[1]);
        Self::Line { start, direction: step.map(|part| part / length), length }
    }

    fn arc(centre: Point, radius: f64, from: f64, to: f64, is_forward: bool) -> Self {
        let sweep = if is_forward { TAU - (from - to).rem_euclid(TAU) } else { (to - from).rem_euclid(TAU) - TAU };
        Self::Arc { centre, radius, start: from, sweep }
    }

    fn through([a, b, c]: [Point; 3]) -> Self {
        let (ab, ac) = (between(a, b), between(a, c));
        let turn = 2.0 * dot(left(ab), ac);
        let centre = along(along(a, left(ab), dot(ac, ac) / turn), left(ac), -dot(ab, ab) / turn);
        let [from, to] = [a, c].map(|end| between(centre, end));
        if turn == 0.0 {
            Self::line(a, c)
        } else {
            Self::arc(centre, from[0].hypot(from[1]), angle(from), angle(to), turn > 0.0)
        }
    }

    fn reversed_if(self, reverse: bool) -> Self {
        match self {
            _ if !reverse => self,
            Self::Line { start, direction, length } => {
                let start = if length.is_finite() { along(start, direction, length) } else { start };
                Self::Line { start, direction: direction.map(|part| -part), length }
            }
            Self::Arc { centre, radius, start, sweep } => {
                Self::Arc { centre, radius, start: start + sweep, sweep: -sweep }
            }
        }
    }

    /// A positive distance is to the left.
    fn offset(self, distance: f64) -> Self {
        match self {
            Self::Line { start, direction, length } => {
                Self::Line { start: along(start, left(direction), distance), direction, length }
            }
            Self::Arc { centre, radius, start, sweep } => {
                Self::Arc { centre, radius: radius - distance * sweep.signum(), start, sweep }
            }
        }
    }

    fn tangent(self, at: Point) -> Point {
        match self {
            Self::Line { direction, .. } => direction,
            Self::Arc { centre, sweep, .. } => left(between(centre, at)).map(|part| part * sweep.signum()),
        }
    }

    /// How far beyond the piece's ends a point of its extension lies.
    fn overshoot(self, at: Point) -> f64 {
        match self {
            Self::Line { length, .. } if length.is_infinite() => 0.0,
            Self::Line { start, direction, length } => {
                (dot(between(start, at), direction) - length / 2.0).abs().max(length / 2.0) - length / 2.0
            }
            Self::Arc { centre, radius, start, sweep } => {
                let turned = ((angle(between(centre, at)) - start) * sweep.signum()).rem_euclid(TAU);
                (turned - sweep.abs()).min(TAU - turned).max(0.0) * radius.abs()
            }
        }
    }

    /// Where the extensions cross. Points that do not exist are not finite.
    fn crossings(self, other: Self) -> [Point; 2] {
        match (self, other) {
            (Self::Line { start, direction, .. }, Self::Line { start: other, direction: across, .. }) => {
                [along(start, direction, dot(between(start, other), left(across)) / dot(direction, left(across))); 2]
            }
            (Self::Line { start, direction, .. }, Self::Arc { centre, radius, .. }) => {
                let foot = along(start, direction, dot(between(start, centre), direction));
                let half_chord = (radius * radius - dot(between(centre, foot), between(centre, foot))).sqrt();
                [half_chord, -half_chord].map(|distance| along(foot, direction, distance))
            }
            (Self::Arc { .. }, Self::Line { .. }) => other.crossings(self),
            (Self::Arc { centre, radius, .. }, Self::Arc { centre: other, radius: other_radius, .. }) => {
                let step = between(centre, other);
                let foot = along(
                    centre,
                    step,
                    0.5 + (radius * radius - other_radius * other_radius) / (2.0 * dot(step, step)),
                );
                Self::line(foot, along(foot, left(step), 1.0)).crossings(self)
            }
        }
    }
}

fn point(instance: Instance) -> Result<Point> {
    instance.triple("Coordinates").map(plan)
}

fn number(instance: Instance, attribute: &str) -> Result<f64> {
    instance.get(attribute)?.as_real().ok_or_else(|| instance.lacks(attribute))
}

fn pieces(curve: Instance, budget: &mut usize) -> Result<Vec<Piece>> {
    let too_large = || {
        curve.error(ErrorKind::Limit, format!("a grid axis rests on itself or has over {AXIS_SIZE} parts; simplify it"))
    };
    // Each level costs more than a part, which also bounds the depth.
    *budget = budget.checked_sub(4).ok_or_else(too_large)?;
    let lines = |points: &[Point]| points.windows(2).map(|ends| Piece::line(ends[0], ends[1])).collect::<Vec<_>>();
    let found = if curve.is_a("IfcPolyline") {
        lines(&curve.attribute("Points").instances().map(point).collect::<Result<Vec<_>>>()?)
    } else if curve.is_a("IfcIndexedPolyCurve") {
        let points: Vec<Point> = curve
            .link("Points")?
            .attribute("CoordList")
            .members()
            .filter_map(ValueRef::as_list)
            .map(triple)
            .map(plan)
            .collect();
        let segment = |segment: ValueRef| {
            let corner =
                |index: ValueRef| points.get(usize::try_from(index.as_integer()?).ok()?.checked_sub(1)?).copied();
            match (segment, &segment.members().filter_map(corner).collect::<Vec<_>>()[..]) {
                (ValueRef::Typed(typed), &[a, b, c]) if typed.type_name() == "IfcArcIndex" => {
                    vec![Piece::through([a, b, c])]
                }
                (_, corners) => lines(corners),
            }
        };
        curve
            .attribute("Segments")
            .as_list()
            .map_or_else(|| lines(&points), |all| all.iter().flat_map(segment).collect())
    } else if curve.is_a("IfcLine") {
        let (start, direction) =
            (point(curve.link("Pnt")?)?, plan(curve.link("Dir")?.link("Orientation")?.triple("DirectionRatios")?));
        vec![Piece::Line {
            start,
            direction: direction.map(|part| part / direction[0].hypot(direction[1])),
            length: f64::INFINITY,
        }]
    } else if curve.is_a("IfcCircle") {
        let position = axes(curve.link("Position")?)?;
        let (centre, start) = (plan(position.origin), angle(plan(position.axes[0])));
        vec![Piece::Arc { centre, radius: number(curve, "Radius")?, start, sweep: TAU.copysign(position.axes[2][2]) }]
    } else if curve.is_a("IfcOffsetCurve2D") {
        let distance = number(curve, "Distance")?;
        pieces(curve.link("BasisCurve")?, budget)?.into_iter().map(|piece| piece.offset(distance)).collect()
    } else if curve.is_a("IfcTrimmedCurve") {
        trimmed(curve, pieces(curve.link("BasisCurve")?, budget)?)?
    } else if curve.is_a("IfcCompositeCurve") {
        let segments = curve.attribute("Segments").instances().map(|segment| match segment.is_a("IfcCurveSegment") {
            true => placed(segment, budget).map(|piece| vec![piece]),
            false => sensed(segment, "ParentCurve", budget),
        });
        segments.collect::<Result<Vec<_>>>()?.concat()
    } else {
        return Err(curve.error(
            ErrorKind::Unsupported,
            "a grid axis must be made of lines and circular arcs; use a local placement",
        ));
    };
    if found.len() > AXIS_SIZE { Err(too_large()) } else { Ok(found) }
}

/// The curve of a grid axis or a segment, turned round unless it has the `SameSense`.
fn sensed(holder: Instance, attribute: &str, budget: &mut usize) -> Result<Vec<Piece>> {
    let reverse = holder.attribute("SameSense").as_bool() == Some(false);
    Ok(pieces(holder.link(attribute)?, budget)?.into_iter().map(|piece| piece.reversed_if(reverse)).collect())
}

/// An `IfcCurveSegment`. It starts where its placement says and along that one's x axis; its parent gives only its form.
fn placed(segment: Instance, budget: &mut usize) -> Result<Piece> {
    let (position, parent) = (axes(segment.link("Placement")?)?, segment.link("ParentCurve")?);
    let (start, direction) = (plan(position.origin), plan(position.axes[0]));
    let extent = number(segment, "SegmentLength")?;
    let is_parameter = matches!(segment.attribute("SegmentLength"), ValueRef::Typed(typed) if typed.type_name() == "IfcParameterValue");
    match pieces(parent, budget)?[..] {
        [Piece::Line { length, .. }] => {
            let per_parameter = if parent.is_a("IfcLine") { number(parent.link("Dir")?, "Magnitude")? } else { length };
            let length = if is_parameter { extent * per_parameter } else { extent };
            Ok(Piece::Line { start, direction, length: length.abs() })
        }
        [Piece::Arc { radius, sweep, .. }] => {
            let turned =
                if is_parameter { extent * segment.model().units().radians_per_angle() } else { extent / radius };
            let sweep = turned * sweep.signum() * position.axes[2][2].signum();
            let centre = along(start, left(direction), radius * sweep.signum());
            Ok(Piece::Arc { centre, radius, start: angle(between(centre, start)), sweep })
        }
        _ => Err(segment.error(
            ErrorKind::Unsupported,
            "a segment of a grid axis must be cut from one line or circle; use a local placement",
        )),
    }
}

fn trimmed(curve: Instance, basis: Vec<Piece>) -> Result<Vec<Piece>> {
    let is_forward = curve.attribute("SenseAgreement").as_bool() != Some(false);
    let end = |name: &str, at_parameter: &dyn Fn(f64) -> Result<Point>| match curve.attribute(name).instances().next() {
        Some(given) => point(given),
        None => {
            at_parameter(curve.attribute(name).members().find_map(ValueRef::as_real).ok_or_else(|| curve.lacks(name))?)
        }
    };
    Ok(match basis[..] {
        [Piece::Line { start, direction, length }] if length.is_infinite() => {
            let at = |parameter: f64| {
                Ok(along(start, direction, parameter * number(curve.link("BasisCurve")?.link("Dir")?, "Magnitude")?))
            };
            vec![Piece::line(end("Trim1", &at)?, end("Trim2", &at)?)]
        }
        [Piece::Arc { centre, radius, start, sweep }] => {
            let at = |parameter: f64| {
                let (sin, cos) =
                    (start + parameter * sweep.signum() * curve.model().units().radians_per_angle()).sin_cos();
                Ok(along(centre, [cos, sin], radius))
            };
            let [from, to] = [end("Trim1", &at)?, end("Trim2", &at)?].map(|end| angle(between(centre, end)));
            vec![Piece::arc(centre, radius, from, to, is_forward == (sweep > 0.0))]
        }
        _ => basis.into_iter().map(|piece| piece.reversed_if(!is_forward)).collect(),
    })
}

/// The point of an `IfcVirtualGridIntersection`, the direction of its first axis there, and that axis.
fn intersect(intersection: Instance<'_>) -> Result<([f64; 3], Point, Instance<'_>)> {
    let offsets = intersection.triple("OffsetDistances")?;
    let [first, second] = intersection.attribute("IntersectingAxes").instances().collect::<Vec<_>>()[..] else {
        return Err(intersection.lacks("IntersectingAxes"));
    };
    let offset = |axis, distance| {
        Ok::<Vec<_>, crate::Error>(
            sensed(axis, "AxisCurve", &mut { AXIS_SIZE })?.iter().map(|it| it.offset(distance)).collect(),
        )
    };
    let (firsts, seconds) = (offset(first, offsets[0])?, offset(second, offsets[1])?);
    let pairs = firsts.iter().flat_map(|&a| seconds.iter().map(move |&b| (a, b)));
    let candidates = pairs.flat_map(|(a, b)| a.crossings(b).map(|at| (a.overshoot(at) + b.overshoot(at), at, a)));
    let best =
        candidates.filter(|(_, at, _)| at.iter().all(|part| part.is_finite())).min_by(|a, b| a.0.total_cmp(&b.0));
    let (_, at, piece) =
        best.ok_or_else(|| intersection.error(ErrorKind::InvalidValue, "its axes do not cross; choose two that do"))?;
    Ok(([at[0], at[1], offsets[2]], piece.tangent(at), first))
}

/// The system of an `IfcGridPlacement` in its grid, and the grid's placement.
pub(super) fn locate(placement: Instance<'_>) -> Result<(Transform, Option<Instance<'_>>)> {
    let (origin, tangent, axis) = intersect(placement.link("PlacementLocation")?)?;
    let [x, y] = match placement.optional_link("PlacementRefDirection")? {
        Some(direction) if direction.is_a("IfcDirection") => plan(direction.triple("DirectionRatios")?),
        Some(target) => between(plan(origin), plan(intersect(target)?.0)),
        None => tangent,
    };
    let system = Transform::from_axes(origin, [0.0, 0.0, 1.0], [x, y, 0.0]);
    let system = system.ok_or_else(|| {
        placement.error(ErrorKind::InvalidValue, "its direction is zero; correct PlacementRefDirection")
    })?;
    let grid = ["UAxes", "VAxes", "WAxes"].iter().find_map(|row| axis.referrers("IfcGrid", row).next());
    let of_grid = grid.map(|grid| grid.optional_link("ObjectPlacement")).transpose()?.flatten();
    Ok((system, placement.attribute("PlacementRelTo").as_instance().or(of_grid)))
}
