//! The curve segments that an alignment's semantics call for, before they are written.

use step_io::ifc::Transform;
use step_io::{InstanceId, Result};

use super::bake::clothoids;
use crate::curves::{Cut, Family, Law, Parent, Polynomial, Pose, Vector, angle_between};
use crate::layouts::{CantForm, Piece};
use crate::{Alignment, Cant, Profile};

/// Directions that differ by less count as the same, and so do curvatures over a length of one metre.
const SAME: f64 = 1e-7;

/// Metres.
const LEAST_RISE: f64 = 1e-5;

pub(super) struct Draft {
    /// The design parameters that it stands for.
    pub source: Option<InstanceId>,
    /// Its ends, in the plane of its layout.
    pub ends: [Pose; 2],
    pub cut: Cut,
    /// For cant, the tangent of the bank angle at its start.
    pub bank: Option<f64>,
}

impl Draft {
    fn closing(source: Option<InstanceId>, end: Pose, bank: Option<f64>) -> Self {
        Self { source, ends: [Pose { curvature: 0.0, ..end }; 2], cut: Cut::arc(0.0, 0.0), bank }
    }

    /// Whether the direction, and whether the curvature too, goes on into the next.
    pub fn joins(&self, next: &Self, metres: f64) -> (bool, bool) {
        let (end, start) = (self.ends[1], next.ends[0]);
        (angle_between(end.direction, start.direction) < SAME, (end.curvature - start.curvature).abs() / metres < SAME)
    }

    pub fn banked_placement(&self) -> Option<Transform> {
        let (Pose { point, direction, .. }, bank) = (self.ends[0], self.bank?);
        let (rise, run) = direction.sin_cos();
        Transform::from_axes([point.re, point.im, 0.0], [-bank * rise / run, bank, 1.0], [run, rise, 0.0])
    }
}

/// The layout's own closing segment, if it has one.
fn closing_source<T>(pieces: &[Piece<T>]) -> Option<InstanceId> {
    pieces.last().filter(|last| last.length == 0.0).map(|last| last.source.id())
}

pub(super) fn plan(alignment: &Alignment, tolerance: f64) -> Result<Vec<Draft>> {
    let (pieces, mut drafts) = (&alignment.plan.all, Vec::new());
    for piece in pieces.iter().filter(|piece| piece.length > 0.0) {
        let source = Some(piece.source.id());
        match &piece.form.cut {
            Some(cut) => drafts.push(Draft {
                source,
                ends: [piece.at(piece.start)?, piece.at(piece.end())?],
                cut: cut.clone(),
                bank: None,
            }),
            None => {
                let parts = clothoids(piece, tolerance / alignment.metres)?;
                drafts.extend(parts.into_iter().map(|(ends, cut)| Draft { source, ends, cut, bank: None }));
            }
        }
    }
    let last = pieces.last().ok_or_else(|| alignment.lacks_plan())?;
    let end = drafts.last().map_or_else(|| last.at(last.start), |draft| Ok(draft.ends[1]))?;
    drafts.push(Draft::closing(closing_source(pieces), end, None));
    Ok(drafts)
}

pub(super) fn profile(alignment: &Alignment) -> Result<Vec<Draft>> {
    let pose = |distance, it: Profile| Pose {
        point: Vector::new(distance, it.z),
        direction: it.gradient.atan(),
        curvature: it.curvature,
        rate: 0.0,
    };
    let (pieces, mut drafts) = (&alignment.profile.all, Vec::new());
    for piece in pieces.iter().filter(|piece| piece.length > 0.0) {
        let form = &piece.form;
        let cut = match &form.curve {
            Some((cut, _)) => cut.clone(),
            None if form.rate == 0.0 => Cut::arc(0.0, piece.length * form.gradient.hypot(1.0)),
            None => {
                let parabola = Polynomial::graph(&[form.height, form.gradient, form.rate / 2.0]);
                let length = parabola.stretch(0.0, piece.length).length;
                Cut { parent: Parent::Polynomial(parabola), start: 0.0, length }
            }
        };
        let ends = [pose(piece.start, piece.at(piece.start)?), pose(piece.end(), piece.at(piece.end())?)];
        drafts.push(Draft { source: Some(piece.source.id()), ends, cut, bank: None });
    }
    let end = drafts.last().map(|last| last.ends[1]);
    drafts.extend(end.map(|end| Draft::closing(closing_source(pieces), end, None)));
    Ok(drafts)
}

pub(super) fn cant(alignment: &Alignment) -> Vec<Draft> {
    let bank = |cant: Cant| Some((cant.right - cant.left) / alignment.rail_head_distance);
    let (pieces, mut drafts) =
        (alignment.cant.all.iter().filter(|piece| piece.length > 0.0).collect::<Vec<_>>(), Vec::new());
    for (position, piece) in pieces.iter().enumerate() {
        let CantForm { ends, blend, span, law, .. } = &piece.form;
        let [first, last] = ends.map(|[left, right]| (left + right) / 2.0);
        let pose = |t: f64, height| {
            let slope = |t| (last - first) * blend.slope(t) * span / piece.length;
            let curvature = (slope(t * span + 1e-6) - slope(t * span - 1e-6)) / 2e-6 * span / piece.length;
            Pose {
                point: Vector::new(piece.start + t * piece.length, height),
                direction: slope(t * span).atan(),
                curvature,
                rate: 0.0,
            }
        };
        let (source, poses, end) =
            (Some(piece.source.id()), [pose(0.0, first), pose(1.0, last)], piece.at(piece.end()));
        let cut = law.map_or(Cut::arc(0.0, piece.length), |law| cant_parent(piece, law, alignment.metres));
        drafts.push(Draft { source, ends: poses, cut, bank: bank(piece.at(piece.start)) });
        // A reader takes a transition's end from the next placement, so a jump needs a segment to hold that.
        let jumps = |next: Cant| {
            law.is_some() && (next.left - end.left).abs() + (next.right - end.right).abs() > 1e-9 / alignment.metres
        };
        match pieces.get(position + 1) {
            Some(next) => {
                drafts.extend(jumps(next.at(next.start)).then(|| Draft::closing(source, poses[1], bank(end))))
            }
            None => drafts.push(Draft::closing(closing_source(&alignment.cant.all), poses[1], bank(end))),
        }
    }
    drafts
}

/// The parent's curvature is the height of the track's centre over the square of the curve segment's length.
fn cant_parent(piece: &Piece<CantForm>, law: Law, metres: f64) -> Cut {
    let CantForm { ends, span, from, .. } = piece.form;
    let [first, last] = ends.map(|[left, right]| (left + right) / 2.0);
    // Where the track turns about its centre, the parent must still show the law, so it rises by a trifle.
    let change = if (last - first).abs() * metres > LEAST_RISE { last - first } else { LEAST_RISE / metres };
    let (unit, ..) = law.waves(0.0, 1.0, 0.0).swap_remove(usize::from(from > 0.0));
    let factor = change / (unit.value(from + span) - unit.value(from));
    let mut wave = unit.times(factor);
    if law.family() != Family::Clothoid {
        let constant = first - factor * unit.value(from);
        wave.terms[0] += if constant.abs() > 1e-9 * factor.abs() { constant } else { 0.0 };
    }
    let scale = piece.length / span;
    Cut {
        parent: Parent::Spiral { family: law.family(), wave: wave.times(1.0 / piece.length.powi(2)), scale },
        start: from * scale,
        length: piece.length,
    }
}
