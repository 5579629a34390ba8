//! Reads the start station and the station equations.

use step_io::Result;

use super::Reader;
use crate::landxml::element::Element;
use crate::stations::Mark;

/// The internal station of an alignment's start. Profiles, cant and equations count on from it without jumps.
pub(super) fn start(alignment: &Element) -> Result<f64> {
    let first = alignment.first("CoordGeom").and_then(|plan| plan.children.first());
    match (alignment.number("staStart")?, first) {
        (None, Some(first)) => Ok(first.number("staStart")?.unwrap_or(0.0)),
        (stated, _) => Ok(stated.unwrap_or(0.0)),
    }
}

fn equation(element: &Element, start: f64, last: Mark) -> Result<Mark> {
    let distance = match (element.number("staInternal")?, element.number("staBack")?) {
        (Some(internal), _) => internal - start,
        (None, Some(back)) => last.distance + last.sense * (back - last.station),
        (None, None) => return Err(element.error("has no staInternal; add it")),
    };
    let sense = if element.attribute("staIncrement") == Some("decreasing") { -1.0 } else { 1.0 };
    Ok(Mark { distance, station: element.required("staAhead")?, sense })
}

impl Reader<'_> {
    pub(super) fn marks(&mut self, alignment: &Element, start: f64, length: f64) -> Vec<Mark> {
        let mut marks = vec![Mark::start(start)];
        for element in alignment.all("StaEquation") {
            match equation(element, start, marks[marks.len() - 1]) {
                Ok(mark) if mark.distance <= 0.0 => {
                    marks[0] = Mark { distance: 0.0, station: mark.station_at(0.0), ..mark }
                }
                Ok(mark) if mark.distance <= length + self.tolerance => {
                    marks.push(Mark { distance: mark.distance.min(length), ..mark });
                }
                Ok(_) => {
                    self.omissions.remark(element.line, "<StaEquation> lies beyond the end, and is not taken over")
                }
                Err(error) => self.omissions.failure(&error, "a station equation is left out"),
            }
        }
        marks.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        marks
    }
}
