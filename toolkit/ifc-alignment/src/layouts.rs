//! The pieces of the three layouts. A segment is one piece, or two under Helmert's law.

use step_io::{Error, ErrorKind, Instance, Result};

use crate::curves::{Cut, Law, Pose, Shape, Vector, Wave, solve};
use crate::{Cant, Profile};

#[derive(Clone)]
pub(crate) struct Piece<'m, T> {
    /// The design parameters, or the curve segment, that it was read from.
    pub source: Instance<'m>,
    pub start: f64,
    pub length: f64,
    pub form: T,
}

#[derive(Clone)]
pub(crate) struct PlanForm<'m> {
    pub origin: Vector,
    pub direction: f64,
    /// The unit vector of `direction`.
    pub heading: Vector,
    pub shape: Shape<'m>,
    /// How geometry states it. A curve that programs describe has no such form.
    pub cut: Option<Cut>,
}

#[derive(Clone)]
pub(crate) struct ProfileForm {
    pub height: f64,
    pub gradient: f64,
    /// The change of gradient per length, if it is a straight line or an upright parabola.
    pub rate: f64,
    /// Any other curve, in the plane of distance and height.
    pub curve: Option<(Cut, Shape<'static>)>,
}

#[derive(Clone)]
pub(crate) struct CantForm {
    /// The heights of the left and the right rail, at the start and at the end.
    pub ends: [[f64; 2]; 2],
    /// It goes from 0 to 1 while its argument goes from 0 to `span`.
    pub blend: Wave,
    pub span: f64,
    /// The transition that it is a part of, which starts at the fraction `from` of that.
    pub law: Option<Law>,
    pub from: f64,
}

/// Pieces in the file's order, and those with a length in the order of distance.
#[derive(Clone)]
pub(crate) struct Pieces<'m, T> {
    pub all: Vec<Piece<'m, T>>,
    starts: Vec<(f64, usize)>,
}

impl<'m, T> Pieces<'m, T> {
    pub fn new(all: Vec<Piece<'m, T>>) -> Self {
        let mut starts: Vec<_> =
            all.iter().zip(0..).filter(|it| it.0.length > 0.0).map(|(it, at)| (it.start, at)).collect();
        starts.extend(all.first().filter(|_| starts.is_empty()).map(|only| (only.start, 0)));
        starts.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self { all, starts }
    }

    /// The piece at a distance, or within `slack` of it. Where two meet, it is the later one.
    #[inline]
    pub fn find(&self, distance: f64, slack: f64) -> Option<&Piece<'m, T>> {
        let next = self.starts.partition_point(|it| it.0 <= distance);
        let near = self.starts[next.saturating_sub(1)..].iter().take(2).map(|it| &self.all[it.1]);
        near.into_iter().find(|piece| piece.start - slack <= distance && distance <= piece.end() + slack)
    }

    /// Those with a length, in the order of distance.
    pub fn in_order(&self) -> impl Iterator<Item = &Piece<'m, T>> {
        self.starts.iter().map(|&(_, position)| &self.all[position])
    }

    pub fn end(&self) -> Option<f64> {
        self.starts.last().map(|it| self.all[it.1].end())
    }
}

impl<T> Piece<'_, T> {
    pub fn end(&self) -> f64 {
        self.start + self.length
    }

    pub fn fault(&self, problem: impl std::fmt::Display) -> Error {
        self.source.error(ErrorKind::InvalidValue, problem)
    }

    /// Distances that divide it evenly, with both ends.
    pub fn steps(&self, count: usize) -> impl Iterator<Item = f64> + use<T> {
        let (start, length) = (self.start, self.length);
        (0..=count).map(move |step| start + length * (step as f64 / count as f64))
    }
}

impl<'m> PlanForm<'m> {
    pub fn new(origin: Vector, direction: f64, shape: Shape<'m>, cut: Option<Cut>) -> Self {
        Self { origin, direction, heading: Vector::cis(direction), shape, cut }
    }
}

impl Piece<'_, PlanForm<'_>> {
    /// Beyond its ends it goes on straight.
    #[inline]
    pub fn at(&self, distance: f64) -> Result<Pose> {
        let (form, s) = (&self.form, (distance - self.start).clamp(0.0, self.length));
        let mut pose = form.shape.at(s).map_err(|problem| self.fault(problem))?;
        if s != distance - self.start {
            pose.point += Vector::cis(pose.direction) * (distance - self.start - s);
        }
        Ok(Pose { point: form.origin + form.heading * pose.point, direction: form.direction + pose.direction, ..pose })
    }
}

impl Piece<'_, ProfileForm> {
    pub fn at(&self, distance: f64) -> Result<Profile> {
        let (&ProfileForm { height, gradient, rate, ref curve }, x) = (&self.form, distance - self.start);
        let profile = match curve {
            None => {
                let (rise, gradient) = (x * (gradient + rate * x / 2.0), gradient + rate * x);
                Profile { z: height + rise, gradient, curvature: rate / gradient.hypot(1.0).powi(3) }
            }
            Some((cut, shape)) => {
                let (slope, end) = (gradient.atan(), cut.length.abs());
                let at = |s| {
                    shape.at(s).map(|it| Pose {
                        point: it.point * Vector::cis(slope),
                        direction: it.direction + slope,
                        ..it
                    })
                };
                let miss = |s| at(s).map_or((0.0, 1.0), |pose| (pose.point.re - x, pose.direction.cos()));
                let pose = at(solve(0.0, end, x / slope.cos(), miss)).map_err(|problem| self.fault(problem))?;
                let gradient = pose.direction.tan();
                Profile {
                    z: height + pose.point.im + gradient * (x - pose.point.re),
                    gradient,
                    curvature: pose.curvature,
                }
            }
        };
        let is_finite = (profile.z + profile.gradient + profile.curvature).is_finite();
        is_finite
            .then_some(profile)
            .ok_or_else(|| self.fault("its height is not finite; check its gradients and length"))
    }
}

impl CantForm {
    /// `wave` has the shape of the change between 0 and `span`, at any scale. If it has none, the change is linear.
    pub fn new(ends: [[f64; 2]; 2], mut wave: Wave, span: f64) -> Self {
        wave.terms[0] -= wave.value(0.0);
        let blend = Some(wave.times(1.0 / wave.value(span))).filter(|blend| blend.greatest(span) < 1e3);
        Self { ends, blend: blend.unwrap_or(Wave::of(&[0.0, 1.0 / span])), span, law: None, from: 0.0 }
    }
}

impl Piece<'_, CantForm> {
    pub fn at(&self, distance: f64) -> Cant {
        let CantForm { ends: [start, end], blend, span, .. } = &self.form;
        let per_length = Some(span / self.length).filter(|it| it.abs() < 1e100).unwrap_or(0.0);
        let t = (distance - self.start).clamp(0.0, self.length) * per_length;
        let [left, right] = [0, 1].map(|rail| start[rail] + (end[rail] - start[rail]) * blend.value(t));
        Cant { left, right, gradient: (end[1] - end[0] - (start[1] - start[0])) * blend.slope(t) * per_length }
    }
}
