//! The ends of a straight wall.

use ifc_any::IfcProductRef;

use super::shapes::{Shapes, representation};
use crate::plane::{Vector, bounds, hull, range};
use crate::views::Outcome;

/// Metres by which a straight axis or a flat face may depart from its line.
const STRAIGHTNESS: f64 = 0.005;
const SHORTEST: f64 = 0.01;
const THICKEST: f64 = 2.0;

/// The longest edges of a body's hull, one of which a straight wall runs along.
const CANDIDATES: usize = 8;

pub(super) fn ends<'m>(wall: IfcProductRef<'m>, shapes: &mut Shapes<'m>) -> Outcome<[Vector; 2]> {
    let axis =
        representation(wall, "Axis").and_then(|axis| shapes.trace(wall, axis).ok()).filter(|points| points.len() >= 2);
    let ends = match axis {
        Some(points) => of_axis(points)?,
        None => of_body(shapes.outline(wall)?)?,
    };
    if (ends[1] - ends[0]).norm_sqr() < SHORTEST * SHORTEST { Err("it has no length".into()) } else { Ok(ends) }
}

fn of_axis(points: &[Vector]) -> Outcome<[Vector; 2]> {
    if let &[start, end] = points {
        return Ok([start, end]);
    }
    // The segments of a composite curve may run either way.
    let farthest = |from: Vector| {
        points.iter().copied().max_by(|a, b| (a - from).norm_sqr().total_cmp(&(b - from).norm_sqr())).unwrap_or(from)
    };
    let (end, start) = (farthest(points[0]), farthest(farthest(points[0])));
    let back = Vector::cis(-(end - start).arg());
    match points.iter().all(|point| ((point - start) * back).im.abs() <= STRAIGHTNESS) {
        true => Ok([start, end]),
        false => Err("its axis is curved or bent".into()),
    }
}

fn of_body(points: &[Vector]) -> Outcome<[Vector; 2]> {
    let corners = hull(points.to_vec());
    let origin = *corners.first().ok_or("it has no axis and no body")?;
    let mut edges: Vec<Vector> = corners.iter().zip(corners.iter().cycle().skip(1)).map(|(a, b)| b - a).collect();
    edges.sort_by(|a, b| b.norm_sqr().total_cmp(&a.norm_sqr()));
    let boxes = edges
        .iter()
        .take(CANDIDATES)
        .map(|edge| Vector::cis(edge.arg()))
        .map(|along| (along, bounds(corners.iter().map(|corner| (corner - origin) * along.conj()))));
    let (along, [least, most]) =
        boxes.min_by(|(_, a), (_, b)| (a[1] - a[0]).im.total_cmp(&(b[1] - b[0]).im)).ok_or("it has no body")?;
    // Both faces of a straight wall lie on its box, for all of its length but the mitres.
    let size = most - least;
    let is_flat = |side: f64| {
        let [from, to] = range(
            points
                .iter()
                .map(|it| (it - origin) * along.conj())
                .filter(|it| (it.im - side).abs() <= STRAIGHTNESS)
                .map(|it| it.re),
        );
        to - from >= (size.re / 2.0).min(size.re - 2.0 * size.im - STRAIGHTNESS).max(size.re / 5.0)
    };
    if size.im > THICKEST || !is_flat(least.im) || !is_flat(most.im) {
        return Err("it has no axis, and its body is not that of a straight wall".into());
    }
    Ok([least.re, most.re].map(|x| origin + along * Vector::new(x, (least.im + most.im) / 2.0)))
}
