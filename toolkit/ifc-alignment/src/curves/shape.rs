//! A segment's curve: as IFC's geometry states it, and ready to be evaluated.

use ifcpl::TransitionCurve;

use super::numerics::Table;
use super::polynomial::Stretch;
use super::{Family, Law, Polynomial, Vector, Wave};
use crate::limits;

/// A spiral is integrated in panels that turn by at most this, which keeps the error near 1e-15 of its length.
const PANEL_TURN: f64 = 0.1;
const LEAST_PANELS: usize = 16;
const PROGRAM_PANELS: usize = 64;

/// A point of a curve, with its direction, its curvature, and the change of that along it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Pose {
    pub point: Vector,
    pub direction: f64,
    pub curvature: f64,
    pub rate: f64,
}

#[derive(Clone)]
pub(crate) enum Parent {
    Line,
    Circle {
        radius: f64,
    },
    /// Its curvature at the arc length `s` is the wave at `s / scale`.
    Spiral {
        family: Family,
        wave: Wave,
        scale: f64,
    },
    Polynomial(Polynomial),
}

/// A part of a parent curve, by arc length. A negative length runs backwards.
#[derive(Clone)]
pub(crate) struct Cut {
    pub parent: Parent,
    pub start: f64,
    pub length: f64,
}

/// A curve that starts at the origin and heads along +x.
#[derive(Clone)]
pub(crate) enum Shape<'m> {
    Arc { curvature: f64 },
    Spiral { wave: Wave, scale: f64, points: Table<Vector> },
    Polynomial(Stretch),
    Program { curve: Box<TransitionCurve<'m>>, length: f64, directions: Table<f64> },
}

impl Cut {
    pub fn arc(curvature: f64, length: f64) -> Self {
        match curvature == 0.0 || length == 0.0 {
            true => Self { parent: Parent::Line, start: 0.0, length },
            false => Self {
                parent: Parent::Circle { radius: 1.0 / curvature.abs() },
                start: 0.0,
                length: length.copysign(curvature),
            },
        }
    }

    /// A transition between two curvatures. `q` is the cant term of a Viennese bend.
    pub fn transition(law: Law, start: f64, end: f64, q: f64, length: f64) -> Vec<Self> {
        if length == 0.0 || (start == end && q == 0.0) {
            return vec![Self::arc(start, length)];
        }
        let spiral = |wave| Parent::Spiral { family: law.family(), wave, scale: length };
        match law {
            // An IfcClothoid is straight at its origin, so the part is cut where it has the right curvature.
            Law::Linear => vec![Self {
                parent: spiral(Wave::of(&[0.0, end - start])),
                start: start * length / (end - start),
                length,
            }],
            _ => {
                let cut = |(wave, from, to)| Self {
                    parent: spiral(wave),
                    start: from * length,
                    length: (to - from) * length,
                };
                law.waves(start, end, q).into_iter().map(cut).collect()
            }
        }
    }

    pub fn cubic(start: f64, end: f64, length: f64) -> Self {
        if length == 0.0 || start == end {
            return Self::arc(start, length);
        }
        let parent = Parent::Polynomial(Polynomial::graph(&[0.0, 0.0, 0.0, (end - start) / (6.0 * length)]));
        Self { parent, start: start * length / (end - start), length }
    }

    pub fn shape(&self) -> Result<Shape<'static>, String> {
        let (length, sense) = (self.length.abs(), self.length.signum());
        let shape = match &self.parent {
            _ if length == 0.0 => Shape::Arc { curvature: 0.0 },
            Parent::Line => Shape::Arc { curvature: 0.0 },
            Parent::Circle { radius } => Shape::Arc { curvature: sense / radius },
            &Parent::Spiral { wave, scale, .. } => {
                let wave = wave.from(self.start / scale, sense).times(sense);
                let turn = wave.greatest(length / scale) * length;
                if turn.is_nan() || turn > limits::TURN {
                    return Err(format!("it turns by more than {} radians; check its radii and length", limits::TURN));
                }
                let panels = LEAST_PANELS.max((turn / PANEL_TURN) as usize);
                Shape::Spiral { wave, scale, points: Table::new(length, panels, |s| tangent(&wave, scale, s)) }
            }
            Parent::Polynomial(curve) => {
                let start = curve.advance(0.0, self.start);
                Shape::Polynomial(curve.stretch(start, curve.advance(start, self.length)))
            }
        };
        [0.0, length].into_iter().try_for_each(|s| shape.at(s).map(drop)).map(|()| shape)
    }
}

#[inline]
fn tangent(wave: &Wave, scale: f64, s: f64) -> Vector {
    Vector::cis(scale * wave.integral(s / scale))
}

/// Runs a curvature program inside an integration, which cannot stop for an error.
fn curvature_of(curve: &TransitionCurve, length: f64, s: f64, failure: &mut Option<String>) -> f64 {
    let fraction = if length > 0.0 { (s / length).clamp(0.0, 1.0) } else { 0.0 };
    let answer =
        failure.is_none().then(|| curve.curvature(fraction).map_err(|error| *failure = Some(error.to_string())));
    answer.and_then(Result::ok).unwrap_or(0.0)
}

impl<'m> Shape<'m> {
    /// The interface of such a curve has no direction, so that is the integral of its curvature.
    pub fn program(curve: TransitionCurve<'m>, length: f64) -> Result<Self, String> {
        let mut failure = None;
        let directions = Table::new(length, PROGRAM_PANELS, |s| curvature_of(&curve, length, s, &mut failure));
        failure.map_or_else(|| Ok(Self::Program { curve: curve.into(), length, directions }), Err)
    }

    #[inline]
    pub fn at(&self, s: f64) -> Result<Pose, String> {
        let pose = match self {
            &Self::Arc { curvature } => {
                let half = curvature * s / 2.0;
                let chord = if half == 0.0 { s } else { s * (half.sin() / half) };
                Pose { point: Vector::cis(half) * chord, direction: 2.0 * half, curvature, rate: 0.0 }
            }
            Self::Spiral { wave, scale, points } => Pose {
                point: points.at(s, |s| tangent(wave, *scale, s)),
                direction: scale * wave.integral(s / scale),
                curvature: wave.value(s / scale),
                rate: wave.slope(s / scale) / scale,
            },
            Self::Polynomial(stretch) => stretch.at(s),
            Self::Program { curve, length, directions } => {
                let fraction = if *length > 0.0 { s / length } else { 0.0 };
                let ([x, y], mut failure) = (curve.position(fraction).map_err(|error| error.to_string())?, None);
                let mut curvature = |s| curvature_of(curve, *length, s, &mut failure);
                let (before, after) = ((s - 1e-6 * length).max(0.0), (s + 1e-6 * length).min(*length));
                let rate = if after > before { (curvature(after) - curvature(before)) / (after - before) } else { 0.0 };
                let pose = Pose {
                    point: Vector::new(x, y),
                    direction: directions.at(s, &mut curvature),
                    curvature: curvature(s),
                    rate,
                };
                failure.map_or(Ok(pose), Err)?
            }
        };
        match pose.point.l1_norm() <= 4.0 * limits::LENGTH && (pose.direction + pose.curvature + pose.rate).is_finite()
        {
            true => Ok(pose),
            false => Err("its curve has no finite shape; check its radii, coefficients and length".to_owned()),
        }
    }
}
