//! A curve that lies at offsets from another, and shares its distances.
//!
//! Its tangent and curvature are those of the basis, corrected by differences of the displacement. That is small, so
//! they stay precise far from the origin.

use step_io::{ErrorKind, Result};

use crate::curves::{Pose, Vector};
use crate::layouts::{Piece, PlanForm, ProfileForm};
use crate::{Alignment, Profile};

/// Metres between the points that differences are taken from.
const STEP: f64 = 0.01;

#[derive(Clone, Copy)]
pub(crate) struct Knot {
    pub distance: f64,
    /// Along the basis, to its left, and square to both.
    pub offset: [f64; 3],
}

/// Offsets change evenly between their knots, and stay as they are before the first and after the last.
#[derive(Clone)]
pub(crate) struct Offsets(Vec<Knot>);

/// Where the curve is from a point of its basis.
#[derive(Clone, Copy)]
struct Displacement {
    /// Ahead and to the left.
    in_plan: Vector,
    up: f64,
}

/// A displacement with its first two derivatives by distance.
type Derivatives = [Displacement; 3];

impl Offsets {
    pub fn new(mut knots: Vec<Knot>) -> Option<Self> {
        knots.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        (!knots.is_empty()).then_some(Self(knots))
    }

    pub fn plus(&self, other: &Self) -> Self {
        let mut knots = Vec::new();
        for (own, rest) in [(self, other), (other, self)] {
            for knot in &own.0 {
                let added = rest.line_at(knot.distance)(knot.distance);
                knots.push(Knot { offset: std::array::from_fn(|axis| knot.offset[axis] + added[axis]), ..*knot });
            }
        }
        knots.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        Self(knots)
    }

    /// No point is further from the basis.
    pub fn reach(&self) -> f64 {
        self.0.iter().map(|knot| knot.offset.iter().map(|part| part.abs()).sum()).fold(0.0, f64::max)
    }

    pub fn kinks_within(&self, start: f64, end: f64) -> impl Iterator<Item = f64> {
        let first = self.0.partition_point(|knot| knot.distance <= start);
        self.0[first..].iter().map(|knot| knot.distance).take_while(move |&distance| distance < end)
    }

    /// The offset as the stretch at a distance gives it, also beyond that stretch.
    fn line_at(&self, distance: f64) -> impl Fn(f64) -> [f64; 3] {
        let next = self.0.partition_point(|knot| knot.distance <= distance);
        let before = self.0[next.saturating_sub(1)];
        let after = self.0[next.min(self.0.len() - 1)];
        let span = after.distance - before.distance;
        move |at| {
            let fraction = if span > 0.0 { (at - before.distance) / span } else { 0.0 };
            std::array::from_fn(|axis| before.offset[axis] + (after.offset[axis] - before.offset[axis]) * fraction)
        }
    }

    /// The pieces at `distance` serve for its neighbours too, so that no difference spans a joint.
    fn derivatives(&self, basis: &Alignment, distance: f64) -> Result<Derivatives> {
        // At its end, a curve goes on as it came.
        let line = self.line_at(distance.min(basis.length() - basis.slack()));
        let profile = basis.profile.find(distance, basis.slack());
        let cant = basis.cant.find(distance, basis.slack());
        let cant = cant.map(|piece| piece.at(distance));
        let at = |at: f64| -> Result<Displacement> {
            let [ahead, left, above] = line(at);
            let slope = profile.map(|piece| piece.at(at)).transpose()?.map_or(0.0, |profile| profile.gradient.atan());
            let difference = cant.map_or(0.0, |cant| cant.right - cant.left + cant.gradient * (at - distance));
            let (lean, level) = (difference / basis.rail_head_distance).asin().sin_cos();
            let square = above * level - left * lean;
            let (rise, run) = slope.sin_cos();
            Ok(Displacement {
                in_plan: Vector::new(ahead * run - square * rise, left * level + above * lean),
                up: ahead * rise + square * run,
            })
        };
        let step = STEP / basis.metres;
        let [before, here, after] = [at(distance - step)?, at(distance)?, at(distance + step)?];
        let weighted = |[a, b, c]: [f64; 3]| Displacement {
            in_plan: before.in_plan * a + here.in_plan * b + after.in_plan * c,
            up: before.up * a + here.up * b + after.up * c,
        };
        Ok([
            here,
            weighted([-0.5, 0.0, 0.5].map(|it| it / step)),
            weighted([1.0, -2.0, 1.0].map(|it| it / step / step)),
        ])
    }

    pub fn pose(&self, basis: &Alignment, piece: &Piece<PlanForm>, distance: f64) -> Result<Pose> {
        let base = piece.at(distance)?;
        let derivatives = self.derivatives(basis, distance)?;
        let [shift, first, second] = derivatives.map(|it| it.in_plan);
        let turning = Vector::new(0.0, base.curvature);
        let velocity = velocity(base.curvature, &derivatives);
        let acceleration = turning * (velocity + first) + second + Vector::new(0.0, base.rate) * shift;
        let speed = velocity.norm();
        let pose = Pose {
            point: base.point + Vector::cis(base.direction) * shift,
            direction: base.direction + velocity.arg(),
            curvature: (velocity.conj() * acceleration).im / speed.powi(3),
            // This is exact for a constant offset.
            rate: base.rate / speed.powi(3),
        };
        require_finite(basis, distance, pose.point.l1_norm() + pose.curvature + pose.rate).map(|()| pose)
    }

    pub fn profile(&self, basis: &Alignment, piece: &Piece<ProfileForm>, distance: f64) -> Result<Profile> {
        let base = piece.at(distance)?;
        let derivatives = self.derivatives(basis, distance)?;
        let in_plan = basis.plan.find(distance, basis.slack()).map(|piece| piece.at(distance)).transpose()?;
        let speed = velocity(in_plan.map_or(0.0, |pose| pose.curvature), &derivatives).norm();
        let profile = Profile {
            z: base.z + derivatives[0].up,
            gradient: (base.gradient + derivatives[1].up) / speed,
            curvature: base.curvature / (speed * speed),
        };
        require_finite(basis, distance, profile.z + profile.gradient + profile.curvature).map(|()| profile)
    }
}

/// How the point moves in plan for a unit of the basis, ahead and to the left.
fn velocity(curvature: f64, [shift, first, _]: &Derivatives) -> Vector {
    1.0 + first.in_plan + Vector::new(0.0, curvature) * shift.in_plan
}

fn require_finite(curve: &Alignment, distance: f64, sum: f64) -> Result<()> {
    let message = || format!("at {distance} it has no finite shape; check its offsets against the radius and the cant");
    if sum.is_finite() { Ok(()) } else { Err(curve.instance.error(ErrorKind::InvalidValue, message())) }
}
