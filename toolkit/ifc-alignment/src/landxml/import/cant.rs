//! Reads `Cant`: the cant at stations, which becomes the heights of the two rails.

use step_io::Result;

use super::{Reader, label};
use crate::design::{CantLayout, CantSegment, CantType, PlanSegment};
use crate::landxml::element::{Element, brief};
use crate::landxml::vocabulary;
use crate::read::USUAL_RAIL_HEAD_DISTANCE;

/// No railway has a gauge of so many metres or feet.
const GAUGE_IN_SMALL_UNITS: f64 = 12.0;

struct Station {
    distance: f64,
    rails: [f64; 2],
    /// Of the transition that starts here.
    law: CantType,
}

/// The heights of the left and the right rail. `turn` is 1 in a left turn; `cant` raises the outer rail.
fn rails(element: &Element, rotation_point: &str, turn: f64, cant: f64) -> Result<[f64; 2]> {
    let right_above_left = turn * cant;
    let share_of_right = match rotation_point.to_ascii_lowercase().as_str() {
        "insiderail" => f64::from(turn > 0.0),
        "outsiderail" => f64::from(turn < 0.0),
        "leftrail" | "left" => 1.0,
        "rightrail" | "right" => 0.0,
        "center" | "centre" => 0.5,
        _ => {
            let known = "insideRail, outsideRail, leftRail, rightRail or center";
            return Err(element.error(format!("turns about `{}`; give {known}", brief(rotation_point))));
        }
    };
    Ok([(share_of_right - 1.0) * right_above_left + 0.0, share_of_right * right_above_left + 0.0])
}

/// Where the plan turns, as distances with 1 for left and -1 for right.
fn turns(plan: &[PlanSegment]) -> Vec<(f64, f64)> {
    let mut turns = Vec::new();
    let mut distance = 0.0;
    for segment in plan {
        let ends = [distance, distance + segment.length].into_iter().zip(segment.radii);
        turns.extend(ends.filter(|&(_, radius)| radius != 0.0).map(|(at, radius)| (at, radius.signum())));
        distance += segment.length;
    }
    turns
}

fn nearest_turn(turns: &[(f64, f64)], distance: f64) -> Option<f64> {
    let next = turns.partition_point(|&(at, _)| at < distance);
    let near = turns[next.saturating_sub(1)..].iter().take(2);
    near.min_by(|a, b| (a.0 - distance).abs().total_cmp(&(b.0 - distance).abs())).map(|&(_, turn)| turn)
}

impl Reader<'_> {
    /// `start` is the station of the alignment's start. A cant without two stations is none.
    pub(super) fn cant(&mut self, cant: &Element, start: f64, plan: &[PlanSegment]) -> Result<Option<CantLayout>> {
        let stations = self.cant_stations(cant, start, plan)?;
        let mut segments = Vec::new();
        for pair in stations.windows(2).filter(|pair| pair[1].distance > pair[0].distance) {
            let (from, to) = (&pair[0], &pair[1]);
            let kind = if from.rails == to.rails { CantType::CONSTANTCANT } else { from.law };
            let length = to.distance - from.distance;
            segments.push(CantSegment { kind, start: from.distance, length, ends: [from.rails, to.rails] });
        }
        if segments.is_empty() {
            self.omissions.remark(cant.line, "<Cant> has fewer than two stations, and is not taken over");
            return Ok(None);
        }
        let rail_head_distance = self.rail_head_distance(cant)?;
        if stations.iter().any(|station| (station.rails[1] - station.rails[0]).abs() >= rail_head_distance) {
            return Err(cant.error("has a cant larger than its gauge; give cant in millimetres or inches"));
        }
        let name = cant.attribute("name").map(|name| label(name).to_string());
        Ok(Some(CantLayout { name, rail_head_distance, segments }))
    }

    fn rail_head_distance(&mut self, cant: &Element) -> Result<f64> {
        match cant.number("superelevationBase")?.or(cant.number("gauge")?).filter(|&gauge| gauge > 0.0) {
            Some(gauge) if gauge > GAUGE_IN_SMALL_UNITS => {
                self.omissions
                    .remark(cant.line, "the gauge is too large for metres or feet, and is read in the unit of cant");
                Ok(gauge * self.unit.per_cant())
            }
            Some(gauge) => Ok(gauge * self.unit.per_gauge()),
            None => {
                self.omissions.remark(cant.line, "<Cant> has no gauge, so the rail heads are 1.5 m apart");
                Ok(USUAL_RAIL_HEAD_DISTANCE / self.unit.metres)
            }
        }
    }

    /// LandXML has millimetres, but some national profiles write metres.
    fn per_cant(&mut self, cant: &Element) -> Result<f64> {
        let mut largest: f64 = 0.0;
        for station in cant.all("CantStation") {
            largest = largest.max(station.required("appliedCant")?.abs());
        }
        if self.unit.is_metric() && 0.0 < largest && largest < 1.0 {
            self.omissions.remark(cant.line, "every appliedCant is below 1, and is read in metres, not millimetres");
            return Ok(1.0 / self.unit.metres);
        }
        Ok(self.unit.per_cant())
    }

    fn cant_stations(&mut self, cant: &Element, start: f64, plan: &[PlanSegment]) -> Result<Vec<Station>> {
        let per_cant = self.per_cant(cant)?;
        let turns = turns(plan);
        let usual_point = cant.attribute("rotationPoint").unwrap_or("insideRail");
        let mut stations: Vec<Station> = Vec::new();
        for element in cant.all("CantStation") {
            let distance = element.required("station")? - start;
            if stations.last().is_some_and(|last| distance < last.distance - self.tolerance) {
                return Err(element.error("lies before the station before it; give rising internal stations"));
            }
            let turn = match element.attribute("curvature").map(str::to_ascii_lowercase).as_deref() {
                Some("ccw") => 1.0,
                Some("cw") => -1.0,
                _ => nearest_turn(&turns, distance).unwrap_or(1.0),
            };
            let is_adverse = matches!(element.attribute("adverse"), Some("true" | "True" | "1"));
            let applied = element.required("appliedCant")? * per_cant;
            if applied < 0.0 && !is_adverse {
                self.omissions.remark(element.line, "a negative appliedCant is taken to lower the outer rail");
            }
            let applied = if is_adverse { -applied.abs() } else { applied };
            let rails = rails(element, element.attribute("rotationPoint").unwrap_or(usual_point), turn, applied)?;
            stations.push(Station { distance, rails, law: self.law(element) });
        }
        Ok(stations)
    }

    fn law(&mut self, station: &Element) -> CantType {
        let name = station.attribute("transitionType").unwrap_or("linear");
        vocabulary::transition(name).map(|(_, law)| law).unwrap_or_else(|| {
            self.omissions.loss(station.line, format!("IFC has no cant transition `{}`, so it is linear", brief(name)));
            CantType::LINEARTRANSITION
        })
    }
}
