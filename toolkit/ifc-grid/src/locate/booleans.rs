//! The points of solids that are joined or cut.

use ifc_any::prelude::*;

use super::points::{Point, dot};
use super::shapes::Shapes;
use super::sharing::Mark;
use crate::plane::range;
use crate::views::{Outcome, field};

/// A cut that would join more pairs of points than this is left out.
const MOST_PAIRS: usize = 4_096;

impl<'m> Shapes<'m> {
    /// Only a half space is taken away. Other cuts seldom change an element's outline.
    pub(super) fn boolean(&mut self, result: IfcBooleanResultRef<'m>) -> Outcome<()> {
        let start = self.mark();
        let mut first = result.instance();
        let mut steps = Vec::new();
        while let Some(step) = first.cast::<IfcBooleanResult>()
            && let Ok(operator) = step.operator()
        {
            self.spend(100)?;
            steps.push((operator, field!(step.second_operand).link()?));
            first = field!(step.first_operand).link()?;
        }
        self.item(first)?;
        steps.into_iter().rev().try_for_each(|(operator, second)| {
            match (operator, second.cast::<IfcHalfSpaceSolid>()) {
                (IfcBooleanOperator::UNION, _) => self.item(second),
                (IfcBooleanOperator::DIFFERENCE, Some(half_space)) => self.clip(start, half_space),
                _ => Ok(()),
            }
        })
    }

    fn clip(&mut self, solid: Mark, half_space: IfcHalfSpaceSolidRef<'m>) -> Outcome<()> {
        let count = self.count_since(solid);
        self.spend(count)?;
        if count > MOST_PAIRS + 1 {
            return Ok(());
        }
        self.unpack_since(solid);
        if let Some(bounded) = half_space.downcast::<IfcPolygonalBoundedHalfSpace>()
            && !self.is_within_boundary(solid, bounded)?
        {
            return Ok(());
        }
        let Some(plane) = field!(half_space.base_surface).required()?.downcast::<IfcPlane>() else { return Ok(()) };
        let plane = field!(plane.position).system()?;
        // With agreement, the normal points away from what is removed.
        let sense = if half_space.agreement_flag().is_ok_and(bool::from) { 1.0 } else { -1.0 };
        self.cut_below(solid, |point| sense * (dot(point, plane.axes[2]) - dot(plane.origin, plane.axes[2])));
        Ok(())
    }

    fn is_within_boundary(&mut self, solid: Mark, half_space: IfcPolygonalBoundedHalfSpaceRef<'m>) -> Outcome<bool> {
        let Ok(boundary) = half_space.polygonal_boundary() else { return Ok(true) };
        let end = self.mark();
        let inward = field!(half_space.position).system()?.inverse();
        self.curve(boundary.upcast::<IfcCurve>())?;
        self.unpack_since(end);
        let corners = self.points.split_off(end.points);
        let slack = 1e-3 / self.metres;
        let ranges = [0, 1].map(|axis| range(corners.iter().map(|corner| corner[axis])));
        let is_inside = |point: Point| {
            (0..2).all(|axis| (ranges[axis][0] - slack..=ranges[axis][1] + slack).contains(&point[axis]))
        };
        Ok(self.points[solid.points..].iter().all(|&point| is_inside(inward.point(point))))
    }

    fn cut_below(&mut self, solid: Mark, height: impl Fn(Point) -> f64) {
        let (kept, removed): (Vec<Point>, Vec<Point>) =
            self.points[solid.points..].iter().partition(|&&point| height(point) >= 0.0);
        if (1..=MOST_PAIRS).contains(&(kept.len() * removed.len())) {
            let crossing = &|a: Point, b: Point| {
                [0, 1, 2].map(|axis| a[axis] + (b[axis] - a[axis]) * height(a) / (height(a) - height(b)))
            };
            self.points.truncate(solid.points);
            self.points.extend(kept.iter().flat_map(|&a| removed.iter().map(move |&b| crossing(a, b))));
            self.points.extend(kept);
        }
    }
}
