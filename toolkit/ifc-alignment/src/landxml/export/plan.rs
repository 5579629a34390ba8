//! Writes `CoordGeom`.

use std::f64::consts::PI;

use ifc4x3::prelude::*;
use step_io::{ErrorKind, Result};

use super::{Conversion, TOLERANCE, Writer};
use crate::curves::{Shape, Vector};
use crate::design::{PlanSegment, PlanType};
use crate::landxml::element::Element;
use crate::landxml::vocabulary::TRANSITIONS;
use crate::layouts::{Piece, PlanForm};
use crate::write::{clothoids, radius};
use crate::{Alignment, Source};

impl Writer {
    pub(super) fn plan(&mut self, alignment: &Alignment, conversion: &Conversion) -> Result<Element> {
        let pieces: Vec<_> = alignment.plan.all.iter().filter(|piece| piece.length > 0.0).collect();
        if pieces.is_empty() {
            return Err(alignment.lacks_plan());
        }
        let is_one_segment = |a: &&Piece<PlanForm>, b: &&Piece<PlanForm>| {
            alignment.source == Source::Semantics
                && a.source == b.source
                && is_helmert(a)
                && (b.form.origin - a.form.origin).norm() > 0.0
        };
        let mut plan = Element::new("CoordGeom");
        for halves in pieces.chunk_by(is_one_segment) {
            let mut distance = halves[0].start;
            for segment in self.segments(halves, alignment.metres)? {
                let written =
                    element(&segment, conversion).map_err(|it| halves[0].source.error(ErrorKind::InvalidValue, it))?;
                plan.children.push(written.with("staStart", conversion.station(distance)));
                distance += segment.length;
            }
        }
        Ok(plan)
    }

    /// Segments that LandXML has, for the pieces of one of ours.
    fn segments(&mut self, pieces: &[&Piece<PlanForm>], metres: f64) -> Result<Vec<PlanSegment>> {
        let first = pieces[0];
        let length = pieces.iter().map(|piece| piece.length).sum();
        let like = |kind, radii| PlanSegment {
            kind,
            start: first.form.origin,
            direction: first.form.direction,
            radii,
            length,
        };
        if let Shape::Arc { curvature } = first.form.shape {
            return Ok(vec![like(PlanType::CIRCULARARC, [radius(curvature); 2])]);
        }
        if let Some(stated) = first.source.cast::<IfcAlignmentHorizontalSegment>() {
            let radii = [*stated.start_radius_of_curvature()?, *stated.end_radius_of_curvature()?];
            let kind = stated.predefined_type()?;
            let depends_on_cant = kind == PlanType::VIENNESEBEND && stated.gravity_center_line_height().is_some();
            if radii[0] * radii[1] >= 0.0 && !depends_on_cant {
                return Ok(vec![like(kind, radii)]);
            }
        }
        let mut parts = Vec::new();
        for piece in pieces {
            for ([start, end], cut) in clothoids(piece, TOLERANCE / metres)? {
                let radii = [start.curvature, end.curvature].map(radius);
                let length = cut.length.abs();
                parts.push(PlanSegment {
                    kind: PlanType::CLOTHOID,
                    start: start.point,
                    direction: start.direction,
                    radii,
                    length,
                });
            }
        }
        if parts.len() > 1 {
            let message = "LandXML has no spiral for a curve, so clothoids follow it within 0.1 mm";
            self.omissions.remark(first.source.line(), message);
        }
        let split = parts.into_iter().map(split_at_inflection).collect::<Result<Vec<_>, _>>();
        Ok(split.map_err(|problem| first.fault(problem))?.concat())
    }
}

fn is_helmert(piece: &Piece<PlanForm>) -> bool {
    let stated = piece.source.cast::<IfcAlignmentHorizontalSegment>();
    stated.is_some_and(|stated| stated.predefined_type().ok() == Some(PlanType::HELMERTCURVE))
}

/// A spiral turns one way only.
fn split_at_inflection(clothoid: PlanSegment) -> Result<Vec<PlanSegment>, String> {
    let [first, last] = clothoid.radii;
    if first * last >= 0.0 {
        return Ok(vec![clothoid]);
    }
    let fraction = last / (last - first);
    // A curvature that is zero but for rounding has either sign.
    if !(1e-9..=1.0 - 1e-9).contains(&fraction) {
        return Ok(vec![PlanSegment { radii: if fraction < 0.5 { [0.0, last] } else { [first, 0.0] }, ..clothoid }]);
    }
    let before = PlanSegment { radii: [first, 0.0], length: clothoid.length * fraction, ..clothoid };
    let middle = before.end()?;
    let length = clothoid.length - before.length;
    Ok(vec![
        before,
        PlanSegment { start: middle.point, direction: middle.direction, radii: [0.0, last], length, ..clothoid },
    ])
}

fn element(segment: &PlanSegment, conversion: &Conversion) -> Result<Element, String> {
    let end = segment.end()?;
    let [first, last] = segment.radii;
    let heading = Vector::cis(segment.direction);
    let rot = if first + last > 0.0 { "ccw" } else { "cw" };
    let (tag, middle) = if first == 0.0 && last == 0.0 {
        (Element::new("Line"), None)
    } else if first == last {
        let tag = Element::new("Curve")
            .with("crvType", "arc")
            .with("rot", rot)
            .with("radius", conversion.length(first.abs()));
        (tag, Some(conversion.point("Center", segment.start + heading * Vector::new(0.0, first))))
    } else {
        let name = TRANSITIONS.iter().find(|known| known.1 == segment.kind).map_or("clothoid", |known| known.0);
        let size =
            |radius: f64| if radius == 0.0 { "INF".to_owned() } else { conversion.length(radius.abs()).to_string() };
        let tag = Element::new("Spiral").with("spiType", name).with("rot", rot);
        let chord = (end.point - segment.start) / heading;
        let turn = end.direction - segment.direction;
        // The tangents of a spiral that hardly turns, or turns right round, meet nowhere useful.
        let tangent =
            if (1e-7..PI).contains(&turn.abs()) { chord.re - chord.im / turn.tan() } else { segment.length / 2.0 };
        let corner = conversion.point("PI", segment.start + heading * tangent);
        (tag.with("radiusStart", size(first)).with("radiusEnd", size(last)), Some(corner))
    };
    let tag = tag.with("length", conversion.length(segment.length));
    Ok(tag
        .holding([conversion.point("Start", segment.start)])
        .holding(middle)
        .holding([conversion.point("End", end.point)]))
}
