//! Writes `Cant`: the difference of the rails at stations, and the point that the track turns about.

use ifc4x3::prelude::*;

use super::{Conversion, Writer};
use crate::curves::Law;
use crate::landxml::element::Element;
use crate::{Alignment, read};

/// Metres within which the heights of a rail are the same.
const SAME: f64 = 1e-6;

/// From the heights of the left and the right rail, what is zero if the track turns about a point.
type Lift = fn([f64; 2]) -> f64;

const ROTATION_POINTS: [(&str, Lift); 5] = [
    ("insideRail", |[left, right]| left.min(right)),
    ("center", |[left, right]| left + right),
    ("outsideRail", |[left, right]| left.max(right)),
    ("leftRail", |[left, _]| left),
    ("rightRail", |[_, right]| right),
];

#[derive(Clone, Copy)]
struct Station {
    distance: f64,
    rails: [f64; 2],
    /// Of the transition that starts here.
    law: Option<Law>,
}

fn name_of(law: Law) -> &'static str {
    match law {
        Law::Linear => "clothoid",
        Law::Helmert => "biquadratic",
        Law::Bloss => "bloss",
        Law::Cosine => "cosine",
        Law::Sine => "sinusoid",
        Law::Viennese => "weinerBogen",
    }
}

/// One at each end of a segment, and two where the cant jumps.
fn stations(alignment: &Alignment) -> Vec<Station> {
    let mut stations: Vec<Station> = Vec::new();
    for piece in alignment.cant.in_order().filter(|piece| piece.length > 0.0) {
        let [start, end] = [piece.start, piece.end()].map(|at| piece.at(at)).map(|cant| [cant.left, cant.right]);
        let goes_on = |last: &mut Station| {
            let step = (last.rails[0] - start[0]).abs() + (last.rails[1] - start[1]).abs();
            step * alignment.metres <= SAME && (last.distance - piece.start).abs() <= alignment.slack()
        };
        stations.pop_if(goes_on);
        let distance = stations.last().map_or(piece.start, |last| piece.start.max(last.distance));
        // The second half of a transition under Helmert's law is no segment of its own.
        if piece.form.from == 0.0 {
            stations.push(Station { distance, rails: start, law: piece.form.law });
        }
        if piece.form.law.is_none() && start != end {
            // Geometry does not name its law, so straight pieces follow it.
            let is_linear = (piece.form.blend.value(piece.form.span / 4.0) - 0.25).abs() < 1e-9;
            let between = piece.steps(64).skip(1).take(if is_linear { 0 } else { 63 });
            stations.extend(between.map(|at| Station {
                distance: at,
                rails: [piece.at(at).left, piece.at(at).right],
                law: None,
            }));
        }
        stations.push(Station { distance: piece.end().max(distance), rails: end, law: None });
    }
    stations
}

impl Writer {
    pub(super) fn cant(
        &mut self,
        view: IfcAlignmentRef,
        alignment: &Alignment,
        conversion: &Conversion,
    ) -> Option<Element> {
        let stations = Some(stations(alignment)).filter(|stations| !stations.is_empty())?;
        let miss = |rest: fn([f64; 2]) -> f64| stations.iter().map(|it| rest(it.rails).abs()).fold(0.0, f64::max);
        let (rotation_point, rest) = ROTATION_POINTS.into_iter().min_by(|a, b| miss(a.1).total_cmp(&miss(b.1)))?;
        if miss(rest) > alignment.slack() / 10.0 {
            let message = "a track turns about no one point, so the cant is kept but not the heights of the rails";
            self.omissions.loss(view.line(), message);
        }
        let per_length = alignment.metres / self.unit.metres;
        let mut written = Vec::new();
        for (position, station) in stations.iter().enumerate() {
            let difference = |station: &Station| station.rails[1] - station.rails[0];
            // Without cant, a station belongs to the curve beside it.
            let near =
                [position, position + 1, position.saturating_sub(1)].map(|at| stations.get(at).map_or(0.0, difference));
            let turns_right = near.into_iter().find(|&cant| cant != 0.0).is_some_and(|cant| cant < 0.0);
            let applied = difference(station).abs() * per_length / self.unit.per_cant();
            let element = Element::new("CantStation")
                .with("station", conversion.station(station.distance))
                .with("appliedCant", (applied * 1e9).round() / 1e9)
                .with("curvature", if turns_right { "cw" } else { "ccw" });
            written.push(element.with_optional("transitionType", station.law.map(name_of)));
        }
        let name =
            read::layout::<IfcAlignmentCant>(view).and_then(|layout| layout.name()).filter(|name| !name.is_empty());
        let cant = Element::new("Cant")
            .with("name", name.unwrap_or("Cant"))
            .with("gauge", alignment.rail_head_distance * per_length / self.unit.per_gauge())
            .with("rotationPoint", rotation_point);
        Some(cant.holding(written))
    }
}
