//! The stations and radii that a plot names.

use ifc4x3::IfcAlignment;
use step_io::Result;

use super::{Xy, ticks};
use crate::curves::Shape;
use crate::stations::Mark;
use crate::{Alignment, Stations};

/// About so many stations are named along an alignment.
const STATIONS: f64 = 10.0;

/// About the size of a character on the sheet.
const CHARACTER: Xy = [6.5, 13.0];

/// A text for the place at a distance.
pub(super) struct Label {
    pub distance: f64,
    pub text: String,
}

/// Round stations between two distances, as `12+400` in metres and `124+00` in feet.
pub(super) fn stations(alignment: &Alignment, [first, last]: Xy) -> Vec<Label> {
    let stated = alignment.instance.cast::<IfcAlignment>().map(|view| Stations::of(view).runs(alignment.length()));
    let runs = stated.unwrap_or_else(|| vec![Mark::start(0.0)]);
    let mut labels = Vec::new();
    for (position, run) in runs.iter().enumerate() {
        let start = if position == 0 { first } else { run.distance };
        let end = runs.get(position + 1).map_or(last, |next| next.distance);
        let count = (STATIONS * (end - start) / (last - first)).floor();
        if position > 0 {
            labels.push(Label { distance: start, text: station(run.station, 2, alignment.metres) });
        }
        if count >= 1.0 {
            let [from, to] = [start, end].map(|distance| run.station_at(distance));
            for (value, plain) in ticks([from.min(to), from.max(to)], count) {
                let digits = plain.split_once('.').map_or(0, |(_, fraction)| fraction.len());
                let distance = run.distance + run.sense * (value - run.station);
                labels.push(Label { distance, text: station(value, digits, alignment.metres) });
            }
        }
    }
    labels
}

fn station(value: f64, digits: usize, metres: f64) -> String {
    let plain = format!("{:.digits$}", value.abs());
    let after_plus = if (metres - 1.0).abs() < 1e-9 {
        3
    } else if (metres - 0.3048).abs() < 1e-3 {
        2
    } else {
        return format!("{value:.digits$}");
    };
    let tail = after_plus + if digits > 0 { digits + 1 } else { 0 };
    let padded = format!("{plain:0>width$}", width = tail + 1);
    let (whole, rest) = padded.split_at(padded.len() - tail);
    format!("{}{whole}+{rest}", if value < 0.0 { "-" } else { "" })
}

/// The radius of each arc at its middle, the longest arcs first.
pub(super) fn radii(alignment: &Alignment) -> Result<Vec<Label>> {
    let is_arc = |shape: &Shape| matches!(shape, &Shape::Arc { curvature } if curvature != 0.0);
    let mut arcs: Vec<_> =
        alignment.plan.all.iter().filter(|piece| piece.length > 0.0 && is_arc(&piece.form.shape)).collect();
    arcs.sort_by(|a, b| b.length.total_cmp(&a.length));
    let mut labels = Vec::new();
    for arc in arcs.into_iter().take(200) {
        let distance = arc.start + arc.length / 2.0;
        let radius = 1.0 / alignment.pose_on(arc, distance)?.curvature.abs();
        if radius < 1e12 {
            let text = format!("{radius:.2}");
            labels.push(Label { distance, text: format!("R {}", text.trim_end_matches('0').trim_end_matches('.')) });
        }
    }
    Ok(labels)
}

/// Keeps texts from covering each other.
#[derive(Default)]
pub(super) struct Room(Vec<(Xy, f64)>);

impl Room {
    /// Takes the room for a text that is centred at a point, unless another has some of it.
    pub fn take(&mut self, centre: Xy, text: &str) -> bool {
        let half = CHARACTER[0] * text.len() as f64 / 2.0 + 2.0;
        let covers = |&(other, other_half): &(Xy, f64)| {
            (other[0] - centre[0]).abs() < half + other_half && (other[1] - centre[1]).abs() < CHARACTER[1]
        };
        let is_free = !self.0.iter().any(covers);
        self.0.extend(is_free.then_some((centre, half)));
        is_free
    }
}
