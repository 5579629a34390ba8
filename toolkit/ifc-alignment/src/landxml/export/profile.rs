//! Writes `ProfAlign`: the points where the tangents of a profile meet.

use ifc4x3::prelude::*;
use step_io::{ErrorKind, Result};

use super::{Conversion, TOLERANCE, Writer};
use crate::curves::Shape;
use crate::landxml::element::Element;
use crate::layouts::{Piece, ProfileForm};
use crate::{Alignment, limits, read};

/// Metres by which a joint may lie off the line between its neighbours, and still be no corner.
const ON_THE_LINE: f64 = 1e-6;

#[derive(Clone, Copy)]
struct Corner {
    distance: f64,
    height: f64,
    rounding: Rounding,
}

#[derive(Clone, Copy, PartialEq)]
enum Rounding {
    None,
    Parabola { length: f64 },
    Arc { length: f64, radius: f64 },
}

fn point(piece: &Piece<ProfileForm>, distance: f64) -> Result<Corner> {
    Ok(Corner { distance, height: piece.at(distance)?.z, rounding: Rounding::None })
}

/// The start of a piece, and the corners within it.
fn corners(piece: &Piece<ProfileForm>, tolerance: f64) -> Result<Vec<Corner>> {
    let form = &piece.form;
    match &form.curve {
        None if form.rate == 0.0 => Ok(vec![point(piece, piece.start)?]),
        Some((_, Shape::Arc { curvature: 0.0 })) => Ok(vec![point(piece, piece.start)?]),
        &Some((ref cut, Shape::Arc { curvature })) => {
            let (length, radius) = (cut.length.abs(), 1.0 / curvature.abs());
            let run = radius * (length / radius / 2.0).tan() * form.gradient.atan().cos();
            let rounding = Rounding::Arc { length, radius };
            let corner = Corner { distance: piece.start + run, height: form.height + form.gradient * run, rounding };
            Ok(vec![point(piece, piece.start)?, corner])
        }
        _ => parabolas(piece, tolerance),
    }
}

/// As few as keep within the tolerance. A parabola takes one.
fn parabolas(piece: &Piece<ProfileForm>, tolerance: f64) -> Result<Vec<Corner>> {
    for count in (0..).map(|power| 1 << power).take_while(|&count| count <= limits::BAKED_SEGMENTS) {
        let length = piece.length / count as f64;
        let mut corners = Vec::new();
        let mut miss: f64 = 0.0;
        for start in piece.steps(count).take(count) {
            let [first, last] = [piece.at(start)?, piece.at(start + length)?];
            let height = first.z + first.gradient * length / 2.0;
            let middle = height + (last.gradient - first.gradient) * length / 8.0;
            let end = height + last.gradient * length / 2.0;
            miss = miss.max((piece.at(start + length / 2.0)?.z - middle).abs()).max((last.z - end).abs());
            let corner = Corner { distance: start + length / 2.0, height, rounding: Rounding::Parabola { length } };
            corners.extend([point(piece, start)?, corner]);
        }
        if miss <= tolerance / 2.0 {
            return Ok(corners);
        }
    }
    Err(piece.source.error(ErrorKind::Limit, "parabolas cannot follow it; check its gradients and length"))
}

/// Leaves out the joints at which the gradient goes on.
fn without_joints(all: &[Corner], tolerance: f64) -> Vec<Corner> {
    let mut kept: Vec<Corner> = Vec::new();
    for (position, &corner) in all.iter().enumerate() {
        let is_on_the_line = kept.last().zip(all.get(position + 1)).is_some_and(|(before, after)| {
            let fraction = (corner.distance - before.distance) / (after.distance - before.distance);
            (before.height + (after.height - before.height) * fraction - corner.height).abs() <= tolerance
        });
        let is_ahead = kept.last().is_none_or(|before| corner.distance > before.distance);
        if is_ahead && !(is_on_the_line && corner.rounding == Rounding::None) {
            kept.push(corner);
        }
    }
    kept
}

impl Writer {
    pub(super) fn profile(
        &mut self,
        view: IfcAlignmentRef,
        alignment: &Alignment,
        conversion: &Conversion,
    ) -> Result<Option<Element>> {
        let pieces: Vec<_> = alignment.profile.in_order().collect();
        let Some(last) = pieces.last().filter(|last| last.length > 0.0) else { return Ok(None) };
        let mut all = Vec::new();
        for (position, piece) in pieces.iter().enumerate() {
            all.extend(corners(piece, TOLERANCE / alignment.metres)?);
            let Some(next) = pieces.get(position + 1) else { continue };
            let end = point(piece, piece.end())?;
            let gap = next.start - end.distance;
            if gap.abs() > alignment.slack() || (next.form.height - end.height).abs() > alignment.slack() {
                let message = "a profile has a gap or a step, which LandXML cannot say, so its neighbours are joined";
                self.omissions.loss(next.source.line(), message);
                all.extend((gap > alignment.slack()).then_some(end));
            }
        }
        all.push(point(last, last.end())?);
        let layout_name = read::layout::<IfcAlignmentVertical>(view).and_then(|layout| layout.name());
        let name = layout_name.filter(|name| !name.is_empty()).map_or_else(|| alignment.name(), str::to_owned);
        let written =
            without_joints(&all, ON_THE_LINE / alignment.metres).into_iter().map(|it| element(it, conversion));
        Ok(Some(Element::new("ProfAlign").with("name", name).holding(written)))
    }
}

fn element(corner: Corner, conversion: &Conversion) -> Element {
    let tag = match corner.rounding {
        Rounding::None => Element::new("PVI"),
        Rounding::Parabola { length } => Element::new("ParaCurve").with("length", conversion.length(length)),
        Rounding::Arc { length, radius } => {
            let radius = conversion.length(radius) * conversion.length(1.0) / conversion.height_scale;
            Element::new("CircCurve").with("length", conversion.length(length)).with("radius", radius)
        }
    };
    tag.with_numbers([conversion.station(corner.distance), conversion.height + conversion.height_scale * corner.height])
}
