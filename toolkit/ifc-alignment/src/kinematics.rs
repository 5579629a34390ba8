//! What a vehicle feels at a speed.

use step_io::{ErrorKind, Result};

use crate::{Alignment, Layout};

/// Standard gravity, in m/s².
const GRAVITY: f64 = 9.806_65;

/// The kinematics at a point, for small bank angles and in SI units, whatever the file's are.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Kinematics {
    /// Metres of cant that are missing to balance the curve. An excess is negative.
    pub cant_deficiency: f64,
    /// Unbalanced lateral acceleration in m/s², positive where it pushes passengers to the right.
    pub lateral_acceleration: f64,
    /// The change of that with time, in m/s³.
    pub lateral_jerk: f64,
    /// The change of cant per length, positive where the right rail rises against the left.
    pub cant_gradient: f64,
}

impl Alignment<'_> {
    /// The kinematics at a distance, for a speed in metres per second. A missing cant counts as zero.
    pub fn kinematics_at(&self, distance: f64, speed: f64) -> Result<Kinematics> {
        self.require_readable(Layout::Cant)?;
        let point = self.at(distance)?;
        let plan = point.plan.ok_or_else(|| self.lacks_plan())?;
        let (cant, cant_gradient) =
            point.cant.map_or((0.0, 0.0), |it| ((it.right - it.left) * self.metres, it.gradient));
        let (gauge, curvature) = (self.rail_head_distance * self.metres, plan.curvature / self.metres);
        let lateral_acceleration = speed * speed * curvature - GRAVITY * cant / gauge;
        let lateral_jerk =
            speed * (speed * speed * plan.curvature_rate / self.metres.powi(2) - GRAVITY * cant_gradient / gauge);
        // On a straight, all cant is excess.
        let outward = if curvature == 0.0 { cant.signum() } else { curvature.signum() };
        let cant_deficiency = outward * lateral_acceleration * gauge / GRAVITY;
        match speed >= 0.0 && (cant_deficiency + lateral_jerk).is_finite() {
            true => Ok(Kinematics { cant_deficiency, lateral_acceleration, lateral_jerk, cant_gradient }),
            false => {
                Err(self.instance.error(ErrorKind::InvalidValue, "this speed gives no result; give one from 0 up"))
            }
        }
    }
}
