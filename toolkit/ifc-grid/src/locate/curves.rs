//! The points of curves.

use std::f64::consts::TAU;

use step_io::ifc::Transform;
use step_io::{Instance, ValueRef};

use super::shapes::{Outcome, Point, Shapes, link, number, numbers, position, triple, unsupported};
use crate::plane::Vector;

/// The corners of the polygon that stands for a full circle.
const CORNERS: u32 = 32;

/// Where a curve is cut: at a parameter, or at a point.
type Trim = Option<Result<f64, Point>>;

impl<'m> Shapes<'m> {
    pub(super) fn curve(&mut self, curve: Instance<'m>) -> Outcome<()> {
        self.shared(curve, |shapes| shapes.read_curve(curve))
    }

    fn read_curve(&mut self, curve: Instance<'m>) -> Outcome<()> {
        self.within(Transform::IDENTITY, |it| match curve.entity().name() {
            "IfcPolyline" => it.corners(curve.attribute("Points")),
            "IfcIndexedPolyCurve" => it.indexed(curve),
            "IfcCompositeCurve" | "Ifc2DCompositeCurve" => {
                curve.attribute("Segments").instances().try_for_each(|segment| {
                    if segment.is_a("IfcCompositeCurveSegment") {
                        it.curve(link(segment, "ParentCurve")?)
                    } else {
                        unsupported(segment)
                    }
                })
            }
            "IfcTrimmedCurve" => it.trimmed(curve),
            "IfcCircle" | "IfcEllipse" => it.conic(curve, [None; 2], true),
            // A spline lies inside the hull of its control points.
            _ if curve.is_a("IfcBSplineCurve") => it.corners(curve.attribute("ControlPointsList")),
            _ => unsupported(curve),
        })
    }

    fn corners(&mut self, points: ValueRef) -> Outcome<()> {
        points.instances().try_for_each(|point| triple(point).map(|it| self.points.push(it)))
    }

    pub(super) fn ellipse(&mut self, radii: [f64; 2]) {
        self.arc(Vector::ZERO, radii, 0.0, TAU);
    }

    fn arc(&mut self, centre: Vector, [a, b]: [f64; 2], start: f64, turn: f64) {
        let count = (turn.abs() / TAU * f64::from(CORNERS)).ceil().clamp(2.0, f64::from(CORNERS)) as u32;
        let angles = (0..=count).map(|step| start + turn * f64::from(step) / f64::from(count));
        self.points.extend(angles.map(|angle| [centre.re + a * angle.cos(), centre.im + b * angle.sin(), 0.0]));
    }

    pub(super) fn conic(&mut self, conic: Instance, trims: [Trim; 2], is_forward: bool) -> Outcome<()> {
        let radii = match conic.attribute("Radius").as_real() {
            Some(radius) => [radius; 2],
            None => [number(conic, "SemiAxis1")?, number(conic, "SemiAxis2")?],
        };
        let (system, radians) = (position(conic, "Position")?, self.radians);
        let of_point = |point| {
            let [x, y, _] = system.inverse().point(point);
            (y / radii[1]).atan2(x / radii[0])
        };
        let [start, end] =
            trims.map(|trim| trim.map_or(0.0, |trim| trim.map_or_else(of_point, |parameter| parameter * radians)));
        let sense = if is_forward { 1.0 } else { -1.0 };
        let turn = Some((sense * (end - start)).rem_euclid(TAU)).filter(|&turn| turn > 1e-9).unwrap_or(TAU);
        self.within(system, |it| {
            it.arc(Vector::ZERO, radii, start, sense * turn);
            Ok(())
        })
    }

    fn trimmed(&mut self, curve: Instance<'m>) -> Outcome<()> {
        let trim = |name| {
            let point = curve.attribute(name).instances().next().map(triple).transpose()?;
            Ok::<Trim, String>(point.map(Err).or(curve.attribute(name).members().find_map(ValueRef::as_real).map(Ok)))
        };
        let (basis, trims) = (link(curve, "BasisCurve")?, [trim("Trim1")?, trim("Trim2")?]);
        if basis.is_a("IfcConic") {
            return self.conic(basis, trims, curve.attribute("SenseAgreement").as_bool() != Some(false));
        }
        let Some(vector) = basis.attribute("Dir").as_instance() else { return self.curve(basis) };
        let (origin, direction) = (triple(link(basis, "Pnt")?)?, triple(link(vector, "Orientation")?)?);
        let step = number(vector, "Magnitude")? / direction[0].hypot(direction[1]).hypot(direction[2]);
        let at = |parameter: f64| [0, 1, 2].map(|axis| origin[axis] + direction[axis] * step * parameter);
        self.points.extend(trims.into_iter().flatten().map(|trim| trim.map_or_else(|point| point, at)));
        Ok(())
    }

    fn indexed(&mut self, curve: Instance<'m>) -> Outcome<()> {
        let holder = link(curve, "Points")?;
        let list = holder.attribute("CoordList").as_list().ok_or("its curve has no valid points")?;
        if !curve.attribute("Segments").is_set() {
            return self.shared(holder, |shapes| {
                shapes.points.extend(list.iter().filter_map(numbers));
                Ok(())
            });
        }
        for segment in curve.attribute("Segments").members() {
            let point =
                |index: ValueRef| numbers(list.get(usize::try_from(index.as_integer()?).ok()?.checked_sub(1)?)?);
            let points: Vec<Point> = segment.members().filter_map(point).collect();
            match (segment, &points[..]) {
                (ValueRef::Typed(typed), &[a, b, c]) if typed.type_name() == "IfcArcIndex" => self.through([a, b, c]),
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
