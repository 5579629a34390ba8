//! An alignment, and what it is at a distance.

use std::fmt;

use step_io::ifc::Transform;
use step_io::{Error, ErrorKind, Instance, Result};

use crate::curves::{Pose, Vector};
use crate::layouts::{CantForm, Piece, Pieces, PlanForm, ProfileForm};
use crate::offsets::Offsets;
use crate::read::Fault;
use crate::{Layout, Source};

/// Metres by which a distance may miss a layout, since files round their lengths.
const SLACK: f64 = 1e-3;

/// An alignment that is ready to be evaluated. Finding the segment at a distance takes logarithmic time.
#[derive(Clone)]
pub struct Alignment<'m> {
    /// The `IfcAlignment`, or the curve that was read on its own.
    pub(crate) instance: Instance<'m>,
    pub(crate) source: Source,
    pub(crate) plan: Pieces<'m, PlanForm<'m>>,
    pub(crate) profile: Pieces<'m, ProfileForm>,
    pub(crate) cant: Pieces<'m, CantForm>,
    pub(crate) rail_head_distance: f64,
    /// Metres in the unit of length.
    pub(crate) metres: f64,
    /// If it is an offset curve, how it departs from the layouts, which are those of its basis.
    pub(crate) offsets: Option<Offsets>,
    pub(crate) faults: Vec<Fault>,
}

/// All that an alignment says about one distance. A layout that is missing there is `None`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub struct Point {
    pub plan: Option<Plan>,
    pub profile: Option<Profile>,
    pub cant: Option<Cant>,
}

/// The horizontal layout at a distance.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Plan {
    /// The first coordinate.
    pub x: f64,
    /// The second coordinate.
    pub y: f64,
    /// Anticlockwise from +x. It continues from its segment's start direction, and may pass ±π.
    pub direction: f64,
    /// Positive in a left turn.
    pub curvature: f64,
    /// The change of curvature per length.
    pub curvature_rate: f64,
}

/// The vertical layout at a distance.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Profile {
    /// The height.
    pub z: f64,
    /// Rise per horizontal length.
    pub gradient: f64,
    /// Positive in a sag.
    pub curvature: f64,
}

/// The heights of the rails above the vertical layout.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cant {
    /// Of the left rail.
    pub left: f64,
    /// Of the right rail.
    pub right: f64,
    /// The change of `right - left` per length.
    pub gradient: f64,
}

impl Plan {
    /// The point at an offset, which is positive to the left.
    pub fn beside(&self, offset: f64) -> [f64; 2] {
        let point = Vector::new(self.x, self.y) + Vector::cis(self.direction) * Vector::new(0.0, offset);
        [point.re, point.im]
    }
}

