//! Reads the curves of an alignment's representation.

use ifc4x3::prelude::*;
use step_io::ifc::Transform;
use step_io::{EntityType, ErrorKind, List, Result};

use super::faults::Faults;
use super::parents::{self, Segment};
use super::{ReadOptions, Source, USUAL_RAIL_HEAD_DISTANCE, coordinates, offset_curves, within_limit};
use crate::curves::{Cut, Parent, Shape, Vector, Wave};
use crate::layouts::{CantForm, Piece, Pieces, PlanForm, ProfileForm};
use crate::{Alignment, Layout};

/// The curves that represent an alignment, those that say most first.
pub(crate) fn curves(alignment: IfcAlignmentRef<'_>) -> Vec<IfcCurveRef<'_>> {
    let representations = alignment.representation().and_then(|it| it.representations().ok()).into_iter().flatten();
    let mut curves = Vec::new();
    for representation in representations {
        let is_axis =
            representation.representation_identifier().is_none_or(|name| ["Axis", "FootPrint"].contains(&name));
        let items = representation.items().into_iter().flatten().filter_map(|item| item.downcast::<IfcCurve>());
        curves.extend(items.filter(|&curve| is_axis || is_made_for_alignments(curve)));
    }
    curves.sort_by_key(|&curve| std::cmp::Reverse(level_of(curve)));
    curves
}

/// Such a curve is the axis under any identifier. Some writers say `2D` and `3D`.
fn is_made_for_alignments(curve: IfcCurveRef) -> bool {
    let segments = curve.downcast::<IfcCompositeCurve>().and_then(|composite| composite.segments().ok());
    let first = segments.and_then(|segments| segments.iter().next());
    first.is_some_and(|first| first.downcast::<IfcCurveSegment>().is_some())
        || curve.downcast::<IfcOffsetCurveByDistances>().is_some()
}

/// 0 for a plan, 1 for a gradient curve and 2 for a reference curve, or `None` for what is no composite curve.
fn level_of(curve: IfcCurveRef) -> Option<usize> {
    curve.downcast::<IfcCompositeCurve>().map(|composite| match composite.subtype() {
        IfcCompositeCurveSubtype::IfcSegmentedReferenceCurve(_) => 2,
        IfcCompositeCurveSubtype::IfcGradientCurve(_) => 1,
        _ => 0,
    })
}

/// The curve that a gradient or reference curve rests on.
pub(crate) fn base_of(curve: IfcCurveRef<'_>) -> Option<IfcCurveRef<'_>> {
    let base = match curve.downcast::<IfcCompositeCurve>()?.subtype() {
        IfcCompositeCurveSubtype::IfcSegmentedReferenceCurve(reference) => reference.base_curve(),
        IfcCompositeCurveSubtype::IfcGradientCurve(gradient) => gradient.base_curve(),
        _ => return None,
    };
    Some(base.ok()?.upcast::<IfcCurve>())
}

/// The instances of `T` that refer to one, through whichever attribute.
pub(crate) fn users<'m, T: EntityType>(used: Instance<'m>) -> impl Iterator<Item = T::Ref<'m>> {
    used.uses().filter_map(|usage| usage.instance.cast::<T>())
}

