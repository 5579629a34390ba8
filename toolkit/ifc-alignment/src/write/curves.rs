//! Writes curve segments and their parent curves.

use ifc4x3::prelude::*;
use step_io::Result;

use super::drafts::Draft;
use super::point;
use crate::curves::{Family, Parent, Vector, Wave};

/// The segments of one curve. Only the last is discontinuous, as the schema wants, even where the semantics have gaps.
pub(super) fn segments(model: &mut Model, drafts: &[Draft], metres: f64) -> Result<Vec<Id<IfcSegment>>> {
    let origin = point(model, Vector::ZERO)?;
    let (axes, along) =
        (model.add(IfcAxis2Placement2D::new(origin.upcast()))?, model.add(IfcDirection::new([1.0, 0.0]))?);
    let unit = model.add(IfcVector::new(along, 1.0))?;
    let line = model.add(IfcLine::new(origin, unit))?;
    let segment = |(position, draft): (usize, &Draft)| {
        let transition = match drafts.get(position + 1).map(|next| draft.joins(next, metres)) {
            None => IfcTransitionCode::DISCONTINUOUS,
            Some((false, _)) => IfcTransitionCode::CONTINUOUS,
            Some((true, false)) => IfcTransitionCode::CONTSAMEGRADIENT,
            Some((true, true)) => IfcTransitionCode::CONTSAMEGRADIENTSAMECURVATURE,
        };
        let parent = match &draft.cut.parent {
            Parent::Line => line.upcast(),
            &Parent::Circle { radius } => model.add(IfcCircle::new(axes, radius))?.upcast(),
            &Parent::Spiral { family, wave, scale } => spiral(model, axes, family, wave, scale)?,
            Parent::Polynomial(polynomial) => {
                let coefficients_y = Some(polynomial.0.iter().map(|term| term.im.into()).collect());
                let coefficients_x = Some(vec![0.0.into(), 1.0.into()]);
                model
                    .add(IfcPolynomialCurve {
                        coefficients_x,
                        coefficients_y,
                        ..IfcPolynomialCurve::new(axes.upcast())
                    })?
                    .upcast()
            }
        };
        let (placement, [start, length]) =
            (placement(model, draft)?, [draft.cut.start + 0.0, draft.cut.length].map(IfcLengthMeasure));
        Ok(model.add(IfcCurveSegment::new(transition, placement, start, length, parent))?.upcast())
    };
    drafts.iter().enumerate().map(segment).collect()
}

fn placement(model: &mut Model, draft: &Draft) -> Result<Id<IfcPlacement>> {
    if let Some(banked) = draft.banked_placement() {
        let id = banked.write(model)?;
        return model.id_of(id);
    }
    let (location, heading) = (point(model, draft.ends[0].point)?, Vector::cis(draft.ends[0].direction));
    let ref_direction = Some(model.add(IfcDirection::new([heading.re, heading.im]))?);
    Ok(model.add(IfcAxis2Placement2D { ref_direction, ..IfcAxis2Placement2D::new(location.upcast()) })?.upcast())
}

fn spiral(
    model: &mut Model,
    axes: Id<IfcAxis2Placement2D>,
    family: Family,
    wave: Wave,
    scale: f64,
) -> Result<Id<IfcCurve>> {
    // A summand c·tⁿ of the curvature is the length sign(c)·(Lⁿ/|c|)^(1/(n+1)).
    let length = |n: usize, c: f64| {
        (c != 0.0).then(|| IfcLengthMeasure((scale * (scale * c.abs()).powf(-1.0 / (n + 1) as f64)).copysign(c)))
    };
    let terms: [_; 8] = std::array::from_fn(|n| length(n, wave.terms[n]));
    let [constant_term, linear_term, quadratic_term, cubic_term, quartic_term, quintic_term, sextic_term, septic_term] =
        terms;
    // A required term cannot be left out, so it is made too long to matter.
    let required = |term: Option<IfcLengthMeasure>| term.unwrap_or(IfcLengthMeasure(scale * 1e20));
    Ok(match family {
        Family::Clothoid => model.add(IfcClothoid::new(axes, required(linear_term)))?.upcast(),
        Family::SecondOrder => {
            let spiral = IfcSecondOrderPolynomialSpiral::new(axes, required(quadratic_term));
            model.add(IfcSecondOrderPolynomialSpiral { linear_term, constant_term, ..spiral })?.upcast()
        }
        Family::ThirdOrder => {
            let spiral = IfcThirdOrderPolynomialSpiral::new(axes, required(cubic_term));
            model.add(IfcThirdOrderPolynomialSpiral { quadratic_term, linear_term, constant_term, ..spiral })?.upcast()
        }
        Family::SeventhOrder => {
            let spiral = IfcSeventhOrderPolynomialSpiral::new(axes, required(septic_term));
            let spiral =
                IfcSeventhOrderPolynomialSpiral { sextic_term, quintic_term, quartic_term, cubic_term, ..spiral };
            model
                .add(IfcSeventhOrderPolynomialSpiral { quadratic_term, linear_term, constant_term, ..spiral })?
                .upcast()
        }
        Family::Cosine => model
            .add(IfcCosineSpiral { constant_term, ..IfcCosineSpiral::new(axes, required(length(0, wave.cosine))) })?
            .upcast(),
        Family::Sine => model
            .add(IfcSineSpiral {
                linear_term,
                constant_term,
                ..IfcSineSpiral::new(axes, required(length(0, wave.sine)))
            })?
            .upcast(),
    })
}