impl<'m> Alignment<'m> {
    /// The `IfcAlignment`.
    pub fn instance(&self) -> Instance<'m> {
        self.instance
    }

    /// Its name, or its number if it has none.
    pub fn name(&self) -> String {
        let name = self.instance.cast::<ifc4x3::IfcRoot>().and_then(|root| root.name()).filter(|name| !name.is_empty());
        name.map_or_else(|| self.instance.id().to_string(), str::to_owned)
    }

    /// What it was read from.
    pub fn source(&self) -> Source {
        self.source
    }

    /// The length of its horizontal layout, or without one the distance at which the others end.
    pub fn length(&self) -> f64 {
        self.plan.end().or(self.profile.end()).or(self.cant.end()).unwrap_or(0.0).max(0.0)
    }

    /// The distances at which a segment of the horizontal layout starts, and its end.
    pub fn joints(&self) -> Vec<f64> {
        let mut pieces: Vec<_> = self.plan.all.iter().filter(|piece| piece.length > 0.0).collect();
        pieces.dedup_by(|a, b| self.source == Source::Semantics && a.source == b.source);
        pieces.into_iter().map(|piece| piece.start).chain([self.length()]).collect()
    }

    /// What [`ReadOptions::skipping_faults`](crate::ReadOptions::skipping_faults) passed over, each as a sentence.
    pub fn faults(&self) -> impl Iterator<Item = &str> {
        self.faults.iter().map(|fault| fault.message.as_str())
    }

    /// Whether a fault cost it a whole layout.
    pub fn lost_a_layout(&self) -> bool {
        self.faults.iter().any(|fault| fault.negative_length.is_none())
    }

    /// Fails if a layout could not be read, which must not count as zero.
    pub(crate) fn require_readable(&self, layout: Layout) -> Result<()> {
        match self.faults.iter().find(|fault| fault.layout == layout && fault.negative_length.is_none()) {
            Some(fault) => Err(self.instance.error(ErrorKind::InvalidValue, &fault.message)),
            None => Ok(()),
        }
    }

    pub(crate) fn slack(&self) -> f64 {
        SLACK / self.metres
    }

    fn outside(&self, distance: f64) -> Error {
        let message = format!("{distance} is not on it; give a distance from 0 to {}", self.length());
        self.instance.error(ErrorKind::InvalidValue, message)
    }

    pub(crate) fn lacks_plan(&self) -> Error {
        self.instance.error(ErrorKind::Unset, "it has no horizontal layout; add one")
    }

    /// The horizontal layout at a distance. Where two segments meet, the later one answers.
    pub fn plan_at(&self, distance: f64) -> Result<Plan> {
        let missing = || if self.plan.all.is_empty() { self.lacks_plan() } else { self.outside(distance) };
        let pose = self.pose_on(self.plan.find(distance, self.slack()).ok_or_else(missing)?, distance)?;
        let (x, y) = (pose.point.re, pose.point.im);
        Ok(Plan { x, y, direction: pose.direction, curvature: pose.curvature, curvature_rate: pose.rate })
    }

    #[inline]
    pub(crate) fn pose_on(&self, piece: &Piece<PlanForm>, distance: f64) -> Result<Pose> {
        match &self.offsets {
            None => piece.at(distance),
            Some(offsets) => offsets.pose(self, piece, distance),
        }
    }

    pub(crate) fn profile_on(&self, piece: &Piece<ProfileForm>, distance: f64) -> Result<Profile> {
        match &self.offsets {
            None => piece.at(distance),
            Some(offsets) => offsets.profile(self, piece, distance),
        }
    }

    /// All layouts at a distance. Fails if that is more than a millimetre outside the alignment.
    pub fn at(&self, distance: f64) -> Result<Point> {
        if !(-self.slack()..=self.length() + self.slack()).contains(&distance) {
            return Err(self.outside(distance));
        }
        Ok(Point {
            plan: (!self.plan.all.is_empty()).then(|| self.plan_at(distance)).transpose()?,
            profile: self
                .profile
                .find(distance, self.slack())
                .map(|piece| self.profile_on(piece, distance))
                .transpose()?,
            cant: self.cant.find(distance, self.slack()).map(|piece| piece.at(distance)),
        })
    }

    /// The track's coordinate system: the origin between the rail heads, x along the slope, y towards the left rail.
    ///
    /// It is banked by `asin((right - left) / RailHeadDistance)`. A missing profile or cant counts as zero.
    pub fn frame_at(&self, distance: f64) -> Result<Transform> {
        self.require_readable(Layout::Vertical)?;
        self.require_readable(Layout::Cant)?;
        let point = self.at(distance)?;
        let plan = point.plan.ok_or_else(|| self.lacks_plan())?;
        let (z, slope) = point.profile.map_or((0.0, 0.0), |it| (it.z, it.gradient.atan()));
        let (left, right) = point.cant.map_or((0.0, 0.0), |it| (it.left, it.right));
        let bank = ((right - left) / self.rail_head_distance).asin();
        if bank.is_nan() {
            let message = format!("at {distance} its cant exceeds the distance between the rails; check their unit");
            return Err(self.instance.error(ErrorKind::InvalidValue, message));
        }
        let ((dy, dx), (rise, run), (lean, level)) = (plan.direction.sin_cos(), slope.sin_cos(), bank.sin_cos());
        let origin = [plan.x, plan.y, z + (left + right) / 2.0];
        let upright =
            Transform { origin, axes: [[dx * run, dy * run, rise], [-dy, dx, 0.0], [-dx * rise, -dy * rise, run]] };
        Ok(upright * Transform { origin: [0.0; 3], axes: [[1.0, 0.0, 0.0], [0.0, level, -lean], [0.0, lean, level]] })
    }
}

impl fmt::Debug for Alignment<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Alignment");
        fields.field("name", &self.name()).field("source", &self.source).field("length", &self.length()).finish()
    }
}