/// The product whose representation has a curve, or has a curve that rests on it. An alignment is preferred.
pub(crate) fn holder(curve: IfcCurveRef<'_>) -> Option<IfcProductRef<'_>> {
    let curves = std::iter::successors(Some(curve), |&below| above(below)).take(3);
    let representations = curves.flat_map(|curve| users::<IfcRepresentation>(curve.instance()));
    let shapes = representations.flat_map(|representation| representation.of_product_representation());
    let products = shapes.flat_map(|shapes| users::<IfcProduct>(shapes.instance()));
    products.min_by_key(|product| product.downcast::<IfcAlignment>().is_none())
}

/// The lowest curve that rests on one.
fn above(below: IfcCurveRef<'_>) -> Option<IfcCurveRef<'_>> {
    let resting = users::<IfcCurve>(below.instance()).filter(|&curve| base_of(curve) == Some(below));
    resting.min_by_key(|&curve| level_of(curve))
}

/// `alignment` gives the distance between the rail heads, which geometry does not hold.
pub(crate) fn curve<'m>(
    top: IfcCurveRef<'m>,
    alignment: Option<IfcAlignmentRef>,
    options: &ReadOptions,
) -> Result<Alignment<'m>> {
    let (mut base, offsets) = offset_curves::read(top)?;
    let alignment = match offsets {
        Some(_) => holder(base).and_then(|product| product.downcast::<IfcAlignment>()),
        None => alignment,
    };
    let metres = super::metres(top.model());
    let radians = top.model().units().radians_per_angle();
    let segments = |curve: IfcCompositeCurveRef<'m>| {
        curve.segments()?.iter().map(|it| parents::segment(it, radians)).collect::<Result<Vec<_>>>()
    };
    let mut faults = Faults::new(options);
    let mut rail_head_distance = USUAL_RAIL_HEAD_DISTANCE / metres;
    let (mut cant, mut profile) = (Vec::new(), Vec::new());
    if let Some(curve) = base.downcast::<IfcSegmentedReferenceCurve>() {
        cant = faults.layout(Layout::Cant, |_| {
            rail_head_distance = super::rail_head_distance(alignment)?.unwrap_or(rail_head_distance);
            let end = curve.end_point().map(parents::placement).transpose()?;
            read_cant(&segments(curve.upcast::<IfcCompositeCurve>())?, end, rail_head_distance)
        })?;
        base = curve.base_curve()?.upcast::<IfcCurve>();
    }
    if let Some(curve) = base.downcast::<IfcGradientCurve>() {
        profile = faults.layout(Layout::Vertical, |_| {
            let end = curve.end_point().map(parents::placement).transpose()?;
            read_profile(&segments(curve.upcast::<IfcCompositeCurve>())?, end)
        })?;
        base = curve.base_curve()?.upcast::<IfcCurve>();
    }
    let plan = match base.downcast::<IfcCompositeCurve>().filter(|_| level_of(base) == Some(0)) {
        Some(curve) => read_plan(segments(curve)?)?,
        None => {
            let (plan, heights) = read_polyline(base)?;
            profile = if profile.is_empty() { heights } else { profile };
            plan
        }
    };
    let (plan, profile, cant) = (Pieces::new(plan), Pieces::new(profile), Pieces::new(cant));
    Ok(Alignment {
        instance: top.instance(),
        source: Source::Geometry,
        plan,
        profile,
        cant,
        rail_head_distance,
        metres,
        offsets,
        faults: faults.found,
    })
}

fn shape(segment: &Segment, cut: &Cut) -> Result<Shape<'static>> {
    cut.shape().map_err(|problem| segment.source.error(ErrorKind::InvalidValue, problem))
}

fn read_plan(segments: Vec<Segment<'_>>) -> Result<Vec<Piece<'_, PlanForm<'_>>>> {
    let mut pieces: Vec<Piece<PlanForm>> = Vec::new();
    for segment in segments {
        let form = PlanForm::new(segment.origin(), segment.direction(), shape(&segment, &segment.cut)?, None);
        pieces.push(Piece {
            source: segment.source,
            start: pieces.last().map_or(0.0, Piece::end),
            length: segment.cut.length.abs(),
            form,
        });
    }
    Ok(pieces)
}

/// Each segment with the placement at which the next one starts.
fn with_ends<'a, 'm>(
    segments: &'a [Segment<'m>],
    end: Option<Transform>,
) -> impl Iterator<Item = (&'a Segment<'m>, Option<Transform>)> {
    segments.iter().zip(segments.iter().skip(1).map(|next| Some(next.placement)).chain([end]))
}

fn read_profile<'m>(segments: &[Segment<'m>], end: Option<Transform>) -> Result<Vec<Piece<'m, ProfileForm>>> {
    let piece = |(segment, next): (&Segment<'m>, Option<Transform>)| {
        let (source, origin, slope) = (segment.source, segment.origin(), segment.direction());
        let measured = |cut: Cut| {
            let shape = shape(segment, &cut)?;
            let end = shape.at(cut.length.abs()).map_err(|problem| source.error(ErrorKind::InvalidValue, problem))?;
            if cut.length != 0.0 && (slope.cos() <= 0.0 || (slope + end.direction).abs() >= std::f64::consts::FRAC_PI_2)
            {
                return Err(source.error(ErrorKind::InvalidValue, "it runs backwards; check its direction and length"));
            }
            let form = ProfileForm { height: origin.im, gradient: slope.tan(), rate: 0.0, curve: Some((cut, shape)) };
            Ok(Piece { source, start: origin.re, length: (end.point * Vector::cis(slope)).re.max(0.0), form })
        };
        let by_arc_length = measured(segment.cut.clone())?;
        let Parent::Polynomial(polynomial) = &segment.cut.parent else { return Ok(by_arc_length) };
        // Many writers give a parabola's horizontal extent as its length. Where the next segment starts settles it.
        let ([first, extent], parent) = (segment.stated, segment.cut.parent.clone());
        let between = |from: f64, to: f64| polynomial.stretch(from, to).length.copysign(to - from);
        let by_extent = measured(Cut { parent, start: between(0.0, first), length: between(first, first + extent) })?;
        let miss = |piece: &Piece<ProfileForm>| next.map_or(0.0, |next| (piece.end() - next.origin[0]).abs());
        Ok(if miss(&by_arc_length) < miss(&by_extent) { by_arc_length } else { by_extent })
    };
    with_ends(segments, end).map(piece).collect()
}

