//! Reads an `IfcCurveSegment`: its placement, and the cut of its parent curve.

use std::f64::consts::PI;

use ifc4x3::prelude::*;
use step_io::ifc::Transform;
use step_io::{ErrorKind, Result};

use super::{measure, within_limit};
use crate::curves::{Cut, Family, Parent, Polynomial, Vector, Wave};
use crate::limits;

pub(super) struct Segment<'m> {
    pub source: Instance<'m>,
    pub placement: Transform,
    pub cut: Cut,
    /// `SegmentStart` and `SegmentLength` as the file has them.
    pub stated: [f64; 2],
}

impl Segment<'_> {
    pub fn origin(&self) -> Vector {
        Vector::new(self.placement.origin[0], self.placement.origin[1])
    }

    pub fn direction(&self) -> f64 {
        self.placement.axes[0][1].atan2(self.placement.axes[0][0])
    }
}

pub(super) fn placement(position: IfcPlacementRef) -> Result<Transform> {
    let system = Transform::read(position.instance())?;
    system
        .origin
        .into_iter()
        .try_for_each(|it| within_limit(position.instance(), "a coordinate", it).map(drop))
        .map(|()| system)
}

/// `radians` is the size of the angle unit, in which a circle's parameter is given.
pub(super) fn segment(segment: IfcSegmentRef<'_>, radians: f64) -> Result<Segment<'_>> {
    let source = segment.instance();
    let other =
        || source.error(ErrorKind::Unsupported, "an alignment's curve is read from IfcCurveSegments; build it anew");
    let segment = segment.downcast::<IfcCurveSegment>().ok_or_else(other)?;
    let (curve, measures) =
        (segment.parent_curve()?, [segment.segment_start()?, segment.segment_length()?].map(measure));
    let per_parameter = if let Some(line) = curve.downcast::<IfcLine>() {
        *line.dir()?.magnitude()?
    } else if let Some(circle) = curve.downcast::<IfcCircle>() {
        *circle.radius()? * radians
    } else if let Some(clothoid) = curve.downcast::<IfcClothoid>()
        // At the parameter 2 a clothoid has made a full turn. Beyond that, the writer meant an arc length.
        && measures.iter().all(|&(value, is_parameter)| !is_parameter || value.abs() <= 2.0)
    {
        clothoid.clothoid_constant()?.abs() * PI.sqrt()
    } else {
        1.0
    };
    let [mut start, mut length] =
        measures.map(|(value, is_parameter)| if is_parameter { value * per_parameter } else { value });
    let parent = parent(curve, length.abs())?;
    if let Parent::Polynomial(polynomial) = &parent {
        let first = if measures[0].1 { start } else { polynomial.advance(0.0, start) };
        let between = |from: f64, to: f64| polynomial.stretch(from, to).length.copysign(to - from);
        (start, length) = (
            if measures[0].1 { between(0.0, first) } else { start },
            if measures[1].1 { between(first, first + length) } else { length },
        );
    }
    let cut = Cut { parent, start, length: within_limit(source, "SegmentLength", length)? };
    Ok(Segment { source, placement: placement(segment.placement()?)?, cut, stated: measures.map(|it| it.0) })
}

fn parent(curve: IfcCurveRef, length: f64) -> Result<Parent> {
    if curve.downcast::<IfcLine>().is_some() || length == 0.0 {
        return Ok(Parent::Line);
    }
    if let Some(circle) = curve.downcast::<IfcCircle>() {
        return Ok(Parent::Circle { radius: *circle.radius()? });
    }
    if let Some(polynomial) = curve.downcast::<IfcPolynomialCurve>() {
        let [x, y] = [polynomial.coefficients_x(), polynomial.coefficients_y()];
        let count = [x, y].into_iter().flatten().map(List::len).max().unwrap_or(0);
        if count > limits::TERMS {
            return Err(curve.error(ErrorKind::Limit, format!("it has more than {} terms; split it", limits::TERMS)));
        }
        let term = |list: Option<List<IfcReal>>, n| list.and_then(|list| list.get(n)).map_or(0.0, |it| *it);
        return Ok(Parent::Polynomial(Polynomial((0..count).map(|n| Vector::new(term(x, n), term(y, n))).collect())));
    }
    let (family, terms, periodic) = if let Some(it) = curve.downcast::<IfcClothoid>() {
        (Family::Clothoid, vec![None, Some(it.clothoid_constant()?)], None)
    } else if let Some(it) = curve.downcast::<IfcSecondOrderPolynomialSpiral>() {
        (Family::SecondOrder, vec![it.constant_term(), it.linear_term(), Some(it.quadratic_term()?)], None)
    } else if let Some(it) = curve.downcast::<IfcThirdOrderPolynomialSpiral>() {
        (
            Family::ThirdOrder,
            vec![it.constant_term(), it.linear_term(), it.quadratic_term(), Some(it.cubic_term()?)],
            None,
        )
    } else if let Some(it) = curve.downcast::<IfcSeventhOrderPolynomialSpiral>() {
        let lower = [it.constant_term(), it.linear_term(), it.quadratic_term(), it.cubic_term()];
        let upper = [it.quartic_term(), it.quintic_term(), it.sextic_term(), Some(it.septic_term()?)];
        (Family::SeventhOrder, [lower, upper].concat(), None)
    } else if let Some(it) = curve.downcast::<IfcCosineSpiral>() {
        (Family::Cosine, vec![it.constant_term()], Some(it.cosine_term()?))
    } else if let Some(it) = curve.downcast::<IfcSineSpiral>() {
        (Family::Sine, vec![it.constant_term(), it.linear_term()], Some(it.sine_term()?))
    } else {
        return Err(curve.error(
            ErrorKind::Unsupported,
            "a parent must be a line, circle, spiral or polynomial curve; build it anew",
        ));
    };
    // The term Aₙ adds sign(Aₙ) sⁿ / |Aₙ|ⁿ⁺¹ to the curvature. Some writers give 0 for a term that is absent.
    let summand = |n: usize, term: Option<IfcLengthMeasure>| {
        term.filter(|it| **it != 0.0).map_or(0.0, |it| (length / it.abs()).powi(n as i32) / *it)
    };
    let (wave, amplitude) = (
        Wave::of(&terms.into_iter().enumerate().map(|(n, it)| summand(n, it)).collect::<Vec<_>>()),
        summand(0, periodic),
    );
    let wave =
        if family == Family::Cosine { Wave { cosine: amplitude, ..wave } } else { Wave { sine: amplitude, ..wave } };
    Ok(Parent::Spiral { family, wave, scale: length })
}
