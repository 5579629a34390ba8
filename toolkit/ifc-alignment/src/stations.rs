//! Stationing: the numbers on the ground, which may start anywhere, jump, and run backwards.

use ifc4x3::prelude::*;
use ifc4x3::psets::pset_stationing;

use crate::read::{measure, nested, parent};

/// The stationing of an alignment, from the `Pset_Stationing` of its referents. Without any, a station is a distance.
#[derive(Clone, Debug, PartialEq)]
pub struct Stations(Vec<Mark>);

/// Where a run of stations starts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Mark {
    pub distance: f64,
    pub station: f64,
    /// 1 where stations rise with distance, and -1 where they fall.
    pub sense: f64,
}

impl Mark {
    pub fn start(station: f64) -> Self {
        Self { distance: 0.0, station, sense: 1.0 }
    }

    pub fn station_at(self, distance: f64) -> f64 {
        self.station + self.sense * (distance - self.distance)
    }
}

/// A referent's mark, and whether it sets the stationing and does not merely repeat it.
fn mark(referent: IfcReferentRef) -> Option<(Mark, bool)> {
    let placement = referent.object_placement()?.downcast::<IfcLinearPlacement>()?;
    let location = placement.relative_placement().ok()?.location().ok()?.downcast::<IfcPointByDistanceExpression>()?;
    let sense = if referent.value_of(pset_stationing::HAS_INCREASING_STATION) == Some(false) { -1.0 } else { 1.0 };
    let distance = measure(location.distance_along().ok()?).0;
    let mark = Mark { distance, station: referent.value_of(pset_stationing::STATION)?, sense };
    let incoming = pset_stationing::INCOMING_STATION;
    let is_break = referent.property(incoming.set_name(), incoming.name()).is_some();
    Some((mark, is_break || referent.predefined_type() == Some(IfcReferentTypeEnum::STATION)))
}

impl Stations {
    /// Reads the referents that are nested in an alignment, or else in the one that it is a part of.
    pub fn of(alignment: IfcAlignmentRef<'_>) -> Self {
        let marks = |holder: IfcAlignmentRef| {
            nested::<IfcReferent>(holder.upcast::<IfcObjectDefinition>()).filter_map(mark).collect::<Vec<_>>()
        };
        let mut marks =
            [alignment].into_iter().chain(parent(alignment)).map(marks).find(|it| !it.is_empty()).unwrap_or_default();
        if marks.iter().any(|it| it.1) {
            marks.retain(|it| it.1);
        }
        let mut marks: Vec<Mark> = marks.into_iter().map(|it| it.0).collect();
        marks.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        marks.extend(marks.is_empty().then_some(Mark::start(0.0)));
        Self(marks)
    }

    /// The station at a distance. At an equation it is the one ahead.
    pub fn station(&self, distance: f64) -> f64 {
        self.0[self.0.partition_point(|mark| mark.distance <= distance).saturating_sub(1)].station_at(distance)
    }

    /// The runs along an alignment of this length: one from its start, and one from each equation.
    pub(crate) fn runs(&self, length: f64) -> Vec<Mark> {
        let first = self.0[self.0.partition_point(|mark| mark.distance <= 0.0).saturating_sub(1)];
        let mut runs = vec![Mark { distance: 0.0, station: first.station_at(0.0), ..first }];
        for &mark in self.0.iter().filter(|mark| 0.0 < mark.distance && mark.distance <= length) {
            let last = runs[runs.len() - 1];
            if mark.sense != last.sense || (last.station_at(mark.distance) - mark.station).abs() > 1e-6 {
                runs.push(mark);
            }
        }
        runs
    }

    /// The distances from 0 on that have a station: none in a jump ahead, several after a jump back.
    pub fn distances(&self, station: f64) -> Vec<f64> {
        let within = |(at, mark): (usize, &Mark)| {
            let (start, end) =
                (if at == 0 { 0.0 } else { mark.distance }, self.0.get(at + 1).map_or(f64::MAX, |next| next.distance));
            Some(mark.distance + mark.sense * (station - mark.station))
                .filter(|distance| (start..=end).contains(distance))
        };
        let mut distances: Vec<f64> = self.0.iter().enumerate().filter_map(within).collect();
        distances.dedup_by(|a, b| (*a - *b).abs() < 1e-6);
        distances
    }
}
