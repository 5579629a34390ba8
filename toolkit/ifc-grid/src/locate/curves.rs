//! The points of curves.

use std::f64::consts::TAU;

use ifc_any::prelude::*;
use step_io::ifc::Transform;

use super::points::{Point, at_index, coordinates, numbers, ratios, rows};
use super::shapes::{Shapes, unsupported};
use crate::plane::Vector;
use crate::views::{Outcome, field, members};

/// The corners of the polygon that stands for a full circle.
const CORNERS: u32 = 32;

/// Where a curve is cut.
#[derive(Clone, Copy)]
pub(super) enum Trim {
    Parameter(f64),
    Point(Point),
}

/// A point counts before a parameter.
fn trim<'m>(choices: impl Iterator<Item = IfcTrimmingSelectRef<'m>>) -> Outcome<Option<Trim>> {
    let mut first_parameter = None;
    for choice in choices {
        match choice {
            IfcTrimmingSelectRef::IfcCartesianPoint(point) => return Ok(Some(Trim::Point(coordinates(point)?))),
            IfcTrimmingSelectRef::IfcParameterValue(parameter) => {
                first_parameter = first_parameter.or(Some(parameter.0))
            }
        }
    }
    Ok(first_parameter.map(Trim::Parameter))
}

impl<'m> Shapes<'m> {
    pub(super) fn curve(&mut self, curve: IfcCurveRef<'m>) -> Outcome<()> {
        self.shared(curve.instance(), |shapes| shapes.within(Transform::IDENTITY, |shapes| shapes.read_curve(curve)))
    }

    fn read_curve(&mut self, curve: IfcCurveRef<'m>) -> Outcome<()> {
        use IfcBoundedCurveSubtype as Bounded;
        let bounded = match curve.subtype() {
            IfcCurveSubtype::IfcBoundedCurve(bounded) => bounded,
            IfcCurveSubtype::IfcConic(conic) => return self.conic(conic, [None; 2], true),
            _ => return unsupported(curve.instance()),
        };
        match bounded.subtype() {
            Bounded::IfcPolyline(polyline) => self.corners(members(polyline.points())),
            Bounded::IfcIndexedPolyCurve(indexed) => self.indexed(indexed),
            Bounded::IfcCompositeCurve(composite) => self.composite(composite),
            Bounded::IfcTrimmedCurve(trimmed) => self.trimmed(trimmed),
            // A spline lies inside the hull of its control points.
            Bounded::IfcBSplineCurve(spline) => self.corners(members(spline.control_points_list())),
            _ => unsupported(curve.instance()),
        }
    }

    fn composite(&mut self, curve: IfcCompositeCurveRef<'m>) -> Outcome<()> {
        use IfcCompositeCurveSubtype as Composite;
        // The segments of the other subtypes lie on a surface or along another curve.
        if !matches!(curve.subtype(), Composite::Other(_) | Composite::Ifc2DCompositeCurve(_)) {
            return unsupported(curve.instance());
        }
        members(curve.segments()).try_for_each(|segment| match segment.downcast::<IfcCompositeCurveSegment>() {
            Some(segment) => self.curve(field!(segment.parent_curve).required()?),
            None => unsupported(segment.instance()),
        })
    }

    pub(super) fn corners(&mut self, points: impl IntoIterator<Item = IfcCartesianPointRef<'m>>) -> Outcome<()> {
        for point in points {
            self.points.push(coordinates(point)?);
        }
        Ok(())
    }

    pub(super) fn ellipse(&mut self, radii: [f64; 2]) {
        self.arc(Vector::ZERO, radii, 0.0, TAU);
    }

    fn arc(&mut self, centre: Vector, [a, b]: [f64; 2], start: f64, turn: f64) {
        let count = (turn.abs() / TAU * f64::from(CORNERS)).ceil().clamp(2.0, f64::from(CORNERS)) as u32;
        let angles = (0..=count).map(|step| start + turn * f64::from(step) / f64::from(count));
        self.points.extend(angles.map(|angle| [centre.re + a * angle.cos(), centre.im + b * angle.sin(), 0.0]));
    }

