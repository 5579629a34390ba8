//! Reads an `IfcOffsetCurveByDistances`.

use ifc4x3::prelude::*;
use step_io::{ErrorKind, Result};

use super::{measure, within_limit};
use crate::limits;
use crate::offsets::{Knot, Offsets};

/// The offset curves that rest on one another from `top` down, and the curve below them.
fn stack(top: IfcCurveRef<'_>) -> Result<(Vec<IfcOffsetCurveByDistancesRef<'_>>, IfcCurveRef<'_>)> {
    let mut above = Vec::new();
    let mut basis = top;
    while let Some(curve) = basis.downcast::<IfcOffsetCurveByDistances>() {
        if above.len() == limits::OFFSET_CURVES {
            let most = limits::OFFSET_CURVES;
            let message = format!("it rests on itself, or on more than {most} offset curves; check BasisCurve");
            return Err(top.error(ErrorKind::Cycle, message));
        }
        above.push(curve);
        basis = curve.basis_curve()?;
    }
    Ok((above, basis))
}

/// The first curve from this one down that is no offset curve.
pub(crate) fn basis_of(curve: IfcCurveRef<'_>) -> Result<IfcCurveRef<'_>> {
    Ok(stack(curve)?.1)
}

/// The basis of a curve, and its offsets from that if it has any.
pub(super) fn read(top: IfcCurveRef<'_>) -> Result<(IfcCurveRef<'_>, Option<Offsets>)> {
    let (above, basis) = stack(top)?;
    let all = above.into_iter().map(offsets).collect::<Result<Vec<_>>>()?;
    Ok((basis, all.into_iter().reduce(|sum, next| sum.plus(&next))))
}

fn offsets(curve: IfcOffsetCurveByDistancesRef) -> Result<Offsets> {
    let knots = curve.offset_values()?.iter().map(knot).collect::<Result<Vec<_>>>()?;
    Offsets::new(knots).ok_or_else(|| curve.error(ErrorKind::InvalidValue, "OffsetValues is empty; give one at least"))
}

fn knot(point: IfcPointByDistanceExpressionRef) -> Result<Knot> {
    let (distance, is_parameter) = measure(point.distance_along()?);
    if is_parameter && distance != 0.0 {
        return Err(point.error(ErrorKind::Unsupported, "DistanceAlong is a parameter; give it as a length"));
    }
    let offset =
        |given: Option<IfcLengthMeasure>| within_limit(point.instance(), "an offset", given.map_or(0.0, f64::from));
    Ok(Knot {
        distance: within_limit(point.instance(), "DistanceAlong", distance)?,
        offset: [
            offset(point.offset_longitudinal())?,
            offset(point.offset_lateral())?,
            offset(point.offset_vertical())?,
        ],
    })
}
