//! From a point in plan to its distance and offset.

use std::f64::consts::TAU;

use step_io::{ErrorKind, Result};

use crate::curves::{Shape, Vector, solve};
use crate::layouts::{Piece, PlanForm};
use crate::offsets::Offsets;
use crate::{Alignment, limits};

/// Where a point lies against an alignment.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Location {
    /// The distance of the nearest point of the alignment.
    pub distance: f64,
    /// How far the point is to the left of that.
    pub offset: f64,
    /// How far it is ahead of that. This is zero except beyond the ends, and at a gap or kink.
    pub ahead: f64,
}

impl Location {
    fn separation(&self) -> f64 {
        self.offset.hypot(self.ahead)
    }
}

impl Alignment<'_> {
    /// The nearest place to a point in plan. The reverse is [`Plan::beside`](crate::Plan::beside).
    pub fn locate(&self, point: [f64; 2]) -> Result<Location> {
        if !point.iter().all(|coordinate| coordinate.abs() <= limits::LENGTH) {
            return Err(self
                .instance
                .error(ErrorKind::InvalidValue, format!("{point:?} is out of range; check the point")));
        }
        let (point, pieces) = (Vector::new(point[0], point[1]), &self.plan.all);
        let from_start = |piece: &Piece<PlanForm>| (point - piece.form.origin).norm();
        let bound = pieces.iter().map(from_start).fold(f64::INFINITY, f64::min)
            + 2.0 * self.offsets.as_ref().map_or(0.0, Offsets::reach);
        let mut best: Option<Location> = None;
        for piece in pieces.iter().filter(|piece| from_start(piece) - piece.length <= bound) {
            if piece.length > 0.0 || self.length() == 0.0 {
                best = best
                    .into_iter()
                    .chain(candidates(self, piece, point)?)
                    .min_by(|a, b| a.separation().total_cmp(&b.separation()));
            }
        }
        match best {
            None if !pieces.is_empty() => candidates(self, &pieces[0], point).map(|found| found[0]),
            best => best.ok_or_else(|| self.lacks_plan()),
        }
    }
}

/// The feet of the perpendiculars from a point to a piece, and the ends that come nearer than their surroundings.
fn candidates(alignment: &Alignment, piece: &Piece<PlanForm>, point: Vector) -> Result<Vec<Location>> {
    let seen_from = |distance: f64| {
        let pose = alignment.pose_on(piece, distance)?;
        let relative = (point - pose.point) * Vector::cis(-pose.direction);
        Ok((Location { distance, offset: relative.im, ahead: relative.re }, pose.curvature))
    };
    let (length, count) = match piece.form.shape {
        // Further turns of a circle repeat the first.
        Shape::Arc { curvature } => (piece.length.min(TAU / curvature.abs()), 8),
        _ => (
            piece.length,
            32 + (8.0 * (piece.at(piece.end())?.direction - piece.form.direction).abs()).min(1e3) as usize,
        ),
    };
    let mut distances: Vec<f64> = (0..=count).map(|step| piece.start + length * (step as f64 / count as f64)).collect();
    if let Some(offsets) = &alignment.offsets {
        distances.extend(offsets.kinks_within(piece.start, piece.start + length));
        distances.sort_by(f64::total_cmp);
    }
    let steps = distances.into_iter().map(|distance| Ok(seen_from(distance)?.0)).collect::<Result<Vec<_>>>()?;
    let mut found = Vec::new();
    for pair in steps.windows(2).filter(|pair| pair[0].ahead >= 0.0 && pair[1].ahead <= 0.0) {
        let behind = |distance| {
            seen_from(distance).map_or((0.0, 1.0), |(it, curvature)| (-it.ahead, 1.0 - curvature * it.offset))
        };
        found.push(seen_from(solve(pair[0].distance, pair[1].distance, pair[0].distance + pair[0].ahead, behind))?.0);
    }
    found.extend((steps[0].ahead < 0.0).then_some(steps[0]));
    found.extend(steps.last().filter(|last| last.ahead > 0.0));
    Ok(found)
}
