//! Reads the segments of IFC4X1, IFC4X2 and IFC4X3_RC1.

use ifc4x3::prelude::*;
use step_io::{ErrorKind, Result};

use super::record::{Field, fields, is};
use crate::curves::Vector;
use crate::design::{CantSegment, CantType, PlanSegment, PlanType, ProfileSegment, ProfileType};

/// What the layouts replace, holders first.
pub(super) const ENTITIES: &[&str] = &[
    "IfcAlignment2DHorizontal",
    "IfcAlignment2DVertical",
    "IfcAlignment2DCant",
    "IfcAlignment2DHorizontalSegment",
    "IfcAlignment2DVerSegLine",
    "IfcAlignment2DVerSegCircularArc",
    "IfcAlignment2DVerSegParabolicArc",
    "IfcAlignment2DVerSegTransition",
    "IfcAlignment2DCantSegLine",
    "IfcAlignment2DCantSegTransition",
    "IfcLineSegment2D",
    "IfcCircularArcSegment2D",
    "IfcTransitionCurveSegment2D",
];

/// What a segment has beside its shape.
pub(super) struct Origin {
    pub id: InstanceId,
    pub start_tag: Option<IfcLabel>,
    pub end_tag: Option<IfcLabel>,
}

pub(super) fn origin(segment: Instance) -> Origin {
    let [_is_tangential, start_tag, end_tag] = fields(segment);
    Origin { id: segment.id(), start_tag: start_tag.text().map(Into::into), end_tag: end_tag.text().map(Into::into) }
}

fn unknown(segment: Instance) -> step_io::Error {
    segment.error(ErrorKind::Unsupported, "it is no segment of this layout; check the file")
}

fn transition(kind: &Field) -> Result<(PlanType, CantType)> {
    Ok(match kind.text() {
        Some("CLOTHOIDCURVE") => (PlanType::CLOTHOID, CantType::LINEARTRANSITION),
        Some("CUBICPARABOLA") => (PlanType::CUBIC, CantType::LINEARTRANSITION),
        Some("BIQUADRATICPARABOLA") => (PlanType::HELMERTCURVE, CantType::HELMERTCURVE),
        Some("BLOSSCURVE") => (PlanType::BLOSSCURVE, CantType::BLOSSCURVE),
        Some("COSINECURVE") => (PlanType::COSINECURVE, CantType::COSINECURVE),
        Some("SINECURVE") => (PlanType::SINECURVE, CantType::SINECURVE),
        _ => return Err(kind.wrong("a type of transition curve")),
    })
}

/// Positive if it turns anticlockwise, and 0 if there is none.
fn radius(size: &Field, is_anticlockwise: &Field) -> Result<f64> {
    match size.optional_number()?.filter(|&size| size != 0.0) {
        Some(size) => Ok(size.abs() * is_anticlockwise.sign()?),
        None => Ok(0.0),
    }
}

/// `radians` is the size of the unit of directions.
pub(super) fn plan(segment: Instance, radians: f64) -> Result<PlanSegment> {
    let [_, _, _, curve] = fields(segment);
    let curve = curve.instance()?;
    let [start, direction, length, rest @ ..] = fields::<8>(curve);
    let (kind, radii) = if is(curve, "IfcLineSegment2D") {
        (PlanType::LINE, [0.0; 2])
    } else if is(curve, "IfcCircularArcSegment2D") {
        let [size, is_anticlockwise, ..] = &rest;
        (PlanType::CIRCULARARC, [radius(size, is_anticlockwise)?; 2])
    } else if is(curve, "IfcTransitionCurveSegment2D") {
        let [first, last, first_sense, last_sense, kind] = &rest;
        (transition(kind)?.0, [radius(first, first_sense)?, radius(last, last_sense)?])
    } else {
        return Err(unknown(curve));
    };
    let point = start.instance()?.cast::<IfcCartesianPoint>().ok_or_else(|| start.wrong("an IfcCartesianPoint"))?;
    let [x, y, _] = crate::read::coordinates(point)?;
    Ok(PlanSegment {
        kind,
        start: Vector::new(x, y),
        direction: direction.number()? * radians,
        radii,
        length: length.number()?,
    })
}

pub(super) fn profile(segment: Instance) -> Result<ProfileSegment> {
    let [_, _, _, start, length, height, gradient, rest @ ..] = fields::<11>(segment);
    let (length, gradient) = (length.number()?, gradient.number()?);
    let curvature = |radius: f64| if radius == 0.0 { 0.0 } else { 1.0 / radius };
    let [size, is_convex, ..] = &rest;
    let (kind, end) = if is(segment, "IfcAlignment2DVerSegLine") {
        (ProfileType::CONSTANTGRADIENT, gradient)
    } else if is(segment, "IfcAlignment2DVerSegParabolicArc") {
        (ProfileType::PARABOLICARC, gradient - length * curvature(radius(size, is_convex)?))
    } else if is(segment, "IfcAlignment2DVerSegCircularArc") {
        (ProfileType::CIRCULARARC, turned(gradient, -length * curvature(radius(size, is_convex)?)))
    } else if is(segment, "IfcAlignment2DVerSegTransition") {
        let [first, last, first_sense, last_sense] = &rest;
        let mean = (curvature(radius(first, first_sense)?) + curvature(radius(last, last_sense)?)) / 2.0;
        (ProfileType::CLOTHOID, turned(gradient, length * mean))
    } else {
        return Err(unknown(segment));
    };
    if !end.is_finite() {
        return Err(segment.error(ErrorKind::InvalidValue, "it is too long for its radius; check both"));
    }
    Ok(ProfileSegment { kind, start: start.number()?, length, height: height.number()?, gradients: [gradient, end] })
}

/// The sine of a slope grows by the curvature times the horizontal length.
fn turned(gradient: f64, growth: f64) -> f64 {
    (gradient.atan().sin() + growth).asin().tan()
}

pub(super) fn cant(segment: Instance) -> Result<CantSegment> {
    let [_, _, _, start, length, first_left, last_left, first_right, last_right, .., law] = fields::<14>(segment);
    let first = [first_left.number()?, first_right.number()?];
    let last = [last_left.optional_number()?.unwrap_or(first[0]), last_right.optional_number()?.unwrap_or(first[1])];
    let kind = if is(segment, "IfcAlignment2DCantSegTransition") {
        transition(&law)?.1
    } else if !is(segment, "IfcAlignment2DCantSegLine") {
        return Err(unknown(segment));
    } else if first == last {
        CantType::CONSTANTCANT
    } else {
        CantType::LINEARTRANSITION
    };
    Ok(CantSegment { kind, start: start.number()?, length: length.number()?, ends: [first, last] })
}
