//! Design parameters as plain values, between another format and a model.

pub(crate) use ifc4x3::{
    IfcAlignmentCantSegmentTypeEnum as CantType, IfcAlignmentHorizontalSegmentTypeEnum as PlanType,
    IfcAlignmentVerticalSegmentTypeEnum as ProfileType,
};

use crate::curves::{Pose, Vector};
use crate::read::plan_cuts;

#[derive(Clone, Copy)]
pub(crate) struct PlanSegment {
    pub kind: PlanType,
    pub start: Vector,
    /// In radians.
    pub direction: f64,
    /// At its start and its end. A positive one turns left, and 0 is straight.
    pub radii: [f64; 2],
    pub length: f64,
}

#[derive(Clone, Copy)]
pub(crate) struct ProfileSegment {
    pub kind: ProfileType,
    pub start: f64,
    pub length: f64,
    pub height: f64,
    pub gradients: [f64; 2],
}

#[derive(Clone, Copy)]
pub(crate) struct CantSegment {
    pub kind: CantType,
    pub start: f64,
    pub length: f64,
    /// The heights of the left and the right rail, at its start and at its end.
    pub ends: [[f64; 2]; 2],
}

#[derive(Clone)]
pub(crate) struct CantLayout {
    pub name: Option<String>,
    pub rail_head_distance: f64,
    pub segments: Vec<CantSegment>,
}

impl PlanSegment {
    /// Where it ends, or why it has no shape.
    pub fn end(&self) -> Result<Pose, String> {
        let mut end = Pose { point: self.start, direction: self.direction, ..Pose::default() };
        for cut in plan_cuts(self.kind, self.radii, self.length, 0.0) {
            let part = cut.shape()?.at(cut.length.abs())?;
            let point = end.point + Vector::cis(end.direction) * part.point;
            end = Pose { point, direction: end.direction + part.direction, ..part };
        }
        Ok(end)
    }
}

impl ProfileSegment {
    /// Positive in a sag. Only an arc and a parabola have one.
    pub fn radius(&self) -> Option<f64> {
        let [start, end] = self.gradients;
        let change = match self.kind {
            ProfileType::CIRCULARARC => end.atan().sin() - start.atan().sin(),
            ProfileType::PARABOLICARC => end - start,
            _ => return None,
        };
        Some(crate::write::radius(change / self.length)).filter(|&radius| radius != 0.0)
    }
}