/// Writers disagree on the scale of a parent curve, so it gives only the shape, and the placements give the ends.
fn read_cant<'m>(segments: &[Segment<'m>], end: Option<Transform>, gauge: f64) -> Result<Vec<Piece<'m, CantForm>>> {
    let piece = |(segment, next): (&Segment<'m>, Option<Transform>)| {
        let rails = |placement: Transform| {
            let cant = within_limit(segment.source, "its cant", gauge * placement.axes[2][1] / placement.axes[2][2])?;
            Ok::<_, step_io::Error>([placement.origin[1] - cant / 2.0, placement.origin[1] + cant / 2.0])
        };
        let (first, [from, length]) = (rails(segment.placement)?, segment.stated);
        let (wave, last) = match &segment.cut.parent {
            Parent::Line => (Wave::default(), None),
            Parent::Spiral { wave, .. } => (wave.from(from / length.abs(), length.signum()), next),
            _ => (Wave::default(), next),
        };
        let form = CantForm::new([first, last.map_or(Ok(first), rails)?], wave, 1.0);
        Ok(Piece {
            source: segment.source,
            start: segment.placement.origin[0],
            length: within_limit(segment.source, "SegmentLength", length.abs())?,
            form,
        })
    };
    with_ends(segments, end).map(piece).collect()
}

type Polyline<'m> = (Vec<Piece<'m, PlanForm<'m>>>, Vec<Piece<'m, ProfileForm>>);

fn read_polyline(curve: IfcCurveRef<'_>) -> Result<Polyline<'_>> {
    let source = curve.instance();
    let (points, has_heights) = if let Some(polyline) = curve.downcast::<IfcPolyline>() {
        let has_heights = polyline.points()?.iter().all(|it| it.coordinates().is_ok_and(|it| it.len() == 3));
        (polyline.points()?.iter().map(coordinates).collect::<Result<Vec<_>>>()?, has_heights)
    } else if let Some(indexed) = curve.downcast::<IfcIndexedPolyCurve>().filter(|it| it.segments().is_none()) {
        let point = |row: List<IfcLengthMeasure>| {
            let number = |axis: usize| within_limit(source, "a coordinate", row.get(axis).map_or(0.0, f64::from));
            Ok([number(0)?, number(1)?, number(2)?])
        };
        let (rows, has_heights) = match indexed.points()?.subtype() {
            IfcCartesianPointListSubtype::IfcCartesianPointList2D(list) => (list.coord_list()?.to_vec(), false),
            IfcCartesianPointListSubtype::IfcCartesianPointList3D(list) => (list.coord_list()?.to_vec(), true),
            IfcCartesianPointListSubtype::Other(_) => (Vec::new(), false),
        };
        (rows.into_iter().map(point).collect::<Result<_>>()?, has_heights)
    } else {
        return Err(
            curve.error(ErrorKind::Unsupported, "this kind of curve is not read as an alignment; use its semantics")
        );
    };
    let (mut plan, mut profile): Polyline = Default::default();
    for pair in points.windows(2) {
        let [origin, end] = [pair[0], pair[1]].map(|[x, y, _]| Vector::new(x, y));
        let (start, (length, direction)) = (plan.last().map_or(0.0, Piece::end), (end - origin).to_polar());
        if length > 0.0 {
            plan.push(Piece {
                source,
                start,
                length,
                form: PlanForm::new(origin, direction, Shape::Arc { curvature: 0.0 }, None),
            });
            let form = ProfileForm {
                height: pair[0][2],
                gradient: (pair[1][2] - pair[0][2]) / length,
                rate: 0.0,
                curve: None,
            };
            profile.extend(has_heights.then_some(Piece { source, start, length, form }));
        }
    }
    Ok((plan, profile))
}