    pub(super) fn conic(&mut self, conic: IfcConicRef, trims: [Option<Trim>; 2], is_forward: bool) -> Outcome<()> {
        let radii = match conic.subtype() {
            IfcConicSubtype::IfcCircle(circle) => [field!(circle.radius).number()?; 2],
            IfcConicSubtype::IfcEllipse(ellipse) => {
                [field!(ellipse.semi_axis1).number()?, field!(ellipse.semi_axis2).number()?]
            }
            _ => return unsupported(conic.instance()),
        };
        let system = field!(conic.position).system()?;
        let of_point = |point| {
            let [x, y, _] = system.inverse().point(point);
            (y / radii[1]).atan2(x / radii[0])
        };
        let [start, end] = trims.map(|trim| match trim {
            Some(Trim::Parameter(parameter)) => parameter * self.radians,
            Some(Trim::Point(point)) => of_point(point),
            None => 0.0,
        });
        let sense = if is_forward { 1.0 } else { -1.0 };
        let turn = Some((sense * (end - start)).rem_euclid(TAU)).filter(|&turn| turn > 1e-9).unwrap_or(TAU);
        self.within(system, |shapes| {
            shapes.arc(Vector::ZERO, radii, start, sense * turn);
            Ok(())
        })
    }

    fn trimmed(&mut self, curve: IfcTrimmedCurveRef<'m>) -> Outcome<()> {
        let basis = field!(curve.basis_curve).required()?;
        let trims = [trim(members(curve.trim1()))?, trim(members(curve.trim2()))?];
        match basis.subtype() {
            IfcCurveSubtype::IfcConic(conic) => {
                self.conic(conic, trims, curve.sense_agreement().map_or(true, bool::from))
            }
            IfcCurveSubtype::IfcLine(line) => self.line(line, trims),
            _ => self.curve(basis),
        }
    }

    fn line(&mut self, line: IfcLineRef, trims: [Option<Trim>; 2]) -> Outcome<()> {
        let Ok(vector) = line.dir() else { return unsupported(line.instance()) };
        let origin = coordinates(field!(line.pnt).required()?)?;
        let direction = ratios(field!(vector.orientation).required()?)?;
        let step = field!(vector.magnitude).number()? / direction[0].hypot(direction[1]).hypot(direction[2]);
        self.points.extend(trims.into_iter().flatten().map(|trim| match trim {
            Trim::Parameter(parameter) => [0, 1, 2].map(|axis| origin[axis] + direction[axis] * step * parameter),
            Trim::Point(point) => point,
        }));
        Ok(())
    }

    fn indexed(&mut self, curve: IfcIndexedPolyCurveRef<'m>) -> Outcome<()> {
        use IfcSegmentIndexSelectRef::{IfcArcIndex, IfcLineIndex};
        let list = field!(curve.points).required()?;
        let rows = rows(list).ok_or("its curve has no valid points")?;
        let Some(segments) = curve.segments() else {
            return self.shared(list.instance(), |shapes| {
                shapes.points.extend(rows.iter().map(numbers));
                Ok(())
            });
        };
        for segment in segments {
            let (IfcArcIndex(indices) | IfcLineIndex(indices)) = segment;
            let points: Vec<Point> = indices.iter().filter_map(|index| at_index(rows, index)).map(numbers).collect();
            match (segment, &points[..]) {
                (IfcArcIndex(_), &[a, b, c]) => self.through([a, b, c]),
                _ => self.points.extend(points),
            }
        }
        Ok(())
    }

    /// The arc in plan through three points.
    fn through(&mut self, points: [Point; 3]) {
        let [a, b, c] = points.map(|[x, y, _]| Vector::new(x, y));
        let (u, v) = (b - a, c - a);
        let area = (u.conj() * v).im;
        if area.abs() <= 1e-9 * v.norm_sqr() || points.iter().any(|point| point[2] != 0.0) {
            return self.points.extend(points);
        }
        let centre = a + (v * u.norm_sqr() - u * v.norm_sqr()) / Vector::new(0.0, 2.0 * area);
        let turn = (area.signum() * ((c - centre) / (a - centre)).arg()).rem_euclid(TAU) * area.signum();
        self.arc(centre, [(a - centre).norm(); 2], (a - centre).arg(), turn);
    }
}
